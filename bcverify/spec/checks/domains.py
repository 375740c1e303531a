"""Each function must be defined, and bounded, wherever the dynamics may call it."""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from decimal import Context, Decimal
from itertools import repeat

from flint import fmpq

from bcverify.model.distributions import Distribution
from bcverify.model.formula import Call, Formula
from bcverify.model.functions import PIECEWISE, DomainError
from bcverify.model.interval import NONNEGATIVE, Interval, point
from bcverify.model.ranges import evaluate
from bcverify.model.sets import Piece
from bcverify.model.system import System
from bcverify.spec.checks.halving import halves, middle
from bcverify.spec.document.node import Node
from bcverify.spec.errors import fault
from bcverify.spec.limits import MAX_WORK, WORK_PER_STATE, Budget
from bcverify.spec.printing import format_formula
from bcverify.spec.quoting import printable

Outcomes = tuple[Interval, ...]
"""Those of one variable: an interval, or a point for each outcome of finite noise or input."""

_HARMLESS = (*PIECEWISE, "sin", "cos", "atan", "tanh")
_MOST_PARTS, _MOST_CUTS_PER_VARIABLE = 800, 50
_SHORT = Context(prec=6)


def require_domains(
    system: System,
    state: Piece,
    places: Mapping[str, Node],
    lost: Sequence[tuple[Piece, Node, Call]],
) -> None:
    """`places` gives the entry of each state variable.

    `lost` has the calls that vanished, as in 0*log(x). Each must be defined on its piece. No band
    is put around it, so it may be unbounded.
    """
    budget = Budget(MAX_WORK + WORK_PER_STATE * len(system.variables))
    domains: dict[int, _Domains] = {}
    uses = [
        (state, places[x], f, True) for x, f in zip(system.variables, system.dynamics, strict=True)
    ]
    uses += [(piece, node, Formula.atom(call), False) for piece, node, call in lost]
    for piece, node, f, banded in uses:
        for call, guards in _calls(f, ()):
            if id(piece) not in domains:
                domains[id(piece)] = _Domains(system, piece, budget)
            with node.blamed():
                domains[id(piece)].require(call, guards, banded)


def _calls(f: Formula, guards: tuple[Formula, ...]) -> Iterator[tuple[Call, tuple[Formula, ...]]]:
    """Inner ones first, each with the formulas that are ≥ 0 where it is called."""
    for call in f.calls:
        first = call.arguments[0]
        sides = ((), (first,), (-first,)) if call.function == "if" else repeat(())
        for argument, side in zip(call.arguments, sides, strict=False):
            yield from _calls(argument, guards + side)
        if call.function not in _HARMLESS and not call.is_opaque:
            yield call, guards


