"""Whether two problems are the same, whatever the order of their variables, noise and pieces."""

from collections.abc import Hashable, Iterator, Mapping, Sequence

from bcverify.model.noise import CorrelatedNormal, Noise
from bcverify.model.problem import Problem
from bcverify.model.sets import Piece
from bcverify.spec.sections.covariance import independent_parts


def difference(a: Problem, b: Problem) -> str | None:
    """The first field in which the problems differ, such as `dynamics.x` or `sets.unsafe`."""
    numbers = {name: i for i, name in enumerate(dict.fromkeys(a.system.names + b.system.names))}
    first, second = dict(_fields(a, numbers)), dict(_fields(b, numbers))
    return next((key for key in first | second if first.get(key) != second.get(key)), None)


def _fields(problem: Problem, shared: Mapping[str, int]) -> Iterator[tuple[str, object]]:
    system = problem.system
    numbers = {i: shared[name] for i, name in enumerate(system.names)}
    is_same = all(i == j for i, j in numbers.items())
    yield "time", system.continuous
    yield "clock", system.variables[len(system.own_states) :]
    yield "dynamics", frozenset(system.variables)
    yield "sets.state (values)", frozenset(system.names[i] for i in system.whole)
    for name, f in zip(system.variables, system.dynamics, strict=True):
        yield f"dynamics.{name}", f if is_same else f.renumbered(numbers)
    yield "noise", frozenset(system.noise_names)
    for noise in (part for entry in system.noise for part in _parts(entry)):
        yield f"noise.{', '.join(sorted(noise.names))}", _law(noise)
    yield "disturbances", frozenset(name for name, _ in system.disturbances)
    for name, interval in system.disturbances:
        yield f"disturbances.{name}", interval
    yield "inputs", frozenset(u.name for u in system.inputs)
    for u in system.inputs:
        yield f"inputs.{u.name}", u
    yield "horizon", problem.horizon
    order = sorted(range(len(system.variables)), key=numbers.__getitem__)
    sets = {"state": [problem.state], "initial": problem.initial, "unsafe": problem.unsafe}
    for name, pieces in sets.items():
        yield f"sets.{name}", frozenset(_piece(piece, order, numbers) for piece in pieces)
    goal = frozenset(_piece(piece, order, numbers) for piece in problem.goal)
    yield "sets.goal", (goal, problem.must_arrive)
    faces = problem.faces and _piece(problem.fence, order, numbers)
    yield "on_exit", (problem.on_exit, faces)
    yield "enclosed", frozenset(problem.enclosed)
    yield "rounded", frozenset(problem.rounded)


def _piece(piece: Piece, order: Sequence[int], numbers: Mapping[int, int]) -> Hashable:
    unscaled = (g * (1 / max(map(abs, g.terms.values()))) for g in piece.formulas if g.terms)
    return tuple(piece.box[i] for i in order), frozenset(g.renumbered(numbers) for g in unscaled)


def _parts(noise: Noise) -> list[Noise]:
    law = noise.distribution
    if not isinstance(law, CorrelatedNormal):
        return [noise]
    entries = {(i, j): c for i, row in enumerate(law.covariance) for j, c in enumerate(row) if c}
    return independent_parts(noise.names, law.mean, entries)


def _law(noise: Noise) -> Hashable:
    given = noise.distribution
    if not isinstance(given, CorrelatedNormal):
        return given
    order = sorted(range(len(noise.names)), key=lambda i: noise.names[i])
    return tuple((given.mean[i], *(given.covariance[i][j] for j in order)) for i in order)
