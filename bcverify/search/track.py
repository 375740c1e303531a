"""A climb through the templates of one family, from cheap to dear.

A track has three ladders: degree, ℓ, and variants (values of k and β). Until something is proved it
climbs degree and ℓ together. From then on it steps from its best template along one ladder at a
time, and leaves a ladder when steps along it stop paying.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import product
from typing import NamedTuple

from flint import fmpq

from bcverify.search.result import Attempt, Candidate, Outcome

_GAIN = fmpq(11, 10)
"""A step pays if it multiplies the odds of staying safe by this."""
_PATIENCE = (2, 1)
"""Steps in a row that may fail to pay, along degree and along ℓ."""
_UNPROVED_RUNGS = 7
_RUNGS_WITH_VARIANTS = 3
_TIGHT = fmpq(999, 1000)
"""Past this bound, optional variants are not worth their cost."""


class Position(NamedTuple):
    degree: int
    ell: int
    variant: int


def _pays(new: fmpq, old: fmpq) -> bool:
    return new > old and new * (1 - old) >= _GAIN * old * (1 - new)


@dataclass
class Track:
    """`sizes` are the ladders' lengths. With `sweeps`, every variant is always tried."""

    candidate: Callable[[Position], Candidate]
    sizes: Position
    sweeps: bool
    attempts: dict[Position, Attempt] = field(default_factory=dict)
    best: Position | None = None
    misses: list[int] = field(default_factory=lambda: [0, 0, 1])

    def record(self, position: Position, attempt: Attempt) -> None:
        self.attempts[position] = attempt
        pays = _pays(attempt.bound, self.attempts[self.best].bound if self.best else fmpq(0))
        for axis in range(3):
            if self.best and position[axis] > self.best[axis]:
                self.misses[axis] = 0 if pays else self.misses[axis] + 1
        if pays:
            self.best = position

    def frontier(self, affordable: Callable[[Candidate], bool]) -> Iterator[tuple[int, Position]]:
        """What to try next, each with a rank: ladders that have failed to pay come later."""
        if not self.attempts:
            yield 0, Position(0, 0, 0)
        elif self.best is None:
            yield from enumerate(self._untried(self._diagonal(affordable), affordable))
        else:
            for axis, line in enumerate(self._lines(self.best, affordable)):
                for position in self._untried(line, affordable)[: 1 if axis < 2 else None]:
                    yield min(self.misses[axis], 1), position

    def _untried(
        self, line: Sequence[Position], affordable: Callable[[Candidate], bool]
    ) -> list[Position]:
        refused = [p for p, a in self.attempts.items() if a.outcome is Outcome.TOO_LARGE]
        tried = {attempt.candidate for attempt in self.attempts.values()}
        return [
            position
            for position in dict.fromkeys(line)
            if not any(all(map(int.__ge__, position, other)) for other in refused)
            and self.candidate(position) not in tried
            and affordable(self.candidate(position))
        ]

    def _within_budget(
        self, position: Position, affordable: Callable[[Candidate], bool]
    ) -> Position:
        """The position with ℓ lowered, if need be, to what is affordable or was already tried."""
        lower = (position._replace(ell=ell) for ell in range(position.ell, -1, -1))
        return next(
            (p for p in lower if p in self.attempts or affordable(self.candidate(p))), position
        )

    def _diagonal(self, affordable: Callable[[Candidate], bool]) -> list[Position]:
        degrees, ells, variants = self.sizes
        rungs = range(min(max(degrees, ells), _UNPROVED_RUNGS))
        return [
            self._within_budget(
                Position(min(i, degrees - 1), min(i, ells - 1), variant), affordable
            )
            for i, variant in product(rungs, range(variants))
            if not variant or i < _RUNGS_WITH_VARIANTS
        ]

    def _lines(
        self, best: Position, affordable: Callable[[Candidate], bool]
    ) -> list[list[Position]]:
        degrees = range(best.degree + 1, self.sizes.degree)[: _PATIENCE[0]]
        ells = range(best.ell + 1, self.sizes.ell)[: _PATIENCE[1]]
        optional = self.attempts[best].bound < _TIGHT
        variants = range(self.sizes.variant if self.sweeps or optional else 0)
        return [
            [self._within_budget(best._replace(degree=d), affordable) for d in degrees],
            [best._replace(ell=ell) for ell in ells],
            [best._replace(variant=variant) for variant in variants],
        ]
