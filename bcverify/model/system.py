"""The system: x' = F(x, w, d, u) in discrete time, or dx/dt = F(x, w, d, u) in continuous time.

Noise w is drawn afresh at each step. A disturbance d takes any value in its interval. It may depend
on the whole past, but not on the noise of the step that it acts in. In continuous time it is a
measurable signal, bounded over each finite time. An input u is chosen by a controller.

A `whole` state starts at a whole number, and the form of F keeps it whole. So its runs are among
those of the same system with that state real, and a bound for that system holds for it too. The
`clock` is the last state: it starts at 0, and rises by 1 in each step or unit of time.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, reduce

from flint import fmpq

from bcverify.model.distributions import Distribution, Normal, Poisson, Wiener
from bcverify.model.formula import Atom, Call, Formula
from bcverify.model.functions import substitute
from bcverify.model.interval import Interval
from bcverify.model.lattice import Lattice
from bcverify.model.noise import Draw, Noise
from bcverify.model.operators import Expectation, Generator, Operator
from bcverify.model.polynomial import Point
from bcverify.model.traits import AUXILIARY, Trait, Traits


@dataclass(frozen=True)
class Input:
    """A variable that a controller sets: to any value in `interval`, or to one of `values`.

    The interval is bounded. The values rise, from one of its ends to the other.
    """

    name: str
    interval: Interval
    values: tuple[fmpq, ...] | None = None


@dataclass(frozen=True)
class System:
    """Dynamics and their variables, numbered as in `names`: states, noise, disturbances, inputs."""

    variables: tuple[str, ...]
    noise: tuple[Noise, ...]
    dynamics: tuple[Formula, ...]
    disturbances: tuple[tuple[str, Interval], ...] = ()
    continuous: bool = False
    whole: frozenset[int] = frozenset()
    clock: int | None = None
    inputs: tuple[Input, ...] = ()

    @property
    def own_states(self) -> tuple[str, ...]:
        """The state variables without the clock."""
        return self.variables[: self.clock]

    @property
    def noise_names(self) -> tuple[str, ...]:
        return tuple(name for entry in self.noise for name in entry.names)

    @cached_property
    def names(self) -> tuple[str, ...]:
        disturbed = (name for name, _ in self.disturbances)
        return (*self.variables, *self.noise_names, *disturbed, *(u.name for u in self.inputs))

    @cached_property
    def entries(self) -> dict[int, tuple[Noise, range]]:
        """For each noise variable, its entry of `noise` and the numbers of that entry's names."""
        found: dict[int, tuple[Noise, range]] = {}
        for entry in self.noise:
            first = len(self.variables) + len(found)
            numbers = range(first, first + len(entry.names))
            found |= dict.fromkeys(numbers, (entry, numbers))
        return found

    @cached_property
    def draws(self) -> dict[int, Draw]:
        """The independent scalar draws of one step, with the numbers of the noise variables."""
        return dict(enumerate((d for w in self.noise for d in w.draws()), len(self.variables)))

    @cached_property
    def ranges(self) -> dict[int, Interval]:
        """The interval of each disturbance, by its number."""
        return dict(
            enumerate((i for _, i in self.disturbances), len(self.variables) + len(self.draws))
        )

    @cached_property
    def controls(self) -> dict[int, Input]:
        """Each input, by its number."""
        return dict(enumerate(self.inputs, len(self.names) - len(self.inputs)))

    @cached_property
    def counters(self) -> frozenset[int]:
        """The states that are whole numbers: those of `whole`, and a clock that counts steps."""
        return self.whole if self.clock is None or self.continuous else self.whole | {self.clock}

    def spacing(self, i: int) -> fmpq | None:
        """A number of which variable i is always a whole multiple, if one is known."""
        values = self.controls[i].values if i in self.controls else None
        if isinstance(law := self.draws.get(i), Distribution):
            values = (fmpq(1),) if law.is_whole else tuple(x for x, _ in law.outcomes() or ())
        return fmpq(1) if i in self.counters else reduce(fmpq.gcd, values) if values else None

    def rounded(self, state: Point) -> Point:
        """With each whole state at its nearest whole number."""
        return tuple(
            fmpq((x + fmpq(1, 2)).floor()) if i in self.whole else x for i, x in enumerate(state)
        )

    @cached_property
    def step(self) -> tuple[Formula, ...]:
        """The dynamics with draws in place of noise variables. A draw that cannot vary is gone.

        A guard on whole numbers has a margin.
        """
        values: dict[int, Formula] = {}
        for i, (entry, numbers) in self.entries.items():
            values |= entry.values(i) if i == numbers[0] else {}
        lattice = Lattice(self.spacing)
        return tuple(lattice.with_margins(substitute(f, values)) for f in self.dynamics)

    @cached_property
    def strays(self) -> frozenset[int]:
        """The `whole` states that the form of the dynamics does not keep whole."""
        lattice = Lattice(self.spacing)

        def is_whole(f: Formula) -> bool:
            return (spacing := lattice.spacing(f)) is not None and spacing.q == 1

        def stays(f: Formula) -> bool:
            """In continuous time it may neither drift nor diffuse, and each jump must be whole."""
            if not self.continuous:
                return is_whole(f)
            off = {i: Formula.of(0) for i in f.variables if i in self.draws}
            moves = [(self.draws[i], substitute(f, off | {i: Formula.of(1)})) for i in off]
            return lattice.spacing(substitute(f, off)) == 0 and all(
                is_whole(g) if isinstance(w, Poisson) else w == Wiener() and lattice.spacing(g) == 0
                for w, g in moves
            )

        return frozenset(i for i in self.whole if not stays(self.step[i]))

    def without_strays(self) -> "System":
        """The same dynamics, with those states taken as real that may not stay whole."""
        system = self
        while system.strays:
            system = replace(system, whole=system.whole - system.strays)
        return system

    @cached_property
    def inner_draws(self) -> list[int]:
        """The draws that stand inside a function or a guard."""
        return sorted({i for f in self.step for i in _inner(f) if i in self.draws})

    @cached_property
    def traits(self) -> Traits:
        return self.traits_of(self.step)

    def traits_of(self, formulas: Sequence[Formula]) -> Traits:
        """Those that it would have with these formulas for its `step`."""
        used = {i for f in formulas for i in f.variables}
        draws = [self.draws[i] for i in used if i in self.draws]
        calls = [call for f in formulas for call in f.calls]
        inner = [self.draws[i] for f in formulas for i in _inner(f) if i in self.draws]
        degrees = (
            sum(2 if isinstance(a, Call) else k for a, k in m if isinstance(a, int) or a.variables)
            for f in formulas
            for m in f.terms
        )
        found = {
            Trait.NOISE: bool(draws),
            Trait.NON_NORMAL: not all(isinstance(d, Normal | Wiener) for d in draws),
            Trait.INNER_NOISE: not all(isinstance(d, Distribution) and d.outcomes() for d in inner),
            Trait.IRRATIONAL_NOISE: any(
                isinstance(d, Distribution) and not d.has_moments for d in draws
            ),
            Trait.DISTURBANCES: any(i in self.ranges for i in used),
            Trait.INPUTS: bool(self.inputs),
            Trait.NONLINEAR: any(degree > 1 for degree in degrees),
            Trait.MODES: any(call.variables for call in calls),
            Trait.OPAQUE: any(call.is_opaque for f in formulas for call in f.nested_calls),
            Trait.CONSTANTS: not all(call.variables for call in calls),
            Trait.CONTINUOUS: self.continuous,
            Trait.JUMPS: any(isinstance(d, Poisson) for d in draws),
        }
        return frozenset(trait for trait, present in found.items() if present)

    @property
    def is_deterministic(self) -> bool:
        """Whether it has no noise. It may have disturbances."""
        return Trait.NOISE not in self.traits

    @property
    def is_polynomial(self) -> bool:
        """Whether it needs no mode and no auxiliary variable."""
        return self.traits.isdisjoint(AUXILIARY) and not self.inputs

    @cached_property
    def operator(self) -> Operator:
        """P or L, if the system is polynomial."""
        return self.operator_of([(fmpq(1), self.step)], range(len(self.variables)))

    def operator_of(
        self, branches: Sequence[tuple[fmpq, Sequence[Formula]]], variables: Sequence[Atom]
    ) -> Operator:
        """The operator of polynomial dynamics in these atoms and in the system's draws."""
        used = {i for _, field in branches for f in field for i in f.variables}
        draws = sorted(i for i in used if i in self.draws)
        atoms = [*variables, *draws]
        return (Generator if self.continuous else Expectation)(
            len(variables),
            tuple((self.names[i], self.draws[i]) for i in draws),
            tuple((p, tuple(f.polynomial(atoms) for f in field)) for p, field in branches),
        )


def _inner(formula: Formula) -> Iterator[int]:
    """The variables inside functions and guards. A branch of `if` is in neither."""
    for call in formula.calls:
        if call.function == "if":
            guard, *branches = call.arguments
            yield from (*guard.variables, *(i for branch in branches for i in _inner(branch)))
        else:
            yield from call.variables
