"""Crossings between exact numbers and floating point, for the untrusted side of the search."""

import math
from collections.abc import Sequence

import numpy as np
from flint import fmpq

from bcverify.model.polynomial import Frame, Polynomial, coefficients
from bcverify.model.sets import Box
from bcverify.solvers.program import Array
from bcverify.sos.gram import as_array


def to_rational(x: float, bits: int = 53) -> fmpq:
    """x rounded to this many significant bits."""
    mantissa, exponent = math.frexp(x)
    return fmpq(round(math.ldexp(mantissa, bits))) * fmpq(2) ** (exponent - bits)


class FloatMap:
    """Polynomials as one function of points (last axis) to their values (last axis)."""

    def __init__(self, polynomials: Sequence[Polynomial]) -> None:
        tables = [coefficients(p) for p in polynomials]
        support = sorted({a for table in tables for a in table})
        self._powers = as_array(support, polynomials[0].context().nvars())
        values = [[float(table.get(a, 0)) for table in tables] for a in support]
        self._values = np.array(values).reshape(len(support), len(tables))

    def __call__(self, points: Array) -> Array:
        with np.errstate(all="ignore"):
            return np.asarray((points[..., None, :] ** self._powers).prod(axis=-1) @ self._values)


def float_box(box: Box, frame: Frame) -> tuple[Array, Array]:
    """The lower and the upper ends of a box, in a frame's coordinates."""
    ends = [
        [
            sign * np.inf if end is None else float((end - c) / r) if r else 0.0
            for sign, end in ((-1, interval.low), (1, interval.high))
        ]
        for interval, c, r in zip(box, frame.centre, frame.radius, strict=True)
    ]
    lows, highs = np.array(ends).T
    return lows, highs
