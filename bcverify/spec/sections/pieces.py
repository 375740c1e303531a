"""One piece of a set: intervals and inequalities, brought to a normal form."""

from collections.abc import Sequence

from flint import fmpq

from bcverify.model.formula import Formula
from bcverify.model.interval import Interval
from bcverify.model.polynomial import Polynomial
from bcverify.model.sets import Box, Piece
from bcverify.model.system import System
from bcverify.spec.document.node import Node
from bcverify.spec.errors import fault
from bcverify.spec.expressions.hints import misnamed_key
from bcverify.spec.expressions.scope import Scope
from bcverify.spec.limits import MAX_INEQUALITIES
from bcverify.spec.quoting import quote, suggest, with_article
from bcverify.spec.sections.inequalities import Coefficients, polynomials
from bcverify.spec.sections.intervals import at_least, read_intervals, read_range, values_of


def read_piece(node: Node, system: System, default: Box, side: int, scope: Scope) -> Piece:
    """A variable without an interval takes that of `default`. The box is never empty.

    Irrational constants are rounded outward if `side` is 1, and inward if it is -1. For whole
    numbers, ends are whole and inequalities have a margin.
    """
    given = node.entries("intervals and 'where' inequalities, as in {x: [0, 1]}")
    if not given:
        raise node.error("the piece says nothing; give intervals, 'where' inequalities or both")
    items = given.pop("where").one_or_many(MAX_INEQUALITIES) if "where" in given else []
    piece, since = _PieceBuilder(system, default, side, scope), len(scope.lost)
    for entry in scope.names.entries(given):
        numbers = [_number(name, entry.node, system.variables, scope) for name in entry.names]
        if (values := values_of(entry.node)) and not system.counters.issuperset(numbers):
            raise values.error("a state has 'values' only if the state set gives it some")
        sides = (
            [read_range(values, scope)] * len(numbers)
            if values
            else read_intervals(entry, side, scope)
        )
        for i, interval in zip(numbers, sides, strict=True):
            piece.box[i] = interval.inward() if i in system.counters else interval
            if piece.box[i].is_empty:
                name = quote(system.names[i])
                raise entry.node.error(f"{name} is a whole number, and this interval holds none")
        piece.own.update(numbers)
    for item in items:
        with item.blamed():
            for terms in scope.inequalities(item):
                for g in polynomials(terms, len(default), scope):
                    piece.constrain(g)
    found = Piece(tuple(piece.box), tuple(piece.where))
    scope.lost_in_sets += [(found, *pair) for pair in scope.lost[since:]]
    del scope.lost[since:]
    return found


def _number(name: str, node: Node, variables: Sequence[str], scope: Scope) -> int:
    i = scope.names.numbers.get(name, len(variables))
    if i < len(variables):
        return i
    if name in scope.names.kinds:
        kind = with_article(scope.names.kinds[name])
        fix = f"it is {kind}; bound an expression of the states in 'where'"
    else:
        known = [*scope.names.vectors, *variables, "where"]
        fix = misnamed_key(name, variables) or suggest(name, known)
    raise node.error(f"{quote(name)} is not a state variable; {fix}")


class _PieceBuilder:
    def __init__(self, system: System, default: Box, side: int, scope: Scope) -> None:
        self.box = list(default)
        self.where: list[Polynomial] = []
        self.own: set[int] = set()
        self._system, self._side, self._scope = system, side, scope

    def constrain(self, g: Coefficients) -> None:
        """Keep the part where g ≥ 0. A bound on one variable goes into the box."""
        scope, constant = self._scope, g.pop((), {})
        match list(g):
            case [((int(i), 1),) as x] if bound := at_least(g[x], constant, self._side, scope):
                return self._restrict(i, bound)
        terms = {monomial: scope.constants.value(c) for monomial, c in g.items()}
        formula = Formula.sum([*terms.items(), ((), scope.constants.value(constant, self._side))])
        if formula.number is not None:
            if formula.number < 0:
                raise fault("this never holds, so the piece is empty")
        elif formula.degree == 1 and len(formula.atoms) == 1:  # rounding has left one variable
            self.constrain({m: {(): c} for m, c in formula.terms.items()})
        else:
            formula = scope.names.lattice.margin(formula) or formula
            self._add(scope.algebra.polynomial(formula.terms, len(self.box)))
        return None

    def _add(self, g: Polynomial) -> None:
        if any(_is_multiple(g, other) for other in self.where):
            return
        if len(self.where) == MAX_INEQUALITIES:
            raise fault(f"this is past the limit of {MAX_INEQUALITIES} inequalities in a piece")
        for other in self.where if self._side < 0 and self._scope.constants.enclosed else ():
            ends = (constant_term(g), -constant_term(other))
            if (g + other).is_constant() and g != -other and self._scope.constants.concede(*ends):
                g = -other  # an equation has no inside
        self.where.append(g)

    def _restrict(self, i: int, bound: Interval) -> None:
        left = self.box[i] = self.box[i] & (bound.inward() if i in self._system.counters else bound)
        if left.is_empty and self._side < 0 and self._scope.constants.concede(left.low, left.high):
            self.box[i] = Interval(left.low, left.low)
        elif left.is_empty:
            cause = f"the piece is empty: no value of {quote(self._system.names[i])} is left"
            if i in self.own:
                raise fault(f"{cause} in its interval; check the inequalities")
            raise fault(f"{cause}; without an interval of its own it keeps that of the state set")


def constant_term(g: Polynomial) -> fmpq:
    return g[(0,) * g.context().nvars()]


def _is_multiple(g: Polynomial, other: Polynomial) -> bool:
    return g * abs(other.leading_coefficient()) == other * abs(g.leading_coefficient())
