"""The unknown functions and constants, and the exact image of each unknown in a condition."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import compress

import numpy as np
from flint import fmpq, fmpq_mat

from bcverify.model.operators import Operator
from bcverify.model.polynomial import (
    Exponent,
    Frame,
    Polynomial,
    from_chebyshev,
    ring,
    to_chebyshev,
)
from bcverify.numeric.floats import to_exact
from bcverify.solvers.program import Array
from ...check.certificate import Basis
from ...check.families.scheme import Scheme
from ...check.obligations import Obligation

_NEGLIGIBLE = 2.0**-60
"""Smaller terms are lost in the solver's rounding. Those of an irrational constant's band are."""


@dataclass(frozen=True, eq=False)
class Span:
    """What each unknown of a group adds to one function, in that function's frame."""

    frame: Frame
    columns: tuple[Polynomial, ...]


_Part = tuple[fmpq, Span, int, Operator | None]
Unknowns = dict[str, Span]
"""Unknowns that are eliminated together, by the functions or constants that they add to."""


@dataclass(frozen=True, eq=False)
class Columns:
    """Polynomials whose coefficient of u^a is that of the a-th element of a condition's basis.

    Terms below `negligible` times the largest are left out, for the margin to take up.
    """

    columns: Sequence[Polynomial]
    negligible: float = 0.0

    @cached_property
    def _terms(self) -> tuple[list[Exponent], Array]:
        places: dict[tuple[int, ...], int] = {}
        rows = [[places.setdefault(a, len(places)) for a in p.monoms()] for p in self.columns]
        values = np.zeros((len(places), len(self.columns)))
        for j, (own, p) in enumerate(zip(rows, self.columns, strict=True)):
            values[own, j] = list(map(float, p.coeffs()))
        sizes = np.abs(values).max(axis=1, initial=0)
        kept = sizes >= self.negligible * sizes.max(initial=0)
        return [tuple(map(int, a)) for a in compress(places, kept)], values[kept]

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


class Ansatz:
    """The unknowns: for each function with a frame, Chebyshev polynomials of these exponents.

    A constant's unknown is its share of the risk, so the objective is the sum of those.
    """

    def __init__(
        self,
        scheme: Scheme,
        frames: Mapping[str, Frame],
        exponents: Sequence[Exponent],
        whole: Frame,
    ) -> None:
        self._risk = scheme.risk
        context = ring(len(whole.centre))
        self._zero = context.constant(0)
        columns = tuple(from_chebyshev(context.term(1, a)) for a in exponents)
        spans = {frame: Span(frame, columns) for frame in set(frames.values())}
        self.groups: list[Unknowns] = [{name: spans[frame]} for name, frame in frames.items()]
        self.groups += [{c: Span(whole, (self._zero + 1 / w,))} for c, w in scheme.risk.items()]
        self._index()
        self._stepped, self._placed = cache(self._step), cache(self._place)
        self._images = cache(self._image)

    def _index(self) -> None:
        self._owner = {name: i for i, group in enumerate(self.groups) for name in group}

    def images(
        self, obligation: Obligation, frame: Frame, basis: Basis, on_box: bool
    ) -> dict[int, Columns]:
        """What the unknowns of each group add to a sum, in a condition's frame and basis."""
        parts: dict[int, list[_Part]] = {}
        for weight, name, steps in obligation.summands:
            if name in self._owner:
                i = self._owner[name]
                part = (weight, self.groups[i][name], steps, obligation.operator if steps else None)
                parts.setdefault(i, []).append(part)
        return {i: self._images(tuple(parts[i]), frame, basis, on_box) for i in sorted(parts)}

    def _image(self, parts: tuple[_Part, ...], frame: Frame, basis: Basis, on_box: bool) -> Columns:
        scaled = [[w * p for p in self._placed(*part, frame, basis)] for w, *part in parts]
        columns = [sum(rest, first) for first, *rest in zip(*scaled, strict=True)]
        return Columns(columns, _NEGLIGIBLE if on_box else 0.0)

    def _place(
        self, span: Span, steps: int, operator: Operator | None, frame: Frame, basis: Basis
    ) -> list[Polynomial]:
        context, own = ring(len(frame.centre)), span.frame
        columns = [p.project_to_context(context) for p in self._stepped(span, steps, operator)]
        if frame != own:
            change = [
                c + r * u
                for c, r, u in zip(frame.centre, frame.radius, context.gens(), strict=True)
            ]
            change[: len(own.centre)] = [
                (x - c) / r for x, c, r in zip(change, own.centre, own.radius, strict=False)
            ]
            columns = [p.compose(*change) for p in columns]
        return [in_basis(p, basis) for p in columns]

    def _step(self, span: Span, steps: int, operator: Operator | None) -> Sequence[Polynomial]:
        if operator is None or not steps:
            return span.columns
        return list(map(operator.in_frame(span.frame), self._stepped(span, steps - 1, operator)))

    def restrict(self, images: Mapping[int, Columns], rows: Sequence[Exponent]) -> None:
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
                merged[name] = Span(span.frame, tuple(sum(column, self._zero) for column in terms))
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
                    functions[name] = span.frame.to_global(total)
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
