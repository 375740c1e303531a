"""The proof that |g(z) - p(z)| ≤ ε on an interval, by ball arithmetic. No point is sampled.

On a part with centre m and radius r, g(m + t) is its Taylor polynomial at m plus c tⁿ, where the
ball c holds g's n-th Taylor coefficient at every point of the part. Subtract p(m + t), and bound
each term by its size at |t| = r. Where g has no derivative, as a root has none at 0, the enclosures
of g and p serve instead. A part that neither test settles is halved.
"""

from flint import arb, arb_poly, arb_series, fmpq, fmpq_poly

from bcverify.model.functions import SERIES_TERMS, Smooth, ball_arithmetic
from bcverify.model.interval import Interval, point
from bcverify.model.limits import MAX_BAND_DEGREE, MAX_BAND_STEPS, require_at_most

_TERMS = SERIES_TERMS - 2
"""Taylor coefficients of g that are taken at the centre."""


def band_holds(g: Smooth, z: Interval, p: fmpq_poly, epsilon: fmpq) -> bool:
    """g must be defined on z. False means only that the band was not proved."""
    require_at_most(p.degree(), MAX_BAND_DEGREE, "the degree of a band")
    allowed, waiting = Interval(-epsilon, epsilon), [z]
    if z.ends is None:
        return p.degree() <= 0 and g.span(z) + point(-p[0]) <= allowed
    for _ in range(MAX_BAND_STEPS):
        if not waiting:
            return True
        part = waiting.pop()
        low, high = part.ends or (epsilon, epsilon)
        centre, radius = (low + high) / 2, (high - low) / 2
        moved = p(fmpq_poly([centre, radius]))
        reach = sum(map(abs, moved.coeffs()[1:]), fmpq(0))
        if g.span(part) + Interval(-moved[0] - reach, reach - moved[0]) <= allowed:
            continue
        if not _taylor_fits(g, centre, radius, moved, epsilon):
            if not radius or not g.span(point(centre)) + point(-moved[0]) <= allowed:
                return False
            waiting += [Interval(low, centre), Interval(centre, high)]
    return False


def _taylor_fits(g: Smooth, centre: fmpq, radius: fmpq, moved: fmpq_poly, epsilon: fmpq) -> bool:
    """`moved` is p(centre + radius · u), and u runs over [-1, 1]."""
    with ball_arithmetic():
        try:
            near, anywhere = (
                g.of(arb_series([at, arb(radius)], prec=_TERMS + 1))
                for at in (arb(centre), arb(centre - radius).union(arb(centre + radius)))
            )
        except (ValueError, ZeroDivisionError):  # a divisor's ball holds 0
            return False
        if min(near.prec, anywhere.prec) <= _TERMS:
            return False
        gap = arb_poly([*(near[i] for i in range(_TERMS)), anywhere[_TERMS]]) - arb_poly(moved)
        return bool(sum(map(abs, gap.coeffs()), arb(0)) <= arb(epsilon))
