"""A Monte Carlo estimate of the probability of staying safe, from the worst start found.

A pilot picks the start. The estimate comes from fresh runs, so the choice does not bias it.
"""

from dataclasses import dataclass

import numpy as np

from bcverify.model.problem import Problem
from bcverify.numeric.floats import Array, exact_point, to_float
from bcverify.simulation.estimate import CONFIDENCE, DEFAULT_RUNS, Estimate, default_steps
from bcverify.simulation.runs import End
from bcverify.simulation.simulator import Simulator
from bcverify.spec.errors import InputError

_BATCH = 20_000


@dataclass(frozen=True)
class _Round:
    """Keep the `kept` worst starts, and add neighbours at this `spread` for the next round."""

    kept: int
    neighbours: int
    spread: float


_STARTS = 96
_NOISY_PILOT = (_Round(8, 3, 0.15), _Round(4, 2, 0.04), _Round(1, 0, 0.0))
_CERTAIN_STARTS = 2_000
_CERTAIN_PILOT = (_Round(16, 60, 0.03), _Round(16, 60, 0.002), _Round(1, 0, 0.0))


def simulate(
    problem: Problem, runs: int = DEFAULT_RUNS, seed: int = 0, steps: int | None = None
) -> Estimate:
    """`steps` cuts every run short. Raises `InputError` when the problem cannot be sampled."""
    for name, value, least in (("runs", runs, 1), ("seed", seed, 0), ("steps", steps or 0, 0)):
        if value < least:
            raise InputError("", name, f"must be at least {least}, not {value}")
    steps = default_steps(problem.horizon) if steps is None else steps
    steps = steps if problem.horizon is None else min(steps, int(problem.horizon))
    simulator, rng = Simulator(problem), np.random.default_rng(seed)
    for name in simulator.equations.stand_ins[:1]:
        cause = (
            "a list of moments cannot be sampled; to simulate, name a distribution that has them"
        )
        raise InputError("", f"noise {name}", cause)
    start = _worst_start(simulator, rng, min(runs, DEFAULT_RUNS) // 2, steps)

    certain = problem.system.is_deterministic
    runs = 1 if certain else runs
    failed, ends = 0, np.zeros(len(End), int)
    for done in range(0, runs, _BATCH):
        batch = simulator.launch(start[:, None], min(_BATCH, runs - done))
        simulator.follow(rng, batch, [steps])
        failed += int(simulator.failures(batch).sum())
        ends += np.bincount(batch.ends, minlength=len(End))
    safe = runs - failed
    low, high = (float(safe), float(safe)) if certain else binomial_interval(safe, runs)
    point = map(to_float, exact_point(simulator.frame, start))
    return Estimate(
        estimate=safe / runs,
        low=low,
        high=high,
        start=dict(zip(problem.system.variables, point, strict=True)),
        runs=runs,
        failed=failed,
        left=int(ends[End.LEFT]) / runs,
        steps=steps,
        unfinished=0 if steps == problem.horizon else int(ends[End.GOING]),
        overflowed=int(ends[End.OVERFLOWED]),
    )


def binomial_interval(successes: int, trials: int) -> tuple[float, float]:
    """Clopper and Pearson's two-sided interval."""
    from scipy.special import betaincinv

    tail, failures = (1 - CONFIDENCE) / 2, trials - successes
    low = betaincinv(successes, failures + 1, tail) if successes else 0
    high = betaincinv(successes + 1, failures, 1 - tail) if failures else 1
    return float(low), float(high)


def _worst_start(simulator: Simulator, rng: np.random.Generator, budget: int, steps: int) -> Array:
    """Rank starts by failures, then by whether a run may still fail after the cut, and then by
    how near the nearest tenth of their runs came to failing."""
    certain = simulator.problem.system.is_deterministic
    pieces = simulator.starts(rng, _CERTAIN_STARTS if certain else _STARTS)
    if not any(points.size for points in pieces):
        raise InputError("", "initial set", "found no point in it to start from; is it empty?")
    for stage in _CERTAIN_PILOT if certain else _NOISY_PILOT:
        starts, first = np.unique(np.hstack(pieces), axis=1, return_index=True)
        if starts.shape[1] == 1:
            return starts[:, 0]
        owner = np.repeat(np.arange(len(pieces)), [p.shape[1] for p in pieces])[first]
        copies = 1 if certain else max(budget // starts.shape[1], 10)
        runs = simulator.launch(starts, copies, np.zeros(starts.shape[1], np.intp))
        simulator.follow(rng, runs, [steps])
        nearness = np.sort(runs.nearness.clip(max=0).reshape(-1, copies), axis=1)[
            :, copies * 9 // 10
        ]
        settled = ~runs.going.reshape(-1, copies).any(axis=1) | (steps == simulator.problem.horizon)
        worst = np.lexsort(
            (-nearness, settled, -simulator.failures(runs).reshape(-1, copies).sum(axis=1))
        )
        worst = worst[: stage.kept]
        for i, region in enumerate(simulator.initial):
            own = starts[:, worst[owner[worst] == i]]
            pieces[i] = np.hstack([own, region.near(rng, own, stage.spread, stage.neighbours)])
    return np.hstack(pieces)[:, 0]
