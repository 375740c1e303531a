"""Exact polynomials in floating point. Points are the columns of an array, one row a variable."""

from collections import defaultdict
from collections.abc import Sequence
from math import frexp, inf, ldexp

import numpy as np
from flint import fmpq
from numpy.typing import NDArray

from bcverify.model.polynomial import Exponent, Frame, Point, Polynomial, coefficients

Array = NDArray[np.float64]
Mask = NDArray[np.bool_]
Index = NDArray[np.intp]
_Nested = float | tuple[int, list["_Nested"]]
"""A number, or a variable's index and the coefficients of its powers, highest first."""


def to_float(x: fmpq) -> float:
    try:
        return int(x.p) / int(x.q)
    except OverflowError:
        return inf if x > 0 else -inf


def to_exact(x: float, bits: int = 53) -> fmpq:
    """x, rounded to this many significant bits."""
    mantissa, exponent = frexp(x)
    return fmpq(round(ldexp(mantissa, bits))) * fmpq(2) ** (exponent - bits)


def exact_point(frame: Frame, u: Array) -> Point:
    """The point whose coordinates in the frame are u."""
    axes = zip(frame.centre, frame.radius, u.tolist(), strict=True)
    return tuple(centre + radius * to_exact(x) for centre, radius, x in axes)


def normalised(p: Polynomial) -> Polynomial:
    """A positive multiple of p whose coefficients fit a float."""
    return p / max(map(abs, p.coeffs()), default=fmpq(1))


class FloatPolynomial:
    """Evaluates by Horner's rule. Move a polynomial to a frame first: offsets cancel digits."""

    def __init__(self, p: Polynomial) -> None:
        self._nested = _nest(coefficients(p), 0)

    def __call__(self, rows: Array | Sequence[Array]) -> Array:
        value = _horner(self._nested, rows)
        return np.full(rows[0].shape, value) if isinstance(value, float) else value


def evaluate(polynomials: Sequence[FloatPolynomial], points: Array) -> Array:
    """One row of values for each polynomial."""
    return np.array([p(points) for p in polynomials])


def _nest(terms: dict[Exponent, fmpq], first: int) -> _Nested:
    used = [i for powers in terms for i, power in enumerate(powers) if power and i >= first]
    if not used:
        return to_float(sum(terms.values(), fmpq(0)))
    i = min(used)
    groups: dict[int, dict[Exponent, fmpq]] = defaultdict(dict)
    for powers, c in terms.items():
        groups[powers[i]][powers] = c
    return i, [_nest(groups[power], i + 1) for power in range(max(groups), -1, -1)]


def _horner(nested: _Nested, rows: Array | Sequence[Array]) -> Array | float:
    if isinstance(nested, float):
        return nested
    i, (leading, *rest) = nested
    value = _horner(leading, rows)
    for coefficient in rest:
        value = value * rows[i]
        if coefficient:
            value += _horner(coefficient, rows)
    return value
