"""How many runs a simulation can afford, and for how long."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from math import floor, inf, log10

import numpy as np

from bcverify.simulation.estimate import DEFAULT_RUNS, LONGEST_STEPS, UNBOUNDED_STEPS
from bcverify.simulation.flows import Flows
from bcverify.simulation.runs import Allowance, Cost
from bcverify.simulation.simulator import Simulator

_SECONDS = 20
"""The nominal time of a simulation whose runs and steps are left to it."""
_FEW_STATES = 16
"""In discrete time with no disturbance, this many states get the full effort whatever it costs."""
_FEWEST_RUNS, _SCOUTS = 100, 24
_BATCH, _BATCH_NUMBERS = 20_000, 2_000_000
_TIME_CONSTANTS = 100
"""Unbounded continuous time is cut after this many of the slowest."""


@dataclass(frozen=True)
class Effort:
    """The size of a simulation.

    `runs` follow the worst start to the time `until`, each in at most `steps` steps. The pilot that
    picks that start has `rounds` rounds, and may not pass `pilot` runs in one.
    """

    runs: int
    until: float
    steps: float
    pilot: int
    rounds: int


def batch_size(simulator: Simulator) -> int:
    """The runs that are followed at once. Each holds its states, and a margin for each face."""
    size, margins = simulator.equations.size, len(simulator.endings.constraints)
    copies = 4 if simulator.problem.system.continuous or simulator.adversary.previews else 1
    numbers = max(size, copies * (margins - 2 * size))  # the state box comes with its states
    return min(_BATCH, max(_BATCH_NUMBERS // numbers, 1))


def default_effort(
    simulator: Simulator,
    runs: int | None,
    steps: int | None,
    stop: Callable[[], bool] | None = None,
) -> Effort:
    """What is not given is as large as the nominal time allows, up to its default."""
    motion, horizon, given = simulator.motion, simulator.horizon, steps is not None
    if steps is None:
        steps = UNBOUNDED_STEPS if horizon == inf else LONGEST_STEPS
    if isinstance(motion, Flows):
        aim = horizon if horizon < inf else _short(_TIME_CONSTANTS / (motion.rates.slowest or 1))
        budget = Allowance(inf if given else _SECONDS / 4, steps, stop)
        until, cost = scouted(simulator, aim, aim, budget)
        effort = afforded(simulator, cost, _SECONDS, until, 4 * steps, DEFAULT_RUNS)
    else:
        plain = simulator.equations.size <= _FEW_STATES and not simulator.equations.disturbances
        if not given and not plain:
            steps = min(steps, max(int(_SECONDS / motion.cost.seconds(2 * _FEWEST_RUNS)), 1))
        until, seconds = min(steps, horizon), 1e9 if plain else _SECONDS
        effort = afforded(simulator, motion.cost * max(until, 1), seconds, until, inf, DEFAULT_RUNS)
    return effort if runs is None else replace(effort, runs=runs)


def scouted(
    simulator: Simulator, least: float, aim: float, budget: Allowance
) -> tuple[float, Cost]:
    """How far towards `aim` a few runs get, and what it costs to follow one that far.

    Past the time `least`, they are followed only until they settle.
    """
    rng = np.random.default_rng(0)
    count = min(_SCOUTS, max(simulator.motion.cost.break_even, 2))
    runs = simulator.launch(simulator.spread(rng, count), watched=least < aim)
    if least < aim:
        until = simulator.explore(rng, runs, least, budget)
    else:
        simulator.follow(rng, runs, [aim], budget)
        until = simulator.reached(runs, aim)
    if not runs.going.any():  # others may take longer, and time after the end costs nothing
        until = min(2 * until, aim)
    if simulator.problem.system.continuous and 0 < until < aim:
        until = _short(until)
    cost = simulator.motion.cost + Cost(budget.spent.operations, budget.spent.size / len(runs))
    return until, cost


def afforded(
    simulator: Simulator, cost: Cost, seconds: float, until: float, steps: float, most: int
) -> Effort:
    """`cost` is that of following runs to `until`. A round of the pilot has half of the runs."""
    rounds = 3 if cost.seconds(4 * _FEWEST_RUNS) < seconds / 8 else 1
    varied = simulator.adversary.strategies > 1 or np.ptp(simulator.known_starts, axis=1).any()
    piloted = rounds if varied else 0
    spare = seconds - (piloted + 1) * cost.seconds(0)
    runs = max(int(spare / (cost.seconds(1) - cost.seconds(0)) / (1 + piloted / 2)), 1)
    pilot = min(max(runs // 2, 8), 5 * batch_size(simulator) // 2)
    unit = 10 ** max(len(str(runs)) - 2, 0)
    return Effort(min(max(runs // unit * unit, 10), most), until, steps, pilot, rounds)


def _short(time: float) -> float:
    """Rounded down to two digits."""
    unit = 10.0 ** (floor(log10(time)) - 1)
    return float(f"{floor(time / unit * (1 + 1e-6)) * unit:.2g}")
