"""Scalar distributions: exact raw moments and a closed interval that holds the support.

The fields of each class are its keys in a spec. A constructor raises `ParameterError` for values
that no distribution has.
"""

from abc import ABC, abstractmethod
from contextlib import suppress
from dataclasses import dataclass
from math import comb, factorial, prod

from flint import arb, fmpq

from bcverify.model.functions import ball_arithmetic, enclosure
from bcverify.model.interval import Interval

_ZERO, _ONE = fmpq(0), fmpq(1)
_HIGHEST_MOMENT = 24


class ParameterError(Exception):
    """The parameter `key` has a value that its distribution cannot have."""

    def __init__(self, key: str, cause: str) -> None:
        super().__init__(key, cause)
        self.key, self.cause = key, cause


class MissingMomentError(Exception):
    """A computation needs more moments than a `moments` list gives."""


def require(holds: bool, key: str, cause: str) -> None:
    if not holds:
        raise ParameterError(key, cause)


def _rising(x: fmpq, k: int) -> fmpq:
    return prod((x + j for j in range(k)), start=_ONE)


class Distribution(ABC):
    @abstractmethod
    def moment(self, k: int) -> fmpq:
        """E[w^k]."""

    @abstractmethod
    def support(self) -> Interval:
        """An interval that holds w with probability 1."""

    def outcomes(self) -> list[tuple[fmpq, fmpq]] | None:
        """The pairs (value, probability above 0), if there are finitely many."""
        return None

    def outside(self, interval: Interval) -> fmpq:
        """At least the probability that w is not in the interval."""
        if self.support() <= interval:
            return _ZERO
        if (outcomes := self.outcomes()) is not None:
            return sum((p for value, p in outcomes if value not in interval), _ZERO)
        if interval.ends is None or interval.is_point or interval.is_empty:
            return _ONE
        centre, radius = sum(interval.ends, _ZERO) / 2, (interval.ends[1] - interval.ends[0]) / 2
        least = _ONE
        with suppress(MissingMomentError):  # Markov's inequality, on each even moment in turn
            for k in range(2, _HIGHEST_MOMENT + 1, 2):
                terms = (comb(k, j) * self.moment(j) * (-centre) ** (k - j) for j in range(k + 1))
                least = min(least, sum(terms, _ZERO) / radius**k)
        return least


class _WithTails(Distribution):
    """A distribution without atoms whose tails ball arithmetic can enclose."""

    @abstractmethod
    def beyond(self, end: fmpq, side: int) -> arb:
        """The probability that w is above `end` if `side` is 1, and below it if that is -1."""

    def outside(self, interval: Interval) -> fmpq:
        total, support = _ZERO, self.support()
        with ball_arithmetic():
            if interval.low is not None and not support <= Interval(interval.low):
                total += _at_most(self.beyond(interval.low, -1))
            if interval.high is not None and not support <= Interval(None, interval.high):
                total += _at_most(self.beyond(interval.high, 1))
        return total


def _at_most(chance: arb) -> fmpq:
    high = enclosure(chance).shortened(40).high
    return _ONE if high is None else high


