"""Bands: a polynomial close to a function on an interval, and a width that the checker can
prove."""

from functools import lru_cache

import numpy as np
from flint import fmpq, fmpq_poly, fmpz_poly
from numpy.polynomial import chebyshev

from bcverify.model.formula import Call
from bcverify.model.functions import smooth
from bcverify.model.interval import Interval, point
from bcverify.numeric.floats import to_exact, to_float
from ...check.bands import band_holds

_NODES = 49
_REWEIGHTINGS = 12
_ROOM = fmpq(103, 100)
"""A band is this much wider than the error seen, so that few halvings prove it."""
_WIDENINGS = 6
_BITS = 40

Fit = tuple[tuple[fmpq, ...], fmpq]
"""The coefficients of p, lowest first, and ε."""


def constant_fit(call: Call, z: Interval) -> Fit | None:
    """The middle of the function's values, if they are bounded."""
    ends = smooth(call, z).span(z).ends
    if ends is None:
        return None
    bits = 2 * _BITS if ends[1] - ends[0] < abs(ends[0]) / 2**_BITS else _BITS
    low, high = Interval(*ends).shortened(bits).ends or ends
    return ((low + high) / 2,), (high - low) / 2


@lru_cache(maxsize=1024)
def near_best_fit(call: Call, z: Interval, degree: int) -> Fit | None:
    """By Lawson's reweighted least squares, which tends to the least largest error. Not proved."""
    if z.ends is None or z.is_point or not degree:
        return constant_fit(call, z)
    g, centre, radius = smooth(call, z), sum(z.ends, fmpq(0)) / 2, (z.ends[1] - z.ends[0]) / 2
    nodes = [to_exact(u, bits=24) for u in chebyshev.chebpts2(_NODES)]
    exact = [g.span(point(centre + radius * u)).low or fmpq(0) for u in nodes]
    offset, size = exact[_NODES // 2], (max(exact) - min(exact)) or fmpq(1)
    values = np.array([to_float((value - offset) / size) for value in exact])
    basis, weights = chebyshev.chebvander(list(map(to_float, nodes)), degree), np.ones(_NODES)
    best, least = np.zeros(degree + 1), np.inf
    for _ in range(_REWEIGHTINGS):
        root = np.sqrt(weights)
        series = np.linalg.lstsq(basis * root[:, None], values * root)[0]
        errors = np.abs(basis @ series - values)
        if errors.max() < least:
            best, least = series, errors.max()
        weights = weights * (errors + 1e-18) / (weights @ errors + 1e-18)
    terms = (
        fmpq_poly(fmpz_poly.chebyshev_t(j)) * fmpq(round(c * 2**_BITS), 2**_BITS)
        for j, c in enumerate(best.tolist())
    )
    whole = Interval(offset, size).shortened(_BITS + 20)
    local = sum(terms, fmpq_poly()) * (whole.high or size) + (whole.low or 0)
    p = local(fmpq_poly([-centre / radius, 1 / radius]))
    epsilon = to_exact(least + 2.0 ** (6 - _BITS), bits=12) * size * _ROOM
    return tuple(p.coeffs()), Interval(None, epsilon).shortened(12).high or epsilon


@lru_cache(maxsize=1024)
def proved_fit(call: Call, z: Interval, degree: int) -> Fit | None:
    """The near-best fit, widened until it is proved, or else a constant."""
    if fit := near_best_fit(call, z, degree):
        p, epsilon = fit
        for widening in range(_WIDENINGS):
            if band_holds(smooth(call, z), z, fmpq_poly(list(p)), epsilon):
                return p, epsilon
            epsilon *= 1 + fmpq(2**widening, 4)
    return constant_fit(call, z)
