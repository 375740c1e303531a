"""Irrational constants where a problem can hold only rational ones."""

from flint import fmpq

from bcverify.model.formula import Call, Formula, Monomial
from bcverify.model.functions import DomainError
from bcverify.model.interval import Interval
from bcverify.model.ranges import evaluate
from bcverify.spec.errors import fault
from bcverify.spec.expressions.arithmetic import Arithmetic, Terms, number, number_of
from bcverify.spec.printing import format_formula
from bcverify.spec.quoting import printable

DIGITS = 30

_PRECISIONS = (256, 1024, 4096)
_TEN = fmpq(10)
_NEGLIGIBLE = _TEN**-1000


class Constants:
    """The rounder of constants: `enclosed` ones went to a chosen side, `rounded` to nearest."""

    def __init__(self, arithmetic: Arithmetic) -> None:
        self.enclosed: dict[str, None] = {}
        self.rounded: dict[str, None] = {}
        self._arithmetic = arithmetic
        self._texts: dict[fmpq, str] = {}
        self._enclosures: dict[Formula, Interval] = {}

    def value(self, terms: Terms, side: int = 0) -> fmpq:
        """Not below the constant if `side` is 1, and not above it if that is -1."""
        if (exact := self.rational(terms)) is not None:
            return exact
        low, high = self.enclosure(terms)
        unit = _TEN ** (-DIGITS if low <= 0 <= high else _magnitude(abs(low)) + 1 - DIGITS)
        nearest = (low / unit + fmpq(1, 2)).floor()
        result = unit * ((low / unit).floor(), nearest, (high / unit).ceil())[side + 1]
        positive = -Formula(terms) if high < 0 else Formula(terms)
        text = self._texts[abs(result)] = printable(format_formula(positive, ()))
        (self.enclosed if side else self.rounded)[text] = None
        return result

    def concede(self, a: fmpq | None, b: fmpq | None) -> bool:
        """Whether only rounding parts the numbers. The constant then counts as `rounded`."""
        if a is None or b is None or abs(a - b) > 20 * _TEN**-DIGITS * (abs(a) if a * b > 0 else 1):
            return False
        texts = [self._texts[abs(x)] for x in (a, b) if abs(x) in self._texts]
        self.rounded |= dict.fromkeys(texts)
        return bool(texts)

    def rational(self, terms: Terms) -> fmpq | None:
        """Its value, if that is rational once roots have met their powers, as in sqrt(2)^2."""
        return number_of(self.without_roots(terms) if any(terms) else terms)

    def without_roots(self, terms: Terms) -> Terms:
        arithmetic = self._arithmetic
        total: dict[Monomial, fmpq] = {}
        for monomial, c in terms.items():
            term = number(c)
            for atom, power in monomial:
                factor: Terms = {((atom, power),): fmpq(1)}
                if isinstance(atom, Call) and atom.function == "pow":
                    self.enclosure({((atom, 1),): fmpq(1)})  # sqrt(-1)^2 is not -1
                    base, exponent = atom.arguments[0].terms, atom.arguments[1][()] * power
                    if exponent.q == 1:
                        raised = arithmetic.whole_power(base, abs(int(exponent)))
                        factor = self.without_roots(raised)
                        factor = factor if exponent > 0 else arithmetic.whole_power(factor, -1)
                term = arithmetic.product(term, factor)
            arithmetic.add_to(total, term)
        return total

    def enclosure(self, terms: Terms) -> tuple[fmpq, fmpq]:
        """Ends that agree to more than `DIGITS` digits, or else are as good as 0."""
        formula = Formula(terms)
        if formula not in self._enclosures:
            self._enclosures[formula] = self._enclosure(formula)
        ends = self._enclosures[formula].ends
        if ends is None:
            text = printable(format_formula(formula, ()))
            raise fault(
                f"{text} is too large, or too near a jump, to work out to {DIGITS} digits; "
                "write it as a decimal"
            )
        return ends

    def _enclosure(self, formula: Formula) -> Interval:
        for precision in _PRECISIONS:
            self._arithmetic.budget.spend_on_enclosing(formula, precision)
            try:
                found = evaluate(formula, lambda _: Interval(), precision=precision)
            except DomainError as error:
                if precision < _PRECISIONS[-1]:
                    continue
                text = printable(format_formula(Formula.atom(error.call), ()))
                raise fault(f"{text} is not a real number; check its argument") from None
            if found.ends:
                low, high = found.ends
                if high - low <= max(abs(low) * _TEN ** (-DIGITS - 5), _NEGLIGIBLE):
                    return found
        return Interval()


def _magnitude(x: fmpq) -> int:
    """The whole part of log10(x)."""
    guess = len(str(x.p)) - len(str(x.q))
    return guess if _TEN**guess <= x else guess - 1
