"""What a quick simulation adds to the result of a search."""

from dataclasses import replace
from math import ceil, floor, log10

import numpy as np
from flint import fmpq

from bcverify.model.interval import Interval
from bcverify.model.limits import LimitError
from bcverify.model.problem import OnExit, Problem
from bcverify.proof.verdict import Status, Verdict
from bcverify.simulation.effort import afforded, scouted
from bcverify.simulation.estimate import (
    Estimate,
    caveats,
    exit_warnings,
    followed,
    interval_text,
    span_text,
    values_text,
)
from bcverify.simulation.monte_carlo import faithful_simulator, measure
from bcverify.simulation.runs import Allowance, End
from bcverify.simulation.simulator import Simulator
from bcverify.spec.errors import InputError
from bcverify.workers.executor import Stopped
from bcverify.workers.limit import TimeLimit

_RUNS, _STEPS = 3_000, 1_000
"""At most this many runs, for at least this many steps if the time allows."""
_SECONDS, _HURRIED = 3.0, 1.0
"""The nominal time of an explanation, and what it may still take past a time limit."""
_GRACE = 2.0
"""Seconds past a time limit at which the simulation is given up."""
_GLANCE_STARTS, _GLANCE_RUNS, _GLANCE_STEPS, _GLANCE_SECONDS = 12, 120, 300, 0.4
_LATE = 0.01
"""A deadline would do if no more than this share of runs is still on its way."""


def diagnose(
    result: Verdict, target: fmpq | None = None, limit: TimeLimit | None = None
) -> list[str]:
    """Sentences for the summary; none when the problem cannot be simulated, or not in time."""
    limit = limit or TimeLimit()
    if result.status is Status.REFUTED or limit.interrupt.reason:
        return []
    run = TimeLimit(max(limit.seconds_left, 0) + _GRACE, limit.interrupt).run
    try:
        if result.meets(target):
            return run(_glance_at_exits, result.problem)
        seconds = min(max(limit.seconds_left, _HURRIED), _SECONDS)
        return run(_explain, result.problem, result.bound > 0, float(target or 0), seconds)
    except (Stopped, InputError, LimitError):
        return []
    except Exception as error:  # this is advice, and must never cost the result that it comes with
        return [f"The simulation for advice failed: {error!r}."]


def _first(simulator: Simulator, steps: int) -> float:
    """How long runs are followed before they may be taken to have settled."""
    return 4 * simulator.motion.first if simulator.problem.system.continuous else steps


def _glance_at_exits(problem: Problem) -> list[str]:
    faces = problem.state.where or any(side != Interval() for side in problem.state.box)
    if problem.on_exit is OnExit.UNSAFE or not faces:
        return []
    simulator, rng = faithful_simulator(problem), np.random.default_rng(0)
    count = min(_GLANCE_RUNS, max(simulator.motion.cost.break_even, 4))
    runs = simulator.launch(simulator.spread(rng, count, _GLANCE_STARTS), watched=True)
    budget = Allowance(_GLANCE_SECONDS)
    until = simulator.explore(rng, runs, _first(simulator, _GLANCE_STEPS), budget)
    left = float(np.mean(runs.ends == End.LEFT))
    return exit_warnings(problem, left, span_text(problem, until))


def _explain(problem: Problem, proved: bool, target: float, seconds: float) -> list[str]:
    simulator = faithful_simulator(problem)
    motion, aim, budget = simulator.motion, simulator.horizon, Allowance(seconds / 3)
    near = aim < motion.longest * budget.seconds / motion.cost.seconds(0)
    until, cost = scouted(simulator, aim if near else _first(simulator, _STEPS), aim, budget)
    left = seconds - budget.spent.seconds(1)
    effort = afforded(simulator, cost, left, until, 2 * budget.taken + _STEPS, _RUNS)
    found = measure(simulator, effort)
    span = followed(found, problem)
    seen = f"from the worst start found ({values_text(found.start)}), {_outcome(found, span)}"
    return [
        *_verdict(found, problem, seen, proved, target),
        *_blame(found, problem, target, Allowance(seconds / 3)),
        *exit_warnings(problem, found.left, span),
    ]


