"""A quick way to read numbers and polynomials in the very form that the writer gives them.

A certificate has such terms by the thousand. Any other text gives None, and is left to the parser.
"""

import re
from collections.abc import Mapping

from flint import fmpq, fmpz

from bcverify.model.formula import Monomial
from bcverify.model.limits import MAX_DEGREE
from bcverify.spec.expressions.arithmetic import Terms
from bcverify.spec.limits import Budget

_NUMBER = re.compile(r"(-?[0-9]{1,5000})(?:/([1-9][0-9]{0,5000})|\.([0-9]{1,500}))?")
_POWERS = {"": 1} | {f"^{power}": power for power in range(1, MAX_DEGREE + 1)}
_ONE = fmpq(1)


def written_number(text: str, budget: Budget) -> fmpq | None:
    if not (match := _NUMBER.fullmatch(text)):
        return None
    whole, denominator, decimals = match.groups("")
    return budget.admit(fmpq(fmpz(whole + decimals), fmpz(denominator or 10 ** len(decimals))))


def written_terms(text: str, numbers: Mapping[str, int], budget: Budget) -> Terms | None:
    if "(" in text:
        return None
    words = (f"- {text[1:]}" if text.startswith("-") else f"+ {text}").split(" ")
    terms: dict[Monomial, fmpq] = {}
    for sign, word in zip(words[::2], words[1::2], strict=False):
        factors = word.split("*")
        c = written_number(factors[0], budget)
        monomial = _monomial(factors if c is None else factors[1:], numbers)
        if monomial is None or monomial in terms or sign not in ("+", "-") or c == 0:
            return None
        terms[monomial] = (c or _ONE) if sign == "+" else -(c or _ONE)
    return None if len(words) % 2 else terms


def _monomial(factors: list[str], numbers: Mapping[str, int]) -> Monomial | None:
    powers = {}
    for factor in factors:
        name, sign, power = factor.partition("^")
        if name not in numbers or sign + power not in _POWERS:
            return None
        powers[numbers[name]] = _POWERS[sign + power]
    if len(powers) < len(factors) or sum(powers.values()) > MAX_DEGREE:
        return None
    return tuple(sorted(powers.items()))
