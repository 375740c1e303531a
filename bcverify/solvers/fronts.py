"""Normal equations Kᵀ K Δz = r for the free variables, by a sparse QR of K.

Each constraint's rows touch only a few groups of variables. Eliminating one group after another,
each in a small dense front, makes the cost of a chain linear in its length.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from scipy.linalg.lapack import dgeqrt, dtrtrs

from bcverify.solvers.program import Array, Indices, Program, positions

_RIDGE = 1e-18
"""Added to each pivot, relative to its column, for variables that no constraint pins down."""


@dataclass
class _Front:
    """The rows that touch no earlier group. Each source comes with its columns' places here."""

    own: Indices
    later: Indices
    constraints: list[tuple[int, Indices]] = field(default_factory=list)
    children: list[tuple[int, Indices]] = field(default_factory=list)


class Fronts:
    def __init__(self, program: Program) -> None:
        columns = program.columns()
        touched = [{group} for group in range(len(columns))]
        members: list[list[int]] = [[] for _ in columns]
        children: list[list[int]] = [[] for _ in columns]
        for g, constraint in enumerate(program.constraints):
            if constraint.groups:
                touched[min(constraint.groups)].update(constraint.groups)
                members[min(constraint.groups)].append(g)
        self._fronts: list[_Front] = []
        for group, own in enumerate(columns):
            later = tuple(sorted(touched[group] - {group}))
            if later:
                touched[later[0]].update(later)
                children[later[0]].append(group)
            front = _Front(own, positions(columns, later))
            every = np.concatenate([own, front.later])
            for g in members[group]:
                used = positions(columns, program.constraints[g].groups)
                front.constraints.append((g, np.searchsorted(every, used)))
            for child in children[group]:
                front.children.append((child, np.searchsorted(every, self._fronts[child].later)))
            self._fronts.append(front)
        self._factors: list[tuple[Array, Array]] = []

    def factor(self, rows: Sequence[Array]) -> None:
        """`rows[g]` holds constraint g's rows of K; columns past its own are ignored."""
        self._factors = []
        passed: list[Array] = []
        for front in self._fronts:
            own, width = len(front.own), len(front.own) + len(front.later)
            sources = [(rows[g], places) for g, places in front.constraints]
            sources += [(passed[child], places) for child, places in front.children]
            height = sum(len(part) for part, _ in sources)
            stack = np.zeros((max(height + own, width), width), order="F")
            start = 0
            for part, places in sources:
                stack[start : start + len(part), places] = part[:, : len(places)]
                start += len(part)
            sizes = np.abs(stack[:, :own]).max(axis=0)
            np.fill_diagonal(stack[height:, :own], np.where(sizes > 0, _RIDGE * sizes, 1.0))
            upper = dgeqrt(min(32, width), stack, overwrite_a=True)[0][:width]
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
