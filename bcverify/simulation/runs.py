"""A batch of runs, and the effort that may be spent on it."""

from collections.abc import Callable
from dataclasses import dataclass, field
from enum import IntEnum
from math import inf
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bcverify.numeric.floats import Array, Index, Mask


class End(IntEnum):
    """How a run has ended, if it has."""

    GOING = 0  # still alive
    UNSAFE = 1  # reached the unsafe set
    LEFT = 2  # left the state set, and not into the unsafe set
    OVERFLOWED = 3  # outgrew floating point in an unbounded state set
    ARRIVED = 4  # reached the goal


@dataclass
class Runs:
    """A batch of runs. The last axis of each array is the run, and lengths are in the frame.

    A run `crashed` if it ended in the unsafe set or beyond a failing face, and its `nearness` to
    that is then ≥ 0. `low` and `high` are its extremes, and have no rows unless they were asked
    for. Runs with the same `stream` meet the same noise. `memory` is what a step leaves the next.
    """

    states: Array
    clock: Array
    ends: NDArray[np.int8]
    crashed: Mask
    nearness: Array
    low: Array
    high: Array
    stream: Index
    strategy: Index
    streams: int
    """The number of streams, or 0 if each run has its own."""
    memory: dict[str, Array] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.clock)

    @property
    def going(self) -> Mask:
        going: Mask = self.ends == End.GOING.value
        return going

    def take(self, which: Index) -> "Runs":
        arrays = {name: a.take(which, axis=-1) for name, a in self._arrays().items()}
        memory = {name: a.take(which, axis=-1) for name, a in self.memory.items()}
        return Runs(**arrays, streams=self.streams, memory=memory)

    def put(self, which: Index, runs: "Runs") -> None:
        own = self._arrays() | self.memory
        for name, values in (runs._arrays() | runs.memory).items():
            own[name][..., which] = values

    def draw(self, sample: Callable[[int], Array]) -> Array:
        """Random columns, one a run, from a function that gives any number of them."""
        return (
            sample(self.streams).take(self.stream, axis=-1) if self.streams else sample(len(self))
        )

    def _arrays(self) -> dict[str, NDArray[Any]]:
        return {name: a for name, a in vars(self).items() if isinstance(a, np.ndarray)}


@dataclass(frozen=True, slots=True)
class Cost:
    """The cost of a step: array operations, and numbers computed for each run."""

    operations: float
    size: float

    def __add__(self, other: "Cost") -> "Cost":
        return Cost(self.operations + other.operations, self.size + other.size)

    def __mul__(self, times: float) -> "Cost":
        return Cost(self.operations * times, self.size * times)

    def seconds(self, runs: int) -> float:
        """On a nominal machine. A clock would make results differ from one call to the next."""
        return 2e-6 * self.operations + 1e-9 * self.size * runs

    @property
    def break_even(self) -> int:
        """The number of runs that cost twice as much as none."""
        return int(self.seconds(0) / (self.seconds(1) - self.seconds(0)))


@dataclass
class Allowance:
    """What may be spent, in nominal seconds and in steps, and what was. `stop` is asked often."""

    seconds: float = inf
    steps: float = inf
    stop: Callable[[], bool] | None = None
    spent: Cost = Cost(0, 0)
    taken: int = 0

    @property
    def is_spent(self) -> bool:
        late = self.spent.seconds(1) >= self.seconds or self.taken >= self.steps
        return late or bool(self.stop and self.stop())

    def spend(self, cost: Cost, runs: int) -> None:
        self.taken += 1
        self.spent = Cost(
            self.spent.operations + cost.operations, self.spent.size + cost.size * runs
        )
