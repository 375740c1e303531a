"""Scalar distributions: their moments, their supports and their tails.

The fields of each class are its keys in a spec. A constructor raises `ParameterError` for values
that no distribution has.
"""

from abc import ABC, abstractmethod
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from math import comb, factorial, perm, prod

from flint import arb, fmpq, fmpz

from bcverify.model.functions import ball_arithmetic, enclosure
from bcverify.model.interval import NONNEGATIVE, Interval, point
from bcverify.model.limits import MAX_BRANCHES

_ZERO, _ONE = fmpq(0), fmpq(1)
_HIGHEST_MOMENT = 24
_LARGEST, _LONGEST = 10**6, 10**60
_FINE = 272
"""The bits at which a chance is good to about 75 decimal places."""


class ParameterError(Exception):
    """The parameter `key` has a value that its distribution cannot have."""

    def __init__(self, key: str, cause: str) -> None:
        super().__init__(key, cause)
        self.key, self.cause = key, cause


class MissingMomentError(Exception):
    """A computation needs a moment that a `moments` list lacks, or that is not rational."""


def require(holds: bool, key: str, cause: str) -> None:
    if not holds:
        raise ParameterError(key, cause)


class Distribution(ABC):
    """The law of a scalar w. Unless it `has_moments`, they are not all rational."""

    has_moments = True

    @abstractmethod
    def moment(self, k: int) -> fmpq:
        """E[w^k]. Raises `MissingMomentError`."""

    @abstractmethod
    def support(self) -> Interval:
        """An interval that holds w with probability 1."""

    def outcomes(self) -> list[tuple[fmpq, fmpq]] | None:
        """The pairs (value, probability above 0), if they are few enough to list."""
        return None

    @property
    def has_density(self) -> bool:
        """Whether it is known to take no single value with a chance above 0."""
        return False

    @property
    def is_whole(self) -> bool:
        """Whether it is known to take whole numbers alone."""
        outcomes = self.outcomes()
        return outcomes is not None and all(value.q == 1 for value, _ in outcomes)

    def approximate_moment(self, k: int) -> fmpq:
        """E[w] or E[w²], for guesses. Every law has them."""
        return self.moment(k)

    def beyond(self, end: fmpq, side: int) -> arb:
        """The probability that w is above `end` if `side` is 1, and below it if that is -1."""
        return arb(0, 1)

    def below(self, x: fmpq) -> Interval:
        """An interval that holds the probability of w ≤ x. It is a point beyond the support."""
        support = self.support()
        if support <= Interval(None, x):
            return point(1)
        if support <= Interval(x) and (self.has_density or x not in support):
            return point(0)
        if (outcomes := self.outcomes()) is not None:
            return point(sum((p for value, p in outcomes if value <= x), _ZERO))
        with ball_arithmetic(_FINE):
            chance = self.beyond(x.floor() + fmpq(1, 2) if self.is_whole else x, -1)
            return enclosure(chance) & Interval(_ZERO, _ONE)

    def variance_proxy(self) -> fmpq | None:
        """A v with E exp(λ (w - E w)) ≤ exp(λ² v / 2) for all λ. This one is Hoeffding's lemma.

        None if w is unbounded, or if its mean is not rational.
        """
        ends = self.support().ends
        return ends and (ends[1] - ends[0]) ** 2 / 4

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
    """A distribution whose chance of leaving an interval is taken from `beyond`."""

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


def _rising(x: fmpq, k: int) -> fmpq:
    return prod((x + j for j in range(k)), start=_ONE)


def _clipped(x: fmpq, low: fmpq | None, high: fmpq | None) -> fmpq:
    return low if low is not None and x < low else high if high is not None and x > high else x


def _above(z: arb) -> arb:
    """The probability that a standard normal draw is above z."""
    return (z / arb(2).sqrt()).erfc() / 2


def _rational(ball: arb) -> fmpq:
    return enclosure(ball.mid()).low or _ZERO


class _Density(Distribution):
    @property
    def has_density(self) -> bool:
        return not self.support().is_point


@dataclass(frozen=True)
class Normal(_Density, _WithTails):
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
class Laplace(_Density, _WithTails):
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
class Uniform(_Density):
    low: fmpq
    high: fmpq

    def __post_init__(self) -> None:
        require(self.low <= self.high, "high", "must not be below low")

    def moment(self, k: int) -> fmpq:
        return sum((self.low**j * self.high ** (k - j) for j in range(k + 1)), _ZERO) / (k + 1)

    def support(self) -> Interval:
        return Interval(self.low, self.high)

    def beyond(self, end: fmpq, side: int) -> arb:
        gap = self.high - end if side > 0 else end - self.low
        return arb(_clipped(gap / (self.high - self.low), _ZERO, _ONE))

    def variance_proxy(self) -> fmpq:
        """Its variance, since sinh(z) / z ≤ exp(z² / 6), term by term."""
        return (self.high - self.low) ** 2 / 12


