"""Projection: keep some state variables, and let the others act as disturbances.

While a run is alive it is in X, so each dropped variable is in its interval. It depends on the past
alone, and not on the coming noise. So until the run ends, its kept variables are a run of the part
under one admissible choice of disturbances. That run does not end earlier, except by failing: the
part's X holds the shadow of X, and its goal has only pieces that name no dropped variable. It fails
when the whole run does: its unsafe pieces hold the shadows of the unsafe pieces, and no failing
face names a dropped variable. So the risk is the part's. With a goal to arrive at, the part has
all of it, so a run that is late is late in the part.

In continuous time a dropped variable is a disturbance that depends on the past in the same way, and
its value just before a jump sets the jump. A run that touches a failing face does so in the part.
One that blows up would be late with no sign of it in the part, so a goal needs a bounded X.

A run may slide along a border in a dropped variable. Its kept variables then move with a mixture of
the dynamics on both sides, which no one value of the disturbance gives. So the part's runs include
these mixtures: of the dynamics' limits from points nearby in the states and the disturbances alike,
even from outside a disturbance's interval. A limit of the whole system's kept dynamics is such a
limit, as a dropped variable's neighbours are those of its disturbance. A method for continuous time
must cover them: polynomials put each in a mode at the same point, and L B is affine in the drift.

A disturbance is real, so a whole state that it reaches is real in the part, which only adds starts.
The clock is in its interval up to the horizon, so it may be dropped too. If kept, it goes last.

The cost is in the size of the part, and not in the number of variables.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import groupby

from bcverify.model.formula import Formula
from bcverify.model.noise import CorrelatedNormal, Noise
from bcverify.model.problem import Problem, extent
from bcverify.model.sets import Piece
from bcverify.model.system import System
from bcverify.model.traits import FLOWS
from bcverify.rules.rule import COMMON, Rule, require


@dataclass(frozen=True)
class Projection(Rule):
    """The rule that keeps only the state variables with these numbers, in this order."""

    keep: tuple[int, ...]

    name = "projection"
    covers = COMMON | FLOWS

    def parts(self, problem: Problem) -> Iterator[Problem]:
        state, n, kept = problem.state, len(problem.state.box), set(self.keep)
        clock = problem.system.clock
        require(
            bool(kept - {clock}) and len(kept) == len(self.keep),
            "keep one or more variables, each once",
        )
        if clock in self.keep[:-1]:
            yield from Projection(tuple(sorted(self.keep, key=lambda i: i == clock))).parts(problem)
            return
        require(all(0 <= i < n for i in kept), "only state variables can be kept")
        faces = {2 * i + end: 2 * j + end for j, i in enumerate(self.keep) for end in (0, 1)}
        where = [i for i, g in enumerate(state.formulas, 2 * n) if g.variables <= kept]
        faces |= {i: j for j, i in enumerate(where, len(faces))}
        for face in problem.failing_faces:
            require(face in faces, f"face {face} counts, and names a variable that is dropped")
        goal = [piece for piece in problem.goal if self._names_only_kept(piece, state)]
        require(
            goal == [*problem.goal] or not problem.must_arrive, "the goal names a dropped variable"
        )
        yield replace(
            problem,
            system=self._system(problem),
            state=self._part(state),
            initial=tuple(map(self._shadow, problem.initial)),
            unsafe=tuple(map(self._shadow, problem.unsafe)),
            goal=tuple(map(self._part, goal)),
            faces=tuple(sorted({faces[face] for face in problem.failing_faces})),
        )

    def _names_only_kept(self, piece: Piece, state: Piece) -> bool:
        kept, sides = set(self.keep), enumerate(zip(state.box, piece.box, strict=True))
        free = all(whole is own or i in kept or whole <= own for i, (whole, own) in sides)
        return free and all(g.variables <= kept for g in piece.formulas)

    def _part(self, piece: Piece) -> Piece:
        """The piece without what it says of dropped variables."""
        where = (g for g in piece.formulas if g.variables <= set(self.keep))
        box = tuple(piece.box[i] for i in self.keep)
        return Piece(box, tuple(g.polynomial(self.keep) for g in where))

    def _shadow(self, piece: Piece) -> Piece:
        return Piece(tuple(extent(piece, i) for i in self.keep), self._part(piece).where)

    def _system(self, problem: Problem) -> System:
        system = problem.system
        dynamics: list[Formula] = [system.dynamics[i] for i in self.keep]
        used = _in_order_of_use(system, dynamics, set(self.keep))
        random = [i for i in used if i in system.entries]
        hostile = [i for i in used if i not in system.entries]
        numbers = {i: j for j, i in enumerate([*self.keep, *random, *hostile])}
        entries = groupby(random, key=lambda i: system.entries[i][1].start)
        return System(
            tuple(system.names[i] for i in self.keep),
            tuple(_marginal(system.entries[i][0], [j - i for j in own]) for i, own in entries),
            tuple(f.renumbered(numbers) for f in dynamics),
            tuple(
                (system.names[i], system.ranges.get(i) or extent(problem.state, i)) for i in hostile
            ),
            system.continuous,
            frozenset(j for j, i in enumerate(self.keep) if i in system.whole),
            len(self.keep) - 1 if self.keep[-1] == system.clock else None,
        ).without_strays()


def _in_order_of_use(system: System, dynamics: list[Formula], kept: set[int]) -> list[int]:
    """So parts that differ only in their places are equal. Correlated noise stays together."""
    places: dict[int, int] = {}
    order: dict[int, tuple[int, int]] = {}
    for f in dynamics:
        for i in sorted(f.variables - kept):
            entry = system.entries[i][1].start if i in system.entries else i
            order[i] = places.setdefault(entry, len(places)), i
    return sorted(order, key=order.__getitem__)


def _marginal(noise: Noise, kept: list[int]) -> Noise:
    if not isinstance(law := noise.distribution, CorrelatedNormal):
        return noise
    covariance = tuple(tuple(law.covariance[i][j] for j in kept) for i in kept)
    part = CorrelatedNormal(tuple(law.mean[i] for i in kept), covariance)
    return Noise(tuple(noise.names[i] for i in kept), part)
