"""What each function means: smooth ones by ball arithmetic, and piecewise ones by their cases."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from threading import RLock
from typing import Any, TypeVar

from flint import arb, ctx, fmpq

from bcverify.model.formula import Call, Formula
from bcverify.model.interval import NONNEGATIVE, Interval, point
from bcverify.model.limits import MAX_BALL_BITS
from bcverify.model.opaque import Opaque

Side = TypeVar("Side", Formula, Interval)

PRECISION = 128
SERIES_TERMS = 10
_FLINT_SETTINGS = RLock()
_UNIT = Interval(fmpq(-1), fmpq(1))


class DomainError(Exception):
    """The argument of `call` may take any value of `values`, and some are outside its domain."""

    def __init__(self, call: Call, values: Interval) -> None:
        super().__init__(call, values)
        self.call, self.values = call, values


@contextmanager
def ball_arithmetic(precision: int = PRECISION) -> Iterator[None]:
    """The context of all arithmetic on balls. It may be nested, and also serves as a decorator.

    flint's precision and length of series are global to the process. So threads take turns here,
    and the caller's values are put back. Any values give true enclosures, but not the same ones.
    """
    with _FLINT_SETTINGS:
        before = ctx.prec, ctx.cap
        try:
            ctx.prec, ctx.cap = precision, SERIES_TERMS
            yield
        finally:
            ctx.prec, ctx.cap = before


def enclosure(ball: arb) -> Interval:
    """An interval that holds the ball. An end too large or small to write down is moved outward."""
    if not ball.is_finite():
        return Interval()
    return Interval(_below(ball), (-Interval(_below(-ball))).high)


def _below(ball: arb) -> fmpq | None:
    mantissa, exponent = map(int, ball.lower().man_exp())
    size = exponent + mantissa.bit_length()
    if size > MAX_BALL_BITS:
        return fmpq(2) ** MAX_BALL_BITS if mantissa > 0 else None
    if size < -MAX_BALL_BITS:
        return fmpq(0) if mantissa > 0 else -(fmpq(2) ** -MAX_BALL_BITS)
    return mantissa * fmpq(2) ** exponent


def _wave(z: Interval, peak: fmpq) -> Interval | None:
    """The values ±1 at those of the points π (peak + j) that may lie in z."""
    if z.ends is None:
        return _UNIT
    low, high = (enclosure(arb(end) / arb.pi() - peak) for end in z.ends)
    first, last = (low | high).ends or (fmpq(0), fmpq(2))
    turns = range(int(first.ceil()), int(last.floor()) + 1)[:2]
    return _UNIT if len(turns) > 1 else point(1 - 2 * (turns[0] % 2)) if turns else None


@dataclass(frozen=True)
class Smooth:
    """A function of one argument that is monotonic on each interval of its domain, or a wave.

    `of` takes a ball or a power series. `values` holds all that it takes, so that an end of
    `values` serves as its limit at an infinite end. `peak` · π is where a wave is 1.
    """

    of: Callable[[Any], Any]
    values: Interval
    defined: Callable[[Interval], bool] = lambda z: True
    peak: fmpq | None = None
    rises: bool = True

    def span(self, z: Interval, precision: int = PRECISION) -> Interval:
        """An interval that holds its values on z, where it must be defined."""
        with ball_arithmetic(precision):
            low, high = (
                self.values if end is None else enclosure(self.of(arb(end))) & self.values
                for end in (z.low, z.high)
            )
            if self.peak is not None:
                return low | high | (_wave(z, self.peak) or low)
            return Interval(low.low, high.high) if self.rises else Interval(high.low, low.high)


def _positive(z: Interval) -> bool:
    return z.low is not None and z.low > 0


def _tanh(z: Any) -> Any:
    return z.tanh() if isinstance(z, arb) else 1 - 2 / ((2 * z).exp() + 1)


_QUARTER_TURN = fmpq(15707963267948967, 10**16)  # just above π/2
SMOOTH: dict[str, Smooth] = {
    "sin": Smooth(lambda z: z.sin(), _UNIT, peak=fmpq(1, 2)),
    "cos": Smooth(lambda z: z.cos(), _UNIT, peak=fmpq(0)),
    "tan": Smooth(lambda z: z.tan(), Interval(), lambda z: fmpq(0) not in SMOOTH["cos"].span(z)),
    "atan": Smooth(lambda z: z.atan(), Interval(-_QUARTER_TURN, _QUARTER_TURN)),
    "tanh": Smooth(_tanh, _UNIT),
    "exp": Smooth(lambda z: z.exp(), NONNEGATIVE),
    "log": Smooth(lambda z: z.log(), Interval(), _positive),
}


def smooth(call: Call, z: Interval) -> Smooth:
    """The function of a call, which must be defined on z. `pow` has a rational second argument."""
    if call.function != "pow":
        found = SMOOTH[str(call.function)]
    elif (power := call.arguments[1][()]) == -1:
        values = NONNEGATIVE if _positive(z) else -NONNEGATIVE
        found = Smooth(lambda z: 1 / z, values, lambda z: fmpq(0) not in z, rises=False)
    else:
        defined = (lambda z: z <= NONNEGATIVE) if power > 0 else _positive
        found = Smooth(lambda z: z ** arb(power), NONNEGATIVE, defined, rises=power > 0)
    if not found.defined(z):
        raise DomainError(call, z)
    return found


def upright(y: Side, x: Side, values: Callable[[Side], Interval]) -> tuple[int, Side, Side] | None:
    """A k, u and v > 0 with atan2(y, x) = k π/2 + atan(u / v) for all these values, if there are.

    atan2 is the angle of the point (x, y), above -π and up to π. At the origin it is 0.
    """
    turns = [(0, y, x), (1, -x, y), (-1, x, -y)]
    if values(y) <= NONNEGATIVE:
        turns.append((2, -y, -x))
    return next((turn for turn in turns if _positive(values(turn[2]))), None)


def angle(y: Interval, x: Interval, precision: int = PRECISION) -> Interval:
    """An interval that holds atan2 on a box."""
    quarter = point(2) * SMOOTH["atan"].span(point(1), precision)
    if (turn := upright(y, x, lambda side: side)) is None:
        return quarter * (point(-2) | point(2))
    k, u, v = turn
    inverse = Interval(1 / v.high if v.high else fmpq(0), 1 / v.low if v.low else None)
    return point(k) * quarter + SMOOTH["atan"].span(u * inverse, precision)


Holds = Callable[[Formula, bool], bool]
"""Whether a formula is ≥ 0. With True, either answer will do where it is 0."""


def _larger(holds: Holds, a: Formula, b: Formula) -> Formula:
    return a if holds(a - b, True) else b


PIECEWISE: dict[str | Opaque, Callable[..., Formula]] = {
    "if": lambda holds, guard, a, b: a if holds(guard, False) else b,
    "abs": lambda holds, a: _larger(holds, a, -a),
    "max": _larger,
    "min": lambda holds, a, b: -_larger(holds, -a, -b),
    "clip": lambda holds, a, low, high: -_larger(holds, -_larger(holds, a, low), -high),
    "sign": lambda holds, a: Formula.of(holds(a, False) - holds(-a, False)),
}
"""Each gives the formula that a call is equal to, from answers about its guards."""


class Undecided(Exception):
    """It is not known whether `guard` ≥ 0."""

    def __init__(self, guard: Formula) -> None:
        super().__init__(guard)
        self.guard = guard


def call(function: str | Opaque, *arguments: Formula, output: int = 0) -> Formula:
    """A function of these arguments, worked out where its guards or its value are plainly rational.

    `pow` takes the exponent -1, or a rational one that is not a whole number.
    """

    def holds(guard: Formula, _: bool) -> bool:
        if guard.number is None:
            raise Undecided(guard)
        return guard.number >= 0

    whole = Call(function, arguments, output)
    if function in PIECEWISE:
        try:
            return PIECEWISE[function](holds, *arguments)
        except Undecided:
            return Formula.atom(whole)
    numbers = [z.number for z in arguments if z.number is not None]
    value = _rational_value(whole, *numbers) if len(numbers) == len(arguments) else None
    return Formula.atom(whole) if value is None else Formula.of(value)


def _rational_value(whole: Call, z: fmpq, *others: fmpq) -> fmpq | None:
    """Of a function at these numbers, as in sin(0) and sqrt(9/4)."""
    if isinstance(whole.function, Opaque):
        value = whole.function.enclose([*map(point, (z, *others))], whole.output)
        return value.low if value.is_point else None
    if whole.function == "atan2":
        return z if z == 0 <= others[0] else None
    if whole.function != "pow":
        found = SMOOTH[whole.function]
        value = found.span(point(z)) if z in (0, 1) and found.defined(point(z)) else Interval()
        return value.low if value.is_point else None
    top, bottom = int(others[0].p), int(others[0].q)
    if bottom == 1 or z == 0:
        return z**top if z else z if top > 0 else None
    if z < 0 or max(abs(top) * z.height_bits(), bottom) > MAX_BALL_BITS:
        return None
    root = fmpq(z.p.root(bottom), z.q.root(bottom))
    return root**top if root**bottom == z else None


def substitute(formula: Formula, values: dict[int, Formula]) -> Formula:
    """With these variables replaced, inside calls too."""

    def image(atom: int | Call) -> Formula:
        if isinstance(atom, Call):
            arguments = (substitute(a, values) for a in atom.arguments)
            return call(atom.function, *arguments, output=atom.output)
        return values.get(atom, Formula.atom(atom))

    return formula.substitute(image) if any(i in values for i in formula.variables) else formula
