"""By how much a condition holds at a point, under the true dynamics and not their bands.

A point gives the states, then the disturbances that the condition depends on. Each call in the
dynamics is one more variable of a polynomial, and its value follows from the point.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache

from flint import fmpq

from bcverify.model.enclosure import enclose
from bcverify.model.formula import Atom, Call, Formula
from bcverify.model.functions import DomainError, call, substitute
from bcverify.model.interval import Interval, point
from bcverify.model.polynomial import Frame, Point, Polynomial
from bcverify.model.ranges import evaluate
from bcverify.model.sets import Piece
from bcverify.model.system import System
from bcverify.numeric.chart import Chart
from bcverify.numeric.floats import Array, normalised
from bcverify.numeric.formulas import FloatFormulas, in_floats
from bcverify.show.notation import rounded
from ..check.modes import branches_of
from ..check.obligations import Obligation, Values

_ZERO, _ONE, _NOTHING = fmpq(0), fmpq(1), Formula.of(0)


@dataclass(frozen=True)
class Margin:
    """By how much a condition holds: a polynomial in a point's coordinates and then `calls`."""

    p: Polynomial
    calls: tuple[Formula, ...] = ()

    def values(self, at: Point) -> Interval:
        numbers = dict(enumerate(map(Formula.of, at)))
        try:
            spans = [evaluate(substitute(f, numbers), lambda _: Interval()) for f in self.calls]
        except DomainError:
            return Interval()
        rational = [span.ends[0] for span in spans if span.ends and span.is_point]
        if len(rational) == len(spans):
            return point(self.p(*at, *rational))
        return enclose(self.p, (*map(point, at), *spans))

    def __call__(self, at: Point) -> fmpq:
        """The value if it is rational, or a short number above it; or 1 if none is known."""
        values = self.values(at)
        if values.high is None:
            return _ONE
        return values.high if values.is_point else rounded(values.high, up=True)

    def in_floats(self, frame: Frame) -> Callable[[Array], Array]:
        """A positive multiple, for points in the frame."""
        count, chart = len(self.calls), Chart(frame)
        whole = Frame((*frame.centre, *[_ZERO] * count), (*frame.radius, *[_ONE] * count))
        p = in_floats(normalised(whole.to_local(self.p)))
        terms = [chart.terms(f) for f in self.calls]
        calls = FloatFormulas(terms, range(len(frame.centre)), chart.nodes)
        return lambda points: p(points, calls(points))[0]


class TrueSteps:
    """The true operator of a system that needs modes, with the `disturbances` that it uses."""

    def __init__(self, system: System) -> None:
        n, used = len(system.variables), frozenset[int]().union(*(f.variables for f in system.step))
        held = [i for i in system.ranges if i in used]
        self.disturbances = {system.names[i]: system.ranges[i] for i in held}
        self._draws = system.draws.keys()
        branches = [(p, [*map(self._draws_out, step)]) for p, step in branches_of(system)]
        calls = sorted({c for _, step in branches for f in step for c in f.calls})
        own = [*range(n), *held]
        self._operator = system.operator_of(branches, [*own, *calls])
        places = {i: place for place, i in enumerate(own)}
        self._calls = tuple(Formula.atom(c).renumbered(places) for c in calls)

    def margin(self, values: Values, obligation: Obligation) -> Margin:
        anywhere = Piece((Interval(),) * self._operator.size)
        true = replace(obligation, region=anywhere, operator=self._operator)
        return Margin(values.polynomial(true), self._calls)

    def _draws_out(self, formula: Formula) -> Formula:
        """The same with no draw in a call, by if(g, a + b w, c) = if(g, a, c) + if(g, b, 0) w."""

        @cache
        def image(atom: Atom) -> Formula:
            if not isinstance(atom, Call) or atom.variables.isdisjoint(self._draws):
                return Formula.atom(atom)
            guard, *branches = atom.arguments
            yes, no = (self._draws_out(z).collected(self._draws.__contains__) for z in branches)
            sides = ((m, yes.get(m, _NOTHING), no.get(m, _NOTHING)) for m in {*yes, *no})
            terms = (Formula({m: _ONE}) * call("if", guard, a, b) for m, a, b in sides)
            return sum(terms, _NOTHING)

        return formula.substitute(image)
