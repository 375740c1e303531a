"""Over two variables: a panel for each function, with its sublevel sets, the sets and runs."""

from math import ceil, floor, log10

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.contour import QuadContourSet
from matplotlib.figure import SubFigure
from matplotlib.lines import Line2D

from bcverify.model.sets import Piece
from bcverify.numeric.floats import Array
from bcverify.plot.marks import add_legend, draw_runs
from bcverify.plot.scene import INITIAL, REGION, STATE, Scene, symbol

_ONE, _LEVEL = "#08306b", "#e08214"


def _layout(scene: Scene) -> tuple[int, int, int]:
    count = max(len(scene.functions), 1)
    columns = 2 if count == 4 else min(count, 3)
    return count, ceil(count / columns), columns


def size(scene: Scene) -> tuple[float, float]:
    count, rows, columns = _layout(scene)
    return max(3.9 * columns + 1, 8), (3.4 if count > 1 else 4.8) * rows + 1.2


def draw(figure: SubFigure, scene: Scene) -> None:
    count, rows, columns = _layout(scene)
    grid = figure.subplots(rows, columns, sharex=True, sharey=True, squeeze=False).ravel()
    for spare in grid[count:]:
        spare.remove()
    panels, (x, y) = grid[:count].tolist(), scene.view.ticks
    shading = None
    for panel, name in zip(panels, scene.functions, strict=False):
        shading = _draw_function(panel, scene, name)
        panel.set_title(symbol(name))
        if name in scene.regions:
            panel.plot(*_corners(scene, scene.regions[name]), "-.", color=REGION, lw=1.3)
    for panel in panels:
        _draw_sets(panel, scene)
        draw_runs(panel, scene)
        panel.set(
            xlim=(x[0], x[-1]), ylim=(y[0], y[-1]), xlabel=scene.labels[0], ylabel=scene.labels[1]
        )
        panel.label_outer()
    lines = []
    if shading:
        bar = figure.colorbar(shading, ax=panels, format="$10^{%d}$", aspect=25 * rows, pad=0.02)
        bar.set_label("$B$, where it is below 1")
        lines = [Line2D([], [], color=_ONE, label="$B = 1$")]
        for level in {symbol(name.partition("_")[0]) for name, _ in scene.levels.values()}:
            lines.append(Line2D([], [], color=_LEVEL, ls="--", label=f"$B = ${level}"))
    add_legend(figure, scene, lines)


def _draw_function(panel: Axes, scene: Scene, name: str) -> QuadContourSet:
    least = floor(log10(scene.floor))
    decades = np.log10(scene.functions[name].clip(min=10.0 ** (least - 1)))
    blues = ListedColormap(colormaps["Blues"](np.linspace(0.6, 0.08, 64)))
    shading = panel.contourf(*scene.view.ticks, decades, range(least, 1), cmap=blues, extend="min")
    _outline(panel, scene, decades, 0, _ONE, "-")
    if name in scene.levels and (level := scene.levels[name][1]):
        _outline(panel, scene, decades, log10(level), _LEVEL, "--")
    return shading


def _outline(
    panel: Axes, scene: Scene, values: Array, level: float, colour: str, style: str
) -> None:
    if (values < level).any() and (values > level).any():
        panel.contour(
            *scene.view.ticks, values, [level], colors=colour, linestyles=style, linewidths=1.3
        )


def _draw_sets(panel: Axes, scene: Scene) -> None:
    problem, view = scene.problem, scene.view
    inside = view.depth(problem.state)
    if inside.min() < 0:
        panel.contourf(*view.ticks, inside, [-1e101, 0], colors="#e4e4e4", alpha=0.75)
    _outline(panel, scene, inside, 0, STATE, "-")
    shapes = {  # a network's many pieces cast the same shadow
        (*view.extent(piece), view.meets(piece), piece.formulas, colour): (piece, colour)
        for piece, colour in scene.sets
    }
    for piece, colour in (*shapes.values(), *((piece, INITIAL) for piece in scene.starts)):
        _draw_piece(panel, scene, piece, colour)


def _corners(scene: Scene, piece: Piece) -> tuple[list[float], list[float]]:
    (left, right), (bottom, top) = scene.view.extent(piece)
    return [left, right, right, left, left], [bottom, bottom, top, top, bottom]


def _draw_piece(panel: Axes, scene: Scene, piece: Piece, colour: str) -> None:
    """A box that the slice misses is shown by its dotted shadow."""
    (left, right), (bottom, top) = scene.view.extent(piece)
    if piece.where:
        depth = scene.view.depth(piece)
        if depth.max() > 0:
            panel.contourf(*scene.view.ticks, depth, [0, 1e101], colors=colour, alpha=0.4)
        _outline(panel, scene, depth, 0, colour, "-")
    elif left <= right and bottom <= top:
        xs, ys = _corners(scene, piece)
        met, point = scene.view.meets(piece), (left, bottom) == (right, top)
        panel.fill(xs, ys, color=colour, alpha=0.4 if met else 0, lw=0)
        panel.plot(xs, ys, "o" if point else "-" if met else ":", color=colour, lw=1.3, zorder=3)
