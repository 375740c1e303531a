"""Failures: one part for each group of the ways to fail.

A way to fail is an unsafe piece, a face of X, or being late for the goal. A part counts those of
its group alone. Take a run that fails, and a part that counts the way in which it does. Until then
the run is alive in that part too, since the part has the same state set and ends runs only where
the whole problem does. And it then fails in the part, since a failure comes before any other end.
So the risk is at most the sum of the parts' risks, if every way to fail is in some group.

In the part that counts lateness, the other unsafe pieces end a run as the goal does: a run that
reaches one has failed in another way, and need not be followed.

In continuous time a run fails by a face when it touches it outside the goal, or jumps past it. It
does so in the part too, unless it is then in an unsafe piece, which some part counts. To blow up is
to be late. The assumption that no run leaves X names no unsafe piece, so each part may make it.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from bcverify.model.problem import Problem, WayToFail
from bcverify.model.traits import FLOWS, Trait
from bcverify.rules.rule import COMMON, Misapplied, Rule


@dataclass(frozen=True)
class Group:
    """The ways to fail that one part counts: unsafe pieces, faces of X, and being late."""

    unsafe: tuple[int, ...] = ()
    faces: tuple[int, ...] = ()
    late: bool = False

    @staticmethod
    def of(ways: Sequence[WayToFail]) -> "Group":
        unsafe = tuple(i for kind, i in ways if kind == "unsafe piece")
        faces = tuple(i for kind, i in ways if kind == "face")
        return Group(unsafe, faces, WayToFail("late") in ways)

    @property
    def ways(self) -> list[WayToFail]:
        ways = [WayToFail("unsafe piece", i) for i in self.unsafe]
        ways += [WayToFail("face", face) for face in self.faces]
        return [WayToFail("late"), *ways] if self.late else ways


@dataclass(frozen=True)
class Failures(Rule):
    """The rule that splits the ways to fail into groups."""

    groups: tuple[Group, ...]

    name = "failures"
    covers = COMMON | FLOWS | {Trait.BLOW_UP, Trait.ASSUMPTION}

    def parts(self, problem: Problem) -> Iterator[Problem]:
        counted = {way for group in self.groups for way in group.ways}
        for kind, i in (way for way in problem.ways_to_fail if way not in counted):
            what = "the runs that do not arrive" if kind == "late" else f"{kind} {i}"
            raise Misapplied(f"no part counts {what}")
        for kind, i in sorted(counted.difference(problem.ways_to_fail)):
            what = "goal to be late for" if kind == "late" else f"{kind} {i} to fail by"
            raise Misapplied(f"there is no {what}")
        for group in self.groups:
            ends = problem.unsafe if group.late else ()
            yield replace(
                problem,
                unsafe=tuple(problem.unsafe[i] for i in group.unsafe),
                faces=group.faces,
                goal=problem.goal + tuple(p for i, p in enumerate(ends) if i not in group.unsafe),
                must_arrive=group.late,
            )
