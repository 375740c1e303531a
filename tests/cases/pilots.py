"""Rough runs of a system that is being drawn, which show where to put its sets."""

import numpy as np


def trial_runs(model, seed, runs=200):
    """Runs that nothing ends, from each corner of X0 with each disturbance held."""
    generator, starts = np.random.default_rng(seed), model.starts(2)
    shape = (starts.shape[1] * len(model.choices), runs if model.noise else 1)
    x = np.broadcast_to(np.tile(starts, len(model.choices))[:, :, None], (len(starts), *shape))
    held = {
        name: np.repeat([d[name] for d in model.choices], starts.shape[1])[:, None]
        for name in model.choices[0]
    }
    steps = 60 if model.continuous else model.horizon or 20
    h, paths = (model.horizon or 4) / steps, [x]

    def rate(process):
        if process["process"] == "wiener":
            return generator.normal(0, h**-0.5, shape)
        return generator.poisson(process["rate"] * h, shape) / h

    for _ in range(steps):
        if model.continuous:
            x = x + h * model.field(x, held | {k: rate(p) for k, p in model.noise.items()})
        else:
            x = model.field(x, held | model.draws(model.noise, lambda: generator.random(shape)))
        paths.append(x := x.clip(-60, 60))
    return np.array(paths)


def share_failing(model, paths):
    alive, won = model.fate(paths.swapaxes(0, 1))
    failed = (~alive & ~won)[1:] & np.logical_and.accumulate(alive)[:-1]
    late = alive.all(axis=0) & bool(model.goal and model.horizon)
    return (failed.any(axis=0) | late).mean(axis=-1).max()


def stays(model):
    """Whether `on_exit: assume` is true, with room to spare for what the samples miss."""
    generator, (low, high) = np.random.default_rng(0), np.array(model.box(model.state)).T[..., None]
    x = low + (high - low) * generator.uniform(-0.2, 1.2, (len(low), 4000)).clip(0, 1)
    noise = model.draws(
        model.noise, lambda: generator.uniform(-0.3, 1.3, 4000).clip(1e-9, 1 - 1e-9)
    )
    landed = np.array([model.field(x, noise | d) for d in model.choices])
    bounded = all(law["distribution"] != "normal" for law in model.noise.values())
    return bounded and bool(((low + 0.2 < landed) & (landed < high - 0.2)).all())
