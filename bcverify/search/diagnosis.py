"""What a quick simulation adds to the result of a search."""

import numpy as np
from flint import fmpq

from bcverify.model.problem import OnExit, Problem
from bcverify.proof.obligations import landing
from bcverify.search.result import Result, Status
from bcverify.simulation.estimate import (
    Estimate,
    caveats,
    counted,
    exit_warnings,
    interval_text,
    start_text,
)
from bcverify.simulation.monte_carlo import simulate
from bcverify.simulation.runs import End
from bcverify.simulation.simulator import Simulator

_RUNS = 3_000
_STEPS = 1_000
_WORK = 40_000
"""Steps times terms of the dynamics: large systems are followed for fewer steps."""
_GLANCE_STARTS, _GLANCE_COPIES, _GLANCE_STEPS = 12, 10, 300


def diagnose(result: Result, target: fmpq | None = None) -> list[str]:
    """Sentences for the summary; none when the problem cannot be simulated."""
    try:
        if result.status is Status.REFUTED:
            return []
        if result.bound > 0 and result.bound >= (target or 0):
            return _glance_at_exits(result.problem)
        return _explain(result.problem, float(target or 0))
    except Exception:  # this is advice, and must never cost the result that it comes with
        return []


def _affordable_steps(problem: Problem, most: int) -> int:
    terms = sum(len(f.terms) + 1 for f in problem.system.step)
    return min(
        most, max(_WORK // terms, 1), most if problem.horizon is None else int(problem.horizon)
    )


def _glance_at_exits(problem: Problem) -> list[str]:
    if problem.on_exit is OnExit.UNSAFE:
        return []
    if not problem.state.where and landing(problem, 1) == problem.state.box:
        return []
    simulator, rng = Simulator(problem), np.random.default_rng(0)
    steps = _affordable_steps(problem, _GLANCE_STEPS)
    starts = np.repeat(np.hstack(simulator.starts(rng, _GLANCE_STARTS)), _GLANCE_COPIES, axis=1)
    simulator.follow(rng, runs := simulator.launch(starts), [steps])
    return exit_warnings(problem.on_exit, float(np.mean(runs.ends == End.LEFT)), steps)


def _explain(problem: Problem, target: float) -> list[str]:
    found = simulate(problem, _RUNS, steps=_affordable_steps(problem, _STEPS))
    within = f"within {counted(found.steps, 'step')}"
    if found.runs > 1:
        seen = f"{found.failed:,} of {found.runs:,} simulated runs failed {within}"
    else:
        seen = f"the simulated run {'failed' if found.failed else 'did not fail'} {within}"
    seen = f"from the worst start found ({start_text(found)}), {seen}"
    return [
        *_verdict(found, seen, target),
        *exit_warnings(problem.on_exit, found.left, found.steps),
    ]


def _verdict(found: Estimate, seen: str, target: float) -> list[str]:
    ceiling = f" Expect no bound above {interval_text(found)[1]}." if found.failed else ""
    if found.high < (target or 0.5):
        verdict = "The system looks unsafe" if found.high < 0.5 else "The target looks out of reach"
        return [f"{verdict}: {seen}.{ceiling}"]
    if found.unfinished or found.overflowed:
        return [f"Simulation cannot tell if the system is safe: {seen}.{ceiling}", *caveats(found)]
    if found.failed and found.low < target:
        return [f"The target is close to the true probability: {seen}.{ceiling}"]
    return [f"The proof looks too weak, rather than the system unsafe: {seen}.{ceiling}"]
