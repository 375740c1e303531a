"""Sets that make a claim say nothing: an empty piece, or a goal that no run can miss or reach."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

from bcverify.model.formula import Atom, Formula
from bcverify.model.interval import NONNEGATIVE, Interval
from bcverify.model.limits import LimitError
from bcverify.model.problem import Problem
from bcverify.model.sets import Piece, cover_difference
from bcverify.spec.checks.points import Finding, glance, look, values_on
from bcverify.spec.document.node import Node
from bcverify.spec.limits import Budget
from bcverify.spec.sections.sets import set_nodes

_WORK, _WORK_PER_PIECE, _WORK_PER_TERM = 150_000, 500, 40
_MOST_COVERED_VARIABLES = 64
_UNION = "all the inequalities of a piece must hold at once, and a union is a list of pieces"
_INHERITED = "a variable without an interval keeps its state interval, so give it one of its own"

_Remark = tuple[Finding, str]
"""With what to say of the piece, if anything."""


class _Doubt(NamedTuple):
    """A set that looks wrong. `cause` completes a sentence. A fatal one refuses the spec."""

    node: Node
    subject: str
    cause: str
    is_fatal: bool = False

    @property
    def sentence(self) -> str:
        place = f"line {self.node.line}, {self.node.path}" if self.node.line else self.node.path
        return f"The {self.subject} at {place} {self.cause}."


def survey_sets(problem: Problem, block: Node, refuse: bool) -> tuple[str, ...]:
    """Warnings about the `sets` block. With `refuse`, what is surely a mistake is an error."""
    doubts = list(_Survey(problem, block).doubts())
    for doubt in doubts if refuse else ():
        if doubt.is_fatal:
            raise doubt.node.error(f"the {doubt.subject} {doubt.cause}")
    return tuple(doubt.sentence for doubt in doubts)


class _Survey:
    def __init__(self, problem: Problem, block: Node) -> None:
        self._problem, self._nodes = problem, set_nodes(block)
        self._budget = Budget(_WORK)

    def doubts(self) -> Iterator[_Doubt]:
        problem, nodes = self._problem, self._nodes
        if not (state := self._look(problem.state)).is_found:
            yield _Doubt(nodes["state"][0], "state set", _empty(state), state.is_empty)
        starts = [self._look_within(piece, problem.state) for piece in problem.initial]
        yield from _of_union("initial", nodes["initial"], starts)
        for node, piece in zip(nodes.get("unsafe", ()), problem.unsafe, strict=True):
            if piece.where and (cause := self._look_within(piece, None)[1]):
                yield _Doubt(node, "unsafe piece", cause)
        if problem.goal:
            yield from _of_union("goal", nodes["goal"], [*map(self._look_at_goal, problem.goal)])
            pairs = zip(problem.initial, starts, strict=True)
            if all(self._is_covered(piece, found, problem.goal) for piece, (found, _) in pairs):
                cause = "holds every start, so each run ends at time 0, whatever the dynamics"
                yield _Doubt(nodes["goal"][0], "goal set", cause)

    def _look(self, piece: Piece) -> Finding:
        terms = sum(map(len, piece.where))
        self._budget.earn(_WORK_PER_PIECE + min(_WORK_PER_TERM * terms, _WORK_PER_PIECE * 4))
        return look(piece, self._budget)

    def _look_within(self, piece: Piece, state: Piece | None) -> _Remark:
        if (found := self._look(piece & state if state else piece)).is_found:
            return found, ""
        pairs = zip(piece.box, self._problem.state.box, strict=True)
        own = Piece(tuple(Interval() if a == b else a for a, b in pairs), piece.where)
        if not glance(own, self._budget).is_found:
            return found, _empty(found)
        fix = "move it, or widen the state set" if state else _INHERITED
        if found.is_empty:
            return found, f"lies outside the state set, which leaves it empty; {fix}"
        return found, f"is perhaps empty, since it was found only outside the state set; {fix}"

    def _look_at_goal(self, piece: Piece) -> _Remark:
        found, cause = self._look_within(piece, self._problem.state)
        if found.is_empty or not self._is_covered(piece, found, self._problem.unsafe):
            return found, cause
        cause = "lies wholly in the unsafe set, where a run fails; move one of them"
        return Finding(is_empty=True), cause

    def _is_covered(self, piece: Piece, found: Finding, covers: Sequence[Piece]) -> bool:
        """Whether its part in the state set is shown to lie in their union."""
        with suppress(LimitError):
            self._budget.spend(len(covers) * (1 + len(piece.box) // 8))
            piece &= self._problem.state
            point = found.point(piece)
            if found.is_exact and not any(point in cover for cover in covers):
                return False
            if any(self._is_within(piece, cover) for cover in covers):
                return True
            if covers and len(piece.box) <= _MOST_COVERED_VARIABLES:
                rest = cover_difference(piece, covers)
                return all(look(part, self._budget).is_empty for part in rest)
        return False

    def _is_within(self, piece: Piece, cover: Piece) -> bool:
        sides: dict[Atom, Interval] = dict(enumerate(piece.box))
        self._budget.spend(len(sides))
        open_sides = (i for i, side in enumerate(cover.box) if not sides[i] <= side)
        needs = [(Formula.atom(i), cover.box[i]) for i in open_sides]
        needs += [(g, NONNEGATIVE) for g in cover.formulas]
        return all(values_on(g, piece.formulas, sides, self._budget) <= to for g, to in needs)


def _of_union(name: str, nodes: Sequence[Node], remarks: Sequence[_Remark]) -> Iterator[_Doubt]:
    """One piece that is of use saves the set."""
    all_empty = all(found.is_empty for found, _ in remarks)
    for node, (_, cause) in zip(nodes, remarks, strict=True):
        if cause:
            yield _Doubt(node, f"{name} {'piece' if nodes[1:] else 'set'}", cause, all_empty)


def _empty(found: Finding) -> str:
    verdict = "is empty" if found.is_empty else "is perhaps empty, since no point of it was found"
    return f"{verdict}; {_UNION}"
