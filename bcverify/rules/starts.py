"""Starts: one part for each piece of X0, or for each side of a cut through it.

The claim is about each start by itself, and every start is in some part. So the risk is the largest
of the parts' risks. Both sides of a cut are closed. A part's runs are runs of the whole problem, so
neither time nor the way in which they end plays a part, and what is assumed of all holds for them.
A cut along a whole state leaves out the gap between two whole numbers, where no start is.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from flint import fmpq

from bcverify.model.interval import Interval
from bcverify.model.problem import Problem
from bcverify.model.traits import FLOWS, Trait
from bcverify.rules.rule import COMMON, Rule, require


@dataclass(frozen=True)
class Starts(Rule):
    """The rule that splits the starts: by pieces, or at a `cut`, a variable and a value."""

    cut: tuple[int, fmpq] | None = None

    name = "starts"
    covers = COMMON | FLOWS | {Trait.BLOW_UP, Trait.ASSUMPTION}

    def parts(self, problem: Problem) -> Iterator[Problem]:
        if self.cut is None:
            yield from (replace(problem, initial=(piece,)) for piece in problem.initial)
            return
        i, at = self.cut
        require(0 <= i < len(problem.state.box), "the cut is not along a state variable")
        low, high = (
            (fmpq(at.floor()), fmpq(at.floor() + 1)) if i in problem.system.whole else (at, at)
        )
        for side in (Interval(None, low), Interval(high, None)):
            pieces = (piece.restricted(i, side) for piece in problem.initial)
            initial = tuple(piece for piece in pieces if not piece.box[i].is_empty)
            require(bool(initial), "the cut misses the initial set")
            yield replace(problem, initial=initial)

    def risk(self, problem: Problem, risks: Sequence[fmpq]) -> fmpq:
        return max(risks)
