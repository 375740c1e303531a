"""What both kinds of picture draw alike: runs, and the legend."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import SubFigure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from bcverify.plot.scene import FAILED, GOAL, INITIAL, REGION, RUN, STATE, UNSAFE, Scene

_REFUTING: dict[str, Any] = {"color": FAILED, "lw": 1.8, "marker": "o", "ms": 5}


def draw_runs(panel: Axes, scene: Scene) -> None:
    """Along one variable, against time. In discrete time the line only gives the dots' order."""
    runs, flows = scene.runs, scene.problem.system.continuous
    for path, failed in zip(runs.paths.transpose(2, 1, 0), runs.failed, strict=True):
        colour, (x, y) = FAILED if failed else RUN, [*path, runs.times][:2]
        panel.plot(x, y, color=colour, lw=0.7 if flows else 0.4, alpha=0.6 if flows else 0.3)
        if not flows:
            panel.plot(x, y, ".", color=colour, ms=3.5 if len(x) < 100 else 2, mew=0, alpha=0.7)
    if runs.refuting.size:
        panel.plot(*[*runs.refuting, np.arange(runs.refuting.shape[1])][:2], **_REFUTING)


def add_legend(figure: SubFigure, scene: Scene, own: Sequence[Artist]) -> None:
    problem, failed = scene.problem, scene.runs.failed
    projected = " (projected)" if scene.view.held else ""
    dot = "" if problem.system.continuous else "."
    late = " or late" if problem.must_arrive else ""
    outside = scene.view.depth(problem.state).min() < 0
    entries = [
        (scene.regions, Line2D([], [], color=REGION, ls="-.", label="region")),
        (True, Patch(color=INITIAL, alpha=0.4, label="initial set")),
        (scene.starts, Patch(color=INITIAL, alpha=0.65, label="this part's starts")),
        (problem.goal, Patch(color=GOAL, alpha=0.4, label="goal")),
        (problem.unsafe, Patch(color=UNSAFE, alpha=0.4, label="unsafe set")),
        (outside, Patch(color=STATE, alpha=0.15, label="outside the state set")),
        (not failed.all(), Line2D([], [], color=RUN, lw=0.5, marker=dot, label=f"runs{projected}")),
        (
            failed.any(),
            Line2D([], [], color=FAILED, lw=0.5, marker=dot, label=f"failed{late} runs{projected}"),
        ),
        (scene.runs.refuting.size, Line2D([], [], label="the refuting run", **_REFUTING)),
    ]
    handles = [*own, *(handle for shown, handle in entries if shown)]
    columns = min(len(handles), int(figure.bbox.width / figure.dpi / 1.6))
    figure.legend(handles=handles, loc="outside lower center", ncols=columns, frameon=False)
