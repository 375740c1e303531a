"""From dynamics with functions, guards and disturbances to polynomial dynamics in modes.

A mode is a closed region in the states and some auxiliary variables, with polynomial dynamics. The
modes of a piece must meet one condition: for each state of the piece and each value of the
disturbances, some mode holds that state with values of its auxiliary variables at which its
dynamics are the true ones, for every draw of the noise. Those values must not depend on the draw.

A certificate gives the modes as a tree. Follow a state and its disturbances down it. A split sends
them the way that its guard's sign says. A band or a lump adds a variable, whose true value meets
the constraints added with it. No guard, argument or form may name a draw, so neither the way nor
the values depend on one. At the leaf, each call in the dynamics must have a band, and each guard a
known sign; what results is therefore the true dynamics. Constraints on variables that the leaf does
not keep are dropped, which only widens its region. A draw with finitely many values that stands
inside a call is replaced by each value in turn, and the results are the branches of one mode.

In continuous time a solution can slide along a border, with a mixture of the dynamics' limits from
nearby points, which may lie outside the piece. A disturbance may be a state that a projection
dropped, so it has nearby values too, even outside its interval. Each such limit must be in a mode.
Send the nearby points down the tree: the constraints hold in the limit, and a guard whose values
leave out 0 has the same sign nearby. For that, a guard at which the dynamics jump must be its true
self nearby. So no kink inside it is settled on an edge, as |x| = x would be on x ≥ 0, and no band
has ε = 0.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, lru_cache, partial
from itertools import islice, product
from math import prod

from flint import fmpq, fmpq_poly

from bcverify.model.distributions import Distribution
from bcverify.model.errors import Rejected
from bcverify.model.formula import Atom, Call, Formula
from bcverify.model.functions import PIECEWISE, SMOOTH, DomainError, Undecided, smooth, substitute
from bcverify.model.interval import Interval
from bcverify.model.limits import MAX_BRANCHES, MAX_LEAF_VARIABLES, MAX_MODES, require_at_most
from bcverify.model.operators import Operator
from bcverify.model.ranges import bounds, decide
from bcverify.model.sets import Piece
from bcverify.model.system import System
from .bands import band_holds
from .certificate import Band, Case, Lump

Branches = list[tuple[fmpq, Sequence[Formula]]]


@lru_cache(maxsize=4096)
def _holds(band: Band) -> bool:
    """The parts of a proof, and the pieces of each, repeat the same bands."""
    g = smooth(band.call, band.argument)
    return band_holds(g, band.argument, fmpq_poly(list(band.p)), band.epsilon)


@dataclass(frozen=True)
class Mode:
    """A region on which the dynamics are polynomial, with their operator."""

    region: Piece
    operator: Operator


class Unbanded(Exception):
    """A call has no band. Its argument holds no call."""

    def __init__(self, call: Call) -> None:
        super().__init__(call)
        self.call = call


@dataclass(frozen=True)
class Path:
    """What is known on the way down a tree. `box` has every variable but the draws."""

    box: Mapping[int, Interval]
    constraints: tuple[Formula, ...]
    fresh: int
    slides: bool
    answers: Mapping[Formula, bool] = field(default_factory=dict)
    calls: Mapping[Call, Formula] = field(default_factory=dict)

    @staticmethod
    def of(system: System, piece: Piece) -> "Path":
        box = dict(enumerate(piece.box)) | system.ranges
        return Path(box, piece.formulas, len(system.names), system.continuous)

    def values(self, z: Formula) -> Interval:
        if not all(atom in self.box for atom in z.atoms):
            raise Rejected("a formula names a draw, a call or a variable that does not exist")
        return bounds(z, lambda atom: self.box[atom], self.constraints)  # type: ignore[index]

    def side(self, guard: Formula, answer: bool) -> "Path":
        self.values(guard)
        g = guard if answer else -guard
        path = replace(self, answers={**self.answers, guard: answer})
        if g.degree != 1 or len(g.atoms) != 1:
            return replace(path, constraints=(*self.constraints, g))
        (i,) = g.variables
        end = -g[()] / (slope := g[((i, 1),)])
        side = Interval(end, None) if slope > 0 else Interval(None, end)
        return replace(path, box={**self.box, i: self.box[i] & side})

    def banded(self, band: Band) -> "Path":
        if band.call.function not in (*SMOOTH, "pow"):
            raise Rejected("a band is not around a smooth function")
        z, g = band.call.arguments[0], smooth(band.call, band.argument)
        if band.argument.is_empty or not self.values(z) <= band.argument:
            raise Rejected(f"the argument of {band.call.function} may leave its band's interval")
        flat = self.slides and not band.epsilon
        if flat or not _holds(band):
            raise Rejected(f"the band around {band.call.function} is too narrow")
        centre, new = Formula.of(0), Formula.atom(self.fresh)
        for c in reversed(band.p):
            centre = centre * z + c
        if band.values is None:
            value, path = centre + new * band.epsilon, self._with(Interval(fmpq(-1), fmpq(1)))
        elif g.span(band.argument) <= band.values:
            sides = (centre + band.epsilon - new, new - centre + band.epsilon)
            value, path = new, self._with(band.values, *sides)
        else:
            raise Rejected(f"{band.call.function} may leave the values that its band gives")
        return replace(path, calls={**self.calls, band.call: value})

    def lumped(self, lump: Lump, branches: Branches) -> tuple["Path", Branches]:
        if not self.values(lump.form) <= lump.values:
            raise Rejected("a lump may leave the values that it gives")
        if any(len(step) != len(lump.weights) for _, step in branches):
            raise Rejected("a lump must have one weight per state variable")
        changes = [weight * (Formula.atom(self.fresh) - lump.form) for weight in lump.weights]
        changed: Branches = [(p, [*map(Formula.__add__, step, changes)]) for p, step in branches]
        return self._with(lump.values), changed

    def _with(self, values: Interval, *constraints: Formula) -> "Path":
        box, known = {**self.box, self.fresh: values}, (*self.constraints, *constraints)
        return replace(self, box=box, constraints=known, fresh=self.fresh + 1)

    def resolve(self, branches: Branches) -> Branches:
        """The same dynamics without calls. Raises `Undecided` or `Unbanded`.

        With `nearby`, a result must be right around each point of the region too.
        """

        def holds(nearby: bool, guard: Formula, either: bool) -> bool:
            either = either and not nearby
            guard = plain(guard, self.slides and not either)
            if guard.number is not None:
                return guard.number >= 0
            return decide(guard, either, self.answers, self.values(guard))

        def plain(formula: Formula, nearby: bool) -> Formula:
            return formula.substitute(lambda atom: image(atom, nearby))

        @cache
        def image(atom: Atom, nearby: bool) -> Formula:
            if not isinstance(atom, Call):
                return Formula.atom(atom)
            if cases := PIECEWISE.get(atom.function):
                return plain(cases(partial(holds, nearby), *atom.arguments), nearby)
            call = Call(atom.function, tuple(plain(z, nearby) for z in atom.arguments), atom.output)
            if call not in self.calls:
                raise Unbanded(call)
            return self.calls[call]

        return [(p, [plain(f, False) for f in step]) for p, step in branches]

    def mode(self, system: System, branches: Branches, keep: Sequence[int]) -> Mode:
        variables = [*range(len(system.variables)), *keep]
        require_at_most(len(variables), MAX_LEAF_VARIABLES, "the variables of a mode")
        if len(set(variables)) != len(variables) or not all(i in self.box for i in keep):
            raise Rejected("a mode keeps a variable twice, or one that does not exist")
        for f in (f for _, step in branches for f in step):
            if not all(atom in variables or atom in system.draws for atom in f.atoms):
                raise Rejected("the dynamics of a mode use a variable that it does not keep")
        where = (g.polynomial(variables) for g in self.constraints if g.variables <= {*variables})
        region = Piece(tuple(self.box[i] for i in variables), tuple(where))
        return Mode(region, system.operator_of(branches, variables))


def branches_of(system: System) -> Branches:
    """The dynamics for each joint value of the draws that stand inside calls."""
    laws = (system.draws[i] for i in system.inner_draws)
    choices = [law.outcomes() or [] if isinstance(law, Distribution) else [] for law in laws]
    require_at_most(prod(map(len, choices)), MAX_BRANCHES, "the joint values of noise inside calls")
    branches: Branches = []
    for choice in product(*choices):
        values = {i: Formula.of(x) for i, (x, _) in zip(system.inner_draws, choice, strict=True)}
        chance = prod((p for _, p in choice), start=fmpq(1))
        branches.append((chance, [substitute(f, values) for f in system.step]))
    if not branches:
        raise Rejected("modes: noise inside a call must have finitely many values")
    return branches


def modes_of(system: System, piece: Piece, tree: Case) -> list[Mode]:
    """The leaves, `yes` before `no`. Raises `Rejected` unless they cover the piece."""
    dynamics = branches_of(system)

    def leaves(path: Path, case: Case) -> Iterator[Mode]:
        for band in case.bands:
            path = path.banded(band)
        if case.split:
            yield from leaves(path.side(case.split.guard, True), case.split.yes)
            yield from leaves(path.side(case.split.guard, False), case.split.no)
            return
        branches = path.resolve(dynamics)
        for lump in case.lumps:
            path, branches = path.lumped(lump, branches)
        yield path.mode(system, branches, case.keep)

    try:
        modes = list(islice(leaves(Path.of(system, piece), tree), MAX_MODES + 1))
    except Undecided:
        raise Rejected(
            "modes: a guard can go either way in one of them, so one is left out"
        ) from None
    except (Unbanded, DomainError) as error:
        raise Rejected(f"modes: {error.call.function} has no band that it is defined on") from None
    except Rejected as error:
        raise Rejected(f"modes: {error}") from None
    require_at_most(len(modes), MAX_MODES, "the number of modes of a piece")
    return modes
