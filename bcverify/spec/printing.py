"""Numbers and formulas as text. In the signs of `Syntax` they read back exactly.

formula = ["-"], term, {(" + " | " - "), term}
term    = number | [number, "*"], factor, {"*", factor}
factor  = (name | "pi" | call), ["^", whole number]
call    = function, "(", formula, {", ", formula}, ")"
        | "if(", formula, " >= 0, ", formula, ", ", formula, ")"
"""

from collections.abc import Iterable, Sequence

from flint import fmpq, fmpz

from bcverify.model.formula import Atom, Call, Formula, Walk, degree_of
from bcverify.model.interval import Interval
from bcverify.model.opaque import Interpolation

_DECIMALS = 12
_SHORT_BITS = 200
_QUARTER_PI = Call("atan", (Formula.of(1),))


def format_number(number: fmpq) -> str:
    """A decimal if a short one is exact, and otherwise a fraction."""
    if number.q == 1 or number.height_bits() > _SHORT_BITS or 10**_DECIMALS % number.q:
        return str(number)
    return format_decimal((number * 10**_DECIMALS).p, _DECIMALS)


def format_decimal(units: fmpz, decimals: int) -> str:
    """units / 10^decimals, without trailing zeros."""
    whole, rest = divmod(abs(units), fmpz(10) ** decimals)
    return f"{'-' if units < 0 else ''}{whole}.{str(rest).zfill(decimals)}".rstrip("0").rstrip(".")


def format_interval(interval: Interval) -> list[str]:
    ends = ((interval.low, "-inf"), (interval.high, "inf"))
    return [infinite if end is None else format_number(end) for end, infinite in ends]


def format_formula(formula: Formula, names: Sequence[str]) -> str:
    return Printer(names).text(formula)


class Syntax:
    """The signs of a spec. Other notations override them."""

    times, at_least, pi = "*", ">=", "pi"

    def variable(self, name: str) -> str:
        return name

    def number(self, x: fmpq) -> str:
        return format_number(x)

    def power(self, base: str, exponent: int | fmpq) -> str:
        return f"{base}^{exponent}" if str(exponent).isdigit() else f"{base}^({exponent})"

    def function(self, name: str, arguments: Sequence[str]) -> str:
        return f"{name}({', '.join(arguments)})"

    def total(self, terms: Iterable[tuple[fmpq, Sequence[str]]]) -> list[str]:
        """A sum of products, as its terms with their signs."""
        written: list[str] = []
        for c, factors in terms:
            own = factors if abs(c) == 1 and factors else [self.number(abs(c)), *factors]
            plus, minus = ("+ ", "- ") if written else ("", "-")
            if c:
                written.append((plus if c > 0 else minus) + self.times.join(own))
        return written or ["0"]


class Printer(Walk[str]):
    """The algebra of text. `names` stand for the variables.

    `columns` gathers those of the tables that it meets, under the names that it gives them.
    """

    def __init__(self, names: Sequence[str], syntax: Syntax | None = None) -> None:
        super().__init__()
        self.names, self.syntax = names, syntax or Syntax()
        self.columns: dict[tuple[fmpq, ...], str] = {}
        self._pi = None if self.syntax.pi in names else _QUARTER_PI

    def text(self, f: Formula) -> str:
        return " ".join(self.chunks(f))

    def chunks(self, f: Formula) -> list[str]:
        return self.syntax.total(self.terms(f))

    def terms(self, f: Formula) -> Iterable[tuple[fmpq, Sequence[str]]]:
        """Each coefficient with its factors, the highest degree first."""
        for m in sorted(f.terms, key=lambda m: (-degree_of([m]), [(a, -k) for a, k in m])):
            quarters = sum(power for atom, power in m if atom == self._pi)
            yield f[m] / 4**quarters, [self.factor(*pair) for pair in m]

    def factor(self, atom: Atom, power: int) -> str:
        return self.image(atom) if power == 1 else self.syntax.power(self.image(atom), power)

    def variable(self, i: int) -> str:
        return self.names[i]

    def call(self, call: Call) -> str:
        if call == self._pi:
            return self.syntax.pi
        function, (first, *others) = call.function, map(self.text, call.arguments)
        if isinstance(function, Interpolation):
            others = [self._named(function.xs), self._named(function.ys)]
            function = "interp"
        if not isinstance(function, str):
            return f"{self.syntax.function(function.key, [first, *others])}[{call.output + 1}]"
        if function == "pow" and others == ["0.5"]:
            function, others = "sqrt", []
        elif function == "if":
            first += f" {self.syntax.at_least} 0"
        return self.syntax.function(function, [first, *others])

    def _named(self, column: tuple[fmpq, ...]) -> str:
        if column not in self.columns:
            self.columns[column] = f"column{len(self.columns) + 1}"
            while self.syntax.variable(self.columns[column]) in self.names:
                self.columns[column] += "_"
        return self.syntax.variable(self.columns[column])
