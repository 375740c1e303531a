"""Limits, or a deadline, that a job misses with about a chosen probability at its worst start.

The watched quantities get the tight limits. Every other side of the state set is generous, as
when an engineer writes down a range that the state should never come near.
"""

import itertools
from collections.abc import Callable
from dataclasses import replace
from math import ceil, inf

import numpy as np

from .expressions import rounded_like
from .plant import Dice
from .simulation import Runs, simulate
from .system import LINE, Box, Interval, Job, Problem, Scenario, Unfit, Watch

_ROUND = 4000  # runs in each round of the search for the worst scenario
_FEWEST_STEPS = 15


def scenarios(job: Job) -> list[Scenario]:
    """Each corner of the initial set, and its centre, with each policy."""
    ends = [sorted(set(interval)) for interval in job.initial.values()]
    centre = tuple((low + high) / 2 for low, high in job.initial.values())
    return [
        Scenario(dict(zip(job.initial, start, strict=True)), policy)
        for start in dict.fromkeys([*itertools.product(*ends), centre])
        for policy in job.policies
    ]


def set_limits(job: Job, risk: float, random: np.random.Generator) -> Problem:
    """The job as a problem whose risk is about `risk`."""
    candidates = scenarios(job)
    survey = simulate(job, candidates, max(8, _ROUND // len(candidates)), random)
    _require_physical(job, survey)
    spreads = {watch: _spread(_excursion(watch, survey)) for watch in job.watches}

    def score(runs: Runs) -> np.ndarray:
        """How near each run comes to failing, on one scale for all the watched quantities."""
        if not spreads:
            return runs.arrival
        return np.max(
            [(_excursion(watch, runs) - usual) / unit for watch, (usual, unit) in spreads.items()],
            axis=0,
        )

    worst = _worst(job, candidates, survey, score, random)
    pilot = simulate(job, [worst], int(np.clip(30 / risk, 3000, 10_000)), random)
    _require_physical(job, pilot)
    level = tail_quantile(score(pilot).ravel(), risk)

    limits = {name: _generous(job, name, [survey, pilot], random) for name in job.system.dynamics}
    for watch, (usual, unit) in spreads.items():
        limit = rounded_like(usual + level * unit, unit)
        limits[watch.output] = _tightened(limits.get(watch.output, LINE), watch, limit)
    if not job.watches:
        job = replace(job, steps=ceil(level))
    _require_room(job, limits, candidates, random)
    return Problem(job, limits, worst)


def tail_quantile(sample: np.ndarray, probability: float) -> float:
    """The value that is exceeded with that probability, extrapolated where the sample ends.

    The line is fitted to the top of the sample against (-log p)^(3/4), which lies between the
    shapes of a normal tail and an exponential one.
    """
    if probability * len(sample) >= 20:
        return float(np.quantile(sample, 1 - probability))
    top = np.sort(sample)[::-1][: len(sample) // 50]
    shares = (np.arange(len(top)) + 0.5) / len(sample)
    line = np.polyfit((-np.log(shares)) ** 0.75, top, 1)
    return float(np.polyval(line, (-np.log(probability)) ** 0.75))


def _excursion(watch: Watch, runs: Runs) -> np.ndarray:
    """How far each run goes in the watched direction."""
    up, down = runs.high[watch.output] - watch.centre, watch.centre - runs.low[watch.output]
    return {"above": up, "below": down, "both": np.maximum(up, down)}[watch.side]


def _spread(excursions: np.ndarray) -> tuple[float, float]:
    """The usual excursion of the scenario that goes furthest, and how much more a rare one is."""
    usual = np.median(excursions, axis=1, keepdims=True)
    unit = float(np.quantile(excursions - usual, 0.99))
    if not unit > 0:
        raise Unfit("the noise does not move a watched quantity")
    return float(usual.max()), unit


def _worst(
    job: Job,
    candidates: list[Scenario],
    runs: Runs,
    score: Callable[[Runs], np.ndarray],
    random: np.random.Generator,
) -> Scenario:
    """The scenario whose worst runs score highest, by rounds that each keep a sixth."""
    while True:
        scores = np.sort(score(runs), axis=1)
        tails = scores[:, -ceil(scores.shape[1] / 10) :].mean(axis=1)
        ranking = np.argsort(-tails, kind="stable")
        candidates = [candidates[row] for row in ranking[: ceil(len(candidates) / 6)]]
        if len(candidates) == 1:
            return candidates[0]
        runs = simulate(job, candidates, max(8, _ROUND // len(candidates)), random)


def _generous(job: Job, state: str, seen: list[Runs], random: np.random.Generator) -> Interval:
    """1.5 to 5 times the range that runs were seen in, within the state's physical range."""
    low = min(runs.low[state].min() for runs in seen)
    high = max(runs.high[state].max() for runs in seen)
    if low == high:
        raise Unfit("a state never moves")
    reach = Dice(random).between(1.5, 5) * (high - low) / 2
    centre, reach = rounded_like((low + high) / 2, reach, 1), rounded_like(reach, reach)
    if centre - reach > low - reach / 4 or centre + reach < high + reach / 4:
        centre = rounded_like((low + high) / 2, reach)
    floor, ceiling = job.domains.get(state, LINE)
    return (
        max(floor, rounded_like(centre - reach, reach)),
        min(ceiling, rounded_like(centre + reach, reach)),
    )


def _tightened(interval: Interval, watch: Watch, limit: float) -> Interval:
    low, high = interval
    if watch.side != "above":
        low = round(watch.centre - limit, 12)
    if watch.side != "below":
        high = round(watch.centre + limit, 12)
    return low, high


def _require_physical(job: Job, runs: Runs) -> None:
    for state in job.system.dynamics:
        floor, ceiling = job.domains.get(state, (-1e12, 1e12))
        if not (runs.low[state].min() >= floor and runs.high[state].max() <= min(ceiling, 1e12)):
            raise Unfit(f"{state} leaves its physical range")
    if job.goal and runs.arrival.max() == inf:
        raise Unfit("a run does not arrive")


def _require_room(
    job: Job, limits: Box, candidates: list[Scenario], random: np.random.Generator
) -> None:
    """The limits must be physical and hold every start, and the job must take some time."""
    starts = simulate(replace(job, steps=0), candidates, 1, random).last
    for output, (low, high) in limits.items():
        floor, ceiling = job.domains.get(output, LINE)
        if not floor <= low <= starts[output].min() <= starts[output].max() <= high <= ceiling:
            raise Unfit(f"the limits of {output} are not physical, or cut the initial set")
    if job.steps < _FEWEST_STEPS:
        raise Unfit("the job is over at once")
