"""A climb through the templates of one family, from cheap to dear.

A climb has several ladders. Until something is proved it climbs degree and ℓ together. From then on
it steps from its best template along one ladder at a time, and leaves a ladder when steps along it
stop paying. Last it tries degree and ℓ together.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from itertools import islice, product
from math import inf, log
from typing import NamedTuple

from flint import fmpq

from bcverify.report.result import Attempt, Outcome
from bcverify.search.settings import AFTER_A_MISS, FIRST_PROOF, LEAST_GAIN
from ..check.families.scheme import SLACK
from . import settings
from .template import Template

Affordable = Callable[[Template], bool]


class Position(NamedTuple):
    """The place of a template in a climb.

    A rung of each ladder. `opened` has a bit for each axis along which regions are left open. With
    `plain`, steps are asked on all of X, unless leaving out Xu costs next to nothing.
    """

    degree: int = 0
    ell: int = 0
    variant: int = 0
    fineness: int = 0
    forever: int = 0
    opened: int = 0
    plain: int = 0


class NextRung(NamedTuple):
    """A position that is worth trying, the gain to expect, and the one likely to come `after`."""

    position: Position
    gain: float
    after: Position | None = None


@dataclass(frozen=True)
class Ladders:
    """The templates that a climb can reach, by their positions.

    `sizes` are the lengths of the ladders, and in `opened` the bits that may be set. `ell_patience`
    is how far ahead to look along ℓ. With `sweeps`, every variant is worth a try. The `early` flags
    say what is tried before anything is proved.
    """

    candidate: Callable[[Position], Template]
    sizes: Position
    ell_patience: int = 1
    sweeps: bool = False
    early_forever: bool = False
    early_variants: bool = True
    regions: bool = False


def _log_odds(bound: fmpq) -> float:
    return log(int(bound.p)) - log(max(int(bound.q - bound.p), 1))


@dataclass
class Climb:
    """The state of one climb: what it has tried, and the gain that it expects of each ladder."""

    ladders: Ladders
    start: Position = Position()  # noqa: RUF009 - it is immutable
    gains: dict[str, float] = field(default_factory=lambda: dict(settings.FIRST_GAINS))
    attempts: dict[Position, Attempt] = field(default_factory=dict)
    best: Position | None = None
    _pays_for_rounding: bool = False

    @property
    def base(self) -> Attempt:
        """The attempt that further steps start from. There is one once something is proved."""
        assert self.best is not None
        return self.attempts[self.best]

    @property
    def momentum(self) -> float:
        """The gain to expect of the next degree, once a degree has been climbed."""
        proved = {p.degree for p, attempt in self.attempts.items() if attempt.bound}
        rising = self.best and len(proved) > 1 and self._degrees_above(self.best)
        return self.gains["degree"] if rising else 0.0

    def continued(self) -> "Climb":
        """The climb of a similar problem, which starts where this one has got to."""
        return Climb(self.ladders, self.best or self.start, dict(self.gains))

    def record(self, position: Position, attempt: Attempt) -> None:
        self.attempts[position] = replace(attempt, proof=None)
        if self.best is not None and not self._learn(self.best, position, attempt):
            self._take_up_a_longer_chain(self.best)
        elif attempt.proof:
            self.best, constants = position, attempt.proof.node.constants
            slack, others = constants.get(SLACK, 0), sum(constants.values(), fmpq(0))
            tiny = 0 < float(slack) < settings.TINY_SLACK
            self._pays_for_rounding = tiny and 1 - attempt.bound > 2 * others

    def _take_up_a_longer_chain(self, base: Position) -> None:
        """One that paid was passed over to keep degrees cheap. They may have stalled without it."""
        degrees = self._degrees_above(base)
        longer = [p for p in self.attempts if p._replace(ell=base.ell) == base and self._paid(p)]
        if degrees and longer and {*degrees} <= {p.degree for p in self.attempts}:
            self.best = min(longer)
            self.gains["degree"] = max(self.gains["degree"], settings.FIRST_GAINS["ell"])

    def _degrees_above(self, base: Position) -> range:
        return range(base.degree + 1, self.ladders.sizes.degree)[: settings.DEGREE_PATIENCE]

    def _ell(self, position: Position) -> int:
        return self.ladders.candidate(position).shape.ell

    def _gain_of(self, attempt: Attempt) -> float:
        return _log_odds(attempt.bound) - _log_odds(self.base.bound) if attempt.bound else -inf

    def _learn(self, base: Position, position: Position, attempt: Attempt) -> bool:
        """Revise what to expect of the step's ladder, and say whether to go on from its end."""
        moved = (n for n, a, b in zip(Position._fields, position, base, strict=True) if a != b)
        axis, gain = next(moved), self._gain_of(attempt)
        pays = gain >= LEAST_GAIN
        if axis == "ell":
            longer = log(self._ell(position) / self._ell(base))
            worth = settings.WORTH_OF_ELL * longer
            if longer < 0:  # the way back up would gain what was lost
                self.gains |= {"shorter": 0.0, "ell": min(max(-gain, AFTER_A_MISS), 1.0)}
                return gain >= worth
            self.gains |= {"shorter": 0.0, "ell": gain if pays else AFTER_A_MISS}
            return pays and gain >= worth
        if axis == "opened":  # one axis says little about the next
            self.gains[axis] /= 1 if pays else settings.DOUBT
        elif axis == "variant" and self.ladders.sweeps:
            self.gains[axis] = self._gain(axis) / settings.DOUBT**2
        elif axis == "degree":  # often only every other step pays
            self.gains[axis] = (self.gains[axis] + gain) / 2 if pays else self.gains[axis] / 3
        else:
            self.gains[axis] = gain if pays else AFTER_A_MISS
        return pays

    def frontier(self, affordable: Affordable) -> Iterator[NextRung]:
        """The steps that are worth taking next."""
        first = FIRST_PROOF
        if not self.attempts:
            yield from (NextRung(p, first) for p in self._untried([self.start], affordable))
        elif self.best is None:
            rungs = islice(self._untried(self._diagonal(affordable), affordable), 2)
            for i, position in enumerate(rungs):  # the second is only for an idle worker
                yield NextRung(
                    position, first / settings.DOUBT ** (len(self.attempts) - 1) / 100**i
                )
        else:
            for axis, line in self._lines(self.best, affordable).items():
                untried, gain = self._untried(line, affordable), self._gain(axis)
                if gain and (nearest := next(untried, None)):
                    higher = (p for p in untried if p.degree > nearest.degree)
                    brisk = axis == "degree" and gain >= settings.BRISK_GAIN
                    yield NextRung(nearest, gain, next(higher, None) if brisk else None)

    def shortcut(self, affordable: Affordable) -> Iterator[NextRung]:
        """The next degree on the next shorter chain. It may be enough for a target."""
        if self.best and (lower := self.best._replace(ell=self.best.ell - 1)) in self.attempts:
            gain = self._gain("degree") + min(self._gain_of(self.attempts[lower]), 0.0)
            line = [lower._replace(degree=d, plain=1) for d in self._degrees_above(lower)[:1]]
            yield from (NextRung(p, gain) for p in self._untried(line, affordable) if gain > 1)

    def _gain(self, axis: str) -> float:
        sweeps = axis == "variant" and self.ladders.sweeps
        return self.gains.get(axis, settings.SWEEP_GAIN if sweeps else AFTER_A_MISS)

    def _untried(self, line: Iterable[Position], affordable: Affordable) -> Iterator[Position]:
        refused = [p for p, a in self.attempts.items() if a.outcome is Outcome.TOO_LARGE]
        tried = [attempt.candidate for attempt in self.attempts.values()]
        for position in line:
            if position in self.attempts or any(all(map(int.__ge__, position, p)) for p in refused):
                continue
            candidate = self.ladders.candidate(position)
            if candidate not in tried and affordable(candidate):
                tried.append(candidate)
                yield position

    def _within_budget(self, position: Position, affordable: Affordable, least: int) -> Position:
        """The position with ℓ lowered, if need be, to what is affordable or was already tried."""
        candidate = self.ladders.candidate
        lower = (position._replace(ell=ell) for ell in range(position.ell, -1, -1))
        long_enough = (p for p in lower if candidate(p).shape.ell >= least)
        fitting = (p for p in long_enough if p in self.attempts or affordable(candidate(p)))
        return next(fitting, position)

    def _diagonal(self, affordable: Affordable) -> Iterator[Position]:
        sizes, start = self.ladders.sizes, self.start
        rungs = product(range(settings.UNPROVED_RUNGS), range(sizes.variant))
        delay = 0.3 if self.ladders.sweeps else 1.2
        for i, variant in sorted(rungs, key=lambda pair: pair[0] + delay * pair[1]):
            if variant == start.variant or (
                self.ladders.early_variants and i < settings.RUNGS_WITH_VARIANTS
            ):
                rung = start._replace(
                    degree=min(start.degree + i, sizes.degree - 1),
                    ell=min(start.ell + i, sizes.ell - 1),
                    fineness=min(start.fineness + (i + 1) // 2, sizes.fineness - 1),
                    variant=variant,
                )
                yield (rung := self._within_budget(rung, affordable, 0))
                if self.ladders.early_forever and variant == start.variant:
                    yield rung._replace(forever=1)

    def _paid(self, position: Position) -> bool:
        attempt = self.attempts.get(position)
        return attempt is not None and self._gain_of(attempt) >= LEAST_GAIN

    def _covers(self, best: Position) -> tuple[int, ...]:
        """A higher degree is tried on all of X first, unless that has been seen to lose."""
        if not self.ladders.candidate(best).skips_unsafe:
            return (1,)
        return (0,) if not best.plain and best._replace(plain=1) in self.attempts else (1, 0)

    def _lines(self, best: Position, affordable: Affordable) -> dict[str, list[Position]]:
        sizes, degrees = self.ladders.sizes, self._degrees_above(best)
        ells = [
            ell for ell in range(best.ell + 1, sizes.ell) if not self._paid(best._replace(ell=ell))
        ]
        ells = ells[: self.ladders.ell_patience]
        least = (self._ell(best) + 2) // 3
        optional = self.attempts[best].bound < settings.TIGHT
        variants = range(sizes.variant if self.ladders.sweeps or optional else 0)
        bits = (1 << i for i in range(sizes.opened.bit_length()) if sizes.opened >> i & 1)
        forever = self._pays_for_rounding and sizes.forever > 1
        return {
            "degree": [
                self._within_budget(best._replace(degree=d, plain=plain), affordable, least)
                for d in degrees
                for plain in self._covers(best)
            ],
            "ell": [best._replace(ell=ell) for ell in ells],
            "shorter": [best._replace(ell=best.ell - 1)] if degrees and best.ell else [],
            "plain": [best._replace(plain=0)],
            "variant": [best._replace(variant=variant) for variant in variants],
            "fineness": [
                best._replace(fineness=f) for f in range(best.fineness + 1, sizes.fineness)
            ],
            "forever": [best._replace(forever=1)] if forever else [],
            "opened": [best._replace(opened=best.opened | bit) for bit in bits],
            "both": [best._replace(degree=d, ell=ell) for d in degrees[:1] for ell in ells[-1:]],
        }
