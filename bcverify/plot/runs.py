"""Sample runs of the true dynamics, with its functions and hostile disturbances."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from flint import fmpq

from bcverify.model.problem import Problem
from bcverify.numeric.floats import Array, Mask, to_float
from bcverify.proof.refutation import Counterexample
from bcverify.show.run import states_of
from bcverify.simulation.cloud import sample_cloud
from bcverify.simulation.simulator import Simulator
from bcverify.spec.errors import InputError

_RUNS = 16
_DEFAULT_STEPS = {1: 30, 2: 200}
_RECORDS = 400
_MOST_VALUES = 6_400_000


@dataclass(frozen=True)
class Sample:
    """`paths` are by time, axis and run. `refuting` is a run that is proved to fail, if any."""

    times: Array
    paths: Array
    failed: Mask
    refuting: Array


def sample_runs(
    problem: Problem,
    axes: Sequence[int],
    steps: int | None,
    until: fmpq | None,
    run: Counterexample | None,
) -> Sample:
    states = states_of(problem, run) if run else []
    refuting = np.array([[to_float(x[i]) for x in states] for i in axes]).clip(-1e100, 1e100)
    problem, records = _span(problem, len(axes), steps, until)
    cloud = (
        None if Simulator(problem).equations.stand_ins else sample_cloud(problem, _RUNS, records)
    )
    if cloud is None:
        return Sample(np.zeros(1), np.empty((1, len(axes), 0)), np.empty(0, bool), refuting)
    paths = cloud.paths[:, list(axes)].clip(-1e100, 1e100)
    return Sample(cloud.times, paths, cloud.failed, refuting)


def _span(
    problem: Problem, axes: int, steps: int | None, until: fmpq | None
) -> tuple[Problem, int]:
    """The problem to simulate, and how many states to record of each run."""
    horizon, most = problem.horizon, _MOST_VALUES // len(problem.state.box)
    if problem.system.continuous:
        if steps is not None:
            raise InputError("--steps", "", "time is continuous here, so give --until TIME")
        if until is not None and (horizon is None or until < horizon):
            problem = replace(problem, horizon=until, must_arrive=False)
        return problem, min(_RECORDS, most)
    if until is not None:
        raise InputError("--until", "", "time is discrete here, so give --steps N")
    if steps is None:
        steps = min(_DEFAULT_STEPS[2 if problem.must_arrive else axes], most)
    if (steps := steps if horizon is None else min(steps, int(horizon))) > most:
        raise InputError("--steps", "", f"with this many variables, give at most {most:,}")
    return problem, steps
