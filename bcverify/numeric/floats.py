"""Between exact numbers and floats. Points are the columns of an array, one row a variable."""

from math import frexp, inf, ldexp, sqrt

import numpy as np
from flint import fmpq
from numpy.typing import NDArray

from bcverify.model.distributions import Distribution
from bcverify.model.interval import Interval
from bcverify.model.polynomial import Frame, Point, Polynomial

Array = NDArray[np.float64]
Mask = NDArray[np.bool_]
Index = NDArray[np.intp]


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


def float_ends(side: Interval, far: float = inf) -> tuple[float, float]:
    """The ends of an interval. `far` stands for an infinite one."""
    low = -far if side.low is None else to_float(side.low)
    return low, far if side.high is None else to_float(side.high)


def mean_and_deviation(law: Distribution) -> tuple[float, float]:
    mean = law.approximate_moment(1)
    return to_float(mean), sqrt(max(to_float(law.approximate_moment(2) - mean**2), 0))
