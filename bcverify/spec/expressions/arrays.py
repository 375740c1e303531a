"""NumPy's arithmetic: a vector is neither a row nor a column, and only @ sums over entries."""

from collections.abc import Callable
from dataclasses import replace

from bcverify.spec.errors import fault
from bcverify.spec.expressions.arithmetic import Terms
from bcverify.spec.expressions.matrices import Algebra, Matrix, Value
from bcverify.spec.limits import Budget


class Arrays(Algebra):
    """The algebra of NumPy's arrays. One with a single axis lines up with the rows of a matrix."""

    def __init__(self, budget: Budget) -> None:
        super().__init__(budget, only_numpy=True)

    def each(self, function: Callable[..., Terms], *values: Value, sparse: bool = False) -> Value:
        axes = max((value.axes for value in values if isinstance(value, Matrix)), default=0)
        return _array(super().each(function, *map(_lined_up, values), sparse=sparse), axes)

    def multiply(self, a: Value, operator: str, b: Value) -> Value:
        if operator != "@":
            return super().multiply(a, f".{operator[-1]}", b)
        # A scalar may be a vector with one element, as a name keeps no trace of that.
        left, right = (x if isinstance(x, Matrix) else Matrix(1, 1, {(0, 0): x}, 1) for x in (a, b))
        if left.axes == 1 and left.rows > 1:
            left = left.transposed()
        if right.axes == 1 and right.columns > 1:
            right = right.transposed()
        if left.columns == right.rows:
            return _array(self.matrix_product(left, right), left.axes + right.axes - 2)
        if isinstance(a, Matrix) and isinstance(b, Matrix):
            raise fault("the sizes do not fit")
        return super().multiply(a, ".*", b)

    def raised(self, a: Value, operator: str, b: Value) -> Value:
        if operator == "^":  # NumPy has none, so it keeps MATLAB's meaning
            return super().raised(a, operator, b)
        return self.each(self.power, a, b)

    def _is_vector(self, a: Matrix) -> bool:
        return a.axes == 1


def _lined_up(a: Value) -> Value:
    return a.transposed() if isinstance(a, Matrix) and a.axes == 1 and a.rows > 1 else a


def _array(a: Value, axes: int) -> Value:
    if isinstance(a, Matrix):
        return replace(a, axes=axes)
    return Matrix(1, 1, {(0, 0): a} if a else {}, axes) if axes else a
