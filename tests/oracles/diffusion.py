"""The backward equation of a one-state diffusion with jumps, by finite differences.

Every end of a set is a node. Differences are central where that leaves the rates positive, and
upwind elsewhere. Time is integrated exactly, with the disturbance held for a short while. The
margin is a floor plus twice the change from a grid with half the nodes.
"""

import numpy as np
from scipy.linalg import expm

from tests.oracles.grid import axis, backwards, interpolation
from tests.oracles.model import Truth

NODES, FLOOR = 160, 0.002
HOLDS = 50
LONG_HOLD, LONG_RUN = 0.125, 800
"""Unbounded time is this many holds of this length."""


def backward_equation(model):
    coarse, fine = _value(model, NODES // 2), _value(model, NODES)
    return Truth(fine, FLOOR + 2 * abs(fine - coarse))


def _nodes(model, count):
    ((low, high),) = model.box(model.state)
    pieces = (model.state, *model.initial, *model.unsafe, *model.goal)
    ends = np.clip([end for piece in pieces for end in model.box(piece)[0]], low, high)
    even = axis(low, high, count)
    apart = np.abs(even[:, None] - ends).min(axis=1) > 0.3 * np.gradient(even)
    return np.unique([*even[apart], *ends])


def _generator(model, x, d):
    """Rates between the nodes, and in a last column those of a jump to a good end."""
    rest = dict.fromkeys(model.noise, 0.0) | d
    drift, variance = model.field(x[None], rest)[0], np.zeros(len(x))
    rates, own = np.zeros((len(x) + 1, len(x) + 1)), np.arange(len(x))
    for name, process in model.noise.items():
        effect = model.field(x[None], rest | {name: 1.0})[0] - drift
        if process["process"] == "wiener":
            variance += effect**2
            continue
        alive, won = model.fate((x + effect)[None])
        rates[own, own] -= process["rate"]
        rates[own, -1] += process["rate"] * won
        for columns, weights in interpolation([x], [x + effect]):
            rates[own, columns] += process["rate"] * weights * alive
    below, above, own = np.diff(x)[:-1], np.diff(x)[1:], own[1:-1]
    drift, variance = drift[own], np.maximum(variance[own], 0)
    variance = np.max([variance, drift * above, -drift * below], axis=0)
    down = (variance - drift * above) / (below * (below + above))
    up = (variance + drift * below) / (above * (below + above))
    rates[own, own - 1] += down
    rates[own, own + 1] += up
    rates[own, own] -= down + up
    return rates


def _value(model, count):
    x = _nodes(model, count)
    alive, won = model.fate(x[None])
    for end in (0, -1):  # a diffusion that touches the border crosses it
        if alive[end]:
            alive[end], won[end] = False, not model.exits_fail
    hold, holds = (model.horizon / HOLDS, HOLDS) if model.horizon else (LONG_HOLD, LONG_RUN)
    kept, steps = np.flatnonzero(alive), []
    for d in model.choices:
        rates = _generator(model, x, d)
        rates[:, -1] += rates[:, :-1] @ won
        chances = expm(hold * rates[np.ix_([*kept, -1], [*kept, -1])])
        steps.append((chances[:-1, :-1], chances[:-1, -1]))
    value = won.astype(float)
    value[kept] = backwards(model, steps, holds)
    return float(value[model.within(x[None], model.initial)].min())
