"""Normal equations Kᵀ K Δz = r for the free variables, by sparse elimination.

Each constraint's rows touch only a few groups of variables. Eliminating one group after another,
each in a small dense front, makes the cost of a chain linear in its length. Cholesky's method
serves until it loses accuracy, and a QR factorisation of K from then on.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from scipy.linalg.blas import dtrsm
from scipy.linalg.lapack import dgeqrt, dpotrf, dtrtrs

from bcverify.solvers.program import Array, Indices, Program, positions

_LEAST_PIVOT = 1e-13
"""The least share of a diagonal entry that its pivot may keep."""
_RIDGE = 1e-18
"""Added to each pivot, relative to its column, for variables that no constraint pins down."""


@dataclass
class _Front:
    """The rows that touch no earlier group. Each source comes with its columns' places here."""

    own: Indices
    later: Indices
    alike: list[tuple[Indices, list[int]]] = field(default_factory=list)  # constraints, by columns
    children: list[tuple[int, Indices]] = field(default_factory=list)

    @property
    def width(self) -> int:
        return len(self.own) + len(self.later)


def _span(places: Indices) -> slice | Indices:
    """A slice, which is faster, if the rising places have no gap."""
    gapless = len(places) and places[-1] - places[0] + 1 == len(places)
    return slice(places[0], places[-1] + 1) if gapless else places


def _square(places: Indices) -> tuple[slice | Indices, ...]:
    span = _span(places)
    return (span, span) if isinstance(span, slice) else np.ix_(places, places)


class Fronts:
    def __init__(self, program: Program) -> None:
        columns = program.columns()
        touched = [{group} for group in range(len(columns))]
        members: list[dict[tuple[int, ...], list[int]]] = [{} for _ in columns]
        children: list[list[int]] = [[] for _ in columns]
        for g, constraint in enumerate(program.constraints):
            if constraint.groups:
                touched[min(constraint.groups)].update(constraint.groups)
                members[min(constraint.groups)].setdefault(constraint.groups, []).append(g)
        self._fronts: list[_Front] = []
        for group, own in enumerate(columns):
            later = tuple(sorted(touched[group] - {group}))
            if later:
                touched[later[0]].update(later)
                children[later[0]].append(group)
            front = _Front(own, positions(columns, later))
            every = np.concatenate([own, front.later])
            for groups, alike in members[group].items():
                front.alike.append((np.searchsorted(every, positions(columns, groups)), alike))
            for child in children[group]:
                front.children.append((child, np.searchsorted(every, self._fronts[child].later)))
            self._fronts.append(front)
        self._factors: list[tuple[Array, Array]] = []  # each front's pivot and coupling rows
        self._uses_qr = False

    def factor(self, rows: Sequence[Array]) -> None:
        """`rows[g]` holds constraint g's rows of K; columns past its own are ignored."""
        self._uses_qr = self._uses_qr or not self._cholesky(rows)
        if self._uses_qr:
            self._qr(rows)

    def _cholesky(self, rows: Sequence[Array]) -> bool:
        """False when cancellation leaves too few digits of some pivot."""
        self._factors = []
        passed: list[Array] = []
        for front in self._fronts:
            own = len(front.own)
            gram = np.zeros((front.width, front.width))
            for places, members in front.alike:
                part = np.concatenate([rows[g][:, : len(places)] for g in members])
                gram[_square(places)] += part.T @ part
            sizes = gram.diagonal()[:own].copy()
            for child, places in front.children:
                gram[_square(places)] += passed[child]
            pivot, failed = dpotrf(gram[:own, :own])
            if failed or not (pivot.diagonal() ** 2 > _LEAST_PIVOT * sizes).all():
                return False
            coupling = dtrsm(1.0, pivot, gram[:own, own:], trans_a=True)
            self._factors.append((pivot, coupling))
            passed.append(gram[own:, own:] - coupling.T @ coupling)
        return True

    def _qr(self, rows: Sequence[Array]) -> None:
        self._factors = []
        passed: list[Array] = []
        for front in self._fronts:
            own, width = len(front.own), front.width
            sources = [(rows[g], places) for places, members in front.alike for g in members]
            sources += [(passed[child], places) for child, places in front.children]
            height = sum(len(part) for part, _ in sources)
            stack = np.zeros((max(height + own, width), width), order="F")
            start = 0
            for part, places in sources:
                stack[start : start + len(part), _span(places)] = part[:, : len(places)]
                start += len(part)
            sizes = np.abs(stack[:, :own]).max(axis=0)
            np.fill_diagonal(stack[height:, :own], np.where(sizes > 0, _RIDGE * sizes, 1.0))
            upper = dgeqrt(min(16, width), stack, overwrite_a=True)[0][:width]
            self._factors.append((np.asfortranarray(upper[:own, :own]), upper[:own, own:].copy()))
            passed.append(np.triu(upper[own:, own:]))

    def solve(self, rhs: Array) -> Array:
        x = rhs.copy()
        pairs = list(zip(self._fronts, self._factors, strict=True))
        for front, (pivot, coupling) in pairs:
            x[front.own] = part = dtrtrs(pivot, x[front.own], trans=1)[0]
            x[front.later] -= part @ coupling
        for front, (pivot, coupling) in reversed(pairs):
            x[front.own] = dtrtrs(pivot, x[front.own] - coupling @ x[front.later])[0]
        return x
