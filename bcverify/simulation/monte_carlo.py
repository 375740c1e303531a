"""A Monte Carlo estimate of the probability that a problem claims, from the worst start found.

A pilot picks the start. The estimate comes from fresh runs, so the choice does not bias it.
"""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from bcverify.model.problem import Problem
from bcverify.numeric.floats import Array, exact_point, to_float
from bcverify.simulation.effort import Effort, batch_size, default_effort
from bcverify.simulation.estimate import CONFIDENCE, Estimate
from bcverify.simulation.pilot import Worst, worst_start
from bcverify.simulation.runs import Allowance, End, Runs
from bcverify.simulation.simulator import Simulator
from bcverify.spec.errors import InputError

_ARRIVALS = {"first": 0.0, "median": 0.5, "p99": 0.99, "last": 1.0}

Late = Callable[[float], bool]
"""Whether this share of the time allowed has passed."""


def _never(share: float) -> bool:
    return False


def simulate(
    problem: Problem,
    runs: int | None = None,
    seed: int = 0,
    steps: int | None = None,
    late: Late = _never,
) -> Estimate:
    """`steps` cuts every run short. Raises `InputError` when the problem cannot be sampled."""
    for name, value, least in (("runs", runs, 1), ("seed", seed, 0), ("steps", steps, 0)):
        if value is not None and value < least:
            raise InputError("", name, f"must be at least {least}, not {value}")
    simulator = faithful_simulator(problem)
    effort = default_effort(simulator, runs, steps, partial(late, 0.25))
    return measure(simulator, effort, seed, late)


def faithful_simulator(problem: Problem) -> Simulator:
    """One that needs no stand-in for any noise, and has somewhere to start."""
    if problem.system.inputs:
        cause = "runs need a controller; write a law for each input under 'define' in its place"
        raise InputError("", "inputs", cause)
    simulator = Simulator(problem)
    for name in simulator.equations.stand_ins[:1]:
        cause = (
            "a list of moments cannot be sampled; to simulate, name a distribution that has them"
        )
        if problem.system.continuous:
            cause = "the rate is too large to simulate; keep the sum of all rates below 1e308"
        raise InputError("", f"noise {name}", cause)
    if not simulator.known_starts.size:
        raise InputError("", "initial set", "found no point in it to start from; is it empty?")
    return simulator


def measure(simulator: Simulator, effort: Effort, seed: int = 0, late: Late = _never) -> Estimate:
    """Once it is `late`, the estimate has fewer runs or, if none has finished, shorter ones."""
    problem, rng = simulator.problem, np.random.default_rng(seed)
    share = 0.5 if simulator.equations.is_noisy else 0.9  # without noise the pilot's run will do
    worst = worst_start(simulator, rng, effort, partial(late, share))
    ends, arrivals = np.zeros(len(End), int), []
    failed, unfinished, taken, until = 0, 0, 0, effort.until
    for batch, steps in _batches(simulator, rng, effort, worst, partial(late, 1.0)):
        ends += np.bincount(batch.ends, minlength=len(End))
        failed += int((simulator.failures(batch) & ~batch.going).sum())
        unfinished += int((batch.going & (batch.clock < simulator.horizon)).sum())
        arrivals.append(batch.clock[batch.ends == End.ARRIVED])
        taken, until = max(taken, steps), min(until, simulator.reached(batch, effort.until))
    runs, goal, flows = int(ends.sum()), problem.must_arrive, problem.system.continuous
    good = runs - failed - (int(ends[End.GOING]) if goal else 0)
    noisy = simulator.equations.is_noisy
    low, high = binomial_interval(good, runs) if noisy else (float(good), float(good))
    point = map(to_float, problem.system.rounded(exact_point(simulator.frame, worst.start)))
    return Estimate(
        estimate=good / runs,
        low=low,
        high=high,
        start=dict(zip(problem.system.own_states, point, strict=False)),
        runs=runs,
        failed=failed,
        left=int(ends[End.LEFT]) / runs,
        steps=taken if flows else int(until),
        unfinished=unfinished,
        overflowed=int(ends[End.OVERFLOWED]),
        time=float(until) if flows else None,
        disturbances=simulator.described(worst.strategy),
        arrived=int(ends[End.ARRIVED]) if goal else None,
        on_the_way=int(ends[End.GOING]) if goal else None,
        arrival=_quantiles(np.hstack(arrivals)) if goal and ends[End.ARRIVED] else None,
    )


def binomial_interval(successes: int, trials: int) -> tuple[float, float]:
    """Clopper and Pearson's two-sided interval."""
    from scipy.special import betaincinv

    tail, failures = (1 - CONFIDENCE) / 2, trials - successes
    low = betaincinv(successes, failures + 1, tail) if successes else 0
    high = betaincinv(successes + 1, failures, 1 - tail) if failures else 1
    return float(low), float(high)


def _batches(
    simulator: Simulator,
    rng: np.random.Generator,
    effort: Effort,
    worst: Worst,
    stop: Callable[[], bool],
) -> Iterator[tuple[Runs, int]]:
    """The runs of the estimate, and the steps that each batch took."""
    if worst.run:
        yield worst.run
        return
    runs, size = effort.runs if simulator.equations.is_noisy else 1, batch_size(simulator)
    for done in range(0, runs, size):
        batch = simulator.launch(
            worst.start[:, None], min(size, runs - done), np.array([worst.strategy])
        )
        simulator.follow(
            rng, batch, [effort.until], budget := Allowance(steps=effort.steps, stop=stop)
        )
        if done and stop():
            return
        yield batch, budget.taken


def _quantiles(times: Array) -> dict[str, float]:
    values = np.quantile(times, list(_ARRIVALS.values()), method="inverted_cdf")
    return dict(zip(_ARRIVALS, values.tolist(), strict=True))
