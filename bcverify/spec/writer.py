"""A problem in the spec's own shape, with exact numbers. It reads back as the same problem."""

from collections.abc import Sequence
from typing import TypeVar

from flint import fmpq

from bcverify.model.distributions import DISTRIBUTIONS, PROCESSES, Normal
from bcverify.model.noise import CorrelatedNormal, Draw
from bcverify.model.problem import Problem
from bcverify.model.sets import Piece
from bcverify.spec.contents import law_keys
from bcverify.spec.printing import Printer, format_interval, format_number

Value = TypeVar("Value")

_FIRST_FORMAT_VARIABLES = 64
_LAWS: dict[type, tuple[str, str]] = {
    **{kind: ("distribution", name) for name, kind in DISTRIBUTIONS.items()},
    **{kind: ("process", name) for name, kind in PROCESSES.items()},
}


def fits_first_format(problem: Problem) -> bool:
    """Whether a reader of `bcverify/1` can read its document."""
    system = problem.system
    return not (
        max(len(system.variables), len(system.noise_names)) > _FIRST_FORMAT_VARIABLES
        or any(f.calls for f in system.dynamics)
        or any((system.disturbances, system.continuous, problem.goal, problem.must_arrive))
        or any((problem.enclosed, problem.rounded, problem.faces is not None))
    )


def problem_document(problem: Problem) -> dict[str, object]:
    """The keys that `bcverify/1` lacks appear only where the problem needs them."""
    if problem.faces is not None or problem.must_arrive != bool(problem.goal):
        raise ValueError("only a rule can make this problem, and no document can state it")
    system, horizon = problem.system, problem.horizon
    names, text = system.names, Printer(system.names).text

    def piece(given: Piece, is_state: bool = False) -> dict[str, list[str]]:
        """With many variables, one that keeps its state interval is left out, but for the first."""
        whole = is_state or len(given.box) <= _FIRST_FORMAT_VARIABLES
        document = {
            names[i]: format_interval(own)
            for i, (own, default) in enumerate(zip(given.box, problem.state.box, strict=True))
            if whole or not i or (own is not default and own != default)
        }
        where = [f"{text(g)} >= 0" for g in given.formulas]
        return document | _present(where=where)

    def union(pieces: Sequence[Piece]) -> object:
        return piece(pieces[0]) if len(pieces) == 1 else [piece(given) for given in pieces]

    dynamics = zip(system.variables, system.dynamics, strict=True)
    return {
        **_present(time=system.continuous and "continuous"),
        "dynamics": {x: text(f) for x, f in dynamics},
        "noise": {", ".join(w.names): _law(w.distribution) for w in system.noise},
        **_present(disturbances={d: format_interval(i) for d, i in system.disturbances}),
        "sets": {
            "state": piece(problem.state, is_state=True),
            "initial": union(problem.initial),
            "unsafe": union(problem.unsafe),
            **_present(goal=union(problem.goal)),
        },
        "horizon": format_number(horizon) if isinstance(horizon, fmpq) else horizon,
        "on_exit": problem.on_exit.value,
        **_present(enclosed=list(problem.enclosed), rounded=list(problem.rounded)),
    }


def _present(**values: Value) -> dict[str, Value]:
    return {key: value for key, value in values.items() if value}


def _law(given: Draw | CorrelatedNormal) -> dict[str, object]:
    key, name = _LAWS[Normal if isinstance(given, CorrelatedNormal) else type(given)]
    values = {field: getattr(given, field) for field in law_keys(given)}
    if isinstance(given, Normal):
        root = fmpq(given.variance.p.isqrt(), given.variance.q.isqrt())
        if root**2 == given.variance:
            values = {"mean": given.mean, "std": root}
    return {key: name, **{field: _exact(value) for field, value in values.items()}}


def _exact(value: object) -> object:
    if isinstance(value, tuple):
        return [_exact(item) for item in value]
    assert isinstance(value, fmpq)
    return format_number(value)
