"""The unknown functions and constants, and the exact image of each unknown in a condition."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from flint import fmpq, fmpq_mat

from bcverify.families.scheme import Scheme
from bcverify.model.polynomial import (
    Exponent,
    Frame,
    Polynomial,
    from_chebyshev,
    ring,
    to_chebyshev,
)
from bcverify.model.system import System
from bcverify.numeric.floats import to_exact
from bcverify.proof.certificate import Basis
from bcverify.proof.obligations import Summand
from bcverify.solvers.program import Array


@dataclass(frozen=True, eq=False)
class Span:
    """What each unknown of a group adds to one function, in the template's frame."""

    columns: tuple[Polynomial, ...]


Group = dict[str, Span]
"""Unknowns that are eliminated together, by the functions or constants that they add to."""


@dataclass(frozen=True, eq=False)
class Image:
    """Polynomials whose coefficient of u^a is that of the a-th element of a condition's basis."""

    columns: Sequence[Polynomial]

    @cached_property
    def _terms(self) -> tuple[list[Exponent], Array]:
        places: dict[tuple[int, ...], int] = {}
        rows = [[places.setdefault(a, len(places)) for a in p.monoms()] for p in self.columns]
        values = np.zeros((len(places), len(self.columns)))
        for j, (own, p) in enumerate(zip(rows, self.columns, strict=True)):
            values[own, j] = list(map(float, p.coeffs()))
        return [tuple(map(int, a)) for a in places], values

    @property
    def support(self) -> list[Exponent]:
        return self._terms[0]

    def matrix(self, rows: Mapping[Exponent, int]) -> Array:
        support, values = self._terms
        matrix = np.zeros((len(rows), len(self.columns)))
        matrix[[rows[a] for a in support]] = values
        return matrix


def in_basis(p: Polynomial, basis: Basis) -> Polynomial:
    return to_chebyshev(p) if basis is Basis.CHEBYSHEV else p


class Template:
    """Each function that is not `fixed` spans the Chebyshev polynomials of these exponents.

    A constant's unknown is its share of the risk, so the objective is the sum of those.
    """

    def __init__(
        self,
        system: System,
        frame: Frame,
        scheme: Scheme,
        exponents: Sequence[Exponent],
        fixed: Mapping[str, Polynomial],
    ) -> None:
        self.frame, self._risk = frame, scheme.risk
        context = ring(len(system.variables))
        self._zero = context.constant(0)
        span = Span(tuple(from_chebyshev(context.term(1, a)) for a in exponents))
        self.groups: list[Group] = [{name: span} for name in scheme.functions if name not in fixed]
        self.groups += [{name: Span((self._zero + 1 / w,))} for name, w in scheme.risk.items()]
        self._system = system.operator.in_frame(frame)
        self._index()
        self._stepped: dict[tuple[Span, int], Sequence[Polynomial]] = {}
        self._placed: dict[tuple[Span, int, Frame, Basis], list[Polynomial]] = {}
        self._images: dict[object, Image] = {}

    def _index(self) -> None:
        self._owner = {name: i for i, group in enumerate(self.groups) for name in group}

    def images(self, summands: Iterable[Summand], frame: Frame, basis: Basis) -> dict[int, Image]:
        """What the unknowns of each group add to a sum, in a condition's frame and basis."""
        parts: dict[int, list[tuple[fmpq, Span, int]]] = {}
        for weight, name, steps in summands:
            if name in self._owner:
                i = self._owner[name]
                parts.setdefault(i, []).append((weight, self.groups[i][name], steps))
        return {i: self._image(tuple(parts[i]), frame, basis) for i in sorted(parts)}

    def _image(
        self, parts: tuple[tuple[fmpq, Span, int], ...], frame: Frame, basis: Basis
    ) -> Image:
        if (parts, frame, basis) not in self._images:
            scaled = [[w * p for p in self._place(span, k, frame, basis)] for w, span, k in parts]
            columns = [sum(column, self._zero) for column in zip(*scaled, strict=True)]
            self._images[parts, frame, basis] = Image(columns)
        return self._images[parts, frame, basis]

    def _place(self, span: Span, steps: int, frame: Frame, basis: Basis) -> list[Polynomial]:
        if (span, steps, frame, basis) not in self._placed:
            columns, own = self._step(span, steps), self.frame
            if frame != own:
                axes = zip(frame.centre, frame.radius, own.centre, own.radius, strict=True)
                gens = self._zero.context().gens()
                change = [
                    (c - c0 + r * u) / r0 for (c, r, c0, r0), u in zip(axes, gens, strict=True)
                ]
                columns = [p.compose(*change) for p in columns]
            self._placed[span, steps, frame, basis] = [in_basis(p, basis) for p in columns]
        return self._placed[span, steps, frame, basis]

    def _step(self, span: Span, steps: int) -> Sequence[Polynomial]:
        if steps and (span, steps) not in self._stepped:
            self._stepped[span, steps] = list(map(self._system, self._step(span, steps - 1)))
        return self._stepped[span, steps] if steps else span.columns

    def restrict(self, images: Mapping[int, Image], rows: Sequence[Exponent]) -> None:
        """Merge the groups of `images`, and keep only the unknowns that make these rows vanish."""
        columns = [p for image in images.values() for p in image.columns]
        kernel = _kernel(fmpq_mat([[p[a] for p in columns] for a in rows]))
        merged, start = {}, 0
        for i, image in images.items():
            own = range(start, start + len(image.columns))
            start = own.stop
            for name, span in self.groups[i].items():
                terms = (
                    (c * span.columns[j - own.start] for j, c in vector.items() if j in own)
                    for vector in kernel
                )
                merged[name] = Span(tuple(sum(column, self._zero) for column in terms))
        self.groups[min(images)] = merged
        self.groups = [g for i, g in enumerate(self.groups) if i not in images or g is merged]
        self._index()

    def costs(self) -> tuple[Array, ...]:
        costs = []
        for group in self.groups:
            cost = np.zeros(len(next(iter(group.values())).columns))
            for name in group.keys() & self._risk.keys():
                cost += [float(self._risk[name] * _constant(p)) for p in group[name].columns]
            costs.append(cost)
        return tuple(costs)

    def values(self, free: Array) -> tuple[dict[str, Polynomial], dict[str, fmpq]]:
        """The functions, in the user's variables, and the constants for these unknowns."""
        functions, constants, start = {}, {}, 0
        for group in self.groups:
            size = len(next(iter(group.values())).columns)
            weights = [to_exact(x) for x in free[start : start + size]]
            start += size
            for name, span in group.items():
                total = sum((w * p for w, p in zip(weights, span.columns, strict=True)), self._zero)
                if name in self._risk:
                    constants[name] = max(_constant(total), fmpq(0))
                else:
                    functions[name] = self.frame.to_global(total)
        return functions, constants


def _constant(p: Polynomial) -> fmpq:
    return p[(0,) * p.context().nvars()]


def _kernel(matrix: fmpq_mat) -> list[dict[int, fmpq]]:
    """A sparse basis of the null space."""
    reduced, rank = matrix.rref()
    rows = reduced.tolist()[:rank]
    pivots = {next(j for j, c in enumerate(row) if c): row for row in rows}
    return [
        {j: fmpq(1)} | {pivot: -row[j] for pivot, row in pivots.items() if row[j]}
        for j in range(matrix.ncols())
        if j not in pivots
    ]
