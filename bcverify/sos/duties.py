"""The first stage of lowering: what a candidate's functions must satisfy, and in which frames."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from bcverify.families.scheme import Role, Scheme
from bcverify.model.polynomial import Frame, Point
from bcverify.model.problem import Problem
from bcverify.model.sets import Box, Piece
from bcverify.proof.certificate import Case, Cover
from bcverify.proof.checker import scheme_of
from bcverify.proof.modes import Mode, modes_of
from bcverify.proof.obligations import Obligation, obligations
from bcverify.sos.candidate import Candidate
from bcverify.sos.cases import case_tree
from bcverify.sos.equilibria import find_equilibria, separating_cover
from bcverify.sos.focus import region_frame, template_frame


@dataclass(frozen=True)
class Duties:
    """`zeros` are the equilibria at which a repeating condition has no room."""

    scheme: Scheme
    cover: Cover
    cases: tuple[Case, ...]
    obligations: list[Obligation]
    zeros: list[Point]
    whole: Frame
    frames: Mapping[str, Frame]


def duties_of(problem: Problem, candidate: Candidate) -> Duties:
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
    return Duties(scheme, cover, tuple(cases), found, zeros, whole, frames)


def _regions(scheme: Scheme, boxes: tuple[Box, ...]) -> dict[str, Box]:
    names = scheme.functions if boxes else []
    return {name: boxes[min(i, len(boxes) - 1)] for i, name in enumerate(names)}
