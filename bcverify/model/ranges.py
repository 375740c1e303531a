"""An interval that holds every value of a formula on a region.

A region is an interval for each variable and formulas that are ≥ 0. Each method below is sound by
itself, so the result is their intersection. It may be empty if the region is.
"""

from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache

from flint import fmpq

from bcverify.model.enclosure import enclose
from bcverify.model.formula import Atom, Call, Formula, Walk, times
from bcverify.model.functions import PIECEWISE, PRECISION, Undecided, angle, smooth
from bcverify.model.interval import NONNEGATIVE, Interval, point
from bcverify.model.opaque import Opaque

Spans = Callable[[Atom], Interval]

MOST_SQUARED, MOST_CENTRED = 1_000, 12
"""The most terms of a quadratic whose squares are completed, and atoms of a centred polynomial."""


def bounds(z: Formula, spans: Spans, constraints: Sequence[Formula] = ()) -> Interval:
    """Takes each atom for a variable in the interval that `spans` gives it."""
    found = z.at(spans, point)
    if found.is_point:
        return found
    if z.degree == 2:
        squares, rest = _squares(z)
        parts = (point(d) * form.at(spans, point) ** 2 for _, d, form in squares)
        found &= sum(parts, rest.at(spans, point))
    if z.degree > 1 and len(z.atoms) <= MOST_CENTRED:
        found &= enclose(z.polynomial(z.atoms), tuple(map(spans, z.atoms)))
    for g in constraints:
        found &= _along(z, g) & _on_ellipsoid(z, g)
    return found


@lru_cache(maxsize=64)
def _squares(q: Formula) -> tuple[list[tuple[Atom, fmpq, Formula]], Formula]:
    """Triples (x, d, form) and a rest with q = Σ d · form² + rest. No later form has that x."""
    squares = []
    for x in q.atoms if len(q.terms) <= MOST_SQUARED else ():
        if d := q[((x, 2),)]:
            others = ((), *(((y, 1),) for y in q.atoms if y != x))
            form = Formula.sum((m, q[times(m, ((x, 1),))] / (2 * d)) for m in others)
            squares.append((x, d, form + Formula.atom(x)))
            q -= squares[-1][2] ** 2 * d
    return squares, q


def _along(z: Formula, g: Formula) -> Interval:
    """If z = c g + k, then z is on one side of k."""
    monomial = next((m for m in z.terms if m), ())
    if not monomial or monomial not in g.terms or abs(len(z.terms) - len(g.terms)) > 1:
        return Interval()
    c = z[monomial] / g[monomial]
    k = (z - g * c).number
    return Interval() if k is None else point(k) + point(c) * NONNEGATIVE


def _on_ellipsoid(z: Formula, g: Formula) -> Interval:
    """If g = r - Σ d f² and z = k + Σ b f, then (z - k)² ≤ r Σ b²/d, by Cauchy and Schwarz."""
    if z.degree != 1 or g.degree != 2:
        return Interval()
    squares, rest = _squares(g)
    if rest.number is None or any(d > 0 for _, d, _ in squares):
        return Interval()
    total = fmpq(0)
    for x, d, form in squares:
        if b := z[((x, 1),)]:
            z, total = z - form * b, total - b**2 / d
    if z.number is None:
        return Interval()
    reach = root_above(max(rest.number, fmpq(0)) * total)
    return Interval(z.number - reach, z.number + reach)


def root_above(x: fmpq) -> fmpq:
    """The square root, or a little more if that is not rational."""
    scaled = x.p * x.q * 4**32
    return fmpq(scaled.isqrt() + (scaled.isqrt() ** 2 < scaled), x.q * 2**32)


def evaluate(
    z: Formula,
    box: Callable[[int], Interval],
    constraints: Sequence[Formula] = (),
    precision: int = PRECISION,
) -> Interval:
    """As `bounds`, with each call enclosed in turn. Raises `DomainError`."""
    return bounds(z, _Enclosures(box, constraints, precision).image, constraints)


class _Enclosures(Walk[Interval]):
    """The algebra of intervals on a region."""

    def __init__(
        self, box: Callable[[int], Interval], known: Sequence[Formula], precision: int
    ) -> None:
        super().__init__()
        self._box, self._known, self._precision = box, known, precision

    def variable(self, i: int) -> Interval:
        return bounds(Formula.atom(i), lambda _: self._box(i), self._known)

    def call(self, call: Call) -> Interval:
        if call.function in PIECEWISE:
            return self._cases(call, {})
        sides = [bounds(z, self.image, self._known) for z in call.arguments]
        if empty := [side for side in sides if side.is_empty]:
            return empty[0]
        if isinstance(call.function, Opaque):
            return call.function.enclose(sides, call.output)
        if call.function == "atan2":
            return angle(sides[0], sides[1], self._precision)
        return smooth(call, sides[0]).span(sides[0], self._precision)

    def _cases(self, call: Call, answers: dict[Formula, bool]) -> Interval:
        """The hull over the sides of each guard that the region leaves open."""

        def holds(guard: Formula, either: bool) -> bool:
            return decide(guard, either, answers, bounds(guard, self.image, self._known))

        try:
            value = PIECEWISE[call.function](holds, *call.arguments)
        except Undecided as doubt:
            yes, no = (self._cases(call, answers | {doubt.guard: side}) for side in (True, False))
            return yes | no
        known = (*self._known, *(g if side else -g for g, side in answers.items()))
        if call.function == "if":  # a branch need be defined only where it is taken
            return evaluate(value, self._box, known, self._precision)
        return bounds(value, self.image, known)


def decide(guard: Formula, either: bool, answers: Mapping[Formula, bool], values: Interval) -> bool:
    """`Holds`, from the answers for other guards and from the guard's values. Raises `Undecided`.

    A guard that is 0 only on the edge of a region stays undecided, since what lies just outside
    can make a solution slide along that edge.
    """
    if guard in answers:
        return answers[guard]
    if -guard in answers and (either or not answers[-guard]):
        return not answers[-guard]
    if (either or fmpq(0) not in values) and (values <= NONNEGATIVE or -values <= NONNEGATIVE):
        return values <= NONNEGATIVE
    raise Undecided(guard)
