"""The solvers by name, and the settings to try with each."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from bcverify.solvers import block
from bcverify.solvers.program import Program, Settings, Solution


@dataclass(frozen=True)
class Solver:
    """A solver, and a `ladder` of (margin, regularisation), each dearer in bound than the last.

    The next is tried when an answer fails the exact check.
    """

    solve: Callable[[Program, Settings], Solution]
    ladder: tuple[tuple[float, float], ...]


def _through_picos(name: str, program: Program, settings: Settings) -> Solution:
    from bcverify.solvers import bridge  # picos takes longer to load than a small solve

    return bridge.solve(program, settings, name)


_FIXED_MARGINS = ((1e-7, 1e-9), (1e-6, 1e-8), (1e-5, 1e-7), (1e-4, 1e-6))

REGISTRY = {
    "block": Solver(block.solve, ((0.0, 0.0),)),  # it adapts both within one solve
    "cvxopt": Solver(partial(_through_picos, "cvxopt"), _FIXED_MARGINS),
    "qics": Solver(partial(_through_picos, "qics"), ((1e-8, 1e-10), *_FIXED_MARGINS)),
    "mosek": Solver(partial(_through_picos, "mosek"), ((1e-8, 1e-10), *_FIXED_MARGINS)),
}
