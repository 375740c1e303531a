"""Whether two problems are the same, whatever the order of their variables, noise and pieces."""

from collections.abc import Hashable, Iterator, Sequence

from bcverify.model.noise import CorrelatedNormal, Noise
from bcverify.model.polynomial import Polynomial, coefficients
from bcverify.model.problem import Problem
from bcverify.model.sets import Piece


def difference(a: Problem, b: Problem) -> str | None:
    """The first field in which the problems differ, such as `dynamics.x` or `sets.unsafe`."""
    first, second = dict(_fields(a)), dict(_fields(b))
    return next((key for key in first | second if first.get(key) != second.get(key)), None)


def _fields(problem: Problem) -> Iterator[tuple[str, Hashable]]:
    system = problem.system
    variables = system.variables
    yield "dynamics", frozenset(variables)
    for name, f in zip(variables, system.dynamics, strict=True):
        yield f"dynamics.{name}", _terms(f.polynomial(range(len(system.names))), system.names)
    yield "noise", frozenset(system.noise_names)
    for noise in system.noise:
        yield f"noise.{', '.join(sorted(noise.names))}", _law(noise)
    sets = {"state": (problem.state,), "initial": problem.initial, "unsafe": problem.unsafe}
    for name, pieces in sets.items():
        yield f"sets.{name}", frozenset(_piece(piece, variables) for piece in pieces)
    yield "horizon", problem.horizon
    yield "on_exit", problem.on_exit


def _terms(p: Polynomial, names: Sequence[str]) -> Hashable:
    return frozenset(
        (frozenset((x, e) for x, e in zip(names, powers, strict=True) if e), c.p, c.q)
        for powers, c in coefficients(p).items()
    )


def _piece(piece: Piece, variables: Sequence[str]) -> Hashable:
    unscaled = (g / max(map(abs, g.coeffs()), default=1) for g in piece.where)
    where = frozenset(_terms(g, variables) for g in unscaled)
    return frozenset(zip(variables, piece.box, strict=True)), where


def _law(noise: Noise) -> Hashable:
    given = noise.distribution
    if not isinstance(given, CorrelatedNormal):
        return given
    order = sorted(range(len(noise.names)), key=lambda i: noise.names[i])
    return tuple((given.mean[i], *(given.covariance[i][j] for j in order)) for i in order)
