"""Limits on input, well above real use. `model.limits` has those on what is computed from it."""

from collections.abc import Iterable
from math import comb, prod

from flint import fmpq, fmpz

from bcverify.model.formula import Formula
from bcverify.model.limits import LimitError
from bcverify.model.ranges import MOST_CENTRED, MOST_SQUARED

MAX_SPEC_BYTES = 8_000_000
MAX_NODES = 500_000
MAX_TOKENS = 1_000_000
MAX_NESTING = 50
MAX_DIGITS = 10_000
MAX_NAME_LENGTH = 100
MAX_VARIABLES = 20_000
MAX_ELEMENTS = 100_000
MAX_ENTRIES = 5_000_000
MAX_PARAMETERS = 10_000
MAX_INEQUALITIES = 100
MAX_LIST = 2_000
MAX_HORIZON = 10**15
MAX_CHOICES = 256
MAX_CANDIDATES = 10_000
MAX_WORK = 500_000
WORK_PER_STATE = 200
MAX_WRITTEN = 40_000_000

MAX_BITS = (10**MAX_DIGITS).bit_length() - 1
"""A number of this many bits has at most MAX_DIGITS digits."""

_WORD_BITS = 2_000
_WORK_PER_TERM, _WORK_PER_CALL = 6, 12


def require_short(bits: int, what: str = "a number") -> None:
    if bits > MAX_BITS:
        raise LimitError(f"{what} would pass the limit of {MAX_DIGITS:,} digits")


def weight(bits: int) -> int:
    """The cost of one operation on rationals of this size, in operations on short ones."""
    return (1 + bits // _WORD_BITS) ** 2


class Budget:
    """The arithmetic that one file may ask for while it is read, in products of short terms."""

    def __init__(self, work: int = MAX_WORK) -> None:
        self._left = self._whole = work

    def earn(self, work: int) -> None:
        """What is written out at length, or has many states, may cost more."""
        self._left += work
        self._whole += work

    @property
    def spent(self) -> int:
        return self._whole - self._left

    def spend(self, operations: int, bits: int = 0) -> None:
        work = operations * weight(bits)
        if work > self._left:
            raise LimitError(
                f"working this out would take the file past its limit of {self._whole:,} "
                "products of terms (long numbers count as several)"
            )
        self._left -= work

    def spend_on_enclosing(self, formula: Formula, precision: int = 0) -> None:
        """`model.ranges` completes the squares of a quadratic, and expands a polynomial anew."""
        work = _WORK_PER_TERM * len(formula.terms)
        if formula.degree == 2 and len(formula.terms) <= MOST_SQUARED:
            work += len(formula.terms) * len(formula.atoms)
        if formula.degree > 1 and len(formula.atoms) <= MOST_CENTRED:
            expanded = sum(prod(power + 1 for _, power in m) for m in formula.terms)
            work += _WORK_PER_TERM * min(
                expanded, comb(formula.degree + len(formula.atoms), formula.degree)
            )
        self.spend(work, precision + max(map(fmpq.height_bits, formula.terms.values()), default=0))
        for call in formula.calls:
            self.spend(_WORK_PER_CALL, precision)
            for argument in call.arguments:
                self.spend_on_enclosing(argument, precision)

    def admit(self, number: fmpq) -> fmpq:
        """The number, unless it is too long. Only long ones cost anything."""
        bits = number.height_bits()
        if bits >= _WORD_BITS:
            require_short(bits)
            self.spend(1, bits)
        return number

    def common_denominator(self, numbers: Iterable[fmpq]) -> fmpz:
        denominator = fmpz(1)
        for number in numbers:
            denominator = denominator.lcm(number.q)
            if denominator.bit_length() >= _WORD_BITS:
                require_short(denominator.bit_length(), "a common denominator")
                self.spend(1, denominator.bit_length() // 4)
        return denominator
