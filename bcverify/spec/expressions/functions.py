"""The functions that an expression may call, under each name that people know them by."""

from collections.abc import Callable
from functools import partial, reduce

from flint import fmpq

from bcverify.model.formula import Monomial
from bcverify.model.functions import SMOOTH
from bcverify.spec.errors import fault
from bcverify.spec.expressions.arithmetic import Terms, number, number_of
from bcverify.spec.expressions.matrices import Algebra, Matrix, Value, matrix, size_of
from bcverify.spec.limits import MAX_VARIABLES
from bcverify.spec.quoting import DECIMAL_COMMA

LISTED = "sin, cos, tan, atan, tanh, exp, log, sqrt, pow, abs, min, max, clip, sign and if"

_SPELLINGS = {
    "atan": ("arctan",),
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


def _named(name: str) -> Callable[..., Terms]:
    return lambda algebra, *arguments: algebra.call(name, *arguments)


_ON_ENTRIES: dict[tuple[str, int], Callable[..., Terms]] = {
    **{(name, 1): _named(name) for name in (*SMOOTH, "abs", "sign")},
    ("sqrt", 1): lambda algebra, z: algebra.power(z, _HALF),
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


def _diagonal(elements: list[Terms]) -> Value:
    return matrix(len(elements), len(elements), {(i, i): x for i, x in enumerate(elements)})


def _eye(algebra: Algebra, size: Value) -> Value:
    n = None if isinstance(size, Matrix) else number_of(size)
    if n is None or n.q != 1 or not 1 <= n <= MAX_VARIABLES:
        raise fault(f"eye takes a whole number from 1 to the limit of {MAX_VARIABLES:,}")
    algebra.budget.spend(int(n))
    return _diagonal([_ONE] * int(n))


_ON_WHOLES: dict[tuple[str, int], Callable[..., Value]] = {
    ("sum", 1): _sum,
    ("norm", 1): lambda algebra, a: algebra.power(
        _sum(algebra, algebra.multiply(a, ".*", a)), _HALF
    ),
    ("dot", 2): lambda algebra, a, b: algebra.multiply(a, "@", b),
    ("transpose", 1): Algebra.transpose,
    ("diag", 1): lambda algebra, a: _diagonal(_flat(algebra, a)),
    ("eye", 1): _eye,
}
FUNCTIONS = {name for name, _ in (*_ON_ENTRIES, *_ON_WHOLES)} | {"min", "max", "if"}


def apply(algebra: Algebra, name: str, arguments: list[Value]) -> Value:
    """Any of `FUNCTIONS` but `if`, whose first argument is no value."""
    key = (name, len(arguments))
    if key in _ON_ENTRIES:
        return algebra.each(partial(_ON_ENTRIES[key], algebra), *arguments)
    if key in _ON_WHOLES:
        return _ON_WHOLES[key](algebra, *arguments)
    if name in ("min", "max"):
        if len(arguments) == 1 and not isinstance(arguments[0], Matrix):
            raise fault(f"{name} takes two arguments or more, or one vector")
        values = _flat(algebra, arguments[0]) if len(arguments) == 1 else arguments
        return reduce(partial(algebra.each, partial(algebra.call, name)), values)
    counts = [count for known, count in (*_ON_ENTRIES, *_ON_WHOLES) if known == name]
    takes = f"{' or '.join(map(str, counts))} argument{'s' * (counts != [1])}"
    fix = f"; {DECIMAL_COMMA}" if len(arguments) > max(counts) else ""
    if name in ("clip", "sat"):
        fix = f"; write {name}(value, low, high)"
    raise fault(f"{name} takes {takes}, not {len(arguments)}{fix}")
