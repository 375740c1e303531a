"""Random draws from each distribution."""

from collections.abc import Callable
from math import sqrt

import numpy as np
from flint import fmpq

from bcverify.model import distributions as d
from bcverify.numeric.floats import Array, to_float
from bcverify.spec.errors import InputError

Sampler = Callable[[np.random.Generator, int], Array]


def sampler(name: str, distribution: d.Distribution | d.Process) -> tuple[fmpq, Sampler]:
    """An exact offset, and a sampler of the draw minus that offset."""
    match distribution:
        case d.Normal(mean, variance):
            return mean, lambda rng, n: sqrt(to_float(variance)) * rng.standard_normal(n)
        case d.Laplace(mean, scale):
            return mean, lambda rng, n: rng.laplace(0, to_float(scale), n)
        case d.Uniform(low, high):
            return low, lambda rng, n: to_float(high - low) * rng.random(n)
        case d.Exponential(rate):
            return fmpq(0), lambda rng, n: rng.exponential(to_float(1 / rate), n)
        case d.Gamma(shape, rate):
            return fmpq(0), lambda rng, n: rng.gamma(to_float(shape), to_float(1 / rate), n)
        case d.Beta(a, b):
            return fmpq(0), lambda rng, n: rng.beta(to_float(a), to_float(b), n)
        case d.Bernoulli(p):
            return sampler(name, d.Discrete((fmpq(0), fmpq(1)), (1 - p, p)))
        case d.Discrete(values, probabilities):
            gaps = np.array([to_float(value - values[0]) for value in values])
            weights = np.array([to_float(p) for p in probabilities])
            return values[0], lambda rng, n: rng.choice(gaps, n, p=weights)
    cause = "a list of moments cannot be sampled; to simulate, name a distribution that has them"
    raise InputError("", f"noise {name}", cause)
