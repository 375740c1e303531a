"""Vectors and matrices of formulas. Only entries other than 0 are kept, and cost anything."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from itertools import product

from flint import fmpq

from bcverify.model.formula import Monomial
from bcverify.spec.errors import fault
from bcverify.spec.expressions.arithmetic import Arithmetic, Terms

Entries = Mapping[tuple[int, int], Terms]


@dataclass(frozen=True)
class Matrix:
    """Never 1 by 1. A vector is a column. Rows and columns count from 0."""

    rows: int
    columns: int
    entries: Entries

    def elements(self) -> list[Terms]:
        """Row by row."""
        places = product(range(self.rows), range(self.columns))
        return [self.entries.get(place, {}) for place in places]

    @property
    def is_flat(self) -> bool:
        return 1 in (self.rows, self.columns)


Value = Terms | Matrix


def matrix(rows: int, columns: int, entries: Entries) -> Value:
    if rows == columns == 1:
        return entries.get((0, 0), {})
    return Matrix(rows, columns, {place: terms for place, terms in entries.items() if terms})


def column(elements: Sequence[Terms]) -> Value:
    return matrix(len(elements), 1, {(i, 0): terms for i, terms in enumerate(elements)})


def size_of(value: Value) -> str:
    if not isinstance(value, Matrix):
        return "a scalar"
    if value.columns == 1:
        return f"a vector of size {value.rows}"
    return f"a {value.rows} by {value.columns} matrix"


class Algebra(Arithmetic):
    """Arithmetic on scalars and matrices alike. A scalar beside a matrix meets each entry."""

    def each(self, function: Callable[..., Terms], *values: Value, sparse: bool = False) -> Value:
        """Entry by entry. With `sparse`, the function is 0 where all the matrices are."""
        matrices = [value for value in values if isinstance(value, Matrix)]
        if not matrices:
            return function(*values)
        rows, columns = matrices[0].rows, matrices[0].columns
        for other in matrices:
            if (other.rows, other.columns) != (rows, columns):
                raise fault(
                    f"the sizes do not fit: {size_of(matrices[0])} meets {size_of(other)}, entry "
                    "by entry; make them one size (a' is the transpose of a)"
                )
        self.budget.spend(sum(len(m.entries) for m in matrices) if sparse else rows * columns)
        filled = dict.fromkeys(place for m in matrices for place in m.entries)
        entries = {
            place: function(
                *(v.entries.get(place, {}) if isinstance(v, Matrix) else v for v in values)
            )
            for place in (filled if sparse else product(range(rows), range(columns)))
        }
        return matrix(rows, columns, entries)

    def add(self, a: Value, b: Value, negated: bool = False) -> Value:
        sparse = all(isinstance(value, Matrix) or not value for value in (a, b))
        return self.each(lambda x, y: self.sum(x, y, negated), a, b, sparse=sparse)

    def multiply(self, a: Value, operator: str, b: Value) -> Value:
        if not isinstance(a, Matrix) and not isinstance(b, Matrix):
            return self.quotient(a, b) if operator[-1] == "/" else self.product(a, b)
        if operator[-1] == "/":
            if operator == "/" and isinstance(b, Matrix) and not b.is_flat:
                raise fault("there is no division by a matrix; give its inverse, or write ./")
            return self.each(self.quotient, a, b, sparse=not isinstance(b, Matrix) and bool(b))
        if operator == ".*" or not isinstance(a, Matrix) or not isinstance(b, Matrix):
            return self.each(self.product, a, b, sparse=True)
        if operator == "@" and a.columns == 1 and a.rows == b.rows:  # NumPy's vectors are rows too
            return self.transpose(self.multiply(self.transpose(a), "*", b))
        if a.columns != b.rows:
            both = a.columns == b.columns == 1 and a.rows == b.rows
            fix = (
                "write a'*b for the inner product, or a.*b to multiply element by element"
                if both
                else f"the first needs a column for each of the {b.rows} rows of the second"
            )
            raise fault(f"the sizes do not fit: {size_of(a)} times {size_of(b)}; {fix}")
        return self._matrix_product(a, b)

    def _matrix_product(self, a: Matrix, b: Matrix) -> Value:
        rows: dict[int, list[tuple[int, Terms]]] = {}
        for (k, j), terms in b.entries.items():
            rows.setdefault(k, []).append((j, terms))
        self.budget.spend(len(b.entries) + sum(len(rows.get(k, ())) or 1 for _, k in a.entries))
        totals: dict[tuple[int, int], dict[Monomial, fmpq]] = {}
        for (i, k), left in a.entries.items():
            for j, right in rows.get(k, ()):
                self.add_to(totals.setdefault((i, j), {}), self.product(left, right))
        return matrix(a.rows, b.columns, totals)

    def transpose(self, a: Value) -> Value:
        if not isinstance(a, Matrix):
            return a
        self.budget.spend(len(a.entries) // 2)
        return Matrix(a.columns, a.rows, {(j, i): terms for (i, j), terms in a.entries.items()})

    def elements(self, a: Value) -> list[Terms]:
        if not isinstance(a, Matrix):
            return [a]
        self.budget.spend(a.rows * a.columns // 2)
        return a.elements()
