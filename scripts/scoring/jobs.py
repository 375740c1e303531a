"""A job for a closed loop: hold the set point, move to it without overshoot, or reach it in time.

Short simulations give the sizes of the initial set, the goal and the actuators.
"""

from dataclasses import replace

import numpy as np

from . import design
from .control import Loop
from .expressions import formula, rounded, rounded_like
from .limits import scenarios
from .plant import Dice
from .simulation import simulate
from .system import Box, Job, Scenario, Unfit

_RUNS = 400


def assign_job(loop: Loop, dice: Dice) -> Job:
    plant, system = loop.plant, loop.system
    rest = {name: loop.point[name] for name in system.dynamics}
    watches = [replace(w, centre=round(formula(w.output, {})(rest), 12)) for w in plant.watches]
    domains = {name: state.domain for name, state in plant.states.items()}
    job = Job(system, {}, loop.steps, watches, domains, {}, loop.policies, loop.features)

    at_rest = [Scenario(rest, policy) for policy in job.policies]
    demands = [f"{name}_demand" for name in plant.inputs]
    steady = simulate(job, at_rest, _RUNS, dice.random, demands).last
    spread = {name: float(values.std()) for name, values in steady.items()}
    if not all(0 < spread[name] < 10 * loop.scales[name] for name in plant.states):
        raise Unfit("the loop does not hold its set point")

    task = dice.pick(["hold"] * 5 + ["move"] * 2 + ["reach"]) if plant.inputs else "hold"
    if task == "hold":
        job.initial = _initial(loop, rest, spread, dice)
    else:
        main = watches[0]
        size = min(dice.between(6, 20) * spread[main.output], 2.5 * loop.scales[main.output])
        direction = {"above": -1, "below": 1, "both": dice.pick([-1, 1])}[main.side]
        job.initial = _initial(loop, _former_rest(loop, direction * rounded(size, 2)), spread, dice)
        job.watches = [replace(main, side="above" if direction < 0 else "below"), *watches[1:]]
        job.features.append("move")
    _limit_actuators(loop, job, spread, task != "hold", dice)
    if task == "reach":
        _set_goal(loop, job, spread, dice)
    return job


def _former_rest(loop: Loop, move: float) -> dict[str, float]:
    """The loop's states when it rests at another set point."""
    point = design.linearise(loop.plant, move).point
    values = {
        **loop.point,
        **point,
        **{f"{name}_integral": point[name] for name in loop.plant.inputs},
        **{f"{name}_est": round(point[name] - loop.point[name], 12) for name in loop.plant.states},
    }
    return {name: values[name] for name in loop.system.dynamics}


def _initial(loop: Loop, centre: dict[str, float], spread: dict[str, float], dice: Dice) -> Box:
    """A point, or a box in up to six of the plant's states that is about as wide as the noise."""
    box = {name: (value, value) for name, value in centre.items()}
    if dice.chance(0.15):
        return box
    main = loop.plant.watches[0].output
    others = [name for name in loop.plant.states if name != main and dice.chance(0.7)]
    width = dice.between(0.4, 1.6)
    for name in [main, *others[:5]]:
        reach = width * spread[name]
        box[name] = tuple(rounded_like(centre[name] + side * reach, reach) for side in (-1, 1))
    return box


def _limit_actuators(
    loop: Loop, job: Job, spread: dict[str, float], moves: bool, dice: Dice
) -> None:
    """Limits with headroom, or that the first move meets, or that the noise meets now and then."""
    if not loop.plant.inputs:
        return
    candidates = scenarios(job)
    demands = [f"{name}_demand" for name in loop.plant.inputs]
    runs = simulate(job, candidates, max(2, _RUNS // len(candidates)), dice.random, demands)
    peaks = {}
    for name, demand in zip(loop.plant.inputs, demands, strict=True):
        rest = loop.point[name]
        peaks[demand] = max(runs.high[demand].max() - rest, rest - runs.low[demand].min())
    sizing = "headroom"
    if moves and any(peaks[name] > 6 * spread[name] for name in demands) and dice.chance(0.7):
        sizing = "saturates at first"
    elif dice.chance(0.2):
        sizing = "saturates now and then"
    job.features.append(sizing)
    for (name, actuator), demand in zip(loop.plant.inputs.items(), demands, strict=True):
        rest, peak = loop.point[name], peaks[demand]
        if not 0 < peak < 100 * actuator.scale:
            raise Unfit("the loop does not settle")
        span = {
            "headroom": dice.between(1.3, 2.5) * peak,
            "saturates at first": max(dice.between(0.4, 0.8) * peak, 4.5 * spread[demand]),
            "saturates now and then": dice.between(2, 3) * spread[demand],
        }[sizing]
        floor, ceiling = actuator.domain
        job.system.parameters[f"{name}_min"] = max(floor, rounded_like(rest - span, span))
        job.system.parameters[f"{name}_max"] = min(ceiling, rounded_like(rest + span, span))


def _set_goal(loop: Loop, job: Job, spread: dict[str, float], dice: Dice) -> None:
    """A band about the set point, in place of the watches. The horizon leaves room for a deadline.

    In continuous time the band is on one state, for which the simulation sees every arrival.
    """
    main = job.watches[0].output
    others = [name for name in loop.plant.states if name != main]
    names = [main]
    if others and not loop.continuous and dice.chance(0.6):
        names.append(others[0])
    for name in names:
        reach = dice.between(1.5, 3) * spread[name]
        job.goal[name] = tuple(rounded_like(loop.point[name] + s * reach, reach) for s in (-1, 1))
    (low, high), (first, last) = job.goal[main], job.initial[main]
    if first <= high and low <= last:
        raise Unfit("a start is in the goal")
    job.watches, job.steps = [], int(np.clip(15 * loop.settling, 100, 1200))
