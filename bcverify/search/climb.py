"""A climb through the templates of one family, from cheap to dear.

A climb has several ladders. Until something is proved it climbs degree and ℓ together. From then on
it steps from its best template along one ladder at a time, and leaves a ladder when steps along it
stop paying. Last it tries degree and ℓ together.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import product
from math import log
from typing import NamedTuple

from flint import fmpq

from bcverify.families.scheme import SLACK
from bcverify.proof.certificate import Certificate
from bcverify.search import settings
from bcverify.search.result import Attempt, Outcome
from bcverify.sos.candidate import Candidate

Affordable = Callable[[Candidate], bool]


class Position(NamedTuple):
    """A rung of each ladder. `opened` has a bit for each axis along which regions are left open."""

    degree: int = 0
    ell: int = 0
    variant: int = 0
    fineness: int = 0
    forever: int = 0
    opened: int = 0


class Step(NamedTuple):
    position: Position
    gain: float


@dataclass(frozen=True)
class Ladders:
    """`sizes` are their lengths, and in `opened` the bits that may be set.

    `ell_patience` is how far ahead to look along ℓ. With `sweeps`, every variant is worth a try.
    With `long`, unbounded time is tried before anything is proved.
    """

    candidate: Callable[[Position], Candidate]
    sizes: Position
    ell_patience: int = 1
    sweeps: bool = False
    long: bool = False


def _log_odds(bound: fmpq) -> float:
    return log(int(bound.p)) - log(max(int(bound.q - bound.p), 1))


@dataclass
class Climb:
    ladders: Ladders
    start: Position = Position()  # noqa: RUF009 - it is immutable
    gains: dict[str, float] = field(default_factory=lambda: dict(settings.FIRST_GAINS))
    attempts: dict[Position, Attempt] = field(default_factory=dict)
    best: Position | None = None
    _pays_for_rounding: bool = False

    def record(self, position: Position, attempt: Attempt) -> None:
        before = self.best and self.attempts[self.best].bound
        self.attempts[position] = attempt
        if self.best is not None and before:
            gain = _log_odds(attempt.bound) - _log_odds(before) if attempt.proof else 0.0
            moved = (
                n for n, a, b in zip(Position._fields, position, self.best, strict=True) if a != b
            )
            axis, pays = next(moved), gain >= settings.LEAST_GAIN
            if axis == "opened":  # one axis says little about the next
                self.gains[axis] = self.gains[axis] / (1 if pays else settings.DOUBT)
            elif axis == "variant" and self.ladders.sweeps:
                self.gains[axis] = self._gain(axis) / settings.DOUBT**2
            else:
                self.gains[axis] = gain if pays else settings.AFTER_A_MISS
            if not pays:
                return
        if attempt.proof:
            self.best, leaf = position, attempt.certificate
            constants = leaf.constants if isinstance(leaf, Certificate) else {}
            slack, others = constants.get(SLACK, 0), sum(constants.values(), fmpq(0))
            tiny = 0 < float(slack) < settings.TINY_SLACK
            self._pays_for_rounding = tiny and 1 - attempt.bound > 2 * others

    def frontier(self, affordable: Affordable) -> Iterator[Step]:
        """The steps that are worth taking next."""
        first = settings.FIRST_GAINS["degree"]
        if not self.attempts:
            yield from (Step(p, first) for p in self._untried([self.start], affordable))
        elif self.best is None:
            line = self._untried(self._diagonal(affordable), affordable)[:2]
            for i, position in enumerate(
                line
            ):  # the second is only for a worker with nothing to do
                yield Step(position, first / settings.DOUBT ** (len(self.attempts) - 1) / 100**i)
        else:
            for axis, line in self._lines(self.best, affordable).items():
                yield from (Step(p, self._gain(axis)) for p in self._untried(line, affordable)[:1])

    def _gain(self, axis: str) -> float:
        sweeps = axis == "variant" and self.ladders.sweeps
        return self.gains.get(axis, settings.SWEEP_GAIN if sweeps else settings.AFTER_A_MISS)

    def _untried(self, line: Sequence[Position], affordable: Affordable) -> list[Position]:
        refused = [p for p, a in self.attempts.items() if a.outcome is Outcome.TOO_LARGE]
        tried = [attempt.candidate for attempt in self.attempts.values()]
        found = []
        for position in dict.fromkeys(line):
            if position in self.attempts or any(all(map(int.__ge__, position, p)) for p in refused):
                continue
            candidate = self.ladders.candidate(position)
            if candidate not in tried and affordable(candidate):
                found.append(position)
                if len(found) == 2:
                    break
        return found

    def _within_budget(self, position: Position, affordable: Affordable, least: int) -> Position:
        """The position with ℓ lowered, if need be, to what is affordable or was already tried."""
        candidate = self.ladders.candidate
        lower = (position._replace(ell=ell) for ell in range(position.ell, -1, -1))
        long_enough = (p for p in lower if candidate(p).shape.ell >= least)
        fitting = (p for p in long_enough if p in self.attempts or affordable(candidate(p)))
        return next(fitting, position)

    def _diagonal(self, affordable: Affordable) -> list[Position]:
        sizes, start, line = self.ladders.sizes, self.start, []
        for i, variant in product(range(settings.UNPROVED_RUNGS), range(sizes.variant)):
            if variant == start.variant or i < settings.RUNGS_WITH_VARIANTS:
                rung = start._replace(
                    degree=min(start.degree + i, sizes.degree - 1),
                    ell=min(start.ell + i, sizes.ell - 1),
                    fineness=min(start.fineness + (i + 1) // 2, sizes.fineness - 1),
                    variant=variant,
                )
                line.append(rung := self._within_budget(rung, affordable, 0))
                if self.ladders.long and variant == start.variant:
                    line.append(rung._replace(forever=1))
        return line

    def _lines(self, best: Position, affordable: Affordable) -> dict[str, list[Position]]:
        sizes = self.ladders.sizes
        degrees = range(best.degree + 1, sizes.degree)[: settings.DEGREE_PATIENCE]
        ells = range(best.ell + 1, sizes.ell)[: self.ladders.ell_patience]
        least = self.ladders.candidate(best).shape.ell // 3
        optional = self.attempts[best].bound < settings.TIGHT
        variants = range(sizes.variant if self.ladders.sweeps or optional else 0)
        bits = (1 << i for i in range(sizes.opened.bit_length()) if sizes.opened >> i & 1)
        return {
            "degree": [
                self._within_budget(best._replace(degree=d), affordable, least) for d in degrees
            ],
            "ell": [best._replace(ell=ell) for ell in ells],
            "variant": [best._replace(variant=variant) for variant in variants],
            "fineness": [
                best._replace(fineness=f) for f in range(best.fineness + 1, sizes.fineness)
            ],
            "forever": [best._replace(forever=1)] * (self._pays_for_rounding and sizes.forever > 1),
            "opened": [best._replace(opened=best.opened | bit) for bit in bits],
            "both": [best._replace(degree=d, ell=ell) for d in degrees[:1] for ell in ells[-1:]],
        }
