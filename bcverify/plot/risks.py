"""For a sum of normal tails: how the risk of each way to fail builds up over time."""

from textwrap import shorten

import numpy as np
from matplotlib.figure import SubFigure

from bcverify.families.gaussian.tails import Tails, charges
from bcverify.model.problem import Problem
from bcverify.numeric.floats import Array
from bcverify.plot.scene import plain
from bcverify.show.wording import hazard_name

_MOST_CURVES = 5
_DECADES = 8


def accumulated(problem: Problem, tails: Tails) -> tuple[Array, Array]:
    """Times, and for each hazard the risk up to them, from the worst piece of the initial set."""
    last = tails.arrival[1] if tails.arrival else int(problem.horizon or 0)
    late = [tails.steps + 1, min(last, 10**300)] * (last > tails.steps)
    times, starts = np.array([*range(tails.steps + 1), *late], float), charges(problem, tails)
    risks = np.zeros((len(starts), len(tails.ways), len(times)))
    for start, hazards in enumerate(starts):
        for hazard, pairs in enumerate(hazards):
            # A hazard that was replaced by several half-spaces has all the times for each in turn.
            for i, (count, chance) in enumerate(pairs):
                risks[start, hazard, i % len(times)] += float(count * chance)
    return times, risks[risks.sum(axis=(1, 2)).argmax()].cumsum(axis=1)


def draw(figure: SubFigure, problem: Problem, tails: Tails) -> None:
    (times, risks), panel = accumulated(problem, tails), figure.subplots()
    total, order = risks.sum(axis=0), np.argsort(-risks[:, -1], kind="stable").tolist()
    floor = total[-1] / 10**_DECADES or 1e-300
    shown = [i for i in order[:_MOST_CURVES] if risks[i, -1] > floor]
    panel.plot(times, total.clip(min=floor / 10), color="black", lw=2.2, label="in all")
    for turn, i in enumerate(shown):
        name = plain(shorten(hazard_name(problem, tails, i), 50, placeholder="…"))
        dashes = (2 * turn, (4, 4))  # out of step, since curves often coincide
        panel.plot(times, risks[i].clip(min=floor / 10), label=name, ls=dashes)
    if (rest := risks[order[len(shown) :]].sum(axis=0))[-1] > floor:
        others = f"the {len(order) - len(shown):,} others"
        panel.plot(times, rest.clip(min=floor / 10), color="grey", ls=":", label=others)
    if times[-1] > 20 * (tails.steps + 1):
        panel.set_xscale("symlog", linthresh=1)
    else:
        panel.locator_params("x", integer=True)
    panel.set(yscale="log", ylim=(floor, floor * 3 * 10**_DECADES), xlabel="step")
    panel.set(xlim=(0, 1.02 * max(times[-1], 1)), ylabel="risk so far")
    panel.set_title("The proved risk up to each step, by way of failing", fontsize=10)
    panel.legend(loc="center left", bbox_to_anchor=(1, 0.5), frameon=False, fontsize=9)
