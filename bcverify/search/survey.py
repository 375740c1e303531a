"""What a few simulated runs say about where to put regions and cuts."""

from dataclasses import dataclass
from math import sqrt

import numpy as np

from bcverify.model.distributions import Moments
from bcverify.model.problem import OnExit, Problem
from bcverify.numeric.floats import Array, float_ends
from bcverify.search import settings
from bcverify.simulation.cloud import Cloud, sample_cloud, time_scales
from bcverify.simulation.runs import End

_SIGMAS = 3.0
_STILL = 1.3
"""The runs have settled once their spread at one time is within this factor of all later ones."""


@dataclass(frozen=True)
class Survey:
    """What a few simulated runs of a subproblem have shown.

    `low` and `high` hold the runs' extremes by record and variable, and `whole` those of all time.
    No proof should get below `least_risk`. `start_influence` is, for each variable, the share of
    the later spread that its start explains. From the record `settled` on, one box serves. By the
    time `arrived`, each run that reaches the goal has. `slow` is the slowest time scale.
    """

    times: Array
    low: Array
    high: Array
    whole: tuple[Array, Array]
    least_risk: float
    start_influence: Array
    settled: int
    arrived: float
    slow: float


@np.errstate(all="ignore")
def take_survey(problem: Problem, steps: int) -> Survey | None:
    cloud = sample_cloud(problem, settings.RUNS, settings.RECORDS, steps)
    if cloud is None:
        return None
    least, most = np.array([*map(float_ends, problem.state.box)]).T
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
        _least_risk(problem, cloud),
        _start_influence(paths[: thin + 1]),
        settled,
        float(cloud.times[min(last.max() + 1, len(cloud.times) - 1)]) if finished else np.inf,
        time_scales(problem)[1] if problem.system.continuous else 1.0,
    )


def _least_risk(problem: Problem, cloud: Cloud) -> float:
    """The low end of Wilson's interval for the share of runs that failed."""
    guessed = any(isinstance(draw, Moments) for draw in problem.system.draws.values())
    runs, failed = len(cloud.failed), int(cloud.failed.sum())
    if guessed or problem.on_exit is OnExit.ASSUME or not failed:
        return 0.0
    if failed == runs:
        return 1.0
    centre, spread = failed + _SIGMAS**2 / 2, sqrt(failed * (1 - failed / runs) + _SIGMAS**2 / 4)
    return (centre - _SIGMAS * spread) / (runs + _SIGMAS**2)


def _start_influence(paths: Array) -> Array:
    """The squared correlation of each start variable with later states, averaged over them."""
    centred = np.nan_to_num(paths - np.nanmean(paths, axis=2, keepdims=True))
    units = np.nan_to_num(centred / np.linalg.norm(centred, axis=2, keepdims=True))
    later = units[1:] if len(units) > 1 else units
    return np.asarray(((later @ units[0].T) ** 2).mean(axis=(0, 1)))
