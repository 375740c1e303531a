"""How the mean of a function changes under polynomial dynamics: the one seam between the times.

In discrete time the operator is P B = E[B(F)]. In continuous time F = f + Σ g w + Σ j p is linear
in the Wiener processes w and the Poisson processes p, and the operator is the generator

    L B = ∇B · f + ½ Σ gᵀ ∇²B g + Σ rate · (B(x + j) - B(x)).

Dynamics are polynomials in the states, then any auxiliary variables, then the draws. The operator
takes a function of the states to one of the states and the auxiliary variables.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

from flint import fmpq

from bcverify.model.distributions import Distribution, MissingMomentError, Poisson
from bcverify.model.enclosure import enclose
from bcverify.model.limits import require_expandable
from bcverify.model.noise import Draw
from bcverify.model.polynomial import Frame, Polynomial, compose, multiply, replace_powers, ring
from bcverify.model.sets import Box

Field = tuple[Polynomial, ...]


@dataclass(frozen=True, eq=False)
class Operator(ABC):
    """P or L, for `branches`: dynamics with their chances, in `size` variables and then draws."""

    size: int
    draws: tuple[tuple[str, Draw], ...]
    branches: tuple[tuple[fmpq, Field], ...]

    @abstractmethod
    def __call__(self, function: Polynomial) -> Polynomial: ...

    @abstractmethod
    def landings(self, box: Box) -> Iterator[Box]:
        """Boxes that hold, with probability 1, every state that a run leaps to from `box`."""

    @abstractmethod
    def _origin(self, frame: Frame) -> tuple[fmpq, ...]:
        """What a change of coordinates subtracts from the dynamics."""

    def in_frame(self, frame: Frame) -> Self:
        """The same for functions of the frame's coordinates. Other variables keep theirs."""
        gens = ring(self.size + len(self.draws)).gens()
        inputs = [c + r * u for c, r, u in zip(frame.centre, frame.radius, gens, strict=False)]
        inputs += gens[len(inputs) :]
        axes = list(zip(self._origin(frame), frame.radius, strict=True))
        branches = (
            (p, tuple((compose(f, inputs) - c) / r for f, (c, r) in zip(field, axes, strict=True)))
            for p, field in self.branches
        )
        return replace(self, branches=tuple(branches))


class Expectation(Operator):
    def __call__(self, function: Polynomial) -> Polynomial:
        first, *others = (p * compose(function, field) for p, field in self.branches)
        result = sum(others, first)
        for i, (name, draw) in enumerate(self._laws, self.size):
            power = int(result.degrees()[i])
            if power <= 0:
                continue
            try:
                bits = power * (draw.moment(1).height_bits() + draw.moment(2).height_bits())
                require_expandable(power, len(result), bits)
                result = replace_powers(result, i, draw.moment)
            except MissingMomentError as error:
                raise MissingMomentError(f"noise {name}: {error}") from None
        return result.project_to_context(ring(self.size))

    @property
    def _laws(self) -> Iterator[tuple[str, Distribution]]:
        for name, draw in self.draws:
            assert isinstance(draw, Distribution)
            yield name, draw

    def landings(self, box: Box) -> Iterator[Box]:
        domain = box + tuple(draw.support() for _, draw in self._laws)
        return (tuple(enclose(f, domain) for f in field) for _, field in self.branches)

    def _origin(self, frame: Frame) -> tuple[fmpq, ...]:
        return frame.centre


class Generator(Operator):
    def __call__(self, function: Polynomial) -> Polynomial:
        drift, shocks, jumps = self._parts
        here = function.project_to_context(ring(self.size))

        def along(field: Field, slopes: list[Polynomial]) -> Polynomial:
            return sum(map(multiply, field, slopes), 0 * here)

        slopes = [here.derivative(i) for i in range(len(drift))]
        total = along(drift, slopes)
        for g in shocks:
            rows = [along(g, [slope.derivative(i) for slope in slopes]) for i in range(len(g))]
            total += along(g, rows) / 2
        for rate, landing in jumps:
            total += rate * (compose(function, landing) - here)
        return total

    @cached_property
    def _parts(self) -> tuple[Field, list[Field], list[tuple[fmpq, Field]]]:
        """f, each g, and each rate with its x + j."""
        ((_, field),) = self.branches
        context, shocks, jumps = ring(self.size), [], []
        for i, (_, process) in enumerate(self.draws, self.size):
            column = tuple(f.derivative(i).project_to_context(context) for f in field)
            if isinstance(process, Poisson):
                jumps.append((process.rate, tuple(map(Polynomial.__add__, column, context.gens()))))
            else:
                shocks.append(column)
        return tuple(f.project_to_context(context) for f in field), shocks, jumps

    def landings(self, box: Box) -> Iterator[Box]:
        return (tuple(enclose(f, box) for f in landing) for _, landing in self._parts[2])

    def _origin(self, frame: Frame) -> tuple[fmpq, ...]:
        return tuple(0 * c for c in frame.centre)
