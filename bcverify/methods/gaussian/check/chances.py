"""Upper bounds on normal probabilities. Each holds for every value in the balls that it is given.

Q is the upper tail of the standard normal distribution, and Φ = 1 - Q.
"""

from functools import lru_cache

from flint import arb, fmpq

from bcverify.model.interval import Interval
from .moments import FormMoments

_ONE = arb(1)
_GRID, _FINE = 2**12, 2**24
"""Levels and correlations are rounded to these grids, the safe way, so that results can be
reused."""
_CELLS = 5


def _tail(x: arb) -> arb:
    return (x / arb(2).sqrt()).erfc() / 2


def least(*chances: arb) -> arb:
    """An exact number, at most 1, that is at least the smallest of the chances."""
    return min([_ONE, *(chance.upper() for chance in chances if chance.is_finite())])


def inside(interval: Interval, now: FormMoments, start: int) -> arb:
    """That a · x_t lies in the interval.

    A disturbance can aim, so the interval is widened by all that the push can be. A start cannot:
    for each variance, the worst mean is the one nearest to the interval's centre.
    """
    mean = now.starts[start]
    if not (mean + now.push + now.variance).is_finite() or interval == Interval():
        return _ONE
    if interval.low is None:
        return inside(-interval, mirrored(now), start)
    if interval.high is None:
        return _beyond(_threshold(interval.low, now, start), now)
    low, widest = (interval.low - now.push).lower(), now.variance.abs_upper().sqrt()
    high = (interval.high - now.push).upper()
    half, narrowest = (high - low) / 2, now.variance.abs_lower().sqrt()
    distance = ((low + high) / 2 - mean).abs_lower()
    gap, far = (distance - half).lower(), distance + half
    past = _tail(far / narrowest) if narrowest > 0 else arb(0)
    density = (-((gap.max(arb(0)) / widest) ** 2) / 2).exp() / (narrowest * (2 * arb.pi()).sqrt())
    return least(_beyond(gap, now) - past, 2 * half * density)


def _threshold(level: fmpq, now: FormMoments, start: int) -> arb:
    """Z_t is at least this whenever a · x_t is at least the level."""
    return (level - now.starts[start] - now.push).lower()


def _beyond(gap: arb, now: FormMoments) -> arb:
    """That Z_t ≥ gap."""
    variance = now.variance.abs_upper() if gap > 0 else now.variance.abs_lower()
    if variance.is_zero():
        return arb(0) if gap > 0 else _ONE
    return least(_tail(gap / variance.sqrt()))


def mirrored(now: FormMoments) -> FormMoments:
    """The same for the direction -a."""
    return FormMoments(now.count, [-mean for mean in now.starts], -now.push, now.variance, now.lag)


def crossing(level: fmpq, before: FormMoments, now: FormMoments, start: int) -> arb:
    """That Z_t reaches its threshold, and Z_(t-1) was below its own.

    The chance rises with the earlier threshold, and falls with the later one and, by Slepian's
    inequality, with the correlation.
    """
    gaps = [_threshold(level, own, start) for own in (before, now)]
    if not (before.variance > 0 and now.variance > 0 and sum(gaps, now.lag).is_finite()):
        return _ONE
    first, second = (
        gap / own.variance.sqrt() for gap, own in zip(gaps, (before, now), strict=True)
    )
    correlation = now.lag / (before.variance * now.variance).sqrt()
    if not (correlation > 0 and abs(first) < 100 and abs(second) < 100):
        return _ONE
    return _crossing(
        -_floor(-first * _GRID), _floor(second * _GRID), min(_floor(correlation * _FINE), _FINE - 1)
    )


def _floor(x: arb) -> int:
    mantissa, exponent = map(int, x.lower().man_exp())
    return mantissa << exponent if exponent >= 0 else mantissa >> -exponent


@lru_cache(maxsize=4096)
def _crossing(first: int, second: int, correlation: int) -> arb:
    """∫ φ(z) Φ(g(z)) dz from h, with g(z) = (h' - ρ z) / √(1 - ρ²).

    log Φ is concave, so on each cell Φ(g(z)) is below any tangent Φ(g(m)) exp(-κ (z - m)), and
    φ(z) exp(-κ z) is exp(κ²/2) φ(z + κ). The cells and their points m affect only the tightness.
    """
    earlier, z, rho = arb(first) / _GRID, arb(second) / _GRID, arb(correlation) / _FINE
    root, total = (1 - rho**2).sqrt(), arb(0)
    slope = rho / root
    for cell in range(_CELLS):
        certain = (earlier - rho * z) / root - 2  # up to g = 2, Φ is all but 1
        width = 1 / (slope * 5 / 4 + z.max(arb(0)) / 2 + fmpq(1, 2))
        width = (width if cell else width.max(certain / slope).min(arb(4))).mid()
        m = z + width / 2
        g = (earlier - rho * m) / root
        kappa = slope * (-(g**2) / 2).exp() / ((2 * arb.pi()).sqrt() * _tail(-g))
        mass = _tail(z + kappa) - (_tail(z + width + kappa) if cell < _CELLS - 1 else 0)
        total += _tail(-g) * (kappa * m + kappa**2 / 2).exp() * mass
        z += width
    return least(total)
