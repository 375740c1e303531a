"""Random small systems, and their probability of safety by a simulation of their own."""

import random
from dataclasses import dataclass
from itertools import product

import numpy as np
from scipy.stats import beta

RUNS = 4000
LONG_RUN = 100
"""Unbounded time is cut here, which can only overstate safety."""

# Each has its entry in a spec and its sampler. Several are off centre.
NOISES = [
    ({"distribution": "normal", "mean": 0.2, "std": 1}, lambda g, n: g.normal(0.2, 1, n)),
    ({"distribution": "uniform", "low": -1, "high": 2}, lambda g, n: g.uniform(-1, 2, n)),
    ({"distribution": "exponential", "rate": 2}, lambda g, n: g.exponential(0.5, n)),
    ({"distribution": "laplace", "mean": 0, "scale": 0.7}, lambda g, n: g.laplace(0, 0.7, n)),
    ({"distribution": "gamma", "shape": 2, "rate": 3}, lambda g, n: g.gamma(2, 1 / 3, n)),
    ({"distribution": "beta", "a": 2, "b": 1}, lambda g, n: g.beta(2, 1, n)),
    (
        {"distribution": "discrete", "values": [-1, 0, 3], "probabilities": [0.3, 0.6, 0.1]},
        lambda g, n: g.choice([-1, 0, 3], n, p=[0.3, 0.6, 0.1]),
    ),
]


@dataclass(frozen=True)
class System:
    """Row i of `steps` weighs x_i, the other variable, x_i², w and x_i·w. Sets are boxes."""

    steps: list
    noise: tuple
    state: list
    initial: list
    unsafe: list
    on_exit: str
    horizon: int | None

    def spec(self):
        names = "xy"[: len(self.steps)]
        dynamics = {
            x: f"({a})*{x} + ({b})*{y} + ({c})*{x}^2 + ({d})*w + ({e})*{x}*w"
            for x, y, (a, b, c, d, e) in zip(names, names[::-1], self.steps, strict=True)
        }
        sets = {
            key: dict(zip(names, getattr(self, key), strict=True))
            for key in ("state", "initial", "unsafe")
        }
        rules = {"on_exit": self.on_exit, "horizon": self.horizon}
        return {"dynamics": dynamics, "noise": {"w": self.noise[0]}, "sets": sets, **rules}

    def safety_at_most(self):
        """An upper limit on the worst start's safety, wrong with probability below 1e-8."""
        generator = np.random.default_rng(0)
        failed = max(self._failures(start, generator) for start in product(*self.initial))
        return 1 - beta.ppf(1e-9, failed, RUNS - failed + 1) if failed else 1.0

    def _failures(self, start, generator):
        a, b, c, d, e = np.array(self.steps).T
        x, failed = np.tile(start, (RUNS, 1)), 0
        for _ in range(LONG_RUN if self.horizon is None else self.horizon):
            w = self.noise[1](generator, len(x))[:, None]
            x = a * x + b * x[:, ::-1] + c * x**2 + d * w + e * x * w
            hit, left = _inside(x, self.unsafe), ~_inside(x, self.state)
            failed += int(np.sum(hit | left if self.on_exit == "unsafe" else hit))
            x = x[~hit & ~left]
        return failed


def _inside(points, box):
    low, high = np.array(box).T
    return np.all((low <= points) & (points <= high), axis=1)


def random_system(seed, size, on_exit, finite):
    """Over unbounded time the noise vanishes at the origin, or else nothing could be proved."""
    rng = random.Random(seed)

    def between(low, high):
        return round(rng.uniform(low, high), 2)

    def step():
        drift = [between(-0.5, 0.6), between(-0.1, 0.1), rng.choice([0, between(-0.15, 0.15)])]
        return [*drift, between(0.15, 0.35), 0] if finite else [*drift, 0, between(0.45, 0.75)]

    state = [[between(-1.5, -0.7), between(1, 1.5)] for _ in range(size)]
    initial = [[between(0, 0.2), between(0.3, 0.5)] for _ in range(size)]
    unsafe = [[between(0.55, 0.9), rng.choice([1, 2])], *state[1:]]
    steps, horizon = [step() for _ in range(size)], rng.randint(1, 6) if finite else None
    return System(steps, rng.choice(NOISES), state, initial, unsafe, on_exit, horizon)
