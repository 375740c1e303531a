"""Bounds for people and for JSON. Each is rounded so that it does not claim too much."""

import math
from decimal import ROUND_CEILING, Context, Decimal
from fractions import Fraction

from flint import fmpq

from bcverify.spec.printing import format_decimal

_FIGURES = 4
_MOST_DECIMALS = 40


def format_bound(bound: fmpq) -> str:
    """A decimal that shows the first four figures of the risk, or of the bound if that is less."""
    gap, decimals = min(bound, 1 - bound), _FIGURES
    while 0 < gap * 10**decimals < 10 ** (_FIGURES - 1) and decimals < _MOST_DECIMALS:
        decimals += 1
    return format_decimal((bound * 10**decimals).floor(), decimals)


def format_risk(risk: fmpq) -> str:
    """Three figures, rounded up."""
    context = Context(prec=3, rounding=ROUND_CEILING)
    return f"{context.divide(Decimal(int(risk.p)), Decimal(int(risk.q))).normalize():g}"


def float_bound(bound: fmpq) -> float:
    """The largest float that is at most the bound, both as a double and as its shortest decimal."""
    exact = Fraction(int(bound.p), int(bound.q))
    value = float(exact)
    while Fraction(value) > exact or Fraction(repr(value)) > exact:
        value = math.nextafter(value, -math.inf)
    return value