@dataclass(frozen=True)
class Exponential(_Density, _WithTails):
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
class Gamma(_Density, _WithTails):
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
class Beta(_Density):
    a: fmpq
    b: fmpq

    def __post_init__(self) -> None:
        require(self.a > 0, "a", "must be above 0")
        require(self.b > 0, "b", "must be above 0")

    def moment(self, k: int) -> fmpq:
        return _rising(self.a, k) / _rising(self.a + self.b, k)

    def support(self) -> Interval:
        return Interval(_ZERO, _ONE)

    def beyond(self, end: fmpq, side: int) -> arb:
        x, a, b = (1 - end, self.b, self.a) if side > 0 else (end, self.a, self.b)
        return arb(_clipped(x, _ZERO, _ONE)).beta_lower(a, b, regularized=1)


@dataclass(frozen=True)
class Triangular(_Density, _WithTails):
    low: fmpq
    mode: fmpq
    high: fmpq

    def __post_init__(self) -> None:
        require(self.low < self.high, "high", "must be above low")
        require(self.low <= self.mode <= self.high, "mode", "must be between low and high")

    def moment(self, k: int) -> fmpq:
        """It is a mixture of its three corners with weights that are uniform on the simplex."""
        total = ends = (
            _ONE  # the sums of all monomials of one degree: in all three, and in the ends
        )
        for j in range(1, k + 1):
            ends = ends * self.low + self.high**j
            total = total * self.mode + ends
        return total / comb(k + 2, 2)

    def support(self) -> Interval:
        return Interval(self.low, self.high)

    def beyond(self, end: fmpq, side: int) -> arb:
        x, width = _clipped(end, self.low, self.high), self.high - self.low
        if x > self.mode or self.mode == self.low:
            above = (self.high - x) ** 2 / width / (self.high - self.mode)
        else:
            above = 1 - (x - self.low) ** 2 / width / (self.mode - self.low)
        return arb(above if side > 0 else 1 - above)

    def variance_proxy(self) -> fmpq | None:
        """If it is symmetric, it is the sum of two independent uniform draws. Their proxies add."""
        if 2 * self.mode == self.low + self.high:
            return (self.high - self.low) ** 2 / 24
        return super().variance_proxy()


@dataclass(frozen=True)
class Lognormal(_Density, _WithTails):
    """The exponential of a normal draw."""

    log_mean: fmpq
    log_std: fmpq

    has_moments = False

    def __post_init__(self) -> None:
        require(abs(self.log_mean) <= 100, "log_mean", "must be between -100 and 100")
        require(0 < self.log_std <= 10, "log_std", "must be above 0, and at most 10")

    def moment(self, k: int) -> fmpq:
        raise MissingMomentError("the moments of a lognormal distribution are not rational")

    @ball_arithmetic(_FINE)
    def approximate_moment(self, k: int) -> fmpq:
        return _rational(arb(k * self.log_mean + (k * self.log_std) ** 2 / 2).exp())

    def support(self) -> Interval:
        return NONNEGATIVE

    def beyond(self, end: fmpq, side: int) -> arb:
        if end <= 0:
            return arb(int(side > 0))
        return _above(side * (arb(end).log() - self.log_mean) / self.log_std)


@dataclass(frozen=True)
class TruncatedNormal(_Density, _WithTails):
    """A normal draw, given that it lies between `low` and `high`. An end of None is infinite."""

    mean: fmpq
    std: fmpq
    low: fmpq | None
    high: fmpq | None

    has_moments = False

    def __post_init__(self) -> None:
        require(self.std > 0, "std", "must be above 0")
        ends = self.support().ends
        require(ends is None or ends[0] < ends[1], "high", "must be above low")
        gap = abs(_clipped(self.mean, self.low, self.high) - self.mean)
        require(gap <= 1000 * self.std, "mean", "must be within 1000 std of the interval")

    @property
    def _is_symmetric(self) -> bool:
        return (ends := self.support().ends) is not None and ends[0] + ends[1] == 2 * self.mean

    def moment(self, k: int) -> fmpq:
        if k == 1 and self._is_symmetric:
            return self.mean
        raise MissingMomentError("the moments of a truncated normal distribution are not rational")

    @ball_arithmetic(4 * _FINE)
    def approximate_moment(self, k: int) -> fmpq:
        """By parts, E[(w - mean) g] = std² (E[g'] - [g · density]), here for g = 1 and g = w."""
        first, second = arb(self.mean), arb(self.std**2)
        for end, sign in ((self.low, 1), (self.high, -1)):
            if end is not None:
                height = (
                    arb(-(((end - self.mean) / self.std) ** 2) / 2).exp() / (2 * arb.pi()).sqrt()
                )
                term = sign * self.std * height / self._mass(self.low, self.high)
                first, second = first + term, second + end * term
        return _rational(first if k == 1 else self.mean * first + second)

    def support(self) -> Interval:
        return Interval(self.low, self.high)

    def beyond(self, end: fmpq, side: int) -> arb:
        x = _clipped(end, self.low, self.high)
        part = self._mass(x, self.high) if side > 0 else self._mass(self.low, x)
        return part / self._mass(self.low, self.high)

    def _mass(self, low: fmpq | None, high: fmpq | None) -> arb:
        """The chance of an interval before the cut, from the smaller tails, which cancel less."""
        side, near, far = (1, low, high) if low is not None and low > self.mean else (-1, high, low)
        first, last = (
            arb(infinite) if x is None else _above(arb(side * (x - self.mean) / self.std))
            for x, infinite in ((near, 1), (far, 0))
        )
        return first - last

    def variance_proxy(self) -> fmpq | None:
        """For a symmetric cut. Its density falls from the middle, so it is a mixture of centred
        uniform draws. And E exp(λ (w - mean)) is exp(λ² std² / 2) times the normal chance of the
        interval moved by λ std², over that of the interval itself, which is the larger."""
        if self.low is None or self.high is None or not self._is_symmetric:
            return None
        return min(self.std**2, (self.high - self.low) ** 2 / 12)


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