class _Domains:
    def __init__(self, system: System, state: Piece, budget: Budget) -> None:
        self._system, self._budget = system, budget
        self._passed: set[Hashable] = set()
        self._where: dict[int, list[Formula]] = {}
        for g in state.formulas:
            for i in g.variables:
                self._where.setdefault(i, []).append(g)
        self._box = dict(enumerate(state.box)) | system.ranges

    def require(self, call: Call, guards: Sequence[Formula], banded: bool) -> None:
        known = [*guards, *dict.fromkeys(g for i in call.variables for g in self._where.get(i, ()))]
        others = {i for g in known for i in g.variables} - call.variables
        variables = [*sorted(call.variables), *sorted(others)]
        self._budget.spend(len(variables) + sum(len(g.key) for g in known) // 8)
        numbers = {i: j for j, i in enumerate(variables)}
        local, *constraints = (f.renumbered(numbers) for f in (Formula.atom(call), *known))
        box = tuple(map(self._values, variables))
        noise = tuple(i in self._system.entries for i in variables)
        if (key := (local, *constraints, box, noise, banded)) in self._passed:  # as in a ring
            return
        if not self._holds(local, constraints, box, bounded=False):
            raise fault(self._undefined(call, guards, _argument(local, constraints, box)))
        confined = tuple(_confined(x) if drawn else x for x, drawn in zip(box, noise, strict=True))
        if banded and not self._holds(local, constraints, confined, bounded=True):
            raise fault(self._unbounded(call, _argument(local, constraints, confined)))
        self._passed.add(key)

    def _values(self, i: int) -> Outcomes:
        if i in self._box:
            return (self._box[i],)
        if own := self._system.controls.get(i):
            return tuple(map(point, own.values or ())) or (own.interval,)
        entry, numbers = self._system.entries[i]
        law = entry.marginals()[i - numbers.start]
        assert isinstance(law, Distribution)
        return tuple(point(x) for x, _ in sorted(law.outcomes() or ())) or (law.support(),)

    def _holds(
        self, f: Formula, constraints: Sequence[Formula], box: Sequence[Outcomes], bounded: bool
    ) -> bool:
        """Whether f is defined on each part that cuts leave, and if asked is bounded there."""
        waiting = [(box, 0)]
        for _ in range(_MOST_PARTS):
            part, turn = waiting.pop()
            for g in (f, *constraints):
                self._budget.spend_on_enclosing(g)
            if not _settled(f, constraints, part, bounded):
                wide = [i for i, values in enumerate(part) if not _hull(values).is_point]
                if turn >= _MOST_CUTS_PER_VARIABLE * len(wide):
                    return False
                i = _next(wide, part, turn, bounded)
                waiting += [((*part[:i], x, *part[i + 1 :]), turn + 1) for x in _cut(part[i])]
            if not waiting:
                return True
        return False

    def _undefined(self, call: Call, guards: Sequence[Formula], values: str) -> str:
        z, whole = self._text(call.arguments[0]), self._text(Formula.atom(call))
        power = call.arguments[-1][()] if call.function == "pow" else None
        if call.function == "tan":
            cause, guard = f"{whole} may meet a pole, at an odd multiple of pi/2", "abs(z) <= 1.5"
        elif power == -1:
            cause, guard = f"the divisor {z} may be 0", "abs(z) >= 0.01"
        elif power is not None and power > 0:
            cause, guard = f"{whole} needs an argument of at least 0", "z >= 0"
        else:
            cause, guard = f"{whole} needs an argument above 0", "z >= 0.01"
        if not call.variables:
            return f"{cause}, and {z} lies in {values}"
        what = "the state set"
        if any(i not in range(len(self._system.variables)) for i in call.variables):
            what = "the state set, the noise or the disturbance"
        if not call.variables.isdisjoint(self._system.controls):
            what = "the state set or the input"
        closed = " (a guard includes its border, so leave a gap)" if guards else ""
        return (
            f"{cause}: {z} ranges over {values}; narrow {what}, or guard the call{closed}, as in "
            f"if({guard}, ..., 0) with z for its argument"
        )

    def _unbounded(self, call: Call, values: str) -> str:
        z, whole = self._text(call.arguments[0]), self._text(Formula.atom(call))
        return (
            f"no band holds {whole}, which is unbounded or too large as {z} ranges over {values}; "
            "give its variables finite intervals that are narrow enough, or clip the argument"
        )

    def _text(self, f: Formula) -> str:
        return printable(format_formula(f, self._system.names), 120)


def _settled(f: Formula, known: Sequence[Formula], box: Sequence[Outcomes], bounded: bool) -> bool:
    spans = [_hull(values) for values in box].__getitem__
    for g in (f, *known):
        try:
            values = evaluate(g, spans, known)
        except DomainError:
            continue
        if (values.ends or not bounded) if g is f else (values & NONNEGATIVE).is_empty:
            return True
    return False


def _next(wide: Sequence[int], box: Sequence[Outcomes], turn: int, bounded: bool) -> int:
    """The variables take turns. Only unbounded ones can keep a defined function unbounded."""
    endless = [i for i in wide if bounded and not _hull(box[i]).ends]
    return (endless or wide)[turn % len(endless or wide)]


def _hull(values: Outcomes) -> Interval:
    return values[0] | values[-1]


def _cut(values: Outcomes) -> list[Outcomes]:
    half = len(values) // 2
    return [values[:half], values[half:]] if half else [(part,) for part in halves(values[0])]


def _confined(values: Outcomes) -> Outcomes:
    """A proof confines unbounded noise, so no band need hold on its whole support."""
    at = middle(_hull(values))
    return values if _hull(values).ends else (values[0] & Interval(at - 1, at + 1),)


def _argument(f: Formula, known: Sequence[Formula], box: Sequence[Outcomes]) -> str:
    """An interval that holds the argument of the call f, for a message."""
    try:
        values = evaluate(f.calls[0].arguments[0], [*map(_hull, box)].__getitem__, known)
    except DomainError:
        values = Interval()
    return f"[{_short(values.low, '-inf')}, {_short(values.high, 'inf')}]"


def _short(x: fmpq | None, infinite: str) -> str:
    return infinite if x is None else f"{_SHORT.divide(Decimal(str(x.p)), Decimal(str(x.q))):g}"
