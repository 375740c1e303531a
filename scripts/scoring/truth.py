"""The risk of a finished problem, from runs that had no part in setting its limits."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import betaincinv

from .simulation import simulate
from .system import Problem

FALSE_ALARM = 1e-6  # the chance that the risk lies beyond one given end of its interval
STEP_BIAS = 1.25  # in continuous time, the factor that each end allows for the finite step


@dataclass(frozen=True)
class Truth:
    """The failures among runs from one scenario, and a confidence interval for its risk.

    The problem's risk is at least that scenario's. It is the same if there is no other scenario,
    which `is_worst_case` says.
    """

    runs: int
    failures: int
    low: float
    high: float
    is_worst_case: bool

    @property
    def risk(self) -> float:
        return self.failures / self.runs


def measure(problem: Problem, count: int, random: np.random.Generator) -> Truth:
    """Counts the failures in `count` runs. The interval is Clopper and Pearson's.

    Continuous time takes half the step that served to set the limits.
    """
    job = problem.job
    if job.system.step:
        job = replace(
            job, system=replace(job.system, step=job.system.step / 2), steps=2 * job.steps
        )
    runs = simulate(job, [problem.worst], count, random)
    succeeded = np.isfinite(runs.arrival) if job.goal else np.full((1, count), True)
    for output, (low, high) in problem.limits.items():
        succeeded &= (runs.low[output] >= low) & (runs.high[output] <= high)
    successes = int(succeeded.sum())
    failures = count - successes
    low = float(betaincinv(failures, successes + 1, FALSE_ALARM)) if failures else 0.0
    high = float(betaincinv(failures + 1, successes, 1 - FALSE_ALARM)) if successes else 1.0
    if job.system.step:
        low, high = low / STEP_BIAS, min(1.0, high * STEP_BIAS)
    one_start = all(first == last for first, last in job.initial.values())
    return Truth(count, failures, low, high, one_start and not job.system.disturbances)
