"""Formulas in the coordinates of a frame. They are moved there exactly, so offsets cost no digits.

Each call becomes a numbered variable, defined by a `FloatCall`. A piecewise function becomes a tree
of choices, and each choice gives only its difference from an exact offset.
"""

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from functools import cache, partial
from itertools import chain
from math import comb, prod

import numpy as np
from flint import fmpq

from bcverify.model.formula import Atom, Call, Formula, Monomial, Walk, times
from bcverify.model.functions import PIECEWISE, Undecided
from bcverify.model.interval import Interval
from bcverify.model.limits import MAX_TERMS, require_at_most
from bcverify.model.opaque import Opaque
from bcverify.model.polynomial import Frame
from bcverify.model.ranges import decide, evaluate
from bcverify.numeric.floats import Array, to_float
from bcverify.numeric.smooth import opaque_values, smooth_values

FloatTerms = dict[Monomial, float]
"""A polynomial in numbered variables."""

ROUNDING = 1e-12
"""Sets and guards are closed, so a point that misses one by this share of its scale is in it."""
_THROUGH_CENTRE = 1e-3
"""The scale taken for an inequality with no constant term."""
_MOST_EXPANDED = 1_000
"""A product that would expand to more terms than this is computed from its factors."""
_ZERO, _ONE = fmpq(0), fmpq(1)


@dataclass(frozen=True)
class FloatCall:
    """A function of polynomials, with a variable for each output. A `kind` has one function."""

    kind: Hashable
    function: Callable[..., Array]
    arguments: tuple[FloatTerms, ...]
    outputs: range = range(1)


@dataclass(frozen=True)
class _Choice:
    """`yes` where `guard` ≥ 0. They are formulas in a call's arguments, or further choices."""

    guard: Formula
    continuous: bool
    yes: "_Choice | Formula"
    no: "_Choice | Formula"


class Chart(Walk[tuple[fmpq, int, fmpq]]):
    """The algebra of floats. The image of an atom is (offset, u, unit), for offset + u · unit.

    Variable i of its results is u_i. `leaps` says if any so far may be discontinuous.
    """

    def __init__(self, frame: Frame) -> None:
        super().__init__()
        self.frame = frame
        self.nodes: dict[int, FloatCall] = {}
        self.leaps = False

    def terms(self, formula: Formula, origin: fmpq = _ZERO, unit: fmpq = _ONE) -> FloatTerms:
        """(formula - origin) / unit."""
        return float_terms(self._local(formula), origin, unit)

    def margin(self, formula: Formula) -> FloatTerms:
        """A positive multiple of a polynomial, which needs no nodes."""
        factors = ([k + 1 for i, k in m if self.image(i)[0]] for m in formula.terms)
        require_at_most(sum(map(prod, factors)), MAX_TERMS, "the number of terms of a polynomial")
        return _normalised(self._local(formula, MAX_TERMS))

    def _local(self, formula: Formula, most: int = _MOST_EXPANDED) -> Formula:
        terms = (self._expanded(monomial, c, most) for monomial, c in formula.terms.items())
        return Formula.sum(chain.from_iterable(terms))

    def _expanded(self, monomial: Monomial, c: fmpq, most: int) -> list[tuple[Monomial, fmpq]]:
        terms: list[tuple[Monomial, fmpq]] = [((), c)]
        for atom, power in monomial:
            offset, u, unit = self.image(atom)
            if offset and unit and len(terms) * (power + 1) > most:
                whole: FloatTerms = {(): to_float(offset), ((u, 1),): to_float(unit)}
                offset, u, unit = _ZERO, self._node("same", np.positive, whole), _ONE
            factors: list[tuple[Monomial, fmpq]] = [((), offset**power)] if offset else []
            for k in range(1 if offset else power, power + 1) if unit else ():
                share = unit**k if k == power else comb(power, k) * offset ** (power - k) * unit**k
                factors.append((((u, k),), share))
            terms = [(times(a, b), x * y) for a, x in terms for b, y in factors]
        return terms

    def variable(self, i: int) -> tuple[fmpq, int, fmpq]:
        return self.frame.centre[i], i, self.frame.radius[i]

    def call(self, call: Call) -> tuple[fmpq, int, fmpq]:
        function, arguments = call.function, call.arguments
        if not call.variables and (ends := evaluate(Formula.atom(call), lambda _: Interval()).ends):
            return (ends[0] + ends[1]) / 2, 0, _ZERO
        if function in PIECEWISE:
            tree = _choices(function, len(arguments))
            value = self._chosen(tree, dict(enumerate(map(self._local, arguments))))
            return value[()], min(value.variables), _ONE
        if function == "atan2":
            self.leaps = True
            return _ZERO, self._node(function, np.arctan2, *map(self.terms, arguments)), _ONE
        if not isinstance(function, Opaque):
            kind, z = (function, *arguments[1:]), self.terms(arguments[0])
            return _ZERO, self._node(kind, partial(smooth_values, call), z), _ONE
        values, terms = partial(opaque_values, function), map(self.terms, arguments)
        first = self._node(function, values, *terms, outputs=function.outputs)
        for k in range(function.outputs):
            self._images[Call(function, arguments, k)] = _ZERO, first + k, _ONE
        return self._images[call]

    def _chosen(self, tree: _Choice | Formula, arguments: dict[Atom, Formula]) -> Formula:
        if isinstance(tree, Formula):
            return tree.substitute(arguments.__getitem__)
        guard, yes, no = (self._chosen(part, arguments) for part in (tree.guard, tree.yes, tree.no))
        offset = (yes if guard[()] >= 0 else no)[()]
        self.leaps |= not tree.continuous
        test = _normalised(guard) if tree.continuous else loosened(_normalised(guard))
        node = self._node("if", _choose, test, float_terms(yes, offset), float_terms(no, offset))
        return Formula.atom(node) + offset

    def _node(
        self,
        kind: Hashable,
        function: Callable[..., Array],
        *arguments: FloatTerms,
        outputs: int = 1,
    ) -> int:
        first = len(self.frame.centre) + len(self.nodes)
        node = FloatCall(kind, function, arguments, range(first, first + outputs))
        self.nodes |= dict.fromkeys(node.outputs, node)
        return first


def loosened(margin: FloatTerms) -> FloatTerms:
    """Raised by as much as rounding may lower it."""
    constant = margin.get((), 0.0)
    return margin | {(): constant + ROUNDING * (abs(constant) or _THROUGH_CENTRE)}


def _choose(guard: Array, yes: Array, no: Array) -> Array:
    return np.where(guard >= 0, yes, no)


def float_terms(formula: Formula, origin: fmpq = _ZERO, unit: fmpq = _ONE) -> FloatTerms:
    terms = {**formula.terms, (): formula[()] - origin}
    return {monomial: to_float(c / unit) for monomial, c in terms.items() if c}


def _normalised(formula: Formula) -> FloatTerms:
    return float_terms(formula, unit=max(map(abs, formula.terms.values()), default=_ONE))


@cache
def _choices(
    function: str, count: int, answers: tuple[tuple[Formula, bool], ...] = ()
) -> _Choice | Formula:
    continuous = False

    def holds(guard: Formula, either: bool) -> bool:
        nonlocal continuous
        continuous = either
        return decide(guard, either, dict(answers), Interval())

    try:
        return PIECEWISE[function](holds, *map(Formula.atom, range(count)))
    except Undecided as doubt:
        guard = doubt.guard
    yes, no = (_choices(function, count, (*answers, (guard, side))) for side in (True, False))
    return _Choice(guard, continuous, yes, no)
