"""Simulation in discrete time, for any number of states."""

from itertools import product

import numpy as np
from scipy.stats import beta

from tests.oracles.model import Truth

TRIALS, RUNS = 1_000, 100_000
DOUBT = 1e-9
"""The chance that the margin is too small."""


def simulation(model):
    """Short trials pick a corner of X0 and the disturbances by step. Fresh runs measure them."""

    def harm(plan):
        return _failures(model, *plan, TRIALS, seed=0)

    held = ([d] * model.horizon for d in model.choices)
    start, script = max(product(model.starts(2).T, held), key=harm)
    for t in reversed(range(model.horizon)) if len(model.choices) > 1 else ():
        changed = ((start, [*script[:t], d, *script[t + 1 :]]) for d in model.choices)
        start, script = max(changed, key=harm)
    failed = _failures(model, start, script, RUNS, seed=1)
    least = beta.ppf(DOUBT, failed, RUNS - failed + 1) if failed else 0.0
    return Truth(1 - failed / RUNS, float(failed / RUNS - least))


def _failures(model, start, script, runs, seed):
    """Runs that have ended go on drawing, so that two plans meet the same noise."""
    generator, x = np.random.default_rng(seed), np.tile(start[:, None], runs)
    alive, won = model.fate(x)
    for d in script:
        x = model.field(x, d | model.draws(model.noise, lambda: generator.random(runs)))
        goes_on, wins = model.fate(x)
        alive, won = alive & goes_on, won | alive & wins
    return int(np.sum(~won if model.goal else ~won & ~alive))
