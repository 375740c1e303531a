"""Exact interval arithmetic: an interval that holds every value of a polynomial on a box."""

from bcverify.model.formula import Atom, Formula
from bcverify.model.interval import NONNEGATIVE, Interval, point
from bcverify.model.polynomial import Polynomial, compose
from bcverify.model.sets import Box

_UNIT = point(-1) | point(1)


def enclose(p: Polynomial, box: Box) -> Interval:
    """The meet of two enclosures, neither of which depends on units or offsets."""
    return _by_terms(p, box, centred=True) & _by_terms(p, box, centred=False)


def _by_terms(p: Polynomial, box: Box, centred: bool) -> Interval:
    """Move each variable to [-1, 1], [0, 1], [0, ∞) or the line, and add the terms' ranges."""
    images, spans = [], dict[Atom, Interval]()
    for i, (t, interval) in enumerate(zip(p.context().gens(), box, strict=True)):
        low, high = interval.low, interval.high
        if low is not None and high is not None:
            images.append(low + (high - low) * ((t + 1) / 2 if centred else t))
            spans[i] = _UNIT if centred else abs(_UNIT)
        else:
            images.append(low + t if low is not None else t if high is None else high - t)
            spans[i] = Interval() if low is None and high is None else NONNEGATIVE
    return Formula.of(compose(p, images)).at(spans.__getitem__, point)
