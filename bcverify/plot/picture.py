"""From a checked result to the bytes of a picture."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from io import BytesIO
from textwrap import shorten

import matplotlib.style
import numpy as np
from flint import fmpq
from matplotlib.figure import Figure

from bcverify.plot import curves, maps
from bcverify.plot.scene import compose_scene, plain
from bcverify.plot.view import View, choose_view
from bcverify.report.rounding import format_bound
from bcverify.search.result import Result, Status
from bcverify.show.notation import Notation
from bcverify.simulation.estimate import counted
from bcverify.spec.quoting import label


@dataclass(frozen=True)
class Choices:
    """What is left empty is chosen from the problem."""

    axes: Sequence[str] = ()
    slices: Mapping[str, fmpq] = field(default_factory=dict)
    ranges: Mapping[str, tuple[fmpq, fmpq]] = field(default_factory=dict)
    functions: Sequence[str] = ()
    steps: int | None = None


def render(name: str, result: Result, choices: Choices, file_format: str) -> bytes:
    """A user's own matplotlib settings are set aside: one of them sends all text through TeX."""
    problem, data = result.problem, BytesIO()
    style = matplotlib.style.context(["default", {"svg.fonttype": "none"}])
    with style, np.errstate(all="ignore"), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        view = choose_view(problem, choices.axes, choices.slices, choices.ranges)
        scene = compose_scene(problem, result.certificate, view, choices.functions, choices.steps)
        figure = Figure(layout="constrained")
        (curves if len(view.axes) == 1 else maps).draw(figure, scene)
        figure.suptitle("\n".join(map(plain, _title(name, result, view))), fontsize=11)
        figure.savefig(data, format=file_format, dpi=110)
    return data.getvalue()


def _title(name: str, result: Result, view: View) -> list[str]:
    problem = result.problem
    span = "all time" if problem.horizon is None else counted(int(problem.horizon), "step")
    chance = "1" if result.bound == 1 else f"≥ {format_bound(result.bound)}"
    claim = f"safe for {span} with probability {chance}"
    title = label(shorten(name, 40, placeholder="…"))
    lines = [f"{title}: {claim if result.bound else 'no bound is proved'}"]
    details = [f"on_exit: {problem.on_exit}"]
    if result.status is Status.CONDITIONAL:
        details = ["only if no run leaves the state set (on_exit: assume)"]
    names, number = problem.system.variables, Notation(()).number
    if held := [f"{names[i]} = {number(view.frame.centre[i])}" for i in view.held]:
        details.append(f"slice at {', '.join(held)}")
    return [*lines, "; ".join(details)]
