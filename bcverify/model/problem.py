"""The claim to be proved.

A run is *alive* while it is in `state`, outside `unsafe` and outside `goal`, and it ends when it is
first not alive. It fails if it ends in `unsafe` (even outside `state`) or outside the `fence`. With
`must_arrive` it also fails if it is alive at the horizon, or for ever. The claim: from every start
in `initial`, against every disturbance, a run does not fail up to the horizon with probability at
least the bound.

In continuous time a run ends at the infimum of the times at which it is not alive, or when it blows
up. To blow up is no failure, except that such a run never arrives. Every proof shows a little more
there, which settles what happens at a corner: a run also fails if, by its end, it touches a failing
face of `state` outside the goal.

A whole state starts at the whole numbers of `initial` alone. The clock's interval in `state` runs
from 0 to the horizon. So it ends no run while the claim lasts, and its faces never fail.

Under `on_exit: assume` the claim is made only if no run from `initial` ever leaves `state`, even
when it is followed past a failure.
"""

from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property
from typing import Literal, NamedTuple

from flint import fmpq

from bcverify.model.formula import Formula
from bcverify.model.interval import Interval
from bcverify.model.polynomial import Point
from bcverify.model.ranges import evaluate
from bcverify.model.sets import Piece
from bcverify.model.system import System
from bcverify.model.traits import Trait, Traits

Horizon = int | fmpq | None
"""A number of steps, a length of continuous time, or None for unbounded time."""


class OnExit(StrEnum):
    """What becomes of a run that leaves the state set."""

    STOP = "stop"  # it ends there, safe
    UNSAFE = "unsafe"  # it fails
    ASSUME = "assume"  # it is assumed not to exist


class WayToFail(NamedTuple):
    """An unsafe piece or a failing face of the state set, by its number, or being late."""

    kind: Literal["unsafe piece", "face", "late"]
    number: int = 0


@dataclass(frozen=True)
class Problem:
    """A system, its sets and a horizon. The box of each initial piece lies in that of `state`.

    Under `on_exit: unsafe`, `faces` may limit the exits that fail to those that break the
    constraints of `state` with these numbers; rules make such problems, and specs cannot.
    `enclosed` names irrational constants in the sets that were rounded to make the claim harder,
    and `rounded` those that were rounded with no such guarantee.
    """

    system: System
    state: Piece
    initial: tuple[Piece, ...]
    unsafe: tuple[Piece, ...]
    horizon: Horizon
    on_exit: OnExit
    goal: tuple[Piece, ...] = ()
    must_arrive: bool = False
    faces: tuple[int, ...] | None = None
    enclosed: tuple[str, ...] = ()
    rounded: tuple[str, ...] = ()

    @cached_property
    def failing_faces(self) -> tuple[int, ...]:
        """The numbers of the constraints of `state` that a run fails by breaking."""
        if self.on_exit is not OnExit.UNSAFE:
            return ()
        if self.faces is not None:
            return self.faces
        ends = [end for side in self.state.box for end in (side.low, side.high)]
        faces = enumerate([*ends, *self.state.where])
        return tuple(i for i, end in faces if end is not None and i // 2 != self.system.clock)

    @cached_property
    def ways_to_fail(self) -> tuple[WayToFail, ...]:
        """The unsafe pieces, then the failing faces, then being late."""
        ways = [WayToFail("unsafe piece", i) for i in range(len(self.unsafe))]
        ways += [WayToFail("face", face) for face in self.failing_faces]
        return (*ways, WayToFail("late")) if self.must_arrive else tuple(ways)

    @property
    def end_sets(self) -> tuple[Piece, ...]:
        """The pieces in which a run ends. It also ends outside the state set."""
        return (*self.unsafe, *self.goal)

    @cached_property
    def fence(self) -> Piece:
        """The points that break none of those constraints."""
        n, faces = len(self.state.box), set(self.failing_faces)
        box = (
            Interval(s.low if 2 * i in faces else None, s.high if 2 * i + 1 in faces else None)
            for i, s in enumerate(self.state.box)
        )
        where = (g for i, g in enumerate(self.state.where, 2 * n) if i in faces)
        return Piece(tuple(box), tuple(where))

    @cached_property
    def traits(self) -> Traits:
        blows_up = self.must_arrive and self.system.continuous
        found = {
            Trait.UNBOUNDED: self.horizon is None,
            Trait.GOAL: bool(self.goal),
            Trait.DEADLINE: self.must_arrive and self.horizon is not None,
            Trait.EVENTUALLY: self.must_arrive and self.horizon is None,
            Trait.BLOW_UP: blows_up
            and not all(extent(self.state, i).ends for i in range(len(self.system.own_states))),
            Trait.FAILURES: bool(self.unsafe or self.failing_faces),
            Trait.ASSUMPTION: self.on_exit is OnExit.ASSUME,
        }
        return self.system.traits | {trait for trait, present in found.items() if present}

    def timeless(self, piece: Piece) -> Piece:
        """The piece without its interval for the clock."""
        is_timed = self.system.clock is not None
        return Piece((*piece.box[:-1], Interval()), piece.where) if is_timed else piece

    def fails_at(self, point: Point) -> bool:
        return point not in self.fence or any(point in piece for piece in self.unsafe)


def values_on(piece: Piece, formula: Formula) -> Interval:
    """An interval that holds the formula's values on the piece."""
    return evaluate(formula, piece.box.__getitem__, piece.formulas)


def extent(piece: Piece, i: int) -> Interval:
    """An interval that holds variable i on the piece: its own, narrowed by the inequalities."""
    return values_on(piece, Formula.atom(i)) if piece.where else piece.box[i]
