"""What a method with a picture of its own gives `plot`."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Generic

from matplotlib.figure import SubFigure

from bcverify.methods import tables
from bcverify.model.problem import Problem
from bcverify.proof.node import Checked, L


@dataclass(frozen=True)
class Plotter(Generic[L]):
    """The side of a method that draws. Barrier functions are drawn without one."""

    draw: Callable[[SubFigure, Problem, L], None]
    """Fills a panel below the picture of the sets and runs."""
    variables: Callable[[Checked], Sequence[int]] = lambda _: ()
    """The state variables that matter most to a leaf, in that order."""


def plotter_of(leaf: Checked) -> Plotter[Any] | None:
    entry = tables.PLOTTERS.get(leaf.node.method) if leaf.is_leaf else None
    return tables.load(entry) if entry else None
