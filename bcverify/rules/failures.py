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

from collections.abc import Iterator
from dataclasses import dataclass, replace

from bcverify.model.problem import Problem
from bcverify.model.traits import FLOWS, Trait
from bcverify.rules.rule import COMMON, Rule, require


@dataclass(frozen=True)
class Group:
    """Numbers of unsafe pieces, numbers of constraints of X, and whether lateness counts."""

    unsafe: tuple[int, ...] = ()
    faces: tuple[int, ...] = ()
    late: bool = False


@dataclass(frozen=True)
class Failures(Rule):
    groups: tuple[Group, ...]

    name = "failures"
    covers = COMMON | FLOWS | {Trait.BLOW_UP, Trait.ASSUMPTION}

    def parts(self, problem: Problem) -> Iterator[Problem]:
        counted = {
            "unsafe piece": (
                {i for g in self.groups for i in g.unsafe},
                range(len(problem.unsafe)),
            ),
            "face": ({i for g in self.groups for i in g.faces}, problem.failing_faces),
        }
        for what, (given, needed) in counted.items():
            for i in sorted(given ^ set(needed))[:1]:
                require(i in given, f"no part counts {what} {i}")
                require(False, f"there is no {what} {i} to fail by")
        late = any(group.late for group in self.groups)
        require(late or not problem.must_arrive, "no part counts the runs that do not arrive")
        require(problem.must_arrive or not late, "there is no goal to be late for")
        for group in self.groups:
            ends = problem.unsafe if group.late else ()
            yield replace(
                problem,
                unsafe=tuple(problem.unsafe[i] for i in group.unsafe),
                faces=group.faces,
                goal=problem.goal + tuple(p for i, p in enumerate(ends) if i not in group.unsafe),
                must_arrive=group.late,
            )
