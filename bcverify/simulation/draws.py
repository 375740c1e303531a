"""Random draws from each distribution."""

from collections.abc import Callable, Sequence
from itertools import groupby
from math import inf

import numpy as np
from flint import fmpq

from bcverify.model import distributions as d
from bcverify.model.ranges import root_above
from bcverify.numeric.floats import Array, to_float

_Shape = tuple[int, int]
_ZERO, _ONE = fmpq(0), fmpq(1)
_NORMAL = d.Normal(_ZERO, _ONE)


def standardised(law: d.Distribution) -> tuple[fmpq, fmpq, d.Distribution]:
    """The law as offset + unit · another. A normal law stands in for a list of moments."""
    match law:
        case d.Normal(mean, variance):
            return mean, root_above(variance), _NORMAL
        case d.Laplace(mean, scale):
            return mean, scale, d.Laplace(_ZERO, _ONE)
        case d.Uniform(low, high):
            return low, high - low, d.Uniform(_ZERO, _ONE)
        case d.Exponential(rate):
            return _ZERO, 1 / rate, d.Exponential(_ONE)
        case d.Gamma(shape, rate):
            return _ZERO, 1 / rate, d.Gamma(shape, _ONE)
        case d.Triangular(low, mode, high):
            return low, high - low, d.Triangular(_ZERO, (mode - low) / (high - low), _ONE)
        case d.TruncatedNormal(mean, std, low, high):
            unit, ends = (
                (-std, (high, low)) if low is not None and low > mean else (std, (low, high))
            )
            low, high = (None if end is None else (end - mean) / unit for end in ends)
            return mean, unit, d.TruncatedNormal(_ZERO, _ONE, low, high)
        case d.Beta() | d.Lognormal() | d.Binomial() | d.PoissonCount():
            return _ZERO, _ONE, law
        case d.Bernoulli(p):
            return _ZERO, _ONE, d.Discrete((_ZERO, _ONE), (1 - p, p))
        case d.Discrete(values, probabilities):
            unit = max(values) - min(values) or _ONE
            gaps = tuple((value - values[0]) / unit for value in values)
            return values[0], unit, d.Discrete(gaps, probabilities)
    return standardised(d.Normal(law.moment(1), law.moment(2) - law.moment(1) ** 2))


class Draws:
    """One row for each standardised law. Neighbours with the same law are drawn together."""

    def __init__(self, laws: Sequence[d.Distribution]) -> None:
        groups = [(law, len(list(same))) for law, same in groupby(laws)]
        self._groups = [(_sampler(law), rows) for law, rows in groups]
        means = [to_float(law.approximate_moment(1)) for law, _ in groups]
        self.means = np.repeat(means, np.array([rows for _, rows in groups], int))[:, None]
        self.operations = len(groups)

    def __call__(self, rng: np.random.Generator, count: int) -> Array:
        blocks = [sample(rng, (rows, count)) for sample, rows in self._groups]
        return blocks[0] if len(blocks) == 1 else np.vstack([np.empty((0, count)), *blocks])


def _sampler(law: d.Distribution) -> Callable[[np.random.Generator, _Shape], Array]:
    match law:
        case d.Laplace():
            return lambda rng, shape: rng.laplace(size=shape)
        case d.Uniform():
            return lambda rng, shape: rng.random(shape)
        case d.Exponential():
            return lambda rng, shape: rng.standard_exponential(shape)
        case d.Gamma(order, _):
            return lambda rng, shape: rng.standard_gamma(to_float(order), shape)
        case d.Beta(a, b):
            return lambda rng, shape: rng.beta(to_float(a), to_float(b), shape)
        case d.Triangular(_, mode, _):
            return lambda rng, shape: rng.triangular(0, to_float(mode), 1, shape)
        case d.Lognormal(mean, std):
            return lambda rng, shape: rng.lognormal(to_float(mean), to_float(std), shape)
        case d.TruncatedNormal(_, _, low, high):
            ends = -inf if low is None else to_float(low), inf if high is None else to_float(high)
            return lambda rng, shape: _between(*ends, rng.random(shape))
        case d.Binomial(n, p):
            return lambda rng, shape: rng.binomial(int(n), to_float(p), shape).astype(float)
        case d.PoissonCount(rate):
            return lambda rng, shape: rng.poisson(to_float(rate), shape).astype(float)
        case d.Discrete(values, probabilities):
            gaps, weights = (np.array([*map(to_float, xs)]) for xs in (values, probabilities))
            return lambda rng, shape: rng.choice(gaps, shape, p=weights)
    assert law == _NORMAL, law
    return lambda rng, shape: rng.standard_normal(shape)


def _between(low: float, high: float, shares: Array) -> Array:
    """Quantiles of a standard normal law in an interval. Logarithms keep a far lower tail exact."""
    from scipy.special import log_ndtr, ndtri_exp

    below = np.logaddexp(log_ndtr(low) + np.log1p(-shares), log_ndtr(high) + np.log(shares))
    quantiles: Array = ndtri_exp(below).clip(low, high)
    return quantiles
