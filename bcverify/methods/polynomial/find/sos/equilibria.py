"""Rational equilibria at which the noise vanishes. There B - P B is 0 for every B."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np
from flint import fmpq, fmpq_mat

from bcverify.model.formula import Formula
from bcverify.model.polynomial import Frame, Point, Polynomial
from bcverify.model.problem import Problem
from bcverify.model.sets import Piece, cut
from bcverify.numeric.floats import normalised, to_exact
from bcverify.numeric.formulas import in_floats
from bcverify.numeric.snapping import fractions_near
from ...check.certificate import Cover
from ...check.obligations import alive_pieces

_STARTS, _ITERATIONS, _POLISHES = 64, 60, 3
_MOST = 9
"""More equilibria than this are taken for a continuum, whose points need not be kept apart."""


def find_equilibria(problem: Problem, frame: Frame) -> list[Point]:
    """Found by Gauss-Newton in the frame, made rational, and kept if they hold exactly."""
    equations = [normalised(frame.to_local(e)) for e in _equations(problem)]
    if not equations or any(e.is_constant() for e in equations):
        return []
    n = len(frame.centre)
    slopes = [e.derivative(i) for e in equations for i in range(n)]
    values, jacobian = in_floats(*equations), in_floats(*slopes)
    points = np.random.default_rng(0).uniform(-1.2, 1.2, (_STARTS, n))
    for _ in range(_ITERATIONS):
        inverse = np.linalg.pinv(jacobian(points.T).T.reshape(_STARTS, -1, n))
        steps = inverse @ values(points.T).T[..., None]
        points = np.clip(points - steps[..., 0], -1e3, 1e3)
    points = points[np.abs(values(points.T)).max(axis=0) < 1e-10]
    distinct = points[np.unique(points.round(4) + 0.0, axis=0, return_index=True)[1]]
    roots = (_rational_root(equations, slopes, list(map(to_exact, u))) for u in distinct)
    axes = list(zip(frame.centre, frame.radius, strict=True))
    found = {tuple(c + r * x for (c, r), x in zip(axes, u, strict=True)) for u in roots if u}
    return sorted(point for point in found if point in problem.state)


def _equations(problem: Problem) -> list[Polynomial]:
    """The coefficients of the state's change, as a polynomial in the noise."""
    system, states = problem.system, range(len(problem.system.variables))
    changes = (f if system.continuous else f - Formula.atom(i) for i, f in enumerate(system.step))
    by_noise = (change.collected(lambda atom: atom not in states) for change in changes)
    return [c.polynomial(states) for parts in by_noise for c in parts.values()]


def _rational_root(
    equations: Sequence[Polynomial], slopes: Sequence[Polynomial], point: Sequence[fmpq]
) -> Point | None:
    """The simplest exact root near the point, as exact Gauss-Newton steps add digits to it."""
    for _ in range(_POLISHES):
        for guess in fractions_near(point):
            if not any(e(*guess) for e in equations):
                return guess
        jacobian = fmpq_mat(len(equations), len(point), [s(*point) for s in slopes])
        value = fmpq_mat(len(equations), 1, [e(*point) for e in equations])
        try:
            step = (jacobian.transpose() * jacobian).solve(jacobian.transpose() * value)
        except ZeroDivisionError:
            return None
        point = [round(u - step[i, 0], 70) for i, u in enumerate(point)]
    return None


def separating_cover(problem: Problem, skips_unsafe: bool, points: Sequence[Point]) -> Cover:
    """A cover that is cut until no piece holds two of the points."""
    pieces: list[Piece] = alive_pieces(problem, Cover(skips_unsafe))
    cuts = []
    for a, b in combinations(points if len(points) <= _MOST else (), 2):
        if any(a in piece and b in piece for piece in pieces):
            i = next(i for i in range(len(a)) if a[i] != b[i])
            cuts.append((i, (a[i] + b[i]) / 2))
            pieces = cut(pieces, *cuts[-1])
    return Cover(skips_unsafe, tuple(cuts))
