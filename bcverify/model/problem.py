"""The claim to be proved.

From every start in `initial`, the run does not fail at any time 0..horizon, with probability at
least the bound. A state in `unsafe` fails, even outside `state`.
"""

from dataclasses import dataclass
from enum import StrEnum

from bcverify.model.polynomial import Point
from bcverify.model.sets import Box, Piece, hull
from bcverify.model.system import System


class OnExit(StrEnum):
    """What becomes of a run that leaves the state set."""

    STOP = "stop"  # it ends there, safe
    UNSAFE = "unsafe"  # it fails
    ASSUME = "assume"  # it is assumed not to exist


@dataclass(frozen=True)
class Problem:
    system: System
    state: Piece
    initial: tuple[Piece, ...]
    unsafe: tuple[Piece, ...]
    horizon: int | None
    on_exit: OnExit

    def __post_init__(self) -> None:
        if not all(piece <= Piece(self.state.box) for piece in self.initial):
            raise ValueError("the boxes of the initial set must lie in the box of the state set")

    def fails_at(self, point: Point) -> bool:
        left = self.on_exit is OnExit.UNSAFE and point not in self.state
        return left or any(point in piece for piece in self.unsafe)

    def landing(self, steps: int) -> Box:
        """A box that holds the state set and all that is reached from it within `steps` steps."""
        box = self.state.box
        for _ in range(steps):
            box = hull(box, self.system.image(box))
        return box
