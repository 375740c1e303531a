"""A point of a piece, or a proof that it has none, for a bounded amount of work.

Newton's method walks towards the inequalities that a point breaks, and the box is halved until
enclosures rule out each part. A circle need have no rational point, so coming very near will do.
"""

from collections import deque
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass

from flint import fmpq, fmpq_mat

from bcverify.model.formula import Atom, Formula, gradient
from bcverify.model.interval import NONNEGATIVE, Interval, point
from bcverify.model.limits import LimitError
from bcverify.model.polynomial import Point
from bcverify.model.ranges import bounds
from bcverify.model.sets import Piece
from bcverify.spec.checks.halving import halves, middle
from bcverify.spec.limits import Budget

Assignment = dict[Atom, fmpq]
Sides = Mapping[Atom, Interval]
"""The intervals of the variables that the inequalities use."""

_MOST_BOXES, _MOST_STEPS, _MOST_ACTIVE = 256, 60, 12
_BITS = 96
_ZERO, _ONE = fmpq(0), fmpq(1)
_NEAR, _DAMPING = fmpq(1, 2**44), fmpq(1, 2**60)


@dataclass(frozen=True)
class Finding:
    """What a search for a point in a piece has found.

    `values` are those of the variables that the inequalities use, if a point was found. That point
    is in the piece if `is_exact`, and otherwise next to it.
    """

    values: Assignment | None = None
    is_exact: bool = False
    is_empty: bool = False

    @property
    def is_found(self) -> bool:
        return self.values is not None

    def point(self, piece: Piece) -> Point:
        values = self.values or {}
        return tuple(values[i] if i in values else middle(s) for i, s in enumerate(piece.box))


def look(piece: Piece, budget: Budget) -> Finding:
    if piece.box_is_empty:
        return Finding(is_empty=True)
    where, whole = piece.formulas, _sides(piece)
    waiting: deque[tuple[Sides, int]] = deque([(whole, 0)])
    found = glance(piece, budget)
    with suppress(LimitError):
        for count in range(0 if found.is_exact else _MOST_BOXES):
            sides, turn = waiting.popleft()
            if _ruled_out(where, sides, budget):
                if not waiting:
                    return Finding(is_empty=True)
                continue
            if count and (count < 8 or count % 16 == 0):
                found = _walk(where, whole, _centre(sides), budget)
            if found.is_found or not (wide := [i for i in sides if not sides[i].is_point]):
                break
            i = wide[turn % len(wide)]
            waiting += [({**sides, i: half}, turn + 1) for half in halves(sides[i])]
    return found


def glance(piece: Piece, budget: Budget) -> Finding:
    """Two walks alone, since a set that is symmetric about the centre has no slope there."""
    whole = _sides(piece)
    with suppress(LimitError):
        for sides in (whole, {i: halves(side)[1] for i, side in whole.items()}):
            if (found := _walk(piece.formulas, whole, _centre(sides), budget)).is_found:
                return found
    return Finding()


def _sides(piece: Piece) -> Sides:
    return {i: piece.box[i] for g in piece.formulas for i in sorted(g.variables)}


def _centre(sides: Sides) -> Assignment:
    return {i: middle(side) for i, side in sides.items()}


def values_on(g: Formula, known: Sequence[Formula], sides: Sides, budget: Budget) -> Interval:
    for h in (g, *known):
        budget.spend_on_enclosing(h)
    return bounds(g, sides.__getitem__, known)


def _ruled_out(where: Sequence[Formula], sides: Sides, budget: Budget) -> bool:
    """Other inequalities bound a variable, or one that is parallel to them."""
    for g in where:
        others = [h for h in where if h is not g and h.variables >= g.variables][:_MOST_ACTIVE]
        if (values_on(g, others, sides, budget) & NONNEGATIVE).is_empty:
            return True
    return False


def _walk(where: Sequence[Formula], box: Sides, x: Assignment, budget: Budget) -> Finding:
    widths = {i: side.ends[1] - side.ends[0] if side.ends else _ONE for i, side in box.items()}
    work = sum(len(g.terms) * min(g.degree, len(g.atoms)) for g in where) + len(box)
    bits = max((c.height_bits() for g in where for c in g.terms.values()), default=0)
    degree = max((g.degree for g in where), default=0)
    before: list[Formula] = []
    for _ in range(_MOST_STEPS):
        budget.spend(work, bits + degree * max(map(fmpq.height_bits, x.values()), default=0))
        broken = [g for g in where if _value(g, x) < 0]
        if not broken:
            return Finding(x, is_exact=True)
        slopes = {g: _gradient(g, x) for g in (*broken[:_MOST_ACTIVE], *before)}
        if len(broken) <= _MOST_ACTIVE and all(_is_near(g, slopes[g], x, widths) for g in broken):
            return Finding(x)
        budget.spend(len(slopes) ** 2 * (len(box) + len(slopes)) // 2, bits)
        step, before = _step(slopes, x, widths), broken[:_MOST_ACTIVE]
        if stuck := {i: _ZERO for i, d in step.items() if d and _moved(x[i], d, box[i]) == x[i]}:
            step = _step(slopes, x, widths | stuck)
        near, far = ({i: _moved(x[i], k * step[i], box[i]) for i in x} for k in (1, 2))
        if all(_value(g, far) >= 0 for g in where):  # a step alone never enters a convex set
            return Finding(far, is_exact=True)
        if near == x:
            break
        x = near
    return Finding()


def _step(slopes: Mapping[Formula, Assignment], x: Assignment, widths: Assignment) -> Assignment:
    """The shortest move, in units of the widths, that makes each tangent 0, or most nearly so."""
    rows = [{i: d * widths[i] for i, d in slope.items()} for slope in slopes.values()]
    gram = fmpq_mat(
        [[sum((d * b.get(i, 0) for i, d in a.items()), _ZERO) for b in rows] for a in rows]
    )
    for j in range(len(rows)):
        gram[j, j] = gram[j, j] * (1 + _DAMPING) or _ONE
    weights = gram.solve(fmpq_mat([[-_value(g, x)] for g in slopes]))
    step = dict.fromkeys(x, _ZERO)
    for j, row in enumerate(rows):
        for i, d in row.items():
            step[i] += weights[j, 0] * d * widths[i]
    return step


def _moved(x: fmpq, step: fmpq, side: Interval) -> fmpq:
    moved = (point(x + step).shortened(_BITS).low or _ZERO) if step else x
    return moved if moved in side else (side.low if step < 0 else side.high) or _ZERO


def _is_near(g: Formula, slope: Assignment, x: Assignment, widths: Assignment) -> bool:
    """Whether a change in the last digits of x would mend it, going by its tangent."""
    reach = sum((abs(d) * max(abs(x[i]), min(widths[i], _ONE)) for i, d in slope.items()), _ZERO)
    return -_value(g, x) <= _NEAR * reach


def _value(g: Formula, x: Assignment) -> fmpq:
    return g.at(x.__getitem__, fmpq)


def _gradient(g: Formula, x: Assignment) -> Assignment:
    return {i: _value(Formula(slope), x) for i, slope in gradient(g.terms).items()}
