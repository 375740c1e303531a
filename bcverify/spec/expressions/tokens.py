"""The words of an expression: numbers, names and signs, typed or pasted from a paper."""

import re
from functools import lru_cache

from flint import fmpq, fmpz

from bcverify.model.limits import LimitError
from bcverify.spec.limits import MAX_DIGITS, MAX_NAME_LENGTH
from bcverify.spec.quoting import quote

INFINITIES = ("inf", ".inf", "infinity", "∞")
RELATIONS = ("<=", ">=", "=", "==", "<", ">", "!=", "~=")

_SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻"
_RAISED = re.compile(f"[{_SUPERSCRIPTS}]+")
_LOWERED = str.maketrans(_SUPERSCRIPTS, "0123456789+-")
_SIGNS = {"-": "−–‐‑‒", "*": "×·⋅∙∗", "/": "÷∕⁄", "<=": "≤⩽≦", ">=": "≥⩾≧", "!=": "≠", "'": "′"}
_PASTED = {ord(pasted): plain for plain, signs in _SIGNS.items() for pasted in signs}
_NAME = r"[^\W\d]\w*"
_MODULE = r"(?:np|numpy|math|sp|sympy|jnp|torch)\.(?:linalg\.)?(?!T\b)"
_POINT = r"\.(?![/^]|\*(?!\*))"  # that of 2.*x belongs to the operator
_NUMBER = rf"(?:[0-9]+(?:{_POINT}[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
_TOKEN = re.compile(rf"{_NUMBER}|(?:{_MODULE})?{_NAME}|\*\*|[<>=!~]=|\.[*/^']|\.T\b|&&|\|\||\S")


def plain(text: str) -> str:
    """The text with typographic signs as they are typed."""
    if text.isascii():
        return text
    return _RAISED.sub(_exponent, text).translate(_PASTED)


def _exponent(raised: re.Match[str]) -> str:
    """All that is raised is the exponent: x³⁻¹ is x^(3-1)."""
    lowered = raised[0].translate(_LOWERED)
    return f"^{lowered} " if lowered.isdigit() else f"^({lowered}) "


def tokenize(text: str) -> list[str]:
    return _TOKEN.findall(plain(text))


def is_number(token: str) -> bool:
    return "0" <= token.removeprefix(".")[:1] <= "9"


def is_name(token: str) -> bool:
    return token[:1].isalpha() or token[:1] == "_"


@lru_cache(maxsize=256)
def number_value(token: str) -> fmpq:
    mantissa, _, exponent = token.lower().partition("e")
    whole, _, decimals = mantissa.partition(".")
    if len(whole) + len(decimals) > MAX_DIGITS:
        raise LimitError(f"a number is longer than the limit of {MAX_DIGITS:,} digits")
    if len(exponent) > 20 or abs(int(exponent or 0)) > MAX_DIGITS:
        raise LimitError(f"the exponent of {quote(token)} is past the limit of {MAX_DIGITS:,}")
    value, shift = fmpq(fmpz(whole + decimals)), int(exponent or 0) - len(decimals)
    return value * fmpq(10) ** shift if shift else value


def name_fault(name: str) -> str | None:
    """Why this cannot name a variable or a parameter, if it cannot."""
    if len(name) > MAX_NAME_LENGTH:
        return f"a name is longer than the limit of {MAX_NAME_LENGTH} characters"
    if not (is_name(name) and tokenize(name) == [name]) or "." in name:
        return f"{quote(name)} is not a name; use letters, digits and _ only, as in x, x_1 or θ"
    if name == "where" or name.lower() in INFINITIES:
        return f"{quote(name)} is a reserved word; choose another name"
    return None
