"""Which variables a template needs."""

from bcverify.model.interval import Interval
from bcverify.model.problem import Problem
from bcverify.model.sets import Piece
from bcverify.proof.certificate import Cover


def relevant_variables(problem: Problem, cover: Cover) -> list[bool]:
    """Those that a set other than X0 restricts, and those that act on them.

    A function of the others would have to stay bounded along a whole line, and so leave no slack.
    """
    n, step = len(problem.state.box), problem.system.step
    pieces = (problem.state, *problem.unsafe, *problem.goal, *map(Piece, cover.regions.values()))
    found = {i for piece in pieces for i in range(n) if piece.box[i] != Interval()}
    unseen = [g for piece in pieces for g in piece.formulas] + [step[i] for i in found]
    while unseen:
        new = {i for i in unseen.pop().variables if i < n} - found
        found |= new
        unseen += [step[i] for i in new]
    return [i in found for i in range(n)]
