"""The system: x' = F(x, w, d) in discrete time, or dx/dt = F(x, w, d) in continuous time.

Noise w is drawn afresh at each step. A disturbance d takes any value in its interval. It may depend
on the whole past, but not on the noise of the step that it acts in. In continuous time it is a
measurable signal, bounded over each finite time.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

from flint import fmpq

from bcverify.model.distributions import Distribution, Normal, Poisson, Wiener
from bcverify.model.formula import Atom, Call, Formula
from bcverify.model.functions import substitute
from bcverify.model.interval import Interval
from bcverify.model.noise import Draw, Noise
from bcverify.model.operators import Expectation, Generator, Operator
from bcverify.model.traits import AUXILIARY, Trait, Traits


@dataclass(frozen=True)
class System:
    """Dynamics and their inputs. Variables are numbered as states, noise, then disturbances."""

    variables: tuple[str, ...]
    noise: tuple[Noise, ...]
    dynamics: tuple[Formula, ...]
    disturbances: tuple[tuple[str, Interval], ...] = ()
    continuous: bool = False

    @property
    def noise_names(self) -> tuple[str, ...]:
        return tuple(name for entry in self.noise for name in entry.names)

    @cached_property
    def names(self) -> tuple[str, ...]:
        return (*self.variables, *self.noise_names, *(name for name, _ in self.disturbances))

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
    def step(self) -> tuple[Formula, ...]:
        """The dynamics with draws in place of noise variables. A draw that cannot vary is gone."""
        values: dict[int, Formula] = {}
        for i, (entry, numbers) in self.entries.items():
            values |= entry.values(i) if i == numbers[0] else {}
        return tuple(substitute(f, values) for f in self.dynamics)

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
            Trait.DISTURBANCES: any(i in self.ranges for i in used),
            Trait.NONLINEAR: any(degree > 1 for degree in degrees),
            Trait.MODES: any(call.variables for call in calls),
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
        return self.traits.isdisjoint(AUXILIARY)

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