def _outcome(found: Estimate, span: str) -> str:
    if found.runs == 1:
        fates = {None: "did not fail", 0: "did not arrive", 1: "arrived"}
        fate = "failed" if found.failed else fates[found.arrived]
        return f"the simulated run {fate} within {span}"
    seen = f"{found.failed:,} of {found.runs:,} simulated runs failed within {span}"
    return seen if found.arrived is None else f"{seen}, and {found.on_the_way:,} had not arrived"


def _verdict(
    found: Estimate, problem: Problem, seen: str, proved: bool, target: float
) -> list[str]:
    """If a bound is `proved`, only the target is in doubt."""
    undecided = found.unfinished if problem.must_arrive else 0  # they count against the estimate
    known = found.estimate < 1 and not undecided
    most = interval_text(found)[1]
    ceiling = f" Expect no bound above {most}." if known and float(most) < 1 else ""
    if (high := found.high + undecided / found.runs) < (target or 0.5):
        bad = "The goal looks out of reach" if problem.must_arrive else "The system looks unsafe"
        verdict = bad if high < 0.5 and not proved else "The target looks out of reach"
        return [f"{verdict}: {seen}.{ceiling}"]
    if found.unfinished or (found.overflowed and not problem.must_arrive):
        claim = "runs arrive" if problem.must_arrive else "the system is safe"
        verdict = f"Simulation cannot tell if {'the target can be met' if proved else claim}"
    elif known and found.low < target:
        verdict = "The target is close to the true probability"
    else:
        fault = "the goal out of reach" if problem.must_arrive else "the system unsafe"
        verdict = f"The proof looks too weak, rather than {fault}"
    return [f"{verdict}: {seen}.{ceiling}", *caveats(found, problem, proved)]


def _blame(found: Estimate, problem: Problem, target: float, budget: Allowance) -> list[str]:
    if found.on_the_way is None or found.estimate == 1:
        return []
    if found.failed - found.overflowed > found.on_the_way + found.overflowed:
        blame = "Failing is to blame, rather than not arriving."
        useless = problem.horizon is not None and not found.on_the_way
        return [f"{blame} A later deadline would not help." if useless else blame]
    blame = "Not arriving is to blame, rather than failing."
    if problem.horizon is None or found.unfinished:
        return [blame]
    return [f"{blame} {_deadline(problem, target, budget)}"]


def _deadline(problem: Problem, target: float, budget: Allowance) -> str:
    """Follow runs from several starts past the horizon."""
    simulator, rng = Simulator(replace(problem, horizon=None)), np.random.default_rng(0)
    starts = simulator.spread(rng, 0, 2 * _GLANCE_STARTS)
    count = min(_RUNS, simulator.motion.cost.break_even) // starts.shape[1]
    varied = simulator.equations.is_noisy or simulator.equations.disturbances
    runs = simulator.launch(starts, copies := max(count, 1) if varied else 1, watched=True)
    first = max(_first(simulator, _STEPS), 4 * float(problem.horizon or 0))
    until = simulator.explore(rng, runs, first, budget)
    arrived = runs.ends == End.ARRIVED
    worst = arrived.reshape(-1, copies).mean(axis=1).min()
    if runs.going.mean() > _LATE or arrived.mean() < target or worst < 0.5:
        rest = f"{100 * (1 - arrived.mean()):.3g}% of runs do not arrive within"
        return f"A later deadline may not be enough: {rest} {span_text(problem, until)}."
    last = float(runs.clock[arrived].max())
    if problem.horizon is not None and last <= float(problem.horizon):  # late runs are rare
        last = 2 * float(problem.horizon)
    if problem.system.continuous and last > 0:
        unit = 10.0 ** (floor(log10(last)) - 1)
        last = ceil(1.05 * last / unit) * unit
    span = span_text(problem, last)
    return f"A deadline of {span} would do in simulation: try --horizon {last:.12g}."
