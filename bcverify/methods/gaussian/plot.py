"""For a sum of normal tails: how the risk of each way to fail builds up over time."""

from functools import partial
from textwrap import shorten

import numpy as np
from matplotlib.figure import SubFigure

from bcverify.model.problem import Problem
from bcverify.numeric.floats import Array
from bcverify.plot.plotter import Plotter
from bcverify.plot.scene import plain
from bcverify.proof.node import Checked
from .check.tails import Tails, charges, hazards
from .show import hazard_name

_MOST_CURVES = 5
_DECADES = 8
_LATE_TIMES = 200


def accumulated(problem: Problem, tails: Tails) -> tuple[Array, Array]:
    """Times, and the risk up to each of them, by piece of the initial set and by hazard."""
    last = tails.arrival[1] if tails.arrival else int(problem.horizon or 0)
    late = np.empty(0)
    if last > tails.steps:
        ends = (tails.steps + 1, float(last), _LATE_TIMES)
        late = np.unique(np.concatenate([np.geomspace(*ends), np.linspace(*ends)]).round())
    times, starts = np.array([*range(tails.steps + 1), *late], float), charges(problem, tails)
    terms = tails.steps + (3 if late.size else 1)
    risks = np.zeros((len(starts), len(tails.ways), len(times)))
    rest = np.zeros_like(risks)
    for start, own in enumerate(starts):
        for hazard, pairs in enumerate(own):
            # A hazard that was replaced by several half-spaces has all the terms for each in turn.
            for i, (count, chance) in enumerate(pairs):
                if i % terms <= tails.steps + 1:
                    risks[start, hazard, i % terms] += float(count * chance)
                else:  # one chance for each of the last `count` times
                    rest[start, hazard] += float(chance) * (times - (last - count)).clip(min=0)
    return times, risks.cumsum(axis=2) + rest


def draw(figure: SubFigure, problem: Problem, tails: Tails) -> None:
    """Each curve is the worst over the starts, and between two times it has the later value."""
    (times, by_start), panel = accumulated(problem, tails), figure.subplots()
    risks, total = by_start.max(axis=0), by_start.sum(axis=1).max(axis=0)
    order = np.argsort(-risks[:, -1], kind="stable").tolist()
    plot = partial(panel.plot, times, drawstyle="steps-pre")
    floor = total[-1] / 10**_DECADES or 1e-300
    shown = [i for i in order[:_MOST_CURVES] if risks[i, -1] > floor]
    plot(total.clip(min=floor / 10), color="black", lw=2.2, label="in all")
    for turn, i in enumerate(shown):
        name = plain(shorten(hazard_name(problem, tails, i), 50, placeholder="…"))
        dashes = (2 * turn, (4, 4))  # out of step, since curves often coincide
        plot(risks[i].clip(min=floor / 10), label=name, ls=dashes)
    if (rest := by_start[:, order[len(shown) :]].sum(axis=1).max(axis=0))[-1] > floor:
        others = f"the {len(order) - len(shown):,} others"
        plot(rest.clip(min=floor / 10), color="grey", ls=":", label=others)
    if times[-1] > 20 * (tails.steps + 1):
        panel.set_xscale("symlog", linthresh=1)
    else:
        panel.locator_params("x", integer=True)
    panel.set(yscale="log", ylim=(floor, floor * 3 * 10**_DECADES), xlabel="step")
    panel.set(xlim=(0, 1.02 * max(times[-1], 1)), ylabel="risk so far")
    panel.set_title("The proved risk up to each step, by way of failing", fontsize=10)
    panel.legend(loc="center left", bbox_to_anchor=(1, 0.5), frameon=False, fontsize=9)


def _variables(leaf: Checked) -> list[int]:
    """Those that the worst hazard names, and then those that drive the first of them."""
    if not leaf.shares:
        return []
    problem = leaf.problem
    worst = list(hazards(problem, leaf.node.arrival))[leaf.shares.index(max(leaf.shares))]
    named = [i for i, side in worst.sides.items() if not problem.state.box[i] <= side]
    named += [i for g in worst.constraints for i in sorted(g.variables)]
    named += [j for i in named[:1] for j in sorted(problem.system.dynamics[i].variables)]
    return [i for i in named if i < len(problem.state.box)]


PLOTTER = Plotter(draw, _variables)
