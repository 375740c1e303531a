"""Region: narrow the state set to a box that holds the starts, and let leaving that box fail.

Until a run leaves the box it is the same in the part as in the whole problem, and it ends in the
same way. If it leaves by a face that was moved in, it fails in the part. So the risk is the part's.
An unsafe piece that lies wholly beyond a failing face adds nothing, and is left out. The box may
not narrow the clock, whose faces never fail.

In continuous time a run touches a face, or jumps past it, no later than it leaves the box. One that
blows up inside the box does so in the part too. The part makes no assumption that runs stay in X.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from bcverify.model.problem import OnExit, Problem, extent
from bcverify.model.sets import Box, Piece
from bcverify.model.traits import FLOWS, Trait
from bcverify.rules.rule import COMMON, Rule, require


@dataclass(frozen=True)
class Region(Rule):
    """The rule that narrows the state set to a box."""

    box: Box

    name = "region"
    covers = COMMON | FLOWS | {Trait.BLOW_UP, Trait.ASSUMPTION}

    def parts(self, problem: Problem) -> Iterator[Problem]:
        require(len(self.box) == len(problem.state.box), "the box must have one side per variable")
        inside = (extent(p, i) <= side for p in problem.initial for i, side in enumerate(self.box))
        require(all(inside), "the box does not hold the initial set")
        if (clock := problem.system.clock) is not None:
            require(problem.state.box[clock] <= self.box[clock], "the box narrows the clock")
        region, faces = Piece(self.box), set(problem.failing_faces)
        state = problem.state & region
        for i, (old, new) in enumerate(zip(problem.state.box, state.box, strict=True)):
            ends = ((2 * i, old.low, new.low), (2 * i + 1, old.high, new.high))
            faces.update(face for face, before, after in ends if before != after)
        part = replace(
            problem,
            state=state,
            initial=tuple(piece & region for piece in problem.initial),
            on_exit=OnExit.UNSAFE,
            faces=tuple(sorted(faces)),
        )
        yield replace(
            part, unsafe=tuple(p for p in part.unsafe if not (p & part.fence).box_is_empty)
        )
