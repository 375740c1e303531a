"""From a checked result to the bytes of a picture."""

import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from io import BytesIO
from textwrap import shorten, wrap

import matplotlib.style
import numpy as np
from flint import fmpq
from matplotlib.figure import Figure, SubFigure

from bcverify.model.problem import OnExit
from bcverify.plot import curves, maps, starts
from bcverify.plot.plotter import plotter_of
from bcverify.plot.scene import Scene, choose_functions, compose_scene, plain, sample_runs
from bcverify.plot.subject import Subject, cells
from bcverify.plot.view import choose_axes, choose_view
from bcverify.proof.node import Checked
from bcverify.proof.verdict import Verdict
from bcverify.report.rounding import format_bound
from bcverify.report.tree import numbered
from bcverify.show.claim import success
from bcverify.show.display import barriers_of
from bcverify.show.parts import WHOLE, Branch, chosen, whole_of
from bcverify.show.wording import hull_of, listed, number
from bcverify.spec.quoting import label

_EXTRA_HEIGHT = 3.0
_LETTERS_AN_INCH = 11


@dataclass(frozen=True)
class Choices:
    """The user's options for a picture. What is left empty is chosen from the problem."""

    axes: Sequence[str] = ()
    slices: Mapping[str, fmpq] = field(default_factory=dict)
    ranges: Mapping[str, tuple[fmpq, fmpq]] = field(default_factory=dict)
    functions: Sequence[str] = ()
    steps: int | None = None
    until: fmpq | None = None
    part: str | None = None


def render(name: str, result: Verdict, choices: Choices, file_format: str) -> bytes:
    """A user's own matplotlib settings are set aside: one of them sends all text through TeX."""
    data = BytesIO()
    style = matplotlib.style.context(["default", {"svg.fonttype": "none"}])
    with style, np.errstate(all="ignore"), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure_of(name, result, choices).savefig(data, format=file_format, dpi=110)
    return data.getvalue()


def figure_of(name: str, result: Verdict, choices: Choices) -> Figure:
    proof = _proof(result, choices)
    if proof and proof is result.whole:
        result = replace(result, tree=None)  # the title gives the bound of what is drawn
    subject = Subject(result.problem, Branch(proof.problem, proof).worst_leaf()) if proof else None
    scene = _scene(result, subject, choices)
    kind = curves if len(scene.view.axes) == 1 else maps
    panels: list[Callable[[SubFigure], None]] = [partial(kind.draw, scene=scene)]
    if subject and (own := plotter_of((leaf := subject.leaf).checked)):
        panels.append(lambda figure: own.draw(figure, leaf.problem, leaf.checked.node))
    if result.tree and len(parts := cells(result.tree)) > 1:
        numbers = numbered(result.tree)
        panels.append(partial(starts.draw, cells=parts, numbers=numbers, axes=choices.axes))
    width, height = kind.size(scene)
    heights = [height - 1, *[_EXTRA_HEIGHT] * len(panels[1:])]
    figure = Figure((width, sum(heights) + 1), layout="constrained")
    rows = figure.add_gridspec(len(panels), 1, height_ratios=heights)
    for i, draw in enumerate(panels):
        draw(figure.add_subfigure(rows[i]))
    title = _title(name, result, subject, scene)
    lines = [line for text in title for line in wrap(text, int(_LETTERS_AN_INCH * width))]
    figure.suptitle("\n".join(map(plain, lines)), fontsize=11)
    return figure


def _proof(result: Verdict, choices: Choices) -> Checked | None:
    """The best, unless functions are asked for that only the whole problem's certificate has."""
    if choices.part is not None:
        return chosen(result, choices.part)
    best = result.best
    if best and choices.functions and whole_of(result):
        barriers = barriers_of(Branch(best.problem, best).worst_leaf().checked)
        if not barriers or not barriers.functions.keys() >= set(choices.functions):
            return chosen(result, WHOLE)
    return best


def _scene(result: Verdict, subject: Subject | None, choices: Choices) -> Scene:
    problem, slices, ranges = result.problem, choices.slices, choices.ranges
    preferred = subject.variables() if subject else ()
    shown = choose_axes(problem, choices.axes, slices, ranges, preferred)
    names = choose_functions(subject, choices.functions, len(shown))
    regions = [subject.region(name) or problem.state for name in names] if subject else []
    view = choose_view(problem, shown, slices, ranges, regions)
    fixed = [problem.system.variables.index(name) for name in slices]
    view = view.through(hull_of(subject.starts), fixed) if subject else view
    runs = sample_runs(problem, view.axes, choices.steps, choices.until, result.counterexample)
    return compose_scene(problem, subject, view, names, runs)


def _title(name: str, result: Verdict, subject: Subject | None, scene: Scene) -> list[str]:
    problem, view = result.problem, scene.view
    chance = "1" if result.bound == 1 else f"≥ {format_bound(result.bound)}"
    claim = f"{success(problem).removeprefix('stays ')} with probability {chance}"
    title = label(shorten(name, 40, placeholder="…"))
    details = [f"on_exit: {problem.on_exit}"]
    if result.bound and problem.on_exit is OnExit.ASSUME:
        details = ["only if no run leaves the state set (on_exit: assume)"]
    if result.bound and problem.rounded:
        details.append("only with its constants rounded")
    if subject and result.tree and result.tree.parts:
        part, worst = subject.leaf.checked, Branch(problem, result.tree).worst_leaf().checked
        limits = ", which limits the bound" if part is worst and result.bound < 1 else ""
        details.append(f"part {numbered(result.tree)[part]} of the proof{limits}")
    lines = [f"{title}: {claim if result.bound else 'no bound is proved'}", "; ".join(details)]
    names = problem.system.variables
    if held := [f"{names[i]} = {number(view.frame.centre[i])}" for i in view.held]:
        where = f"slice at {listed(held, ', ')}"
        lines[1:] = [lines[1], where] if details[1:] else [f"{lines[1]}; {where}"]
    return lines
