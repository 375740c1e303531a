"""A few cheap runs that show the search where a system goes. The same problem gives the same."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from bcverify.model.problem import Problem
from bcverify.numeric.floats import Array, Mask
from bcverify.simulation.flows import Flows
from bcverify.simulation.runs import Allowance
from bcverify.simulation.simulator import Simulator

_STEPS, _STEPS_A_RECORD = 1_000, 20
"""The most steps of the integrator, beside those for each record."""
_FEW = 0.05
_LATE_RECORDS = 30


@dataclass(frozen=True)
class Cloud:
    """Runs in the user's coordinates. The last axis of each array but `times` is the run.

    `paths` are by time and variable. The state at which a run ended stands at the next of the
    `times`, and NaN after it. `ends` are values of `End`. `failed` counts lateness once the horizon
    is reached, and `nearness` is the larger the nearer a run came to failing, and ≥ 0 if it did.
    `low` and `high` are each run's extremes by variable, also between the `times`.
    """

    times: Array
    paths: Array
    ends: NDArray[np.int8]
    failed: Mask
    nearness: Array
    low: Array
    high: Array


def sample_cloud(problem: Problem, runs: int, records: int, reach: int = 0) -> Cloud | None:
    """None if no start is found. Noise that is known by its moments alone is taken as normal.

    In discrete time there is a record for each step, and then a few more up to the step `reach`.
    In continuous time the records reach the horizon, unless that is unbounded or too many steps
    away. They then reach as far as it takes most runs to end or settle, or as the effort allows.
    """
    simulator, rng = Simulator(problem), np.random.default_rng(0)
    starts = simulator.spread(rng, runs)
    if not starts.size:
        return None
    if isinstance(simulator.motion, Flows):
        steps = _STEPS + _STEPS_A_RECORD * records
        span = _span(simulator, simulator.motion, rng, starts)
        for _ in range(2):  # the first try shows how far the effort goes
            times = np.linspace(0, span, records + 1 if span else 1)
            paths, found = simulator.paths(rng, starts, times, Allowance(steps=steps))
            if (reached := simulator.reached(found, times[-1])) >= times[-1]:
                break
            span = reached / 2
    else:
        early, last = (min(steps, simulator.horizon) for steps in (records, max(reach, records)))
        late = np.geomspace(early or 1, last or 1, _LATE_RECORDS).round().clip(max=last)
        times = np.union1d(np.arange(early + 1.0), late)
        paths, found = simulator.paths(rng, starts, times)
    paths, low, high = map(simulator.in_user_units, (paths, found.low, found.high))
    failed, nearness = simulator.failures(found), simulator.nearness(found)
    return Cloud(times, paths, found.ends, failed, nearness, low, high)


def time_scales(problem: Problem) -> tuple[float, float]:
    """The lengths of time that the fastest and the slowest motion near the starts take.

    In discrete time, and where nothing moves, both are 1.
    """
    motion = Simulator(problem).motion
    if not isinstance(motion, Flows) or not motion.rates.slowest:
        return 1.0, 1.0
    return 1 / motion.rates.fastest, 1 / motion.rates.slowest


def _span(simulator: Simulator, motion: Flows, rng: np.random.Generator, starts: Array) -> float:
    if simulator.horizon < _STEPS * motion.longest:
        return simulator.horizon
    runs = simulator.launch(starts, watched=True)
    reached = simulator.explore(rng, runs, motion.first, Allowance(steps=_STEPS), _FEW)
    if runs.going.mean() > _FEW:
        return reached
    return min(1.1 * float(np.quantile(runs.clock, 1 - _FEW)), reached) or reached
