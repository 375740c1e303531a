"""What an expression means, where NumPy and MATLAB might read it differently.

The first reading is the manual's: vectors are columns and * is the matrix product, as in MATLAB.
NumPy's is worked out too, if the text has NumPy's own signs or MATLAB cannot read it. A reading
counts if its size suits the place of the text. If both count and they differ, the text is refused.
"""

from collections.abc import Container
from dataclasses import replace
from typing import NamedTuple

from bcverify.model.formula import Call
from bcverify.model.limits import LimitError
from bcverify.spec.errors import InputError, fault
from bcverify.spec.expressions.arrays import Arrays
from bcverify.spec.expressions.evaluation import Evaluation
from bcverify.spec.expressions.functions import function_name
from bcverify.spec.expressions.matrices import OUTER_OR_INNER, Algebra, Matrix, Step, Value, matrix
from bcverify.spec.expressions.names import Names
from bcverify.spec.expressions.parser import PRIMES, parse
from bcverify.spec.expressions.tokens import is_name
from bcverify.spec.limits import Budget

SCALAR, FLAT, FULL, ANY = (0,), (0, 1), (2,), (0, 1, 2)
"""The ranks that a place takes: 0 is a scalar, 1 a row or a column, and 2 any other matrix."""

_MATLAB = (*PRIMES, ".*", "./", ".^")
_RESHAPING = {"'", "[", "transpose", "dot", "sum", "norm", "min", "max", "diag"}
_STAR = (
    "in NumPy * goes entry by entry, and in MATLAB it is the matrix product; write A @ B for the "
    "matrix product, A.*B to go entry by entry, or A @ diag(b) to scale the columns of A"
)
_LISTS = (
    "NumPy tells a plain list from a list of rows, and MATLAB does not; write the vector as a "
    "plain list, as in [1, 2], or write the expression with * and ' in place of @ and .T"
)
_DIVISION = (
    "in NumPy / by a vector goes entry by entry, and in MATLAB it is a least-squares fit; write "
    "a./b to go entry by entry, or a*b'/(b'*b) for the fit"
)


class Reading(NamedTuple):
    """The value of an expression, or the gaps of its inequalities, and the calls that vanished."""

    values: list[Value]
    lost: list[Call]

    def suits(self, ranks: Container[int]) -> bool:
        return all(_rank(value) in ranks for value in self.values)


class Expression:
    """A parsed text, and the languages that its signs belong to."""

    def __init__(
        self, text: str, names: Names, constant: bool = False, is_condition: bool = False
    ) -> None:
        self._tree, self.tokens = parse(text)
        self._names, self._constant, self._is_condition = names, constant, is_condition
        self._signs = set(self.tokens)
        self._words = set(map(function_name, self._signs))
        self._matlab = not self._signs.isdisjoint(_MATLAB)
        self._numpy = any(map(self._is_numpy, self._signs))

    def _is_numpy(self, token: str) -> bool:
        if isinstance(value := self._names.values.get(token), Matrix):
            return value.axes == value.rows == 1  # a name for x.T
        return token in ("@", ".T") or (is_name(token) and "." in token)

    def read(
        self, ranks: Container[int], index: int | None, budget: Budget, spare: Budget
    ) -> Reading:
        """A reading that only serves to be compared is paid for from `spare`."""
        columns = Algebra(budget, self._matlab and not self._numpy, self._numpy)
        steps, before = columns.steps, budget.spent
        try:
            first = self._reading(columns, index)
        except InputError:
            misfit = Step.MISFIT in steps and Step.DIVISION not in steps
            if not self._matlab and (self._numpy or "**" in self._signs or misfit):
                second = self._as_numpy(arrays := Arrays(budget), index)
                if second and second.suits(ranks) and Step.SCALED not in arrays.steps:
                    return _as_columns(second)
            raise
        # MATLAB's a/b is a matrix or a row, which only these could make a scalar or a column.
        reshapes = Step.SPREAD in steps or self._words & _RESHAPING or "T" in self._signs
        if columns.only_matlab and Step.DIVISION in steps and reshapes:
            raise fault(_DIVISION)
        if not self._numpy or not self._signs.isdisjoint(PRIMES):
            return first._replace(values=[*map(_true_row, first.values)])
        if Step.PAIR not in steps:
            return first
        spare.earn(2 * (budget.spent - before))
        return self._compared(first, steps, Arrays(spare), ranks, index)

    def _compared(
        self,
        first: Reading,
        steps: set[Step],
        arrays: Arrays,
        ranks: Container[int],
        index: int | None,
    ) -> Reading:
        """The first reading or NumPy's, unless both count and they differ.

        A matrix of NumPy's does not count if the text has no @, for then * is its only product.
        Nor does one that comes of adding a plain list to a column, as in A @ x + B*u with scalar u.
        """
        has_product = not self._words.isdisjoint(("@", "dot"))
        try:
            second = self._as_numpy(arrays, index)
        except LimitError:  # after a spread, it is a large matrix
            if Step.SPREAD not in arrays.steps or (has_product and Step.STAR in steps):
                raise
            return first
        if not second or not second.suits(ranks):
            return first
        if not first.suits(ranks):
            return first if self._matlab else _as_columns(second)
        values = []
        for a, b in zip(first.values, second.values, strict=True):
            spread = _rank(b) == 2 > _rank(a) and steps.isdisjoint((Step.STAR, Step.INNER))
            if _alike(a, b, oriented=2 in ranks):
                values.append(replace(a, axes=_axes(b)) if isinstance(a, Matrix) else a)
            elif spread or (_axes(b) == 2 and "*" in self._signs and not has_product):
                values.append(a)
            elif Step.OUTER in steps:
                raise fault(OUTER_OR_INNER)
            else:
                raise fault(_STAR if Step.STAR in steps else _LISTS)
        return first._replace(values=values)

    def _reading(self, algebra: Algebra, index: int | None) -> Reading:
        own, tree = Evaluation(algebra, self._names, self._constant, index), self._tree
        values = [*own.inequalities(tree)] if self._is_condition else [own.value(tree)]
        return Reading(values, own.lost(values))

    def _as_numpy(self, arrays: Arrays, index: int | None) -> Reading | None:
        try:
            return self._reading(arrays, index)
        except InputError:
            return None


def _axes(value: Value) -> int:
    return value.axes if isinstance(value, Matrix) else 0


def _true_row(value: Value) -> Value:
    """MATLAB's x' is a row, for NumPy too."""
    return replace(value, axes=2) if isinstance(value, Matrix) and value.rows == 1 else value


def _as_column(a: Value) -> Value:
    """A result of NumPy's as the manual has it: a vector is a column, and 1 by 1 is a scalar."""
    if not isinstance(a, Matrix):
        return a
    a = a.transposed() if a.axes == a.rows == 1 else a
    return matrix(a.rows, a.columns, a.entries, a.axes)


def _as_columns(reading: Reading) -> Reading:
    return reading._replace(values=[*map(_as_column, reading.values)])


def _rank(value: Value) -> int:
    return sum(size > 1 for size in value.shape) if isinstance(value, Matrix) else 0


def _alike(a: Value, b: Value, oriented: bool) -> bool:
    """Whether the two are equal, where a vector of NumPy's may stand for a row or a column."""
    if isinstance(a, Matrix) and isinstance(b, Matrix) and a.is_flat and b.is_flat:
        axes = b.axes if oriented else 1
        a, b = replace(a, axes=axes), replace(b, axes=axes)
    return _as_column(a) == _as_column(b)