@dataclass(frozen=True)
class Normal(_WithTails):
    mean: fmpq
    variance: fmpq

    def __post_init__(self) -> None:
        require(self.variance >= 0, "variance", "must not be negative")

    def moment(self, k: int) -> fmpq:
        central = {j: prod(range(1, j, 2)) * self.variance ** (j // 2) for j in range(0, k + 1, 2)}
        return sum((comb(k, j) * m * self.mean ** (k - j) for j, m in central.items()), _ZERO)

    def support(self) -> Interval:
        return Interval() if self.variance else Interval(self.mean, self.mean)

    def beyond(self, end: fmpq, side: int) -> arb:
        return (side * arb(end - self.mean) / arb(2 * self.variance).sqrt()).erfc() / 2


@dataclass(frozen=True)
class Laplace(_WithTails):
    mean: fmpq
    scale: fmpq

    def __post_init__(self) -> None:
        require(self.scale > 0, "scale", "must be above 0")

    def moment(self, k: int) -> fmpq:
        central = {j: factorial(j) * self.scale**j for j in range(0, k + 1, 2)}
        return sum((comb(k, j) * m * self.mean ** (k - j) for j, m in central.items()), _ZERO)

    def support(self) -> Interval:
        return Interval()

    def beyond(self, end: fmpq, side: int) -> arb:
        gap = side * (end - self.mean) / self.scale
        return arb(-gap).exp() / 2 if gap > 0 else 1 - arb(gap).exp() / 2


@dataclass(frozen=True)
class Uniform(Distribution):
    low: fmpq
    high: fmpq

    def __post_init__(self) -> None:
        require(self.low <= self.high, "high", "must not be below low")

    def moment(self, k: int) -> fmpq:
        return sum((self.low**j * self.high ** (k - j) for j in range(k + 1)), _ZERO) / (k + 1)

    def support(self) -> Interval:
        return Interval(self.low, self.high)


@dataclass(frozen=True)
class Exponential(_WithTails):
    rate: fmpq

    def __post_init__(self) -> None:
        require(self.rate > 0, "rate", "must be above 0")

    def moment(self, k: int) -> fmpq:
        return factorial(k) / self.rate**k

    def support(self) -> Interval:
        return Interval(_ZERO, None)

    def beyond(self, end: fmpq, side: int) -> arb:
        return Gamma(_ONE, self.rate).beyond(end, side)


@dataclass(frozen=True)
class Gamma(_WithTails):
    shape: fmpq
    rate: fmpq

    def __post_init__(self) -> None:
        require(self.shape > 0, "shape", "must be above 0")
        require(self.rate > 0, "rate", "must be above 0")

    def moment(self, k: int) -> fmpq:
        return _rising(self.shape, k) / self.rate**k

    def support(self) -> Interval:
        return Interval(_ZERO, None)

    def beyond(self, end: fmpq, side: int) -> arb:
        above = arb(max(end, _ZERO) * self.rate).gamma_upper(arb(self.shape), regularized=1)
        return above if side > 0 else 1 - above


@dataclass(frozen=True)
class Beta(Distribution):
    a: fmpq
    b: fmpq

    def __post_init__(self) -> None:
        require(self.a > 0, "a", "must be above 0")
        require(self.b > 0, "b", "must be above 0")

    def moment(self, k: int) -> fmpq:
        return _rising(self.a, k) / _rising(self.a + self.b, k)

    def support(self) -> Interval:
        return Interval(_ZERO, _ONE)


@dataclass(frozen=True)
class Bernoulli(Distribution):
    p: fmpq

    def __post_init__(self) -> None:
        require(0 <= self.p <= 1, "p", "must be between 0 and 1")

    def moment(self, k: int) -> fmpq:
        return self.p if k else _ONE

    def support(self) -> Interval:
        return Interval(_ONE if self.p == 1 else _ZERO, _ONE if self.p else _ZERO)

    def outcomes(self) -> list[tuple[fmpq, fmpq]]:
        return [(value, p) for value, p in ((_ZERO, 1 - self.p), (_ONE, self.p)) if p]


@dataclass(frozen=True)
class Discrete(Distribution):
    values: tuple[fmpq, ...]
    probabilities: tuple[fmpq, ...]

    def __post_init__(self) -> None:
        key, total = "probabilities", sum(self.probabilities, _ZERO)
        require(len(self.values) == len(self.probabilities), key, "must have one entry per value")
        require(all(p >= 0 for p in self.probabilities), key, "must not be negative")
        require(total == 1, key, f"must add up to 1, not {total}; write a third as 1/3")

    def moment(self, k: int) -> fmpq:
        return sum((p * v**k for v, p in zip(self.values, self.probabilities, strict=True)), _ZERO)

    def support(self) -> Interval:
        taken = [value for value, _ in self.outcomes()]
        return Interval(min(taken), max(taken))

    def outcomes(self) -> list[tuple[fmpq, fmpq]]:
        return [(v, p) for v, p in zip(self.values, self.probabilities, strict=True) if p]


@dataclass(frozen=True)
class Moments(Distribution):
    """Any distribution with these E[w], E[w²], …: a bound then holds for all of them."""

    moments: tuple[fmpq, ...]

    def __post_init__(self) -> None:
        """Eliminate the Hankel matrix, by Chebyshev's recurrence for orthogonal polynomials.

        row[i] is E[q_j(w) w^i] for the j-th orthogonal polynomial, so row[j] is E[q_j²]. It cannot
        be negative, and if it is 0 then q_j(w) = 0, so that the whole row is 0.
        """
        require(len(self.moments) >= 2, "moments", "must give at least E[w] and E[w^2]")
        cause = "fit no distribution; list E[w], E[w^2], ... (raw, and without E[w^0] = 1)"
        before, row = [_ZERO] * (len(self.moments) + 2), [_ONE, *self.moments]
        for j in range(len(self.moments) // 2 + 1):
            require(row[j] > 0 or not any(row), "moments", cause)
            if row[j] == 0 or len(row) < j + 3:
                return
            b = row[j] / before[j - 1] if j else _ZERO
            a = (row[j + 1] - b * before[j]) / row[j]
            before, row = (
                row,
                [row[i + 1] - a * row[i] - b * before[i] for i in range(len(row) - 1)],
            )

    def moment(self, k: int) -> fmpq:
        if k > len(self.moments):
            raise MissingMomentError(f"moment {k} is needed, but the list has {len(self.moments)}")
        return self.moments[k - 1] if k else _ONE

    def support(self) -> Interval:
        mean, square = self.moments[:2]
        return Interval(mean, mean) if square == mean**2 else Interval()


@dataclass(frozen=True)
class Wiener:
    """A standard Brownian motion. In the dynamics its name stands for dW/dt."""


@dataclass(frozen=True)
class Poisson:
    """A counting process, not compensated. In the dynamics its name stands for dN/dt."""

    rate: fmpq

    def __post_init__(self) -> None:
        require(self.rate >= 0, "rate", "must not be negative")


Process = Wiener | Poisson
PROCESSES: dict[str, type[Process]] = {"wiener": Wiener, "poisson": Poisson}
DISTRIBUTIONS: dict[str, type[Distribution]] = {
    "normal": Normal,
    "uniform": Uniform,
    "exponential": Exponential,
    "laplace": Laplace,
    "gamma": Gamma,
    "beta": Beta,
    "bernoulli": Bernoulli,
    "discrete": Discrete,
    "moments": Moments,
}
