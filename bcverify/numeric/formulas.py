"""Many formulas at many points, in a number of array operations that does not grow with them.

Every product, sum and call is a row of one table. Rows of the same kind and depth are computed
together, and all the sums of a depth by one sparse matrix.
"""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from bcverify.model.formula import Formula, Monomial
from bcverify.model.polynomial import Polynomial
from bcverify.numeric.chart import FloatCall, FloatTerms, float_terms
from bcverify.numeric.floats import Array, Index

_MOST_ENTRIES = 2**21
"""Of the table. More points than fit are taken in several passes."""
_Sum = dict[int, float]
"""Weights of rows."""


class FloatFormulas:
    """Formulas compiled for arrays of the `inputs`. `nodes` defines the other variables."""

    def __init__(
        self,
        formulas: Sequence[FloatTerms],
        inputs: Iterable[int],
        nodes: Mapping[int, FloatCall] | None = None,
    ) -> None:
        table = _Table(inputs, nodes or {})
        sums = [table.weights(terms) for terms in formulas]
        self._height = len(table.depths)
        self._outputs = _matrix(sums, self._height)
        self._stages = [table.stage(*key) for key in sorted(table.groups, key=lambda key: key[0])]
        self.is_constant = not any(any(terms) for terms in formulas)
        self.operations = 4 + 3 * len(self._stages)
        """About the array operations of one call."""
        self.size = self._height + len(sums) + self._outputs.nnz + table.entries
        """About the numbers that it computes for one point."""

    def __call__(self, *blocks: Array) -> Array:
        """One row for each formula. The blocks together have one row for each input."""
        count = blocks[0].shape[1]
        if count > (most := max(_MOST_ENTRIES // self._height, 32)):
            parts = (
                [b[:, i : i + most] if b.shape[1] > 1 else b for b in blocks]
                for i in range(0, count, most)
            )
            return np.hstack([self(*part) for part in parts])
        table, row = np.empty((self._height, count)), 1
        table[0] = 1
        for block in blocks:
            table[row : (row := row + len(block))] = block
        for rows, compute in self._stages:
            table[rows] = compute(table)
        values: Array = self._outputs @ table
        return values


def in_floats(*polynomials: Polynomial) -> FloatFormulas:
    """Move them to a frame first, since offsets cancel digits."""
    terms = [float_terms(Formula.of(p)) for p in polynomials]
    return FloatFormulas(terms, range(polynomials[0].context().nvars()))


class _Table:
    """Gives each value a row. Row 0 holds 1, and the inputs follow it."""

    def __init__(self, inputs: Iterable[int], nodes: Mapping[int, FloatCall]) -> None:
        self._rows: dict[Monomial, int] = {((u, 1),): row for row, u in enumerate(inputs, 1)}
        self._rows[()] = 0
        self._nodes = nodes
        self._kinds: dict[Hashable, FloatCall] = {"product": FloatCall("product", np.multiply, ())}
        self.depths = [0] * len(self._rows)
        self.groups: dict[tuple[int, Hashable], dict[int, Any]] = defaultdict(dict)
        self.entries = 0

    def weights(self, terms: FloatTerms) -> _Sum:
        return {self._row(monomial): c for monomial, c in terms.items()}

    def stage(self, depth: int, kind: Hashable) -> tuple[Index | slice, Callable[[Array], Array]]:
        """Rows, and how to compute them from the table."""
        group = self.groups[depth, kind]
        if kind == "sum":
            return _index(list(group)), _matrix(list(group.values()), len(self.depths)).__matmul__
        function, outputs = self._kinds[kind].function, range(len(self._kinds[kind].outputs))
        rows = _index([row + output for output in outputs for row in group])
        arguments = [_index(column) for column in zip(*group.values(), strict=True)]
        return rows, lambda table: function(*[table[a] for a in arguments])

    def _row(self, monomial: Monomial) -> int:
        if (row := self._rows.get(monomial)) is not None:
            return row
        (u, power), half = monomial[0], len(monomial) // 2
        if half or power > 1:
            powers = ((u, power // 2),), ((u, power - power // 2),)
            parts = (monomial[:half], monomial[half:]) if half else powers
            self._rows[monomial] = self._added("product", [self._row(part) for part in parts])
        else:
            assert isinstance(u, int)
            node = self._kinds[self._nodes[u].kind] = self._nodes[u]
            first = self._added(node.kind, [*map(self._sum, node.arguments)], len(node.outputs))
            self._rows |= {((v, 1),): row for row, v in enumerate(node.outputs, first)}
        return self._rows[monomial]

    def _sum(self, terms: FloatTerms) -> int:
        weights = self.weights(terms)
        return next(iter(weights)) if [*weights.values()] == [1] else self._added("sum", weights)

    def _added(self, kind: Hashable, sources: _Sum | list[int], rows: int = 1) -> int:
        depth = 1 + max(map(self.depths.__getitem__, sources), default=0)
        self.groups[depth, kind][len(self.depths)] = sources
        self.depths += [depth] * rows
        self.entries += len(sources) * (1 if kind in ("sum", "product") else 4)
        return len(self.depths) - rows


def _matrix(sums: Sequence[_Sum], width: int) -> csr_array:
    starts = np.cumsum([0, *map(len, sums)])
    columns = np.array([row for weights in sums for row in weights], np.intp)
    values = np.array([c for weights in sums for c in weights.values()], float)
    return csr_array((values, columns, starts), shape=(len(sums), width))


def _index(rows: Sequence[int]) -> Index | slice:
    """A slice where one will do, since it copies nothing."""
    span = range(rows[0], rows[0] + len(rows))
    return slice(span.start, span.stop) if list(rows) == list(span) else np.array(rows)


def adder(rows: Sequence[int] | Index, height: int) -> csr_array:
    """The matrix that adds row i of what it multiplies to row rows[i] of the product."""
    places = np.array(rows, np.intp), np.arange(len(rows))
    return csr_array((np.ones(len(rows)), places), shape=(height, len(rows)))
