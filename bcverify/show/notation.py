"""Numbers, polynomials, sets and conditions as plain text. LaTeX overrides the signs."""

from collections.abc import Iterable, Sequence
from decimal import ROUND_CEILING, ROUND_HALF_EVEN, Context, Decimal

from flint import fmpq

from bcverify.model.interval import Interval
from bcverify.model.polynomial import Polynomial, coefficients
from bcverify.model.sets import Piece
from bcverify.proof.obligations import Obligation

DIGITS = 12
_EXACT_DIGITS = 30


def rounded(x: fmpq, digits: int = DIGITS, *, up: bool = False) -> fmpq:
    return fmpq(*_decimal(x, digits, ROUND_CEILING if up else ROUND_HALF_EVEN).as_integer_ratio())


def _decimal(x: fmpq, digits: int, rounding: str = ROUND_HALF_EVEN) -> Decimal:
    context = Context(prec=digits, rounding=rounding)
    return context.divide(Decimal(int(x.p)), Decimal(int(x.q))).normalize(context)


class Notation:
    """Everything is written exactly. Round a number first where that is wanted."""

    times, at_most, at_least, about, between = "*", "<=", ">=", "~=", ", "
    state, initial, unsafe, alive = "X", "X0", "Xu", "X \\ Xu"

    def __init__(self, variables: Sequence[str]) -> None:
        self.variables = [self.variable(name) for name in variables]

    def variable(self, name: str) -> str:
        return name

    def symbol(self, name: str) -> str:
        """A function or constant of a family."""
        return name

    def words(self, text: str) -> str:
        return text

    def power(self, base: str, exponent: int) -> str:
        return f"{base}^{exponent}"

    def fraction(self, top: str, bottom: str) -> str:
        return f"{top}/{bottom}"

    def scientific(self, mantissa: str, exponent: int) -> str:
        return f"{mantissa}e{exponent}"

    def number(self, x: fmpq) -> str:
        if x < 0:
            return "-" + self.number(-x)
        if rounded(x, _EXACT_DIGITS) != x:
            return self.fraction(str(x.p), str(x.q))
        decimal = _decimal(x, _EXACT_DIGITS)
        if -5 <= decimal.adjusted() <= 9:
            return f"{decimal:f}"
        return self.scientific(f"{decimal:e}".partition("e")[0], decimal.adjusted())

    def total(self, terms: Iterable[tuple[fmpq, Sequence[str]]]) -> list[str]:
        """A sum of products, as its terms with their signs."""
        written: list[str] = []
        for c, factors in terms:
            product = self.times.join(
                [self.number(abs(c))] * (abs(c) != 1 or not factors) + [*factors]
            )
            sign = ("- " if c < 0 else "+ ") if written else "-" * (c < 0)
            written += [sign + product] if c else []
        return written or ["0"]

    def polynomial(self, p: Polynomial, bases: Sequence[str] = ()) -> list[str]:
        """The terms of p, with `bases` in place of the state variables if given."""

        def factors(powers: Sequence[int]) -> list[str]:
            pairs = zip(bases or self.variables, powers, strict=True)
            return [base if e == 1 else self.power(base, e) for base, e in pairs if e]

        return self.total((c, factors(powers)) for powers, c in coefficients(p).items())

    def piece(self, piece: Piece) -> str:
        sides = zip(self.variables, piece.box, strict=True)
        parts = [self._interval(name, side) for name, side in sides if side != Interval()]
        parts += [f"{' '.join(self.polynomial(g))} {self.at_least} 0" for g in piece.where]
        return self.between.join(parts) or self.words("all states")

    def _interval(self, name: str, side: Interval) -> str:
        low, high = ([] if end is None else [self.number(end)] for end in (side.low, side.high))
        return (
            f"{name} = {low[0]}" if side.is_point else f" {self.at_most} ".join([*low, name, *high])
        )

    def inequality(self, obligation: Obligation) -> str:
        if obligation.role is None:
            terms = [(weight, [self.symbol(name)]) for weight, name, _ in obligation.summands]
            left, right = self.total(terms), self.polynomial(-obligation.offset)
            return " ".join([*left, self.at_least, *right])
        (_, function, steps), *bound = obligation.summands
        operator = [] if steps == 0 else ["P" if steps == 1 else self.power("P", steps)]
        right = self.total((weight, [self.symbol(name)]) for weight, name, _ in bound)
        return " ".join([*operator, self.symbol(function), self.at_most, *right])
