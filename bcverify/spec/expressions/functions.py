"""The functions that an expression may call, under each name that people know them by."""

from collections.abc import Callable
from functools import partial, reduce
from itertools import pairwise

from flint import fmpq

from bcverify.model.formula import Formula, Monomial
from bcverify.model.functions import SMOOTH
from bcverify.model.interval import NONNEGATIVE, Interval
from bcverify.model.opaque import Interpolation
from bcverify.model.ranges import bounds
from bcverify.spec.errors import fault
from bcverify.spec.expressions.arithmetic import Terms, number, number_of
from bcverify.spec.expressions.matrices import (
    Algebra,
    Matrix,
    Step,
    Value,
    column,
    diagonal,
    size_of,
)
from bcverify.spec.limits import MAX_VARIABLES
from bcverify.spec.quoting import DECIMAL_COMMA

LISTED = (
    "sin, cos, tan, atan, atan2, tanh, exp, log, sqrt, hypot, pow, abs, min, max, clip, sign, "
    "interp and if"
)

_SPELLINGS = {
    "atan": ("arctan",),
    "atan2": ("arctan2",),
    "log": ("ln",),
    "pow": ("power",),
    "abs": ("fabs", "absolute"),
    "min": ("minimum", "fmin"),
    "max": ("maximum", "fmax"),
    "clip": ("clamp",),
    "sat": ("saturate",),
    "sign": ("sgn",),
    "if": ("where", "ifelse"),
    "eye": ("identity",),
}
_MEANT = {other: name for name, others in _SPELLINGS.items() for other in others}
_ONE, _HALF = number(1), number(fmpq(1, 2))
_INTERP = "write interp(x, xs, ys), with the lists xs and ys under 'parameters'"
_AXES = [number(axis) for axis in (-2, -1, 0, 1)]


def function_name(token: str) -> str:
    """`np.arctan` and `Atan` are `atan`."""
    name = token.rpartition(".")[2].lower()
    return _MEANT.get(name, name)


def _clip(algebra: Algebra, z: Terms, low: Terms, high: Terms) -> Terms:
    gap = number_of(algebra.sum(high, low, negated=True))
    if gap is not None and gap < 0:
        raise fault("the limits are reversed; write clip(value, low, high)")
    return algebra.call("clip", z, low, high)


def _hyperbolic(algebra: Algebra, z: Terms, odd: bool) -> Terms:
    rising, falling = (algebra.call("exp", algebra.sum({}, z, side)) for side in (False, True))
    return algebra.product(_HALF, algebra.sum(rising, falling, negated=odd))


def _logarithm(algebra: Algebra, z: Terms, base: int) -> Terms:
    return algebra.quotient(algebra.call("log", z), algebra.call("log", number(base)))


def _hypot(algebra: Algebra, a: Terms, b: Terms) -> Terms:
    """Once multiplied out, a sum of squares may no longer be seen to be ≥ 0."""
    squares = Formula(algebra.sum(algebra.product(a, a), algebra.product(b, b)))
    algebra.budget.spend_on_enclosing(squares)
    is_plain = bounds(squares, lambda _: Interval()) <= NONNEGATIVE
    return algebra.power(squares.terms if is_plain else algebra.call("abs", squares.terms), _HALF)


def _named(name: str) -> Callable[..., Terms]:
    return lambda algebra, *arguments: algebra.call(name, *arguments)


_ON_ENTRIES: dict[tuple[str, int], Callable[..., Terms]] = {
    **{(name, 1): _named(name) for name in (*SMOOTH, "abs", "sign")},
    ("sqrt", 1): lambda algebra, z: algebra.power(z, _HALF),
    ("hypot", 2): _hypot,
    ("atan2", 2): _named("atan2"),
    ("pow", 2): Algebra.power,
    ("clip", 3): _clip,
    ("sat", 1): lambda algebra, z: _clip(algebra, z, number(-1), _ONE),
    ("sat", 3): _clip,
    ("relu", 1): lambda algebra, z: algebra.call("max", {}, z),
    ("sinh", 1): partial(_hyperbolic, odd=True),
    ("cosh", 1): partial(_hyperbolic, odd=False),
    ("log2", 1): partial(_logarithm, base=2),
    ("log10", 1): partial(_logarithm, base=10),
}
"""By name and number of arguments."""


def _flat(algebra: Algebra, a: Value) -> list[Terms]:
    """MATLAB and NumPy disagree on what the sum, or the largest, of a matrix is."""
    if isinstance(a, Matrix) and not a.is_flat:
        raise fault(f"this function takes a vector, not {size_of(a)}")
    return algebra.elements(a)


