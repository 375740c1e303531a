"""What a sum of tails will cost, in the seconds of `sos.size`."""

from bcverify.model.problem import Problem

_USUAL_STEPS = 150
"""A stable system has settled by about then, and the rest is bounded at once."""


def tail_seconds(problem: Problem) -> float:
    n, steps = len(problem.state.box), min(int(problem.horizon or 0), _USUAL_STEPS) + 2
    ways = (
        len(problem.unsafe) * min(n, 4) + len(problem.failing_faces) + 2 * n * problem.must_arrive
    )
    size = n + len(problem.system.draws)
    products = (min(ways, n) * steps * size + 10 * n**2) * n
    return 0.02 + 2e-8 * products + 5e-5 * ways * steps * len(problem.initial)
