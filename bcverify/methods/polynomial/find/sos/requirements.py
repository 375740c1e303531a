"""The first stage of lowering: what a template must satisfy, in which variables and frames."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from bcverify.model.interval import Interval
from bcverify.model.polynomial import Frame, Point
from bcverify.model.problem import Problem
from bcverify.model.sets import Box, Piece
from ...check.certificate import Case, Cover
from ...check.checker import scheme_of
from ...check.families.scheme import Role, Scheme
from ...check.modes import Mode, modes_of
from ...check.obligations import Obligation, obligations
from ..template import Template
from .cases import case_tree
from .equilibria import find_equilibria, separating_cover
from .focus import region_frame, template_frame


@dataclass(frozen=True)
class Requirements:
    """What a template must satisfy. At the `zeros`, a repeating condition has no room."""

    scheme: Scheme
    cover: Cover
    cases: tuple[Case, ...]
    obligations: list[Obligation]
    zeros: list[Point]
    whole: Frame
    frames: Mapping[str, Frame]


def requirements_of(problem: Problem, candidate: Template) -> Requirements:
    problem = replace(problem, horizon=None) if candidate.forever else problem
    scheme, whole = scheme_of(problem, candidate.family, candidate.shape), template_frame(problem)
    repeats = [c for c in scheme.conditions if c.role is Role.REPEAT]
    tight = any(scheme.risk.keys().isdisjoint(c.bound) for c in repeats) and not candidate.conserved
    zeros = find_equilibria(problem, whole) if tight and problem.system.is_polynomial else []
    regions = _regions(scheme, candidate.regions)
    cover = replace(separating_cover(problem, candidate.skips_unsafe, zeros), regions=regions)
    cases: list[Case] = []

    def modes(piece: Piece) -> list[Mode]:
        cases.append(case_tree(problem.system, piece, candidate.fineness))
        return modes_of(problem.system, piece, cases[-1])

    found = list(obligations(problem, scheme, cover, modes))
    frames = dict.fromkeys(scheme.functions, whole)
    frames |= {
        name: region_frame(whole, (problem.state & Piece(box)).box) for name, box in regions.items()
    }
    return Requirements(scheme, cover, tuple(cases), found, zeros, whole, frames)


def _regions(scheme: Scheme, boxes: tuple[Box, ...]) -> dict[str, Box]:
    names = scheme.functions if boxes else []
    return {name: boxes[min(i, len(boxes) - 1)] for i, name in enumerate(names)}


def relevant_variables(problem: Problem, cover: Cover) -> list[bool]:
    """Those that a set other than X0 restricts, and those that act on them.

    A function of the others would have to stay bounded along a whole line, and so leave no slack.
    """
    n, step = len(problem.state.box), problem.system.step
    pieces = (problem.state, *problem.end_sets, *map(Piece, cover.regions.values()))
    found = {i for piece in pieces for i in range(n) if piece.box[i] != Interval()}
    unseen = [g for piece in pieces for g in piece.formulas] + [step[i] for i in found]
    while unseen:
        new = {i for i in unseen.pop().variables if i < n} - found
        found |= new
        unseen += [step[i] for i in new]
    return [i in found for i in range(n)]
