"""Oracles that follow true runs, and so have no error but rounding."""

import numpy as np

from tests.oracles.model import Truth

ROUNDING = 1e-12
LONG_RUN, LONG_TIME = 400, 40.0
"""Unbounded time ends here. A run without noise that has not arrived by then has settled."""
FOLLOWED = 600


def markov_chain(model):
    """Every history of a system whose noise has finitely many values, up to a short horizon."""
    outcomes = list(model.outcomes())
    chances = np.array([chance for _, chance in outcomes])

    def value(x, steps):
        alive, won = model.fate(x)
        result = won.astype(float)
        if steps:
            nexts = [[model.field(x[:, alive], d | w) for w, _ in outcomes] for d in model.choices]
            later = value(np.moveaxis(nexts, 2, 0), steps - 1)
            result[alive] = np.einsum("w,dwx->dx", chances, later).min(axis=0)
        else:
            result[alive] = not model.goal
        return result

    return Truth(float(value(model.starts(3), model.horizon).min()), ROUNDING)


def failing_run(model):
    """Without noise: 0 if one of many runs fails, and else 1.

    Each choice of the disturbances is held by some runs. The others switch at random.
    """
    generator, starts, count = np.random.default_rng(0), model.starts(5), len(model.choices)
    copies = FOLLOWED // starts.shape[1] if count > 1 else 1
    x = np.tile(starts, copies)
    copy = np.repeat(np.arange(copies), starts.shape[1])
    choice, restless = copy % count, copy >= count
    table = {name: np.array([d[name] for d in model.choices]) for name in model.choices[0]}
    if model.continuous:
        steps = 200 if model.horizon else 2 * LONG_RUN
        length = (model.horizon or LONG_TIME) / steps
    else:
        steps = LONG_RUN if model.horizon is None else model.horizon
    alive = np.ones(x.shape[1], bool)
    for step in range(steps + 1):
        goes_on, won = model.fate(x)
        if (alive & ~goes_on & ~won).any():
            return Truth(0.0, 0.0)
        alive &= goes_on
        if step == steps or not alive.any():
            break
        switches = restless & (generator.random(len(choice)) < (0.05 if model.continuous else 0.5))
        choice = np.where(switches, generator.integers(count, size=len(choice)), choice)
        d = {name: values[choice] for name, values in table.items()}
        x = np.where(
            alive, _flow(model, x, d, length) if model.continuous else model.field(x, d), x
        )
    return Truth(float(not (model.goal and alive.any())), 0.0)


def _flow(model, x, d, h):
    """One step of the classical Runge-Kutta method."""
    a = model.field(x, d)
    b = model.field(x + h / 2 * a, d)
    c = model.field(x + h / 2 * b, d)
    return x + h / 6 * (a + 2 * b + 2 * c + model.field(x + h * c, d))
