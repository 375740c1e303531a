"""A plant before it has a controller, and the dice that draw its parameters."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from math import exp, inf, log
from typing import TypeVar

import numpy as np

from .expressions import rounded
from .system import LINE, Interval, Watch

POSITIVE = (0.0, inf)
Choice = TypeVar("Choice")


class Dice:
    """Random choices, as plain Python values."""

    def __init__(self, random: np.random.Generator) -> None:
        self.random = random

    def between(self, low: float, high: float) -> float:
        """A number of three digits, uniform in its logarithm."""
        return rounded(exp(self.random.uniform(log(low), log(high))))

    def each(self, **ranges: Interval) -> dict[str, float]:
        return {name: self.between(*ends) for name, ends in ranges.items()}

    def whole(self, low: int, high: int) -> int:
        return int(self.random.integers(low, high + 1))

    def chance(self, probability: float) -> bool:
        return bool(self.random.random() < probability)

    def pick(self, choices: Sequence[Choice]) -> Choice:
        return choices[self.whole(0, len(choices) - 1)]


@dataclass(frozen=True)
class State:
    """A state of a plant: its derivative, and the deviation that an engineer would find large.

    `value` is its operating point, or a guess at it. Process noise acts on a `noisy` state.
    """

    rate: str
    scale: float
    value: float = 0
    noisy: bool = False
    domain: Interval = LINE


@dataclass(frozen=True)
class Input:
    """An actuator: the effort that would answer a large deviation, and its physical range."""

    scale: float
    value: float = 0
    domain: Interval = LINE


@dataclass(frozen=True)
class Plant:
    """Differential equations about an operating point.

    watches: what the requirement limits. The first is a state; with inputs, it has the set point.
    load: the size of an outside influence, which the equations name as ` + load`.
    sensors: the states that are measured, if an observer is to estimate the others.
    pi: for a PI controller, each input's state and the sign of its effect on it.
    switches: terms that jump, added to some derivatives after the controller is designed.
    is_linear: whether the equations are linear, with the operating point at 0.
    is_population: whether noise is always in proportion to the states.
    """

    parameters: dict[str, float]
    states: dict[str, State]
    watches: list[Watch]
    inputs: dict[str, Input] = field(default_factory=dict)
    define: dict[str, str] = field(default_factory=dict)
    load: float = 0
    sensors: Sequence[str] = ()
    pi: dict[str, tuple[str, int]] = field(default_factory=dict)
    switches: dict[str, str] = field(default_factory=dict)
    is_linear: bool = False
    is_population: bool = False
