"""Closed intervals with rational ends, and their arithmetic."""

from dataclasses import dataclass

from flint import fmpq

_ZERO = fmpq(0)


@dataclass(frozen=True)
class Interval:
    """A closed interval. An end of None is infinite."""

    low: fmpq | None = None
    high: fmpq | None = None

    @property
    def ends(self) -> tuple[fmpq, fmpq] | None:
        """Both ends, when both are finite."""
        return None if self.low is None or self.high is None else (self.low, self.high)

    @property
    def is_empty(self) -> bool:
        return self.low is not None and self.high is not None and self.low > self.high

    @property
    def is_point(self) -> bool:
        return self.low is not None and self.low == self.high

    def __and__(self, other: "Interval") -> "Interval":
        a, b, c, d = self.low, other.low, self.high, other.high
        return Interval(
            b if a is None else a if b is None else max(a, b),
            d if c is None else c if d is None else min(c, d),
        )

    def __or__(self, other: "Interval") -> "Interval":
        """The smallest interval that holds both."""
        low = None if self.low is None or other.low is None else min(self.low, other.low)
        high = None if self.high is None or other.high is None else max(self.high, other.high)
        return Interval(low, high)

    def __le__(self, other: "Interval") -> bool:
        above = other.low is None or (self.low is not None and self.low >= other.low)
        return above and (other.high is None or (self.high is not None and self.high <= other.high))

    def __contains__(self, x: fmpq) -> bool:
        return Interval(x, x) <= self

    def __neg__(self) -> "Interval":
        return Interval(*(None if end is None else -end for end in (self.high, self.low)))

    def __add__(self, other: "Interval") -> "Interval":
        pairs = ((self.low, other.low), (self.high, other.high))
        return Interval(*(None if a is None or b is None else a + b for a, b in pairs))

    def __mul__(self, other: "Interval") -> "Interval":
        if (own := self.ends) and (others := other.ends):
            corners = [a * b for a in own for b in others]
            return Interval(min(corners), max(corners))
        products = [
            (_sign(i or a) * _sign(j or b), _ZERO) if i or j else (0, a * b)
            for i, a in self._extended()
            for j, b in other._extended()
        ]
        return Interval(*(None if i else end for i, end in (min(products), max(products))))

    def __pow__(self, power: int) -> "Interval":
        """For a power of at least 1."""
        base = self if power % 2 else abs(self)
        return Interval(*(None if end is None else end**power for end in (base.low, base.high)))

    def __abs__(self) -> "Interval":
        if self <= NONNEGATIVE or -self <= NONNEGATIVE:
            return self if self <= NONNEGATIVE else -self
        return (self | -self) & NONNEGATIVE

    def _extended(self) -> list[tuple[int, fmpq]]:
        """The ends as (0, value), or as (±1, 0) where infinite: these sort as the ends do."""
        return [(i, _ZERO) if x is None else (0, x) for i, x in ((-1, self.low), (1, self.high))]

    def inward(self) -> "Interval":
        """From its least whole number to its greatest."""
        low = None if self.low is None else fmpq(self.low.ceil())
        return Interval(low, None if self.high is None else fmpq(self.high.floor()))

    def shortened(self, bits: int) -> "Interval":
        """With each end that is longer than this rounded outward, to about as many bits."""
        return Interval(_down(self.low, bits), (-Interval(_down((-self).low, bits))).high)


NONNEGATIVE = Interval(_ZERO)


def point(x: fmpq | int) -> Interval:
    return Interval(fmpq(x), fmpq(x))


def _sign(x: fmpq | int) -> int:
    return (x > 0) - (x < 0)


def _down(x: fmpq | None, bits: int) -> fmpq | None:
    """Tiny numbers keep fewer bits, so that one that keeps shrinking does not keep growing."""
    if x is None or x.height_bits() <= bits:
        return x
    unit = fmpq(2) ** (max(x.p.bit_length() - x.q.bit_length(), -4 * bits - 1024) - bits)
    return (x / unit).floor() * unit
