"""Noise variables, written in independent scalar draws."""

from dataclasses import dataclass
from functools import cached_property

from flint import fmpq

from bcverify.model.distributions import Distribution, Normal, Poisson, Process, require
from bcverify.model.formula import Formula


@dataclass(frozen=True)
class CorrelatedNormal:
    mean: tuple[fmpq, ...]
    covariance: tuple[tuple[fmpq, ...], ...]

    def __post_init__(self) -> None:
        n, rows = len(self.mean), self.covariance
        require([len(row) for row in rows] == [n] * n, "covariance", f"must be {n} by {n}")
        require(rows == tuple(zip(*rows, strict=True)), "covariance", "must be symmetric")
        _ = self.factors

    @cached_property
    def factors(self) -> list[tuple[fmpq, list[fmpq]]]:
        """Pairs (d, v) with covariance = Σ d v vᵀ. Unlike a Cholesky factor, they are rational."""
        rest, pairs = [list(row) for row in self.covariance], []
        for i in range(len(rest)):
            d = rest[i][i]
            require(d > 0 or not any(rest[i]), "covariance", "must be positive semidefinite")
            v = [c / d if d else c for c in rest[i]]
            rest = [[c - d * v[a] * v[b] for b, c in enumerate(row)] for a, row in enumerate(rest)]
            pairs.append((d, v))
        return pairs


Draw = Distribution | Process


@dataclass(frozen=True)
class Noise:
    """One entry of a spec's `noise`: a variable, or several correlated ones."""

    names: tuple[str, ...]
    distribution: Draw | CorrelatedNormal

    def draws(self) -> list[Draw]:
        """One independent scalar draw per name."""
        if isinstance(self.distribution, CorrelatedNormal):
            return [Normal(fmpq(0), d) for d, _ in self.distribution.factors]
        return [self.distribution]

    def marginals(self) -> list[Draw]:
        """The law of each named variable, taken alone."""
        if isinstance(law := self.distribution, CorrelatedNormal):
            return [Normal(mean, law.covariance[i][i]) for i, mean in enumerate(law.mean)]
        return [law]

    def values(self, first: int) -> dict[int, Formula]:
        """The named variables, numbered from `first`, in terms of draws with the same numbers.

        One that is its own draw is left out, and a draw that cannot vary is its value.
        """
        law = self.distribution
        if isinstance(law, CorrelatedNormal):
            return {
                first + j: Formula.sum(
                    (((i, 1),), v[j]) for i, (d, v) in enumerate(law.factors, first) if d
                )
                + mean
                for j, mean in enumerate(law.mean)
            }
        if isinstance(law, Distribution) and law.support().is_point:
            return {first: Formula.of(law.moment(1))}
        return {first: Formula.of(0)} if law == Poisson(fmpq(0)) else {}
