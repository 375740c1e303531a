"""Numbers, formulas, sets and conditions as plain text. LaTeX overrides the signs."""

from collections.abc import Callable, Sequence
from decimal import ROUND_CEILING, ROUND_DOWN, ROUND_HALF_EVEN, Context, Decimal
from itertools import groupby
from typing import TypeVar

from flint import fmpq

from bcverify.model.formula import Atom, Call, Formula
from bcverify.model.interval import Interval
from bcverify.model.sets import Piece
from bcverify.spec.printing import Printer, Syntax

DIGITS = 12
_MOST_DIGITS, _FRACTION_DIGITS = 30, 8
_FEW = 8

Value = TypeVar("Value")
Chunks = list[str]
"""A formula in pieces, between which a line may break."""


def rounded(x: fmpq, digits: int = DIGITS, *, up: bool = False) -> fmpq:
    return fmpq(*_decimal(x, digits, ROUND_CEILING if up else ROUND_HALF_EVEN).as_integer_ratio())


def _decimal(x: fmpq, digits: int, rounding: str = ROUND_HALF_EVEN) -> Decimal:
    context = Context(prec=digits, rounding=rounding)
    return context.divide(Decimal(int(x.p)), Decimal(int(x.q))).normalize(context)


class Notation(Syntax):
    """How to write mathematics as plain text. A long number is cut short, and ends in dots.

    `terse` shortens long lists.
    """

    at_most, about, comma = "<=", "~=", ","
    state, initial, unsafe, goal = "X", "X0", "Xu", "Xg"
    without, meet, dots, indent = "\\", "within", "...", "  "

    def __init__(self, variables: Sequence[str], terse: bool = False) -> None:
        self.variables, self.terse = [self.variable(name) for name in variables], terse

    def symbol(self, name: str) -> str:
        """A function or constant of a family."""
        return name

    def words(self, text: str) -> str:
        return text

    def fraction(self, top: str, bottom: str) -> str:
        return f"{top}/{bottom}"

    def scientific(self, mantissa: str, exponent: int) -> str:
        return f"{mantissa}e{exponent}"

    def rate(self, variable: str) -> str:
        return f"d{variable}/dt"

    def size(self, text: str) -> str:
        return f"|{text}|"

    def gap(self, count: int) -> str:
        """What stands for the items that a list leaves out."""
        return f"{self.dots} {self.words(f'({count:,} more)')}"

    def few(self, items: list[Value], as_item: Callable[[str], Value]) -> list[Value]:
        if not self.terse or len(items) <= _FEW:
            return items
        return [*items[: _FEW // 2], as_item(self.gap(len(items) - _FEW // 2 - 1)), items[-1]]

    def runs(self, names: Sequence[str], values: Sequence[Value]) -> list[tuple[str, Value]]:
        """Each name with its value. If terse, names in a row with equal values stand as one."""
        found: list[tuple[str, Value]] = []
        for value, pairs in groupby(zip(names, values, strict=True), key=lambda pair: pair[1]):
            own = [name for name, _ in pairs]
            joined = [f"{own[0]}, {self.dots}, {own[-1]}"] if self.terse and own[2:] else own
            found += [(name, value) for name in joined]
        return found

    def number(self, x: fmpq) -> str:
        if x < 0:
            return "-" + self.number(-x)
        digits = min(DIGITS - 1 + len(str(x.floor())), _MOST_DIGITS)  # 1e12 + 0.1 keeps its tenth
        decimal = _decimal(x, digits, ROUND_DOWN)
        is_cut = fmpq(*decimal.as_integer_ratio()) != x
        if is_cut and max(x.p, x.q) < 10**_FRACTION_DIGITS:
            return self.fraction(str(x.p), str(x.q))
        more = ""
        if is_cut:  # its zeros are digits too
            decimal, more = Decimal(f"{decimal:.{digits - 1}e}"), self.dots
        if -5 <= decimal.adjusted() <= 9:
            return f"{decimal:f}{more}"
        return self.scientific(f"{decimal:e}".partition("e")[0] + more, decimal.adjusted())

    def formula(self, f: Formula, names: Sequence[str] = (), digits: int = 0) -> Chunks:
        """The terms of f, the highest degree first, and rounded if there are `digits`.

        `names` stand for the variables, and are already in this notation.
        """
        return Abridged(names or self.variables, self, digits).chunks(f)

    def constraints(self, piece: Piece, known: Piece | None = None) -> Chunks:
        """If terse, without the sides that `known` has too."""
        box = piece.box
        if known and self.terse:
            box = tuple(Interval() if a == b else a for a, b in zip(box, known.box, strict=True))
        sides = self.runs(self.variables, box)
        parts = self.few(
            [self.interval(name, side) for name, side in sides if side != Interval()], str
        )
        if box != piece.box and Interval() in box:
            parts.append(self.words("the other variables as in") + f" {self.state}")
        where = [f"{' '.join(self.formula(g))} {self.at_least} 0" for g in piece.formulas]
        *most, last = [*parts, *self.few(where, str)] or [self.words("all states")]
        return [*(part + self.comma for part in most), last]

    def piece(self, piece: Piece) -> str:
        return " ".join(self.constraints(piece))

    def interval(self, name: str, side: Interval) -> str:
        low, high = ([] if end is None else [self.number(end)] for end in (side.low, side.high))
        return (
            f"{name} = {low[0]}" if side.is_point else f" {self.at_most} ".join([*low, name, *high])
        )


class Abridged(Printer):
    """A printer for people: it rounds if there are `digits`, and writes a root as a power."""

    def __init__(self, names: Sequence[str], notation: Notation, digits: int = 0) -> None:
        super().__init__(names, notation)
        self._few, self._digits = notation.few, digits

    def chunks(self, f: Formula) -> Chunks:
        terms = ((rounded(c, self._digits) if self._digits else c, x) for c, x in self.terms(f))
        return self._few(self.syntax.total(terms), str)

    def base(self, f: Formula) -> str:
        """In parentheses, unless it is one variable."""
        return text if (text := self.text(f)) in self.names else f"({text})"

    def factor(self, atom: Atom, power: int) -> str:
        if isinstance(atom, Call) and atom.function == "pow":
            return self.syntax.power(self.base(atom.arguments[0]), atom.arguments[1][()] * power)
        return super().factor(atom, power)
