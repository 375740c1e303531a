"""A problem in the spec's own shape, with exact numbers. It reads back as the same problem."""

from collections.abc import Sequence

from flint import fmpq, fmpz

from bcverify.model.distributions import DISTRIBUTIONS, Distribution, Normal
from bcverify.model.interval import Interval
from bcverify.model.noise import CorrelatedNormal, Draw
from bcverify.model.polynomial import Polynomial, coefficients
from bcverify.model.problem import Problem
from bcverify.model.sets import Piece
from bcverify.spec.sections.noise import distribution_keys

_DECIMALS = 12
_SHORT_BITS = 200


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
    """A sum of terms, the highest degree first."""
    parts: list[str] = []
    for powers, c in coefficients(p).items():
        factors = [x if e == 1 else f"{x}^{e}" for x, e in zip(names, powers, strict=True) if e]
        if abs(c) != 1 or not factors:
            factors.insert(0, format_number(abs(c)))
        signs = (" + ", " - ") if parts else ("", "-")
        parts.append(signs[c < 0] + "*".join(factors))
    return "".join(parts) or "0"


def problem_document(problem: Problem) -> dict[str, object]:
    system = problem.system
    variables, names = system.variables, system.variables + system.noise_names
    dynamics = zip(variables, system.dynamics, strict=True)
    return {
        "dynamics": {
            x: format_polynomial(f.polynomial(range(len(names))), names) for x, f in dynamics
        },
        "noise": {", ".join(w.names): _distribution(w.distribution) for w in system.noise},
        "sets": {
            "state": _piece(problem.state, variables),
            "initial": _union(problem.initial, variables),
            "unsafe": _union(problem.unsafe, variables),
        },
        "horizon": problem.horizon,
        "on_exit": problem.on_exit.value,
    }


def _union(pieces: Sequence[Piece], variables: Sequence[str]) -> object:
    documents = [_piece(piece, variables) for piece in pieces]
    return documents[0] if len(documents) == 1 else documents


def _piece(piece: Piece, variables: Sequence[str]) -> dict[str, list[str]]:
    document = dict(zip(variables, map(format_interval, piece.box), strict=True))
    if piece.where:
        document["where"] = [f"{format_polynomial(g, variables)} >= 0" for g in piece.where]
    return document


def _distribution(given: Draw | CorrelatedNormal) -> dict[str, object]:
    values: dict[str, object]
    if isinstance(given, CorrelatedNormal):
        name, values = "normal", {"mean": given.mean, "covariance": given.covariance}
    else:
        assert isinstance(given, Distribution)
        name = next(name for name, kind in DISTRIBUTIONS.items() if type(given) is kind)
        values = {key: getattr(given, key) for key in distribution_keys(type(given))}
    if isinstance(given, Normal):
        root = fmpq(given.variance.p.isqrt(), given.variance.q.isqrt())
        if root**2 == given.variance:
            values = {"mean": given.mean, "std": root}
    return {"distribution": name, **{key: _exact(value) for key, value in values.items()}}


def _exact(value: object) -> object:
    if isinstance(value, tuple):
        return [_exact(item) for item in value]
    assert isinstance(value, fmpq)
    return format_number(value)
