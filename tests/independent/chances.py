"""Probabilities for tails and for `gaussian`: values to 40 digits, and not enclosures.

bcverify rounds its own up by far more than their error, so a true claim passes.
"""

from fractions import Fraction
from functools import cache
from math import asin, ceil, comb, cos, exp, floor, inf, pi, sin

from mpmath import MPContext, fp

from tests.independent.intervals import bounded, within
from tests.independent.noise import draw_of

mp = MPContext()
mp.dps = 40
TINY = Fraction(1, 2**8192)


def real(x):
    return mp.mpf(x.numerator) / x.denominator if isinstance(x, Fraction) else mp.mpf(x)


def rational(x):
    """Of a value that is not negative."""
    if x < real(TINY):
        return TINY * bool(x)
    return int(x.man) * Fraction(2) ** int(x.exp)


def upper(x):
    """That a standard normal is above x."""
    return mp.erfc(x / mp.sqrt(2)) / 2


def normal_in(low, high, variances):
    """The greatest chance that a normal with mean 0 and such a variance is in [low, high]."""
    if low < -high:
        low, high = -high, -low
    least, most = variances
    if (most if low > 0 else least) == 0:
        return mp.mpf(low <= 0)
    if low == high:
        return mp.mpf(0)
    if low <= 0 or high == inf:
        variance = real(least if low <= 0 else most)
    else:  # the chance rises with the variance up to this one, and then falls
        peak = real(high**2 - low**2) / (2 * mp.log1p(real(high / low - 1)))
        variance = min(max(peak, real(least)), real(most))
    return upper(real(low) / mp.sqrt(variance)) - upper(real(high) / mp.sqrt(variance))


@cache
def crossing(before, now, correlation):
    """That one standard normal is below `before` and another is at least `now`.

    By Plackett's identity its derivative in the correlation is minus the joint density, so
    integrate that from a correlation of 1, written as the sine of an angle. The integrand is scaled
    to at most 1, so doubles will do for it.
    """
    h, k = float(before), float(now)
    largest = max(h**2, k**2) / 2

    def density(angle):
        return exp(largest - ((h - k) / cos(angle)) ** 2 / 2 - h * k / (1 + sin(angle)))

    area = fp.quad(density, fp.linspace(asin(min(float(correlation), 1)), pi / 2, 3))
    return max(upper(now) - upper(before), 0) + area * mp.exp(-largest) / (2 * mp.pi)


def laplace_above(x, mean, scale):
    half = mp.exp(-abs(real((x - mean) / scale))) / 2
    return half if x >= mean else 1 - half


def gamma_outside(low, high, rate, shape=1):
    ends = [(0, max(low, 0) * rate), (max(high, 0) * rate, inf)]
    parts = (mp.gammainc(real(shape), real(a), real(b), regularized=True) for a, b in ends if a < b)
    return mp.fsum(parts)


def normal_outside(low, high, mean, variance):
    if not variance:
        return mp.mpf(1)
    return sum(upper(real(gap) / mp.sqrt(real(variance))) for gap in (high - mean, mean - low))


def triangular_outside(a, b, low, mode, high):
    def below(x):
        x = min(max(x, low), high)
        if x < mode:
            return (x - low) ** 2 / (high - low) / (mode - low)
        return 1 - (high - x) ** 2 / (high - low) / (high - mode) if x < high else Fraction(1)

    return real(below(a) + 1 - below(b))


def lognormal_outside(low, high, log_mean, log_std):
    a, b = (mp.log(real(x)) - real(log_mean) if x > 0 else -mp.inf for x in (low, high))
    return upper(-a / real(log_std)) + upper(b / real(log_std))


def truncated_outside(a, b, mean, variance, low, high):
    def mass(*ends):
        p, q = (real(min(max(x, low), high) - mean) / mp.sqrt(real(variance)) for x in ends)
        return upper(p) - upper(q) if p > 0 else upper(-q) - upper(-p)

    return (mass(low, a) + mass(b, high)) / mass(low, high)


def count_outside(low, high, between, most=inf):
    """`between(k, True)` is the chance of k or more, and `between(k, False)` that of fewer."""
    fewer = 0 if low <= 0 else 1 if low > most else between(ceil(low), False)
    more = 0 if high >= most else 1 if high < 0 else between(floor(high) + 1, True)
    return mp.mpf(fewer + more)


def poisson_outside(low, high, rate):
    def between(k, more):
        return mp.gammainc(k, *((0, real(rate)) if more else (real(rate), inf)), regularized=True)

    return count_outside(low, high, between)


def binomial_outside(low, high, n, p):
    def between(k, more):
        a, b, x = (k, int(n) - k + 1, p) if more else (int(n) - k + 1, k, 1 - p)
        return mp.betainc(a, b, 0, real(x), regularized=True)

    return count_outside(low, high, between, n)


OUTSIDE = {
    "triangular": triangular_outside,
    "lognormal": lognormal_outside,
    "truncated_normal": truncated_outside,
    "count": poisson_outside,
    "binomial": binomial_outside,
    "normal": normal_outside,
    "laplace": lambda low, high, mean, scale: (
        laplace_above(high, mean, scale) + laplace_above(-low, -mean, scale)
    ),
    "exponential": gamma_outside,
    "gamma": gamma_outside,
}


def tail(entry, interval):
    draw, (low, high) = draw_of(entry), interval
    if within(draw.support, interval):
        return 0
    if draw.outcomes:
        return sum(p for value, p in draw.outcomes if not low <= value <= high)
    if entry.kind in OUTSIDE:
        return rational(OUTSIDE[entry.kind](low, high, **entry.parameters))
    if not bounded(interval) or low == high:
        return 1
    centre, radius = (low + high) / 2, (high - low) / 2
    highest = min(len(entry.parameters["moments"]), 24) if entry.kind == "moments" else 24
    central = (
        sum(comb(k, j) * draw.moment(j) * (-centre) ** (k - j) for j in range(k + 1)) / radius**k
        for k in range(2, highest + 1, 2)
    )
    return min(1, *central)
