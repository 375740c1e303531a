"""The legend under a picture."""

from collections.abc import Sequence

from matplotlib.artist import Artist
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from bcverify.analysis.plot.scene import FAILED, INITIAL, RUN, STATE, UNSAFE, Scene


def add_legend(figure: Figure, scene: Scene, own: Sequence[Artist]) -> None:
    projected = " (projected)" if scene.view.held else ""
    entries = [
        (True, Patch(color=INITIAL, alpha=0.4, label="initial set")),
        (scene.problem.unsafe, Patch(color=UNSAFE, alpha=0.4, label="unsafe set")),
        (
            scene.view.depth(scene.problem.state).min() < 0,
            Patch(color=STATE, alpha=0.15, label="outside the state set"),
        ),
        (not scene.failed.all(), Line2D([], [], color=RUN, lw=0.8, label=f"runs{projected}")),
        (scene.failed.any(), Line2D([], [], color=FAILED, lw=0.8, label=f"failed runs{projected}")),
    ]
    handles = [*own, *(handle for shown, handle in entries if shown)]
    columns = min(len(handles), 6 if figure.get_figwidth() > 8.5 else 5)
    figure.legend(handles=handles, loc="outside lower center", ncols=columns, frameon=False)
