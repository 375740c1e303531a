"""Noise variables, written as polynomials in independent scalar draws."""

from collections.abc import Sequence
from dataclasses import dataclass

from flint import fmpq

from bcverify.model.distributions import Distribution, Normal, require
from bcverify.model.polynomial import Polynomial


@dataclass(frozen=True)
class CorrelatedNormal:
    mean: tuple[fmpq, ...]
    covariance: tuple[tuple[fmpq, ...], ...]

    def __post_init__(self) -> None:
        n, rows = len(self.mean), self.covariance
        require([len(row) for row in rows] == [n] * n, "covariance", f"must be {n} by {n}")
        require(rows == tuple(zip(*rows, strict=True)), "covariance", "must be symmetric")
        self.factors()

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


@dataclass(frozen=True)
class Noise:
    """One entry of a spec's `noise`: a variable, or several correlated ones."""

    names: tuple[str, ...]
    distribution: Distribution | CorrelatedNormal

    def draws(self) -> list[Distribution]:
        """One independent scalar draw per name."""
        if isinstance(self.distribution, Distribution):
            return [self.distribution]
        return [Normal(fmpq(0), d) for d, _ in self.distribution.factors()]

    def values(self, draws: Sequence[Polynomial]) -> list[Polynomial]:
        """The named variables in terms of the draws."""
        if isinstance(self.distribution, Distribution):
            return list(draws)
        pairs = list(zip(self.distribution.factors(), draws, strict=True))
        return [
            sum((v[i] * draw for (_, v), draw in pairs), 0 * draws[0] + mean)
            for i, mean in enumerate(self.distribution.mean)
        ]
