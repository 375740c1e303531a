"""Which variables a template needs."""

from bcverify.model.interval import Interval
from bcverify.model.problem import Problem


def relevant_variables(problem: Problem) -> list[bool]:
    """Those that the state or unsafe set restricts, and those that act on them.

    A function of the others would have to stay bounded along a whole line, and so leave no slack.
    """
    step = problem.system.operator.branches[0][1]
    n, pieces = len(problem.state.box), (problem.state, *problem.unsafe)
    found = {i for piece in pieces for i in range(n) if piece.box[i] != Interval()}
    unseen = [g for piece in pieces for g in piece.where] + [step[i] for i in found]
    while unseen:
        new = {i for i, power in enumerate(unseen.pop().degrees()[:n]) if power > 0} - found
        found |= new
        unseen += [step[i] for i in new]
    return [i in found for i in range(n)]
