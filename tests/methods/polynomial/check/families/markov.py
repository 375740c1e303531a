"""Random finite Markov chains, where the best certificate is a linear program.

State i sits at the point x = i of a line, so that the product's own sets, covers and obligations
apply. Only the system is replaced: P is a matrix, and a function is a vector of values.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
from flint import fmpq
from scipy.optimize import milp

from bcverify.methods.polynomial.check.families.scheme import Shape
from bcverify.methods.polynomial.check.obligations import obligations
from bcverify.model.interval import Interval
from bcverify.model.problem import OnExit, Problem
from bcverify.model.sets import Piece


@dataclass(frozen=True, eq=False)
class Chain:
    matrix: np.ndarray
    inside: range
    initial: list[int]
    unsafe: list[int]
    variables = own_states = ("x",)
    clock = None

    is_polynomial, continuous, traits = True, False, frozenset()

    @property
    def operator(self):
        return self

    def landings(self, box):
        rows = states_in(box, len(self.matrix))
        reached = np.flatnonzero(self.matrix[rows].sum(axis=0))
        return [around(reached.min(), reached.max()).box] if rows else []

    def problem(self, horizon, on_exit):
        initial, unsafe = (tuple(around(i, i) for i in s) for s in (self.initial, self.unsafe))
        state = around(self.inside[0], self.inside[-1])
        return Problem(self, state, initial, unsafe, horizon, on_exit)


@cache
def states_in(box, size):
    return [i for i in range(size) if fmpq(i) in box[0]]


def around(first, last):
    return Piece((Interval(int(first) - fmpq(1, 4), int(last) + fmpq(1, 4)),))


def random_chain(rng, deterministic=False):
    """Mostly moves one state up, so that failures come late, and has a safe place to end in."""
    size = int(rng.integers(6, 11))
    matrix = np.eye(size, k=1)
    matrix[-1, rng.choice([0, -1, -1])] = 1
    mixing = rng.choice([0.15, 0.6])
    for row in matrix:
        if rng.random() < mixing:
            share = 1 if deterministic else rng.uniform(0.1, 0.9)
            row *= 1 - share
            row[rng.choice([rng.integers(size), -1])] += share
    inside = range(rng.integers(0, 2), size - rng.choice([0, 0, 1, 2]))
    initial = [inside[0], *rng.choice(inside, int(rng.random() < 0.2))]
    unsafe = rng.choice(range(inside[1], size - 1), rng.choice([1, 1, 2]))
    return Chain(matrix, inside, initial, list(unsafe))


def random_shape(rng, family, ell, k):
    """Alpha tends to be small and beta large, as in the paper's examples."""

    def values(count, least):
        return tuple(fmpq(2) ** int(e) for e in rng.integers(least, least + 7, count))

    ell, k = ell if "ell" in family.keys else 0, k if "k" in family.keys else 1
    ell = max(ell, family.least_ell)
    counts = family.counts(ell, k)
    return Shape(ell, k, values(counts["alpha"], -4), values(counts["beta"], -2))


def true_risk(chain, horizon, on_exit):
    """The probability of failing from the worst start."""
    states = np.arange(len(chain.matrix))
    outside = ~np.isin(states, chain.inside)
    failed = np.isin(states, chain.unsafe) | (outside & (on_exit is OnExit.UNSAFE))
    moves = chain.matrix * (~failed & ~outside)[:, None]
    risk = failed.astype(float)
    for _ in range(len(states) if horizon is None else horizon):
        risk = failed + moves @ risk
    if horizon is None:  # the states that can fail at all are now known, and the rest drop out
        moves = moves * (risk > 0)[:, None]
        risk = np.linalg.solve(np.eye(len(states)) - moves, failed.astype(float))
    return risk[chain.initial].max()


def least_risk(problem, scheme, cover, weights, keep=lambda obligation: True):
    """The smallest risk that any functions can claim, by the formula with these weights."""
    matrix = problem.system.matrix
    size, functions, constants = len(matrix), scheme.functions, scheme.constants
    columns = np.eye(size * len(functions) + len(constants))
    values = {name: columns[i * size : (i + 1) * size] for i, name in enumerate(functions)}
    for name, column in zip(constants, columns[size * len(functions) :], strict=True):
        values[name] = np.tile(column, (size, 1))
    rows, offsets = [0 * columns[0]], [0.0]
    for obligation in filter(keep, obligations(problem, scheme, cover)):
        assert not obligation.region.where
        total = 0 * values[constants[0]]
        for weight, name, steps in obligation.summands:
            total += float(weight) * np.linalg.matrix_power(matrix, steps) @ values[name]
        for i in states_in(obligation.region.box, size):
            rows.append(-total[i])
            offsets.append(float(obligation.offset(fmpq(i))))
    cost = sum(float(weight) * values[name][0] for name, weight in weights.items())
    least = [-1e4] * (size * len(functions)) + [0] * len(constants)
    # With no integer variable this is `linprog`, less most of its overhead.
    solution = milp(cost, constraints=(np.array(rows), -np.inf, offsets), bounds=(least, np.inf))
    assert solution.status in (0, 2), solution.message
    return min(solution.fun, 1.0) if solution.status == 0 else 1.0
