"""What a picture shows, apart from how it is drawn."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from bcverify.families.scheme import SLACK
from bcverify.model.problem import Problem
from bcverify.model.sets import Piece
from bcverify.numeric.floats import Array, to_float
from bcverify.plot.runs import Sample
from bcverify.plot.subject import Subject
from bcverify.plot.view import View
from bcverify.show.wording import listed
from bcverify.spec.errors import InputError
from bcverify.spec.quoting import quote

INITIAL, UNSAFE, STATE, RUN, FAILED = "#1a9850", "#d73027", "#555555", "#222222", "#b2182b"
GOAL, REGION = "#e6ab02", "#7b3294"
_MOST_FUNCTIONS = {1: 6, 2: 4}


@dataclass(frozen=True)
class Scene:
    """`functions` are values on the view's grid, and NaN outside their `regions`.

    `starts` are those that the functions serve, if that is not all.
    """

    problem: Problem
    view: View
    functions: dict[str, Array]
    levels: dict[str, float]
    regions: dict[str, Piece]
    starts: list[Piece]
    runs: Sample

    @property
    def sets(self) -> list[tuple[Piece, str]]:
        """Each piece with its colour."""
        problem = self.problem
        kinds = ((problem.goal, GOAL), (problem.initial, INITIAL), (problem.unsafe, UNSAFE))
        return [(piece, colour) for pieces, colour in kinds for piece in pieces]

    @property
    def labels(self) -> list[str]:
        return [plain(self.problem.system.variables[i]) for i in self.view.axes]

    @property
    def floor(self) -> float:
        """Values below this are not told apart."""
        return max(min(0.1, *self.levels.values(), 1), 1e-12)


def plain(text: str) -> str:
    """A user's text, with nothing in it that matplotlib would read as mathematics."""
    return "".join(c if c.isprintable() else " " for c in text).replace("$", r"\$")


def symbol(name: str) -> str:
    """One of a family's own names, such as B_12 or gamma, in matplotlib's mathematics."""
    stem, _, index = name.partition("_")
    return ("$" if len(stem) == 1 else "$\\") + stem + (f"_{{{index}}}$" if index else "$")


def choose_functions(subject: Subject | None, wanted: Sequence[str], axes: int) -> list[str]:
    """By default a few that are evenly spaced."""
    known = subject.certificate.functions if subject and subject.certificate else {}
    for name in wanted:
        if name not in known:
            has = listed([*known], ", ", 20) or "no functions"
            raise InputError("--functions", "", f"there is no {quote(name)}; the file has {has}")
    names = sorted(known, key=lambda name: int(name.partition("_")[2]))
    evenly = np.linspace(0, len(names) - 1, min(len(names), _MOST_FUNCTIONS[axes]))
    return list(wanted) or [names[round(i)] for i in evenly]


def compose_scene(
    problem: Problem, subject: Subject | None, view: View, names: Sequence[str], runs: Sample
) -> Scene:
    certificate = subject.certificate if subject else None
    if not subject or not certificate or set(view.axes).isdisjoint(subject.numbers):
        return Scene(problem, view, {}, {}, {}, [], runs)
    constants = certificate.constants.items()
    levels = {k: to_float(c) for k, c in constants if k not in (SLACK, "c") and c > 0}
    regions = {name: region for name in names if (region := subject.region(name))}
    functions = {
        name: view.values(subject.polynomial(certificate.functions[name])) for name in names
    }
    for name, region in regions.items():
        functions[name][view.depth(region) < 0] = np.nan
    own = subject.leaf.problem
    some = len(own.state.box) == len(problem.state.box) and own.initial != problem.initial
    return Scene(problem, view, functions, levels, regions, subject.starts if some else [], runs)
