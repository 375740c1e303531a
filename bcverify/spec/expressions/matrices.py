"""Vectors and matrices of formulas. Only entries other than 0 are kept, and cost anything."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from itertools import product

from flint import fmpq

from bcverify.model.formula import Monomial
from bcverify.model.limits import require_at_most
from bcverify.spec.errors import fault
from bcverify.spec.expressions.arithmetic import Arithmetic, Terms, number, number_of
from bcverify.spec.limits import MAX_ENTRIES, Budget

Entries = Mapping[tuple[int, int], Terms]

OUTER_OR_INNER = (
    "in NumPy .T leaves a vector as it is, and in MATLAB a transpose makes it a row; write a @ b "
    "for the inner product, a*b' for the outer product, or a.*b to go entry by entry"
)


@dataclass(frozen=True)
class Matrix:
    """A vector or a matrix of formulas. A vector is a column. Rows and columns count from 0.

    `axes` is 1 for what NumPy holds as neither a row nor a column, such as a plain list. Only
    NumPy's reading of an expression has a matrix that is 1 by 1.
    """

    rows: int
    columns: int
    entries: Entries
    axes: int = 2

    def __post_init__(self) -> None:
        require_size(self.rows, self.columns)

    def elements(self) -> list[Terms]:
        """Row by row."""
        places = product(range(self.rows), range(self.columns))
        return [self.entries.get(place, {}) for place in places]

    @property
    def is_flat(self) -> bool:
        return 1 in (self.rows, self.columns)

    @property
    def shape(self) -> tuple[int, int]:
        return self.rows, self.columns

    def transposed(self) -> "Matrix":
        entries = {(j, i): terms for (i, j), terms in self.entries.items()}
        return Matrix(self.columns, self.rows, entries, self.axes)


Value = Terms | Matrix


def require_size(rows: int, columns: int) -> None:
    require_at_most(rows * columns, MAX_ENTRIES, "the entries of a matrix")


def matrix(rows: int, columns: int, entries: Entries, axes: int = 2) -> Value:
    if rows == columns == 1:
        return entries.get((0, 0), {})
    filled = {place: terms for place, terms in entries.items() if terms}
    return Matrix(rows, columns, filled, axes if 1 in (rows, columns) else 2)


def entries_of(value: Value) -> list[Terms]:
    """Without the zeros of a matrix."""
    return [*value.entries.values()] if isinstance(value, Matrix) else [value]


def column(elements: Sequence[Terms]) -> Value:
    return matrix(len(elements), 1, {(i, 0): terms for i, terms in enumerate(elements)}, axes=1)


def diagonal(elements: Sequence[Terms]) -> Value:
    return matrix(len(elements), len(elements), {(i, i): x for i, x in enumerate(elements)})


def size_of(value: Value) -> str:
    if not isinstance(value, Matrix):
        return "a scalar"
    if value.columns == 1:
        return f"a vector of size {value.rows}"
    return f"a {value.rows} by {value.columns} matrix"


class Step(Enum):
    """A step of a calculation at which NumPy and MATLAB may part."""

    PAIR = auto()  # two operands are not scalars, or one is a diagonal
    STAR = auto()  # * sums over rows and columns
    INNER = auto()  # @ takes a column for a row
    OUTER = auto()  # a vector times a transposed one
    SPREAD = auto()  # a row or a column is repeated to fit a matrix
    DIVISION = auto()  # / by a column, which in MATLAB is a least-squares fit
    SCALED = auto()  # dot of a matrix and a scalar, which NumPy may hold as an array
    MISFIT = auto()  # MATLAB has no such operation


class Algebra(Arithmetic):
    """Arithmetic on scalars, columns and matrices. A scalar beside a matrix meets each entry.

    `only_matlab` and `only_numpy` say that the text has signs which the other language lacks.
    """

    def __init__(self, budget: Budget, only_matlab: bool = False, only_numpy: bool = False) -> None:
        super().__init__(budget)
        self.only_matlab, self.only_numpy = only_matlab, only_numpy
        self.steps: set[Step] = set()

    def each(self, function: Callable[..., Terms], *values: Value, sparse: bool = False) -> Value:
        """Entry by entry. With `sparse`, the function is 0 where all the matrices are."""
        matrices = [value for value in values if isinstance(value, Matrix)]
        if not matrices:
            return function(*values)
        if matrices[1:]:
            self.steps.add(Step.PAIR)
        rows, columns = max(m.rows for m in matrices), max(m.columns for m in matrices)
        for own in (m for m in matrices if m.shape != (rows, columns)):
            # MATLAB repeats a vector as a column, and NumPy as a row.
            unclear = own.axes == 1 and own.rows > 1 and not self.only_matlab
            if unclear or own.rows not in (1, rows) or own.columns not in (1, columns):
                other = next(m for m in matrices if m.shape != matrices[0].shape)
                raise fault(
                    f"the sizes do not fit: {size_of(matrices[0])} meets {size_of(other)}, entry "
                    "by entry; make them one size (a' is the transpose of a, diag(a)*A scales the "
                    "rows of A, and A*diag(a) its columns)"
                )
        axes = min(m.axes for m in matrices)
        values = tuple(self._spread(value, rows, columns) for value in values)
        matrices = [value for value in values if isinstance(value, Matrix)]
        self.budget.spend(sum(len(m.entries) for m in matrices) if sparse else rows * columns)
        filled = dict.fromkeys(place for m in matrices for place in m.entries)
        entries = {
            place: function(
                *(v.entries.get(place, {}) if isinstance(v, Matrix) else v for v in values)
            )
            for place in (filled if sparse else product(range(rows), range(columns)))
        }
        return matrix(rows, columns, entries, axes)

    def _spread(self, a: Value, rows: int, columns: int) -> Value:
        if not isinstance(a, Matrix) or a.shape == (rows, columns):
            return a
        self.steps.add(Step.SPREAD)
        down, across = range(0, rows, a.rows), range(0, columns, a.columns)
        self.budget.spend(len(a.entries) * len(down) * len(across))
        copies = product(a.entries.items(), down, across)
        return Matrix(rows, columns, {(i + k, j + m): terms for ((i, j), terms), k, m in copies})

    def add(self, a: Value, b: Value, negated: bool = False) -> Value:
        sparse = all(isinstance(value, Matrix) or not value for value in (a, b))
        return self.each(lambda x, y: self.sum(x, y, negated), a, b, sparse=sparse)

    def multiply(self, a: Value, operator: str, b: Value) -> Value:
        if not isinstance(a, Matrix) and not isinstance(b, Matrix):
            return self.quotient(a, b) if operator[-1] == "/" else self.product(a, b)
        if operator[-1] == "/" and not isinstance(b, Matrix):
            return self.each(self.product, a, self.whole_power(b, -1), sparse=True)
        if operator[-1] == "/":
            assert isinstance(b, Matrix)
            if operator == "/" and b.columns == 1:
                self.steps.add(Step.DIVISION)
            elif operator == "/" and (
                b.rows > 1 or (isinstance(a, Matrix) and not self.only_numpy)
            ):
                raise fault("there is no division by a matrix; give its inverse, or write ./")
            return self.each(self.quotient, a, b)
        if operator == ".*" or not isinstance(a, Matrix) or not isinstance(b, Matrix):
            return self.each(self.product, a, b, sparse=True)
        self.steps.add(Step.PAIR)
        if operator == "@" and a.columns == 1 and a.rows == b.rows:  # NumPy's vectors are rows too
            self.steps.add(Step.INNER)
            return self.transpose(self.matrix_product(a.transposed(), b))
        if a.columns != b.rows:
            self.steps.add(Step.MISFIT)
            both = a.columns == b.columns == 1 and a.rows == b.rows
            fix = (
                "write a'*b for the inner product, or a.*b to multiply element by element"
                if both
                else f"the first needs a column for each of the {b.rows} rows of the second"
            )
            raise fault(f"the sizes do not fit: {size_of(a)} times {size_of(b)}; {fix}")
        if a.columns == a.axes == b.axes == 1:
            self.steps.add(Step.OUTER)
            if operator == "@" and Step.INNER in self.steps:
                raise fault(OUTER_OR_INNER)
        elif operator == "*" and a.columns > 1:
            self.steps.add(Step.STAR)
        return self.matrix_product(a, b)

    def matrix_product(self, a: Matrix, b: Matrix) -> Value:
        require_size(a.rows, b.columns)
        rows: dict[int, list[tuple[int, Terms]]] = {}
        for (k, j), terms in b.entries.items():
            rows.setdefault(k, []).append((j, terms))
        self.budget.spend(len(b.entries) + sum(len(rows.get(k, ())) or 1 for _, k in a.entries))
        totals: dict[tuple[int, int], dict[Monomial, fmpq]] = {}
        for (i, k), left in a.entries.items():
            for j, right in rows.get(k, ()):
                self.add_to(totals.setdefault((i, j), {}), self.product(left, right))
        return matrix(a.rows, b.columns, totals, min(a.axes, b.axes))

    def raised(self, a: Value, operator: str, b: Value) -> Value:
        """A power. In MATLAB, ^ multiplies a matrix by itself."""
        if operator == "^" and isinstance(b, Matrix) and not b.is_flat:
            raise fault("an exponent cannot be a matrix; write .^ to go entry by entry")
        if operator == ".^" or not isinstance(a, Matrix) or a.is_flat:
            return self.each(self.power, a, b)
        n = None if isinstance(b, Matrix) else number_of(b)
        if operator == "**":
            self.steps.add(Step.MISFIT)
        if operator == "**" or a.rows != a.columns or n is None or n.q != 1 or n < 0:
            raise fault(
                "this power of a matrix is ambiguous; write A^2 for A*A, with a square matrix and "
                "a whole exponent from 0, A.^2 to go entry by entry, or A' to transpose"
            )
        result = diagonal([number(1)] * a.rows)
        for bit in f"{int(n):b}":
            self.budget.spend(1)
            result = self.multiply(result, "@", result)
            result = self.multiply(result, "@", a) if bit == "1" else result
        return result

    def transpose(self, a: Value) -> Value:
        if not isinstance(a, Matrix):
            return a
        self.budget.spend(len(a.entries) // 2)
        return a.transposed()

    def diag(self, a: Value) -> Value:
        """The diagonal of a matrix, or the matrix with a vector as its diagonal."""
        self.steps.add(Step.PAIR)
        if not isinstance(a, Matrix) or self._is_vector(a):
            return diagonal(self.elements(a))
        self.budget.spend(min(a.shape))
        return column([a.entries.get((i, i), {}) for i in range(min(a.shape))])

    def _is_vector(self, a: Matrix) -> bool:
        return a.is_flat

    def elements(self, a: Value) -> list[Terms]:
        if not isinstance(a, Matrix):
            return [a]
        self.budget.spend(a.rows * a.columns // 2)
        return a.elements()
