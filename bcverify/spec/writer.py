"""A problem in the spec's own shape, with exact numbers. It reads back as the same problem.

formula = ["-"], term, {(" + " | " - "), term}
term    = number | [number, "*"], factor, {"*", factor}
factor  = (name | "pi" | call), ["^", whole number]
call    = function, "(", formula, {", ", formula}, ")"
        | "if(", formula, " >= 0, ", formula, ", ", formula, ")"
"""

from collections.abc import Sequence
from typing import TypeVar

from flint import fmpq, fmpz

from bcverify.model.distributions import DISTRIBUTIONS, PROCESSES, Normal
from bcverify.model.formula import Atom, Call, Formula, Monomial
from bcverify.model.interval import Interval
from bcverify.model.noise import CorrelatedNormal, Draw
from bcverify.model.polynomial import Polynomial
from bcverify.model.problem import Problem
from bcverify.model.sets import Piece
from bcverify.spec.contents import law_keys

Value = TypeVar("Value")

_DECIMALS = 12
_SHORT_BITS = 200
_FIRST_FORMAT_VARIABLES = 64
_QUARTER_PI = Call("atan", (Formula.of(1),))
_LAWS: dict[type, tuple[str, str]] = {
    **{kind: ("distribution", name) for name, kind in DISTRIBUTIONS.items()},
    **{kind: ("process", name) for name, kind in PROCESSES.items()},
}


def format_number(number: fmpq) -> str:
    """A decimal if a short one is exact, and otherwise a fraction."""
    if number.q == 1 or number.height_bits() > _SHORT_BITS or 10**_DECIMALS % number.q:
        return str(number)
    return format_decimal((number * 10**_DECIMALS).p, _DECIMALS)


def format_decimal(units: fmpz, decimals: int) -> str:
    """units / 10^decimals, without trailing zeros."""
    whole, rest = divmod(abs(units), fmpz(10) ** decimals)
    return f"{'-' if units < 0 else ''}{whole}.{str(rest).zfill(decimals)}".rstrip("0").rstrip(".")


def format_interval(interval: Interval) -> list[str]:
    ends = ((interval.low, "-inf"), (interval.high, "inf"))
    return [infinite if end is None else format_number(end) for end, infinite in ends]


def format_polynomial(p: Polynomial, names: Sequence[str]) -> str:
    return format_formula(Formula.of(p), names)


def format_formula(formula: Formula, names: Sequence[str]) -> str:
    """A sum of terms, the highest degree first."""
    return _formula(formula, names, "pi" not in names)


def _formula(formula: Formula, names: Sequence[str], has_pi: bool) -> str:
    parts: list[str] = []
    for monomial in sorted(formula.terms, key=_rank):
        c, factors = formula[monomial], []
        for atom, power in monomial:
            if has_pi and atom == _QUARTER_PI:
                text, c = "pi", c / 4**power
            else:
                text = names[atom] if isinstance(atom, int) else _call(atom, names, has_pi)
            factors.append(text if power == 1 else f"{text}^{power}")
        if abs(c) != 1 or not factors:
            factors.insert(0, format_number(abs(c)))
        signs = (" + ", " - ") if parts else ("", "-")
        parts.append(signs[c < 0] + "*".join(factors))
    return "".join(parts) or "0"


def _rank(monomial: Monomial) -> tuple[int, list[tuple[Atom, int]]]:
    return -sum(power for _, power in monomial), [(atom, -power) for atom, power in monomial]


def _call(call: Call, names: Sequence[str], has_pi: bool) -> str:
    first, *others = (_formula(argument, names, has_pi) for argument in call.arguments)
    if call.function == "pow" and others == ["0.5"]:
        return f"sqrt({first})"
    return f"{call.function}({', '.join([first + ' >= 0' * (call.function == 'if'), *others])})"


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
    names, has_pi = system.names, "pi" not in system.names

    def piece(given: Piece, is_state: bool = False) -> dict[str, list[str]]:
        """With many variables, one that keeps its state interval is left out, but for the first."""
        whole = is_state or len(given.box) <= _FIRST_FORMAT_VARIABLES
        document = {
            names[i]: format_interval(own)
            for i, (own, default) in enumerate(zip(given.box, problem.state.box, strict=True))
            if whole or not i or (own is not default and own != default)
        }
        where = [f"{_formula(g, names, has_pi)} >= 0" for g in given.formulas]
        return document | _present(where=where)

    def union(pieces: Sequence[Piece]) -> object:
        return piece(pieces[0]) if len(pieces) == 1 else [piece(given) for given in pieces]

    dynamics = zip(system.variables, system.dynamics, strict=True)
    return {
        **_present(time=system.continuous and "continuous"),
        "dynamics": {x: _formula(f, names, has_pi) for x, f in dynamics},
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
