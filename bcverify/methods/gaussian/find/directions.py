"""For one failing set, the directions that part it from the runs, or a box that it misses."""

from collections.abc import Iterator, Sequence

import numpy as np
from flint import fmpq
from scipy.optimize import minimize

from bcverify.model.formula import Formula
from bcverify.model.interval import NONNEGATIVE, Interval
from bcverify.model.problem import Problem
from bcverify.model.sets import Box
from bcverify.numeric.floats import Array, normalised, to_exact
from bcverify.numeric.formulas import in_floats
from ..check.tails import Hazard
from .forecast import Forecast, ends_of

_TIMES = 8
_MOST_VARIABLES = 40
_HALVINGS = 24


def variables_of(problem: Problem, hazard: Hazard) -> list[int]:
    """Those that tell the set from the state set; or, if none does, all that bound it."""
    bounded = [i for i, side in hazard.sides.items() if side != Interval()]
    telling = {i for i in bounded if not problem.state.box[i] <= hazard.sides[i]}
    return sorted(telling.union(*(g.variables for g in hazard.constraints))) or bounded


def directions_for(
    problem: Problem, hazard: Hazard, forecast: Forecast, steps: int
) -> list[Formula]:
    """The set's own normals, and at a few times the normal at its point that is nearest the
    runs."""
    variables = variables_of(problem, hazard)
    found = [Formula.atom(i) for i in variables]
    found += [g - g[()] for g in hazard.constraints if g.degree == 1]
    if 1 < len(variables) <= _MOST_VARIABLES:
        first = min(max(hazard.first, 1), steps)
        times = sorted({round(t) for t in np.geomspace(max(first, 1), max(steps, 1), _TIMES)})
        found += _normals(hazard, variables, forecast.laws([0, *times], variables))
    return [a for a in dict.fromkeys(found) if a.degree and hazard.values(a) != Interval()]


def _normals(
    hazard: Hazard, variables: list[int], laws: Sequence[tuple[Array, Array]]
) -> Iterator[Formula]:
    low, high = ends_of([hazard.sides.get(i, Interval()) for i in variables])
    fences = [in_floats(normalised(g.polynomial(variables))) for g in hazard.constraints]
    for mean, covariance in laws:
        size = np.sqrt(np.trace(covariance)) or 1.0
        root = np.linalg.cholesky(covariance / size**2 + 1e-6 * np.eye(len(mean))) * size

        def margins(z: Array, mean: Array = mean, root: Array = root) -> Array:
            x = mean + root @ z
            inside = [(x - low)[low > -1e99], (high - x)[high < 1e99]]
            return np.concatenate([*inside, *(g(x[:, None])[0] for g in fences)])

        constraint = {"type": "ineq", "fun": margins}
        start = np.full(len(mean), 0.1)
        nearest = minimize(
            lambda z: z @ z, start, jac=lambda z: 2 * z, constraints=constraint, method="SLSQP"
        ).x  # type: ignore[call-overload]
        normal = np.linalg.solve(root.T, nearest)
        if np.isfinite(normal).all() and np.abs(normal).max() > 0:
            rounded = np.rint(1024 * normal / np.abs(normal).max()).astype(int).tolist()
            yield Formula.sum(
                (((i, 1),), fmpq(c, 1024)) for i, c in zip(variables, rounded, strict=True)
            )


def clear_box(
    problem: Problem, hazard: Hazard, low: Array, high: Array, deviation: Array
) -> Box | None:
    """The widest box around the means, in units of each deviation, that the set surely misses."""
    variables, n = variables_of(problem, hazard), len(problem.state.box)
    unit = deviation + 1e-3 * (deviation.max() or np.abs([low, high]).max() or 1.0)

    def box(width: float) -> dict[int, Interval]:
        ends = zip(variables, low - width * unit, high + width * unit, strict=True)
        return {i: Interval(to_exact(a, 30), to_exact(b, 30)) for i, a, b in ends}

    def misses(width: float) -> bool:
        inner = Hazard(box(width), (), 0)
        return any((inner.values(g) & NONNEGATIVE).is_empty for g in hazard.constraints)

    least, most = 1e-3, 1e6
    if not (np.isfinite([low, high, unit]).all() and misses(least)):
        return None
    for _ in range(_HALVINGS):
        middle = (least * most) ** 0.5
        least, most = (middle, most) if misses(middle) else (least, middle)
    return tuple(box(least).get(i, Interval()) for i in range(n))
