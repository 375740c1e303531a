"""Functions that are given by data, such as a table of measurements. No formula expands one."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import cached_property
from hashlib import sha256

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
