"""Exact interval arithmetic: an interval that holds every value of a polynomial on a box."""

from flint import fmpq

from bcverify.model.interval import Interval
from bcverify.model.polynomial import Polynomial, coefficients, compose
from bcverify.model.sets import Box

_ZERO = fmpq(0)


def enclose(p: Polynomial, box: Box) -> Interval:
    """The meet of two enclosures, neither of which depends on units or offsets."""
    return _by_terms(p, box, centred=True) & _by_terms(p, box, centred=False)


def _by_terms(p: Polynomial, box: Box, centred: bool) -> Interval:
    """Move each variable to [-1, 1], [0, 1], [0, ∞) or the line, and add the terms' ranges."""
    images, signed = [], []
    for t, interval in zip(p.context().gens(), box, strict=True):
        low, high = interval.low, interval.high
        if low is not None and high is not None:
            images.append(low + (high - low) * ((t + 1) / 2 if centred else t))
            signed.append(centred)
        else:
            images.append(low + t if low is not None else t if high is None else high - t)
            signed.append(low is None and high is None)
    total = Interval(_ZERO, _ZERO)
    for powers, c in coefficients(compose(p, images)).items():
        bounded = all(box[i].ends for i, power in enumerate(powers) if power)
        if not any(powers):
            term = Interval(c, c)
        elif any(power % 2 and signed[i] for i, power in enumerate(powers)):
            term = Interval(-abs(c), abs(c)) if bounded else Interval()
        elif c > 0:
            term = Interval(_ZERO, c if bounded else None)
        else:
            term = Interval(c if bounded else None, _ZERO)
        total += term
    return total
