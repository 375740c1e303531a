"""A climb through the templates of one family, from cheap to dear.

A climb has three ladders: degree, ℓ, and variants (values of k and β). Until something is proved it
climbs degree and ℓ together. From then on it steps from its best template along one ladder at a
time, and leaves a ladder when steps along it stop paying. Last it tries degree and ℓ together.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import product
from math import log
from typing import NamedTuple

from flint import fmpq

from bcverify.search.result import Attempt, Candidate, Outcome

_LEAST_GAIN = 0.1
"""A step pays if it adds this much to the logarithm of the odds of staying safe."""
_AFTER_A_MISS = 0.02
_FIRST_GAINS = (2.0, 1.0, _AFTER_A_MISS, _AFTER_A_MISS)
"""The gain to expect of each ladder before it has been tried, and of a step along two at once."""
_DEGREE_PATIENCE = 2
_UNPROVED_RUNGS = 7
_RUNGS_WITH_VARIANTS = 3
_TIGHT = fmpq(999, 1000)
"""Past this bound, optional variants are not worth their cost."""

Affordable = Callable[[Candidate], bool]


class Position(NamedTuple):
    degree: int
    ell: int
    variant: int


class Step(NamedTuple):
    """Steps are taken by rising `tier`, and within one by rising cost per expected `gain`."""

    position: Position
    tier: int = 0
    gain: float = 1.0


def _log_odds(bound: fmpq) -> float:
    return log(int(bound.p)) - log(max(int(bound.q - bound.p), 1))


@dataclass
class Climb:
    """`sizes` are the ladders' lengths, and `ell_patience` is how far ahead it looks along ℓ.

    With `sweeps`, every variant is tried whatever the bound.
    """

    candidate: Callable[[Position], Candidate]
    sizes: Position
    ell_patience: int
    sweeps: bool
    attempts: dict[Position, Attempt] = field(default_factory=dict)
    best: Position | None = None
    gains: list[float] = field(default_factory=lambda: list(_FIRST_GAINS))

    def record(self, position: Position, attempt: Attempt) -> None:
        self.attempts[position] = attempt
        if self.best is None:
            self.best = position if attempt.proof else None
            return
        before = _log_odds(self.attempts[self.best].bound)
        gain = _log_odds(attempt.bound) - before if attempt.proof else 0.0
        axis = next(i for i, moved in enumerate(map(int.__ne__, position, self.best)) if moved)
        self.gains[axis] = gain if gain >= _LEAST_GAIN else _AFTER_A_MISS
        if gain >= _LEAST_GAIN:
            self.best = position

    def frontier(self, affordable: Affordable) -> Iterator[Step]:
        if not self.attempts:
            yield Step(Position(0, 0, 0), tier=-1)
        elif self.best is None:
            line = self._untried(self._diagonal(affordable), affordable)
            yield from (Step(position, tier) for tier, position in enumerate(line))
        else:
            for gain, line in zip(self.gains, self._lines(self.best, affordable), strict=True):
                yield from (Step(p, gain=gain) for p in self._untried(line, affordable)[:1])

    def _untried(self, line: Sequence[Position], affordable: Affordable) -> list[Position]:
        refused = [p for p, a in self.attempts.items() if a.outcome is Outcome.TOO_LARGE]
        tried = {attempt.candidate for attempt in self.attempts.values()}
        return [
            position
            for position in dict.fromkeys(line)
            if not any(all(map(int.__ge__, position, other)) for other in refused)
            and self.candidate(position) not in tried
            and affordable(self.candidate(position))
        ]

    def _within_budget(self, position: Position, affordable: Affordable, least: int) -> Position:
        """The position with ℓ lowered, if need be, to what is affordable or was already tried."""
        lower = (position._replace(ell=ell) for ell in range(position.ell, -1, -1))
        long_enough = (p for p in lower if self.candidate(p).shape.ell >= least)
        fitting = (p for p in long_enough if p in self.attempts or affordable(self.candidate(p)))
        return next(fitting, position)

    def _diagonal(self, affordable: Affordable) -> list[Position]:
        degrees, ells, variants = self.sizes
        rungs = range(min(max(degrees, ells), _UNPROVED_RUNGS))
        return [
            self._within_budget(Position(min(i, degrees - 1), min(i, ells - 1), v), affordable, 0)
            for i, v in product(rungs, range(variants))
            if not v or i < _RUNGS_WITH_VARIANTS
        ]

    def _lines(self, best: Position, affordable: Affordable) -> list[list[Position]]:
        degrees = range(best.degree + 1, self.sizes.degree)[:_DEGREE_PATIENCE]
        ells = range(best.ell + 1, self.sizes.ell)[: self.ell_patience]
        least = self.candidate(best).shape.ell // 3
        optional = self.attempts[best].bound < _TIGHT
        variants = range(self.sizes.variant if self.sweeps or optional else 0)
        return [
            [self._within_budget(best._replace(degree=d), affordable, least) for d in degrees],
            [best._replace(ell=ell) for ell in ells],
            [best._replace(variant=variant) for variant in variants],
            [Position(degree, ell, best.variant) for degree in degrees[:1] for ell in ells[-1:]],
        ]