def _sum(algebra: Algebra, a: Value) -> Terms:
    total: dict[Monomial, fmpq] = {}
    for terms in _flat(algebra, a):
        algebra.add_to(total, terms)
    return total


def _dot(algebra: Algebra, a: Value, b: Value) -> Value:
    """MATLAB's takes any two vectors as columns, and two matrices column by column."""
    if isinstance(a, Matrix) and isinstance(b, Matrix) and not algebra.only_numpy:
        if a.rows == b.rows == 1:
            b = b.transposed()
        elif a.shape == (b.columns, 1) == b.shape[::-1] or (a.shape == b.shape and not a.is_flat):
            raise fault(
                "NumPy and MATLAB differ on the dot of these two; write A @ B for the matrix "
                "product, or a'*b for the inner product of two columns"
            )
    if [x.axes for x in (a, b) if isinstance(x, Matrix)] == [2]:
        algebra.steps.add(Step.SCALED)
    return algebra.multiply(a, "@", b)


def _eye(algebra: Algebra, size: Value) -> Value:
    n = None if isinstance(size, Matrix) else number_of(size)
    if n is None or n.q != 1 or not 1 <= n <= MAX_VARIABLES:
        raise fault(f"eye takes a whole number from 1 to the limit of {MAX_VARIABLES:,}")
    algebra.budget.spend(int(n))
    return diagonal([_ONE] * int(n))


def _interp(algebra: Algebra, z: Value, *columns: Value) -> Value:
    xs, ys = (tuple(map(_measurement, _flat(algebra, column))) for column in columns)
    if not 2 <= len(xs) == len(ys):
        cause = (
            f"xs and ys must have one length, of 2 or more, and they have {len(xs)} and {len(ys)}"
        )
        raise fault(f"{cause}; {_INTERP}")
    if not all(a < b for a, b in pairwise(xs)):
        raise fault(f"xs must rise strictly; {_INTERP}")
    return algebra.each(partial(algebra.call, Interpolation(xs, ys)), z)


def _measurement(terms: Terms) -> fmpq:
    if (value := number_of(terms)) is None:
        raise fault(f"a table holds decimals or fractions alone; {_INTERP}")
    return value


_ON_WHOLES: dict[tuple[str, int], Callable[..., Value]] = {
    ("sum", 1): _sum,
    ("norm", 1): lambda algebra, a: algebra.power(
        _sum(algebra, algebra.multiply(a, ".*", a)), _HALF
    ),
    ("dot", 2): _dot,
    ("transpose", 1): lambda algebra, a: algebra.transpose(a),
    ("diag", 1): lambda algebra, a: algebra.diag(a),
    ("eye", 1): _eye,
    ("interp", 3): _interp,
}
FUNCTIONS = {name for name, _ in (*_ON_ENTRIES, *_ON_WHOLES)} | {"min", "max", "if"}


def apply(algebra: Algebra, token: str, arguments: list[Value]) -> Value:
    """Any of `FUNCTIONS` but `if`, whose first argument is no value."""
    name, first = function_name(token), arguments[0]
    if "." in token and isinstance(first, Matrix):  # NumPy's own, as its prefix says
        if len(arguments) == 1 and name in ("sum", "norm", "min", "max") and not first.is_flat:
            arguments = [column(algebra.elements(first))]
        elif token.endswith((".min", ".max")) and arguments[1:] and arguments[1] in _AXES:
            raise fault(
                f"the second argument of NumPy's {name} is an axis; write {name}(x) for one of "
                f"the entries, or {name}imum(x, 0) to go entry by entry"
            )
    key = (name, len(arguments))
    if key in _ON_ENTRIES:
        return algebra.each(partial(_ON_ENTRIES[key], algebra), *arguments)
    if key in _ON_WHOLES:
        return _ON_WHOLES[key](algebra, *arguments)
    if name in ("min", "max"):
        if len(arguments) == 1 and not isinstance(first, Matrix) and "." not in token:
            raise fault(f"{name} takes two arguments or more, or one vector")
        values = _flat(algebra, arguments[0]) if len(arguments) == 1 else arguments
        return reduce(partial(algebra.each, partial(algebra.call, name)), values)
    counts = [count for known, count in (*_ON_ENTRIES, *_ON_WHOLES) if known == name]
    takes = "1 argument" if counts == [1] else f"{' or '.join(map(str, counts))} arguments"
    fix = f"; {DECIMAL_COMMA}" if len(arguments) > max(counts) else ""
    if name in ("clip", "sat"):
        fix = f"; write {name}(value, low, high)"
    raise fault(f"{name} takes {takes}, not {len(arguments)}{fix}")
