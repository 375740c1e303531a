"""The initial set, coloured by the bound that holds from each of its parts."""

from collections.abc import Mapping, Sequence
from math import log10

from flint import fmpq
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import ListedColormap, Normalize
from matplotlib.figure import SubFigure
from matplotlib.typing import ColorType

from bcverify.model.problem import Problem, extent
from bcverify.model.sets import Piece
from bcverify.numeric.floats import to_float
from bcverify.plot.scene import STATE, plain
from bcverify.plot.subject import Subject
from bcverify.plot.view import View, choose_view
from bcverify.proof.node import Checked
from bcverify.report.rounding import format_bound
from bcverify.show.wording import hull_of

_MOST_LABELS = 40
_TICK_GAP = 0.1
_COLOURS = ListedColormap(colormaps["YlGn"]([0.15 + 0.55 * i / 63 for i in range(64)]))


def draw(
    figure: SubFigure,
    cells: Sequence[tuple[Subject, fmpq]],
    numbers: Mapping[Checked, int],
    axes: Sequence[str],
) -> None:
    """Where parts overlap along a variable that is not shown, the worst lies on top."""
    problem, panel = cells[0][0].whole, figure.subplots()
    view = _view(problem, [subject for subject, _ in cells], axes)
    least = min((to_float(risk) for _, risk in cells if risk), default=1.0)
    heights = {risk: -log10(max(to_float(risk), least / 10, 1e-300)) for _, risk in cells}
    low, high = min(heights.values()), max(heights.values())
    norm = Normalize(low, max(high, low + 0.3))
    floor = low - max(high - low, 1) / 3
    for subject, risk in sorted(cells, key=lambda cell: cell[1]):
        colour, name = _COLOURS(float(norm(heights[risk]))), str(numbers[subject.leaf.checked])
        for piece in subject.starts:
            own = piece & Piece(hull_of(problem.initial))
            x, y = _draw_piece(panel, view.through(own.box), own, colour, (floor, heights[risk]))
            if len(cells) <= _MOST_LABELS:
                panel.text(x, y, name, ha="center", va="center", fontsize=8, clip_on=True)
    ticks: list[fmpq] = []
    for risk in sorted(heights, reverse=True):
        if not ticks or heights[risk] - heights[ticks[-1]] > _TICK_GAP * max(high - low, 1):
            ticks.append(risk)
    places, bounds = [heights[risk] for risk in ticks], [format_bound(1 - risk) for risk in ticks]
    names = [plain(problem.system.variables[i]) for i in view.axes]
    panel.set(xlim=view.ticks[0][[0, -1]], xlabel=names[0])
    if names[1:]:
        panel.set(ylim=view.ticks[1][[0, -1]], ylabel=names[1])
        bar = figure.colorbar(ScalarMappable(norm, _COLOURS), ax=panel, label="bound", pad=0.02)
        bar.set_ticks(places, labels=bounds)
    else:
        panel.set(ylim=(floor, high + 0.2), ylabel="bound")
        panel.set_yticks(places, labels=bounds)
    hidden = len({tuple(hull_of(s.starts)[i] for i in view.held) for s, _ in cells}) > 1
    worst = ", at its worst over the other variables" if hidden else ""
    panel.set_title(f"The bound from each part of the initial set{worst}", fontsize=10)


def _view(problem: Problem, subjects: Sequence[Subject], axes: Sequence[str]) -> View:
    """Close up, and by default along the variables that are cut most."""
    names, boxes = problem.system.variables, [hull_of(subject.starts) for subject in subjects]
    counts = [len(set(sides)) for sides in zip(*boxes, strict=True)]
    most = sorted(range(len(names)), key=lambda i: -counts[i])[:2]
    cut = [i for i in most if counts[i] > 1 or len(names) == 2] or most
    shown, ranges = axes or [names[i] for i in sorted(cut)], {}
    for name in shown:
        sides = [Piece((extent(piece, names.index(name)),)) for piece in problem.initial]
        if (ends := hull_of(sides)[0].ends) and (margin := (ends[1] - ends[0]) / 20):
            ranges[name] = (ends[0] - margin, ends[1] + margin)
    return choose_view(problem, shown, {}, ranges)


def _draw_piece(
    panel: Axes, view: View, piece: Piece, colour: ColorType, bar: tuple[float, float]
) -> tuple[float, float]:
    """Returns its middle. Along one variable it is a bar with these ends."""
    (left, right), (bottom, top) = [*view.extent(piece), bar][:2]
    if piece.where and len(view.axes) == 2 and (depth := view.depth(piece)).max() > 0:
        panel.contourf(*view.ticks, depth, [0, 1e101], colors=[colour])
        panel.contour(*view.ticks, depth, [0], colors=STATE, linewidths=0.8)
        rows, columns = (depth > 0).nonzero()
        return view.ticks[0][columns].mean(), view.ticks[1][rows].mean()
    xs, ys = [left, right, right, left], [bottom, bottom, top, top]
    if left < right and bottom < top:
        panel.fill(xs, ys, facecolor=colour, edgecolor=STATE, lw=0.8)
    else:
        panel.plot(xs, ys, "o-", color=colour, lw=5, ms=10)
    return (left + right) / 2, (bottom + top) / 2