class _Count(_WithTails):
    """A distribution on 0, 1, 2, …."""

    @property
    def is_whole(self) -> bool:
        return True

    @abstractmethod
    def _falling_moment(self, k: int) -> fmpq:
        """E[w (w - 1) ⋯ (w - k + 1)]."""

    @abstractmethod
    def _reaches(self, k: int, side: int) -> arb:
        """The probability that w ≥ k if `side` is 1, and of w < k otherwise. Neither is 0."""

    def moment(self, k: int) -> fmpq:
        return sum((fmpz.stirling_s2(k, j) * self._falling_moment(j) for j in range(k + 1)), _ZERO)

    def beyond(self, end: fmpq, side: int) -> arb:
        k = end.floor() + 1 if side > 0 else end.ceil()
        if (surely := self.support() <= Interval(fmpq(k))) or fmpq(k) not in self.support():
            return arb(int(surely == (side > 0)))
        return self._reaches(int(k), side)


@dataclass(frozen=True)
class Binomial(_Count):
    """The number of successes in `n` independent trials."""

    n: fmpq
    p: fmpq

    def __post_init__(self) -> None:
        whole = self.n.q == 1 and 0 <= self.n <= _LARGEST
        require(whole, "n", f"must be a whole number from 0 to {_LARGEST:,}")
        require(0 <= self.p <= 1, "p", "must be between 0 and 1")
        require(self.p.q <= _LONGEST, "p", "must have at most 60 decimal places")

    def support(self) -> Interval:
        return Interval(self.n if self.p == 1 else _ZERO, self.n if self.p else _ZERO)

    def outcomes(self) -> list[tuple[fmpq, fmpq]] | None:
        return self._outcomes if self.n < MAX_BRANCHES else None

    @cached_property
    def _outcomes(self) -> list[tuple[fmpq, fmpq]]:
        n, p = int(self.n), self.p
        chances = (comb(n, k) * p**k * (1 - p) ** (n - k) for k in range(n + 1))
        return [(fmpq(k), chance) for k, chance in enumerate(chances) if chance]

    def _falling_moment(self, k: int) -> fmpq:
        return perm(int(self.n), k) * self.p**k

    def _reaches(self, k: int, side: int) -> arb:
        """There are k successes if the k-th least of n uniform draws is below p."""
        return Beta(fmpq(k), self.n - k + 1).beyond(self.p, -side)

    def variance_proxy(self) -> fmpq:
        """Each trial has Hoeffding's 1/4, and the proxies of independent draws add."""
        return self.n / 4 if 0 < self.p < 1 else _ZERO


@dataclass(frozen=True)
class PoissonCount(_Count):
    """The number of events of a Poisson process in a unit of time."""

    rate: fmpq

    def __post_init__(self) -> None:
        require(0 <= self.rate <= _LARGEST, "rate", f"must be from 0 to {_LARGEST:,}")

    def support(self) -> Interval:
        return NONNEGATIVE if self.rate else point(0)

    def _falling_moment(self, k: int) -> fmpq:
        return self.rate**k

    def _reaches(self, k: int, side: int) -> arb:
        """There are k events if the k-th comes before the time 1."""
        return Gamma(fmpq(k), self.rate).beyond(_ONE, -side)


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
    "triangular": Triangular,
    "lognormal": Lognormal,
    "truncated_normal": TruncatedNormal,
    "bernoulli": Bernoulli,
    "binomial": Binomial,
    "poisson": PoissonCount,
    "discrete": Discrete,
    "moments": Moments,
}
