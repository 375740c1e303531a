"""The least risk that polynomials in one state can claim, if obligations hold at many points.

This is a linear program. It asks a little less than the checker does, so a sound set of obligations
leaves it at most a little below the truth, and one with a gap far below.
"""

from itertools import pairwise, product

import numpy as np
from flint import fmpq
from scipy.optimize import linprog

from bcverify.methods.polynomial.check.certificate import Cover
from bcverify.methods.polynomial.check.checker import scheme_of
from bcverify.methods.polynomial.check.families.scheme import Shape
from bcverify.methods.polynomial.check.modes import modes_of
from bcverify.methods.polynomial.check.obligations import obligations
from bcverify.methods.polynomial.find.sos.cases import case_tree
from bcverify.methods.polynomial.find.template import Fineness
from bcverify.model.polynomial import Frame, chebyshev, coefficients


def shape(*lengths, k=1, beta=None):
    return Shape(len(lengths), k, tuple(map(fmpq, lengths)), () if beta is None else (fmpq(beta),))


def _values(p, points):
    terms = coefficients(p).items()
    powers = (float(c) * np.prod(points[:, : len(a)] ** a, axis=1) for a, c in terms)
    return sum(powers, np.zeros(len(points)))


def _grid(region):
    counts = [1201] + [3] * (len(region.box) - 1)
    axes = (np.linspace(*map(float, s.ends), n) for s, n in zip(region.box, counts, strict=True))
    points = np.stack(np.meshgrid(*map(np.unique, axes)), axis=-1).reshape(-1, len(counts))
    return points[
        np.all([np.ones(len(points)), *(_values(g, points) >= 0 for g in region.where)], 0)
    ]


def least_risk(problem, family, shape, dropped=None, degree=6):
    """Obligations whose names start with `dropped` are left out."""
    scheme, system = scheme_of(problem, family, shape), problem.system
    low, high = problem.state.box[0].ends
    frame = Frame(((low + high) / 2,), ((high - low) / 2,))
    basis = [frame.to_global(chebyshev(1, 0, j)) for j in range(degree + 1)]
    columns = [(name, p) for name in scheme.functions for p in basis]
    columns += [(name, basis[0]) for name in scheme.constants]

    def modes(piece):
        return modes_of(system, piece, case_tree(system, piece, Fineness()))

    rows, offsets = [np.zeros((1, len(columns)))], [np.zeros(1)]
    for own in obligations(problem, scheme, Cover(skips_unsafe=True), modes):
        if dropped and own.condition.startswith(dropped):
            continue
        if not len(points := _grid(own.region)):
            continue
        block = np.zeros((len(points), len(columns)))
        for (weight, name, steps), (j, (owner, p)) in product(own.summands, enumerate(columns)):
            if name == owner:
                block[:, j] -= float(weight) * _values(own.operator(p) if steps else p, points)
        rows.append(block)
        offset = _values(own.offset, points)
        offsets.append(np.where(offset < 0, np.minimum(offset, -1e-4), offset))  # a fall that shows
    cost = [float(scheme.risk.get(name, 0)) for name, _ in columns]
    return _solve(np.array(cost), rows, offsets)


def _solve(cost, rows, offsets):
    """Start from a few points of each obligation, and add the worst until none is broken.

    A coefficient is the difference of two variables ≥ 0. A small price keeps the functions tame.
    """
    ends = np.cumsum([0, *map(len, rows)])
    used = {i for a, b in pairwise(ends) for i in [*range(a, b, 59), b - 1]}
    rows, offsets = np.vstack(rows), np.concatenate(offsets)
    rows = np.hstack([rows, -rows[:, cost == 0]])
    cost = np.pad(cost, (0, rows.shape[1] - len(cost)))
    while True:
        solution = linprog(cost + 1e-5, rows[sorted(used)], offsets[sorted(used)])
        assert solution.status in (0, 2), solution.message
        if solution.status == 2 or cost @ solution.x > 1 - 1e-9:
            return 1.0
        excess = rows @ solution.x - offsets
        peaks = (excess > 5e-5) & (excess >= np.roll(excess, 1)) & (excess >= np.roll(excess, -1))
        if (broken := {*np.flatnonzero(peaks)}) <= used:
            return cost @ solution.x
        used |= broken
