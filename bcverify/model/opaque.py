"""Functions that are given by data, such as a table of measurements. No formula expands one."""

from abc import ABC, abstractmethod
from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from hashlib import sha256

from flint import fmpq

from bcverify.model.interval import Interval


class Opaque(ABC):
    """A function from `inputs` numbers to `outputs` numbers, defined and continuous everywhere.

    A subclass is a frozen dataclass with `eq=False`, whose `repr` spells out all that it means.
    """

    inputs: int
    outputs: int

    @abstractmethod
    def enclose(self, box: Sequence[Interval], output: int) -> Interval:
        """An interval that holds this output on a box that is not empty."""

    @cached_property
    def key(self) -> str:
        """A digest of its content."""
        return sha256(repr(self).encode()).hexdigest()[:32]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Opaque) and self.key == other.key

    def __hash__(self) -> int:
        return hash(self.key)


@dataclass(frozen=True, eq=False)
class Interpolation(Opaque):
    """A table that is linear between its points, and flat beyond them. `xs` rises strictly."""

    xs: tuple[fmpq, ...]
    ys: tuple[fmpq, ...]

    inputs = outputs = 1

    def enclose(self, box: Sequence[Interval], output: int) -> Interval:
        """Its extremes are at the ends of the interval, or at points of the table."""
        (z,), xs = box, self.xs
        low, high = xs[0] if z.low is None else z.low, xs[-1] if z.high is None else z.high
        inner = self.ys[bisect_left(xs, low) : bisect_right(xs, high)]
        values = (self.at(low), self.at(high), *inner)
        return Interval(min(values), max(values))

    def at(self, x: fmpq) -> fmpq:
        xs, ys, i = self.xs, self.ys, bisect_right(self.xs, x)
        if i in (0, len(xs)):
            return ys[-1] if i else ys[0]
        return ys[i - 1] + (ys[i] - ys[i - 1]) * (x - xs[i - 1]) / (xs[i] - xs[i - 1])
