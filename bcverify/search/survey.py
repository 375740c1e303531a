"""What a few simulated runs say about where to put regions and cuts."""

from collections.abc import Iterator
from dataclasses import dataclass
from math import sqrt

import numpy as np

from bcverify.model.distributions import Moments
from bcverify.model.formula import Formula
from bcverify.model.interval import Interval
from bcverify.model.problem import OnExit, Problem, extent
from bcverify.model.sets import Box
from bcverify.numeric.floats import Array, to_exact, to_float
from bcverify.search import settings
from bcverify.simulation.cloud import Cloud, sample_cloud, time_scales
from bcverify.simulation.runs import End

_SIGMAS = 3.0
_STILL = 1.3
"""The runs have settled once their spread at one time is within this factor of all later ones."""


@dataclass(frozen=True)
class Survey:
    """`low` and `high` hold the runs' extremes by record and variable, and `whole` those of all
    time.

    `floor` is a risk that no proof should get below. `sway` is, for each variable, the share of the
    later spread that its start explains. From the record `settled` on, one box serves. By the time
    `arrived`, each run that reaches the goal has; `slow` is the slowest time scale.
    """

    times: Array
    low: Array
    high: Array
    whole: tuple[Array, Array]
    floor: float
    sway: Array
    settled: int
    arrived: float
    slow: float


@np.errstate(all="ignore")
def survey(problem: Problem, reach: int) -> Survey | None:
    cloud = sample_cloud(problem, settings.RUNS, settings.RECORDS, reach)
    if cloud is None:
        return None
    ends = [
        [to_float(e) if e is not None else s * np.inf for s, e in ((-1, side.low), (1, side.high))]
        for side in problem.state.box
    ]
    least, most = np.array(ends).T
    paths = np.where(np.isfinite(cloud.paths), cloud.paths, np.nan)
    paths = paths.clip(least[:, None], most[:, None])
    present = np.isfinite(paths).all(axis=1).mean(axis=1)
    # The few runs that are left at a late time do not show where the others might have been.
    thin = max(int(np.count_nonzero(present >= 0.5)) - 1, 0)
    low, high = np.fmin.reduce(paths, axis=2), np.fmax.reduce(paths, axis=2)
    low[thin:], high[thin:] = np.fmin.reduce(low[thin:]), np.fmax.reduce(high[thin:])
    later = np.maximum.accumulate(high[::-1])[::-1] - np.minimum.accumulate(low[::-1])[::-1]
    settled = int((later <= _STILL * (high - low) + 1e-300).all(axis=1).argmax())
    whole = (
        np.fmin.reduce(cloud.low, axis=1).clip(least, most),
        np.fmax.reduce(cloud.high, axis=1).clip(least, most),
    )
    last = np.isfinite(cloud.paths).all(axis=1).sum(axis=0) - 1
    finished = (cloud.ends != End.GOING).all()
    return Survey(
        cloud.times,
        low,
        high,
        whole,
        _floor(problem, cloud),
        _sway(paths[: thin + 1]),
        settled,
        float(cloud.times[min(last.max() + 1, len(cloud.times) - 1)]) if finished else np.inf,
        time_scales(problem)[1] if problem.system.continuous else 1.0,
    )


def _floor(problem: Problem, cloud: Cloud) -> float:
    """The low end of Wilson's interval for the share of runs that failed."""
    guessed = any(isinstance(draw, Moments) for draw in problem.system.draws.values())
    runs, failed = len(cloud.failed), int(cloud.failed.sum())
    if guessed or problem.on_exit is OnExit.ASSUME or not failed:
        return 0.0
    if failed == runs:
        return 1.0
    centre, spread = failed + _SIGMAS**2 / 2, sqrt(failed * (1 - failed / runs) + _SIGMAS**2 / 4)
    return (centre - _SIGMAS * spread) / (runs + _SIGMAS**2)


def _sway(paths: Array) -> Array:
    """The squared correlation of each start variable with later states, averaged over them."""
    centred = np.nan_to_num(paths - np.nanmean(paths, axis=2, keepdims=True))
    units = np.nan_to_num(centred / np.linalg.norm(centred, axis=2, keepdims=True))
    later = units[1:] if len(units) > 1 else units
    return np.asarray(((later @ units[0].T) ** 2).mean(axis=(0, 1)))


def share(side: Interval, whole: Interval) -> float:
    """How much of `whole` the side keeps."""
    own = (side & whole).ends
    if own is None or whole.ends is None or whole.is_point:
        return 1.0 if whole <= side else 0.0
    return to_float((own[1] - own[0]) / (whole.ends[1] - whole.ends[0]))


def widths_for(problem: Problem) -> tuple[float, ...]:
    return settings.SURE_WIDTHS if problem.system.is_deterministic else settings.WIDTHS


def tube(problem: Problem, seen: Survey, ell: int, width: float) -> tuple[Box, ...]:
    """A region for each of the times 1 to ℓ. The last serves all later times."""
    last = len(seen.low) - 1
    spans = [(seen.low[t], seen.high[t]) for t in range(1, min(ell, last))]
    rest = slice(min(ell, last), None)
    spans.append((seen.low[rest].min(axis=0), seen.high[rest].max(axis=0)))
    return tuple(_widened(problem, seen, *span, width) for span in spans)


def one_region(problem: Problem, seen: Survey, width: float) -> Box:
    """A region for all times, which holds X0."""
    box = _widened(problem, seen, *seen.whole, width)
    for piece in problem.initial:
        box = tuple(side | extent(piece, i) for i, side in enumerate(box))
    return box


@np.errstate(all="ignore")
def _widened(problem: Problem, seen: Survey, low: Array, high: Array, width: float) -> Box:
    """At the first width, a side stops short of any switch that no run has thrown."""
    box, sure = [], problem.system.is_deterministic
    switches = [s for f in problem.system.step for s in _switches(f)]
    for i, side in enumerate(problem.state.box):
        centre, spread = (low[i] + high[i]) / 2, (high[i] - low[i]) / 2
        # Runs without noise can all meet in a point.
        least = (seen.whole[1][i] - seen.whole[0][i]) / 2 or abs(centre) or 1.0
        spread = max(spread, least * (0.1 if sure or not spread else 1e-3))
        walls = [at for j, at in switches if j == i and width == widths_for(problem)[0]]
        ends = []
        for sign, end in ((-1, side.low), (1, side.high)):
            room = np.inf if end is None else sign * (to_float(end) - centre)
            clearance = 1 - 0.6 / width if sure else settings.CLEARANCE
            reach = min(width * spread, spread + clearance * (room - spread))
            roomy = reach > spread if sure else reach >= 0.999 * min(width, settings.ROOMY) * spread
            if near := [d for at in walls if spread < (d := sign * (at - centre)) < reach]:
                room, reach, roomy = min(near), 0.99 * min(near), True
            fits = roomy and reach < room
            unit = to_exact(min(spread / 16, (room - reach) / 4), bits=1) if fits else None
            ends.append(unit and round(float(centre + sign * reach) / to_float(unit)) * unit)
        box.append(Interval(*ends))
    return tuple(box)


def _switches(formula: Formula) -> Iterator[tuple[int, float]]:
    """Each variable and value at which the formula may jump."""
    for call in formula.nested_calls:
        guard = call.arguments[0] if call.function in ("if", "sign") else None
        if guard and guard.degree == 1 and len(guard.variables) == 1 and not guard.calls:
            (i,) = guard.variables
            yield i, to_float(-guard[()] / guard[((i, 1),)])
