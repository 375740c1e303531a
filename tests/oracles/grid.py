"""Value iteration on a grid, for one or two states in discrete time.

The grid holds the value of a run that is still alive, which is smooth across the sets' borders.
Whether a step ends a run is decided at the point where it truly lands. The margin is a floor plus
twice the change from a grid with half the nodes a side, and half the draws.
"""

from itertools import product

import numpy as np
from scipy.sparse import coo_array

from tests.oracles.model import Truth

NODES, DRAWS, FLOOR = {1: 320, 2: 44}, {1: 128, 2: 48}, {1: 0.004, 2: 0.015}
FIRST_DRAWS = 2048
LONG_RUN = 300
"""Unbounded time ends here, and a run that is still alive counts as a success."""
_STRIDES = (0.6180339887498949, 0.4142135623730951, 0.7320508075688772)


def value_iteration(model):
    n = len(model.names)
    coarse, fine = (_value(model, NODES[n] // k, DRAWS[n] // k) for k in (2, 1))
    return Truth(fine, FLOOR[n] + 2 * abs(fine - coarse))


def axis(low, high, count):
    """Nodes that are closest near 0, where the runs are. 0 is one, since it may be at rest."""
    first, last = np.arcsinh(2 * low), np.arcsinh(2 * high)
    gap = (last - first) / count
    inner = np.sinh(gap * np.arange(np.ceil(first / gap + 0.3), last / gap - 0.3)) / 2
    return np.array([low, *inner, high])


def interpolation(axes, points):
    """The nodes around each point, by their numbers in the flattened grid, and their weights."""
    places = [np.interp(x, a, np.arange(len(a))) for x, a in zip(points, axes, strict=True)]
    cells = [np.minimum(p.astype(int), len(a) - 2) for p, a in zip(places, axes, strict=True)]
    for corner in product((0, 1), repeat=len(axes)):
        number, weight = 0, 1.0
        for a, place, cell, upper in zip(axes, places, cells, corner, strict=True):
            number = number * len(a) + cell + upper
            weight = weight * (place - cell if upper else 1 - place + cell)
        yield number, weight


def _steps(model, axes, x, count):
    """For each disturbance, the chances of going from x to each node, and of ending well."""
    generator, size = np.random.default_rng(0), x.shape[1]
    spread = [key for key in model.noise if key not in model.finite]
    count = count if spread else 1
    # Each node has its own shift of one lattice, so that the nodes' errors cancel.
    strides = iter((1 / count, *_STRIDES))
    draws = model.draws(
        spread, lambda: (generator.random((size, 1)) + next(strides) * np.arange(count)) % 1
    )
    shape, found = (size, np.prod([len(a) for a in axes])), []
    for d in model.choices:
        moves, wins = [], 0.0
        for w, chance in model.outcomes():
            landed = model.field(x[:, :, None], draws | d | w)
            alive, won = model.fate(landed)
            wins = wins + chance * won.mean(axis=1)
            rows = np.nonzero(alive)[0]
            for columns, weights in interpolation(axes, landed[:, alive]):
                moves.append((weights * (chance / count), rows, columns))
        weights, rows, columns = map(np.concatenate, zip(*moves, strict=True))
        matrix = coo_array((weights, (rows, columns)), shape)
        found.append((matrix.tocsr() if model.horizon is None else matrix, wins))
    return found


def backwards(model, steps, count):
    """The value of being alive at each node, with `count` of these steps to go."""

    def iterate(last):
        value = np.zeros(len(steps[0][1])) + last
        for _ in range(count):
            value, before = np.min([moves @ value + wins for moves, wins in steps], axis=0), value
            if np.abs(value - before).max() < 1e-7:
                break
        return value

    if model.goal and model.horizon is None:  # being alive is of no use where no run arrives
        return iterate(iterate(0.0) > 0)
    return iterate(float(not model.goal))


def _value(model, nodes, draws):
    axes = [axis(*side, nodes) for side in model.box(model.state)]
    steps = _steps(model, axes, np.array(list(product(*axes))).T, draws)
    later = backwards(model, steps, (model.horizon or LONG_RUN) - 1)
    starts = model.starts(5 if len(axes) == 1 else 2)
    first = [moves @ later + wins for moves, wins in _steps(model, axes, starts, FIRST_DRAWS)]
    alive, won = model.fate(starts)
    return float(np.where(alive, np.min(first, axis=0), won).min())
