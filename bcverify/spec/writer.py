"""A problem in the spec's own shape, with exact numbers. It reads back as the same problem."""

from collections.abc import Sequence
from typing import TypeVar

from flint import fmpq

from bcverify.model.distributions import (
    DISTRIBUTIONS,
    PROCESSES,
    Binomial,
    Lognormal,
    Normal,
    PoissonCount,
    Triangular,
    TruncatedNormal,
)
from bcverify.model.interval import Interval
from bcverify.model.noise import CorrelatedNormal, Draw
from bcverify.model.problem import Problem
from bcverify.model.sets import Piece
from bcverify.model.system import Input
from bcverify.spec.contents import law_keys
from bcverify.spec.printing import Printer, format_interval, format_number

Value = TypeVar("Value")

_FIRST_FORMAT_VARIABLES = 64
_THIRD_FORMAT_LAWS = (Triangular, Lognormal, TruncatedNormal, Binomial, PoissonCount)
_LAWS: dict[type, tuple[str, str]] = {
    **{kind: ("distribution", name) for name, kind in DISTRIBUTIONS.items()},
    **{kind: ("process", name) for name, kind in PROCESSES.items()},
}


def format_of(problem: Problem) -> int:
    """The number of the first format that can state it: 1 for `bcverify/1`."""
    system = problem.system
    laws = any(isinstance(w.distribution, _THIRD_FORMAT_LAWS) for w in system.noise)
    opaque = any(call.is_opaque for f in system.dynamics for call in f.nested_calls)
    if laws or opaque or system.whole or system.inputs or system.clock is not None:
        return 3
    extended = (
        max(len(system.variables), len(system.noise_names)) > _FIRST_FORMAT_VARIABLES
        or any(f.calls for f in system.dynamics)
        or any((system.disturbances, system.continuous, problem.goal, problem.must_arrive))
        or any((problem.enclosed, problem.rounded, problem.faces is not None))
    )
    return 2 if extended else 1


def problem_document(problem: Problem) -> dict[str, object]:
    """The keys that `bcverify/1` lacks appear only where the problem needs them."""
    if problem.faces is not None or problem.must_arrive != bool(problem.goal):
        raise ValueError("only a rule can make this problem, and no document can state it")
    system, horizon = problem.system, problem.horizon
    names, printer = system.names, Printer(system.names)

    def piece(given: Piece, timed: bool, is_state: bool = False) -> dict[str, object]:
        """With many variables, one that keeps its state interval is left out, but for the first."""
        full = is_state or len(given.box) <= _FIRST_FORMAT_VARIABLES
        pairs = zip(given.box[: system.clock], problem.state.box, strict=False)
        document: dict[str, object] = {
            names[i]: _range(own) if is_state and i in system.whole else format_interval(own)
            for i, (own, default) in enumerate(pairs)
            if full or not i or (own is not default and own != default)
        }
        if system.clock is not None and timed and given.box[system.clock] != Interval():
            document[names[system.clock]] = format_interval(given.box[system.clock])
        return document | _present(where=[f"{printer.text(g)} >= 0" for g in given.formulas])

    def union(pieces: Sequence[Piece], timed: bool = True) -> object:
        documents = [piece(given, timed) for given in pieces]
        return documents[0] if len(pieces) == 1 else documents

    dynamics = dict(zip(system.own_states, map(printer.text, system.dynamics), strict=False))
    return {
        **_present(time=system.continuous and "continuous"),
        **_present(clock=system.clock is not None and names[system.clock]),
        **_present(parameters={name: _exact(xs) for xs, name in printer.columns.items()}),
        "dynamics": dynamics,
        "noise": {", ".join(w.names): _law(w.distribution) for w in system.noise},
        **_present(disturbances={d: format_interval(i) for d, i in system.disturbances}),
        **_present(inputs={u.name: _input(u) for u in system.inputs}),
        "sets": {
            "state": piece(problem.state, timed=False, is_state=True),
            "initial": union(problem.initial, timed=False),
            "unsafe": union(problem.unsafe),
            **_present(goal=union(problem.goal)),
        },
        "horizon": format_number(horizon) if isinstance(horizon, fmpq) else horizon,
        "on_exit": problem.on_exit.value,
        **_present(enclosed=list(problem.enclosed), rounded=list(problem.rounded)),
    }


def _present(**values: Value) -> dict[str, Value]:
    return {key: value for key, value in values.items() if value}


def _range(interval: Interval) -> dict[str, str]:
    return {"values": "..".join(format_interval(interval))}


def _input(given: Input) -> object:
    return {"values": _exact(given.values)} if given.values else format_interval(given.interval)


def law_name(law: Draw | CorrelatedNormal) -> tuple[str, str]:
    """The key that names it in a spec, and that name."""
    return _LAWS[Normal if isinstance(law, CorrelatedNormal) else type(law)]


def _law(given: Draw | CorrelatedNormal) -> dict[str, object]:
    key, name = law_name(given)
    values = {field: getattr(given, field) for field in law_keys(given)}
    if isinstance(given, Normal):
        root = fmpq(given.variance.p.isqrt(), given.variance.q.isqrt())
        if root**2 == given.variance:
            values = {"mean": given.mean, "std": root}
    return {key: name, **{field: _exact(value, field) for field, value in values.items()}}


def _exact(value: object, field: str = "") -> object:
    if value is None:
        return "-inf" if field == "low" else "inf"
    if isinstance(value, tuple):
        return [_exact(item) for item in value]
    assert isinstance(value, fmpq)
    return format_number(value)
