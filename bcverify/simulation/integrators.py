"""One step of dx/dt = f(x) for many runs, each with a length of its own.

SciPy's solvers follow one path at a time. Stiff steps use the Runge-Kutta-Chebyshev method of
Sommeijer, Shampine and Verwer, which needs no Jacobian and is stable for a step that grows with the
square of its stages.
"""

from collections.abc import Callable
from functools import cache
from math import ceil, sqrt

import numpy as np

from bcverify.numeric.floats import Array

Slope = Callable[[Array], Array]

_CLASSICAL = 2.5
"""The largest step, times the fastest rate, for which the classical method is stable."""
_DAMPING, _REACH, _MOST_STAGES = 2.0, 0.5, 100
"""With this damping, s stages are stable up to `_REACH` · (s² - 1)."""
STIFFEST = _REACH * (_MOST_STAGES**2 - 1)
"""The largest step, times the fastest rate."""


def integrate(
    f: Slope, x: Array, slope: Array, h: Array, stiffness: float
) -> tuple[Array, Array, int]:
    """The move, the slope at its end, and the calls of f. `stiffness` is the most h · rate."""
    if stiffness <= _CLASSICAL:
        half = h / 2
        second = f(x + half * slope)
        third = f(x + half * second)
        last = f(x + h * third)
        return h / 6 * (slope + last + 2 * (second + third)), last, 3
    stages = ceil(sqrt(min(stiffness, STIFFEST) / _REACH + 1))
    first, rest = _chebyshev(stages)
    push = h * slope
    before, move = np.zeros_like(x), first * push
    for mu, nu, own, initial in rest:
        before, move = move, mu * move + nu * before + own * h * f(x + move) + initial * push
    return move, f(x + move), stages


@cache
def _chebyshev(stages: int) -> tuple[float, list[tuple[float, float, float, float]]]:
    w = 1 + _DAMPING / stages**2
    t, dt, ddt = [1.0, w], [0.0, 1.0], [0.0, 0.0]
    for _ in range(stages - 1):
        ddt.append(4 * dt[-1] + 2 * w * ddt[-1] - ddt[-2])
        dt.append(2 * t[-1] + 2 * w * dt[-1] - dt[-2])
        t.append(2 * w * t[-1] - t[-2])
    v = dt[-1] / ddt[-1]
    b = [ddt[max(j, 2)] / dt[max(j, 2)] ** 2 for j in range(stages + 1)]
    rest = []
    for j in range(2, stages + 1):
        own = 2 * b[j] * v / b[j - 1]
        rest.append((own * w / v, -b[j] / b[j - 2], own, (b[j - 1] * t[j - 1] - 1) * own))
    return b[1] * v, rest
