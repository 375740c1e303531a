"""Many runs of a system at once.

Continuous time takes Heun's steps, with Itô's correction for proportional noise. Between two
steps, a watched output reaches the extremes of a Brownian bridge, so that no crossing is missed.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from math import sqrt
from typing import Any

import numpy as np

from .expressions import formula
from .system import Job, Noise, Scenario, System

Values = dict[str, Any]
_BATCH = 4000  # runs at a time, so that the arrays stay in the processor's cache


@dataclass(frozen=True)
class Runs:
    """What runs did up to their end, in arrays with a row for each scenario and a column a run.

    `low`, `high` and `last` hold the values of each output. `arrival` is the first step in the
    goal, or infinity. A run that has blown up holds NaN.
    """

    low: dict[str, np.ndarray]
    high: dict[str, np.ndarray]
    last: dict[str, np.ndarray]
    arrival: np.ndarray


class Equations:
    """The right-hand sides of a system, ready to evaluate."""

    def __init__(self, system: System) -> None:
        self.define = {k: formula(text, system.parameters) for k, text in system.define.items()}
        self.sides = {k: formula(text, system.parameters) for k, text in system.dynamics.items()}

    def __call__(self, values: Values) -> Values:
        """Each state's side. The definitions are added to `values`."""
        for name, definition in self.define.items():
            values[name] = definition(values)
        return {name: side(values) for name, side in self.sides.items()}


def simulate(
    job: Job,
    scenarios: Sequence[Scenario],
    count: int,
    random: np.random.Generator,
    also: Iterable[str] = (),
) -> Runs:
    """`count` runs of each scenario. All scenarios meet the same noise, so that they compare well.

    The outputs are the states, the watched quantities, and the definitions named in `also`.
    """
    size = max(1, _BATCH // len(scenarios))
    with np.errstate(all="ignore"):
        batches = [
            _batch(job, scenarios, min(size, count - done), random, list(also))
            for done in range(0, count, size)
        ]

    def joined(parts: list[Values]) -> Values:
        return {name: np.hstack([part[name] for part in parts], dtype=float) for name in parts[0]}

    return Runs(
        joined([batch.low for batch in batches]),
        joined([batch.high for batch in batches]),
        joined([batch.last for batch in batches]),
        np.hstack([batch.arrival for batch in batches]),
    )


def _batch(
    job: Job,
    scenarios: Sequence[Scenario],
    count: int,
    random: np.random.Generator,
    also: list[str],
) -> Runs:
    system, equations = job.system, Equations(job.system)
    watched = [*(watch.output for watch in job.watches), *job.goal]
    outputs = {k: formula(k, system.parameters) for k in [*system.dynamics, *watched, *also]}
    variances = {name: _step_variance(system, name) for name in watched if system.step}
    disturb = _disturber(system, scenarios)

    values = dict.fromkeys([*system.noise, *system.disturbances], 0.0)
    for name in system.dynamics:
        starts = np.array([[scenario.start[name]] for scenario in scenarios], float)
        values[name] = starts.repeat(count, axis=1)
    equations(values)
    last = {name: output(values) for name, output in outputs.items()}
    low = {name: value.copy() for name, value in last.items()}
    high = {name: value.copy() for name, value in last.items()}
    arrival = np.full((len(scenarios), count), np.inf)
    under_way = np.isinf(arrival) if job.goal else True

    for step in range(1, job.steps + 1):
        values |= disturb(values)
        if system.step:
            values |= _heun(system, equations, values, count, random)
        else:
            values |= {name: _draw(noise, count, random) for name, noise in system.noise.items()}
            values |= equations(values)
        in_goal = under_way
        for name, output in outputs.items():
            least = most = now = output(values)
            if variance := variances.get(name):
                if name in system.proportional:
                    variance = variance * last[name] * now
                least, most = _bridge(last[name], now, variance, random)
            last[name] = now
            np.minimum(low[name], least, out=low[name], where=under_way)
            np.maximum(high[name], most, out=high[name], where=under_way)
            if name in job.goal:
                in_goal = in_goal & (most >= job.goal[name][0]) & (least <= job.goal[name][1])
        if job.goal:
            arrival[in_goal] = step
            under_way = under_way & ~in_goal
            if not under_way.any():
                break
    return Runs(low, high, last, arrival)


def _disturber(system: System, scenarios: Sequence[Scenario]):
    """The function from the states to each disturbance, by each row's own policy."""
    choices = []
    for name in system.disturbances:
        texts = np.array([[scenario.policy[name]] for scenario in scenarios])
        for text in sorted(set(texts.flat)):
            choices.append((name, (texts == text).astype(float), formula(str(text), {})))

    def disturb(values: Values) -> Values:
        chosen = dict.fromkeys(system.disturbances, 0.0)
        for name, rows, policy in choices:
            chosen[name] = chosen[name] + rows * policy(values)
        return chosen

    return disturb


def _draw(noise: Noise, count: int, random: np.random.Generator) -> np.ndarray:
    if noise.law == "normal":
        return noise.size * random.standard_normal(count)
    if noise.law == "uniform":
        return noise.size * (2 * random.random(count) - 1)
    return (random.random(count) < noise.size).astype(float)


def _heun(
    system: System, equations: Equations, values: Values, count: int, random: np.random.Generator
) -> Values:
    """The states one step later. The disturbances are held during the step."""
    step = system.step
    draws = {name: random.standard_normal(count) for name in system.processes}
    kicks = {}
    for name, row in system.diffusion.items():
        kicks[name] = sum(size * sqrt(step) * draws[process] for process, size in row.items())
        if name in system.proportional:
            kicks[name] -= step * sum(size**2 for size in row.values()) / 2

    def changes(point: Values) -> Values:
        change = {name: step * drift for name, drift in equations(point).items()}
        for name, kick in kicks.items():
            factor = point[name] * kick if name in system.proportional else kick
            change[name] = change[name] + factor
        return change

    first = changes(values)
    second = changes(values | {name: values[name] + change for name, change in first.items()})
    return {name: values[name] + 0.5 * (first[name] + second[name]) for name in first}


def _step_variance(system: System, output: str) -> float:
    """The variance that one step adds to a linear output; for a proportional state, relative."""
    value, origin = formula(output, system.parameters), dict.fromkeys(system.dynamics, 0.0)
    moves = [
        value(origin | {name: row.get(process, 0.0) for name, row in system.diffusion.items()})
        for process in system.processes
    ]
    return system.step * sum((move - value(origin)) ** 2 for move in moves)


def _bridge(
    before: np.ndarray, after: np.ndarray, variance: Any, random: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """A draw of the least and of the greatest value of a Brownian bridge.

    Each has its exact law. They share a draw, which matters only if one step can cross both limits.
    """
    exponential = random.standard_exponential(before.shape[1])
    reach = 0.5 * np.sqrt((after - before) ** 2 + 2 * variance * exponential)
    middle = 0.5 * (before + after)
    return middle - reach, middle + reach
