"""What both kinds of picture draw alike: runs, and the legend."""

from collections.abc import Sequence

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from bcverify.numeric.floats import Array
from bcverify.plot.scene import FAILED, INITIAL, RUN, STATE, UNSAFE, Scene


def draw_run(panel: Axes, x: Array, y: Array, failed: bool) -> None:
    """Time is discrete: the dots are the states, and the faint line only gives their order."""
    colour = FAILED if failed else RUN
    panel.plot(x, y, color=colour, lw=0.4, alpha=0.3)
    panel.plot(x, y, ".", color=colour, ms=3.5, mew=0, alpha=0.8)


def add_legend(figure: Figure, scene: Scene, own: Sequence[Artist]) -> None:
    projected = " (projected)" if scene.view.held else ""
    entries = [
        (True, Patch(color=INITIAL, alpha=0.4, label="initial set")),
        (scene.problem.unsafe, Patch(color=UNSAFE, alpha=0.4, label="unsafe set")),
        (
            scene.view.depth(scene.problem.state).min() < 0,
            Patch(color=STATE, alpha=0.15, label="outside the state set"),
        ),
        (
            not scene.failed.all(),
            Line2D([], [], color=RUN, lw=0.4, marker=".", label=f"runs{projected}"),
        ),
        (
            scene.failed.any(),
            Line2D([], [], color=FAILED, lw=0.4, marker=".", label=f"failed runs{projected}"),
        ),
    ]
    handles = [*own, *(handle for shown, handle in entries if shown)]
    columns = min(len(handles), 6 if figure.get_figwidth() >= 8 else 5)
    figure.legend(handles=handles, loc="outside lower center", ncols=columns, frameon=False)
