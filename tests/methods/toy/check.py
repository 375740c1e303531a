"""A toy method: a box that holds the starts, misses every failure, and that no step leaves."""

from dataclasses import dataclass

from flint import fmpq

from bcverify.model.errors import Rejected
from bcverify.model.problem import values_on
from bcverify.model.sets import Box, Piece
from bcverify.model.traits import Trait
from bcverify.proof.leaf import Checker
from bcverify.proof.node import Checked


@dataclass(frozen=True)
class Trap:
    box: Box

    method = family = "toy"


def _check(problem, leaf):
    box = Piece(leaf.box)
    if not (all(start <= box for start in problem.initial) and box <= problem.fence):
        raise Rejected("box: it must lie between the starts and the failing faces")
    if not all((box & piece).box_is_empty for piece in problem.unsafe):
        raise Rejected("box: it meets the unsafe set")
    if not Piece(tuple(values_on(box, f) for f in problem.system.step)) <= box:
        raise Rejected("box: a step leaves it")
    return Checked(problem, leaf, fmpq(0))


_COVERS = frozenset({Trait.NONLINEAR, Trait.MODES, Trait.UNBOUNDED, Trait.FAILURES})
CHECKER = Checker(lambda *_: _COVERS, lambda *_: 1, _check, "by intervals")
