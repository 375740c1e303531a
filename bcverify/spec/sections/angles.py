"""atan2 as the atan of a quotient, where the state set allows it. Polynomials can then serve."""

from contextlib import suppress
from dataclasses import replace

from flint import fmpq

from bcverify.model.formula import Call, Formula, Walk
from bcverify.model.functions import DomainError, call, upright
from bcverify.model.interval import Interval
from bcverify.model.ranges import evaluate
from bcverify.model.sets import Piece
from bcverify.model.system import System
from bcverify.spec.limits import Budget


def with_plain_angles(system: System, state: Piece, budget: Budget) -> System:
    walk = _Angles(dict(enumerate(state.box)) | system.ranges, budget)
    return replace(system, dynamics=tuple(map(walk.rewritten, system.dynamics)))


class _Angles(Walk[Formula]):
    """A variable that is not in `box` may take any value."""

    def __init__(self, box: dict[int, Interval], budget: Budget) -> None:
        super().__init__()
        self._box, self._budget = box, budget

    def rewritten(self, f: Formula) -> Formula:
        return f.substitute(self.image) if any(c.function == "atan2" for c in f.nested_calls) else f

    def variable(self, i: int) -> Formula:
        return Formula.atom(i)

    def call(self, old: Call) -> Formula:
        first, *others = map(self.rewritten, old.arguments)
        if old.function == "atan2" and (turn := upright(first, others[0], self._values)):
            k, u, v = turn
            quotient = u * call("pow", v, Formula.of(-1))
            return call("atan", quotient) + call("atan", Formula.of(1)) * fmpq(2 * k)
        return call(old.function, first, *others, output=old.output)

    def _values(self, z: Formula) -> Interval:
        self._budget.spend_on_enclosing(z)
        with suppress(DomainError):
            return evaluate(z, lambda i: self._box.get(i, Interval()))
        return Interval()
