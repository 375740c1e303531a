"""Normal equations Kᵀ K Δz = r for the free variables, by sparse elimination.

Each constraint's rows touch only a few groups of variables. Eliminating one group after another,
each in a small dense front, makes the cost of a chain linear in its length. Cholesky's method
serves until it loses accuracy, and a QR factorisation of K from then on.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np
from scipy.linalg.blas import dsyrk, dtrsm
from scipy.linalg.lapack import dgeqrt, dpotrf, dtrtrs

from bcverify.solvers.program import Array, Indices, Program, positions

_LEAST_PIVOT = 1e-13
"""The least share of a diagonal entry that its pivot may keep."""
_RIDGE = 1e-18
"""Added to each pivot, relative to its column, for variables that no constraint pins down."""


Slices = list[tuple[slice, slice]]
"""Where a source's columns go in a front, as ranges of both: slices are faster than indices."""


@dataclass
class _Front:
    """The rows that touch no earlier group. Each source comes with its columns' places here."""

    own: Indices
    later: Indices
    alike: list[tuple[Slices, list[int]]] = field(default_factory=list)  # constraints, by columns
    children: list[tuple[int, Slices]] = field(default_factory=list)

    @property
    def width(self) -> int:
        return len(self.own) + len(self.later)

    def parts(self, rows: Sequence[Array]) -> list[tuple[Array, Slices]]:
        return [
            (np.concatenate([rows[g][:, : runs[-1][0].stop] for g in members]), runs)
            for runs, members in self.alike
            if runs
        ]


def _runs(every: Indices, some: Indices) -> Slices:
    places = np.searchsorted(every, some).tolist()
    starts = [i for i, place in enumerate(places) if not i or place != places[i - 1] + 1]
    ranges = pairwise([*starts, len(places)])
    return [(slice(a, b), slice(places[a], places[a] + b - a)) for a, b in ranges]


def _add(total: Array, square: Array, runs: Slices) -> None:
    """Add the upper triangle of `square` to that of `total`."""
    for i, (rows, to_rows) in enumerate(runs):
        for columns, to_columns in runs[i:]:
            total[to_rows, to_columns] += square[rows, columns]


def _triangle(rows: Array) -> Array:
    """R of the QR factorisation of rows that are at least as many as their columns."""
    width = rows.shape[1]
    return np.asarray(np.triu(dgeqrt(min(32, width), rows, overwrite_a=True)[0][:width]))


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
                front.alike.append((_runs(every, positions(columns, groups)), alike))
            for child in children[group]:
                front.children.append((child, _runs(every, self._fronts[child].later)))
            self._fronts.append(front)
        self._factors: list[tuple[Array, Array]] = []  # each front's pivot and coupling rows
        self.uses_qr = False

    def factor(self, rows: Sequence[Array]) -> None:
        """`rows[g]` holds constraint g's rows of K; columns past its own are ignored."""
        self.uses_qr = self.uses_qr or not self._cholesky(rows)
        if self.uses_qr:
            self._qr(rows)

    def _cholesky(self, rows: Sequence[Array]) -> bool:
        """False when cancellation leaves too few digits of some pivot."""
        self._factors = []
        passed: list[Array] = []
        for front in self._fronts:
            own = len(front.own)
            gram = np.zeros((front.width, front.width), order="F")
            for part, runs in front.parts(rows):
                if part.shape[1] == front.width:
                    dsyrk(1.0, part.T, 1.0, gram, overwrite_c=True)
                else:
                    _add(gram, dsyrk(1.0, part.T), runs)
            sizes = gram.diagonal()[:own].copy()
            for child, runs in front.children:
                _add(gram, passed[child], runs)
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
            sources = [
                (_triangle(part) if len(part) > width > part.shape[1] else part, runs)
                for part, runs in front.parts(rows)
            ]
            sources += [(passed[child], runs) for child, runs in front.children]
            height = sum(len(part) for part, _ in sources)
            stack = np.zeros((max(height + own, width), width), order="F")
            start = 0
            for part, runs in sources:
                for columns, to_columns in runs:
                    stack[start : start + len(part), to_columns] = part[:, columns]
                start += len(part)
            sizes = np.abs(stack[:, :own]).max(axis=0)
            np.fill_diagonal(stack[height:, :own], np.where(sizes > 0, _RIDGE * sizes, 1.0))
            upper = _triangle(stack)
            self._factors.append((np.asfortranarray(upper[:own, :own]), upper[:own, own:].copy()))
            passed.append(upper[own:, own:].copy())

    def solve(self, rhs: Array) -> Array:
        x = rhs.copy()
        pairs = list(zip(self._fronts, self._factors, strict=True))
        for front, (pivot, coupling) in pairs:
            x[front.own] = part = dtrtrs(pivot, x[front.own], trans=1)[0]
            x[front.later] -= part @ coupling
        for front, (pivot, coupling) in reversed(pairs):
            x[front.own] = dtrtrs(pivot, x[front.own] - coupling @ x[front.later])[0]
        return x
