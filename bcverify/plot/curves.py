"""Along one variable: the functions against the sets and the levels, and runs below them."""

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import SubFigure

from bcverify.model.sets import Piece
from bcverify.plot.marks import add_legend, draw_runs
from bcverify.plot.scene import INITIAL, STATE, Scene, symbol

_LINEAR_FROM = 0.02
"""With a level below this, the values are shown on a logarithmic scale."""


def _heights(scene: Scene) -> list[float]:
    has_runs = scene.runs.failed.size or scene.runs.refuting.size
    if not scene.functions:
        return [1.0]
    return [2.4, 1.0] if has_runs else [2.4]


def size(scene: Scene) -> tuple[float, float]:
    return 8, 3 + sum(_heights(scene))


def draw(figure: SubFigure, scene: Scene) -> None:
    heights, flows = _heights(scene), scene.problem.system.continuous
    panels = figure.subplots(len(heights), sharex=True, height_ratios=heights, squeeze=False)[:, 0]
    (x,) = scene.view.ticks
    for panel in panels:
        _draw_sets(panel, scene)
    if scene.functions:
        _draw_functions(panels[0], scene)
    if scene.runs.failed.size or scene.runs.refuting.size:
        draw_runs(panels[-1], scene)
        panels[-1].set_ylabel("time" if flows else "step")
        panels[-1].locator_params("y", integer=not flows)
        panels[-1].invert_yaxis()
    panels[-1].set(xlim=(x[0], x[-1]), xlabel=scene.labels[0])
    add_legend(figure, scene, panels[0].get_legend_handles_labels()[0])


def _draw_sets(panel: Axes, scene: Scene) -> None:
    view, problem = scene.view, scene.problem
    outside = view.depth(problem.state) < 0
    _shade(panel, scene, outside, STATE, 0.12)
    for piece, colour in (*scene.sets, *((piece, INITIAL) for piece in scene.starts)):
        if view.meets(piece):
            _draw_piece(panel, scene, piece, colour)


def _draw_piece(panel: Axes, scene: Scene, piece: Piece, colour: str) -> None:
    ((low, high),) = scene.view.extent(piece)
    if piece.where:
        _shade(panel, scene, scene.view.depth(piece) >= 0, colour, 0.3)
    elif low <= high:
        panel.axvspan(low, high, color=colour, alpha=0.3, lw=1.5)


def _shade(panel: Axes, scene: Scene, where: np.ndarray, colour: str, alpha: float) -> None:
    upright = panel.get_xaxis_transform()
    panel.fill_between(
        scene.view.ticks[0],
        0,
        1,
        where=where.tolist(),
        transform=upright,
        color=colour,
        alpha=alpha,
        lw=0,
    )


def _draw_functions(panel: Axes, scene: Scene) -> None:
    colours = colormaps["plasma"](np.linspace(0, 0.8, len(scene.functions)))
    for (name, values), colour in zip(scene.functions.items(), colours, strict=True):
        panel.plot(scene.view.ticks[0], values, color=colour, lw=1.8, label=symbol(name))
        for end in scene.view.extent(scene.regions[name])[0] if name in scene.regions else ():
            panel.axvline(end, color=colour, ls="-.", lw=1)
    for text, level in {"1": 1.0, **{symbol(k): c for k, c in scene.levels.values()}}.items():
        panel.axhline(level, color="black", lw=0.9, ls="-" if level == 1 else "--")
        panel.text(1.008, level, text, transform=panel.get_yaxis_transform(), va="center")
    if scene.floor < _LINEAR_FROM:
        panel.set(yscale="log", ylim=(scene.floor / 50, 100))
    else:
        panel.set_ylim(-0.1, 2)
    panel.set_ylabel("value")
