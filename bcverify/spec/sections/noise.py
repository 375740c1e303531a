"""The `noise` block of a spec."""

from collections.abc import Sequence
from dataclasses import fields
from typing import Any

from flint import fmpq

from bcverify.model.distributions import (
    DISTRIBUTIONS,
    Distribution,
    Moments,
    Normal,
    ParameterError,
)
from bcverify.model.noise import CorrelatedNormal, Noise
from bcverify.model.system import System
from bcverify.spec.document.node import Node
from bcverify.spec.expressions.scope import Scope
from bcverify.spec.limits import MAX_VARIABLES
from bcverify.spec.quoting import printable, quote

SYNONYMS = {"gaussian": "normal"}

_SPREAD = "write 'std' for the standard deviation or 'variance' for its square"
_AMBIGUOUS = ("sigma", "σ", "scale")
_RENAMED = {
    "mean": ("mu", "μ", "loc"),
    "std": ("sd", "stdev", "stddev"),
    "variance": ("var",),
    "covariance": ("cov",),
    "low": ("min", "lower"),
    "high": ("max", "upper"),
    "rate": ("lambda", "λ"),
}


def distribution_keys(kind: type[Distribution]) -> dict[str, bool]:
    """The keys of a distribution, and whether each is a list."""
    keyed: Any = kind
    return {field.name: field.type is not fmpq for field in fields(keyed)}


def read_noise(block: Node, scope: Scope) -> tuple[Noise, ...]:
    noises: list[Noise] = []
    for key, node in block.entries("a mapping of noise variables to distributions").items():
        names = _names(key)
        if len(names) + sum(len(noise.names) for noise in noises) > MAX_VARIABLES:
            raise node.error(f"there are more noise variables than the limit of {MAX_VARIABLES}")
        for name in names:
            scope.declare(name, "noise variable", node)
        try:
            with node.blamed():
                noises.append(Noise(names, _distribution(node, len(names), scope)))
        except ParameterError as error:
            cause = printable(f"{error.key} {error.cause}", longest=200)
            raise node.entries().get(error.key, node).error(cause) from None
    return tuple(noises)


def require_moments(block: Node, system: System, degree: int) -> None:
    """Refuse a `moments` list that is too short for one step of functions of this degree."""
    for noise, node in zip(system.noise, block.entries().values(), strict=True):
        given = noise.distribution
        if isinstance(given, Moments) and not given.support().is_point:
            i = len(system.variables) + system.noise_names.index(noise.names[0])
            needed = degree * max(
                (dict(m).get(i, 0) for f in system.dynamics for m in f.terms), default=0
            )
            if needed > len(given.moments):
                fix = "list more" + (", or lower the degree" if degree > 2 else "")
                raise node.entries()["moments"].error(
                    f"the list is too short: degree {degree} needs {needed} moments with these "
                    f"dynamics, and it has {len(given.moments)}; {fix}"
                )


def _names(key: str) -> tuple[str, ...]:
    return tuple(name.strip() for name in key.split(","))


def _distribution(node: Node, count: int, scope: Scope) -> Distribution | CorrelatedNormal:
    given = node.entries("a distribution, as in {distribution: normal, mean: 0, std: 1}")
    kind = DISTRIBUTIONS[_kind(node, given)]
    if kind is Normal:
        for key in _AMBIGUOUS:
            if key in given:
                raise given[key].error(f"{quote(key)} is ambiguous; {_SPREAD}")
        if count > 1 or "covariance" in given:
            return _correlated(_fields(node, ["mean", "covariance"]), count, scope)
        return _normal(node, scope)
    if count > 1:
        raise node.error("only a normal distribution can have several variables; give each its own")
    keys = distribution_keys(kind)
    parts = _fields(node, list(keys))
    values = {
        key: scope.numbers(parts[key]) if is_list else scope.number(parts[key])
        for key, is_list in keys.items()
    }
    for value in values.values():
        if isinstance(value, tuple):
            _charge(value, len(value) // 2 if kind is Moments else 1, scope)
    return kind(**values)


def _kind(node: Node, given: dict[str, Node]) -> str:
    if "distribution" in given:
        name = given["distribution"].choice([*DISTRIBUTIONS, *SYNONYMS], "distribution")
        return SYNONYMS.get(name, name)
    if "moments" in given:
        return "moments"
    raise node.error(f"the key 'distribution' is missing; give one of {', '.join(DISTRIBUTIONS)}")


def _fields(node: Node, required: Sequence[str], optional: Sequence[str] = ()) -> dict[str, Node]:
    given = node.entries()
    for key in (*required, *optional):
        for other in _RENAMED.get(key, ()):
            if other in given:
                raise given[other].error(f"unknown key '{other}'; did you mean '{key}'?")
    return node.fields(required, ["distribution", *optional])


def _normal(node: Node, scope: Scope) -> Normal:
    parts = _fields(node, ["mean"], ["std", "variance"])
    if ("std" in parts) == ("variance" in parts):
        raise node.error(f"a normal distribution needs exactly one spread; {_SPREAD}")
    mean = scope.number(parts["mean"])
    if "variance" in parts:
        return Normal(mean, scope.number(parts["variance"]))
    std = scope.number(parts["std"])
    if std < 0:
        raise parts["std"].error("std must not be negative; remove the minus sign")
    return Normal(mean, std**2)


def _correlated(parts: dict[str, Node], count: int, scope: Scope) -> CorrelatedNormal:
    mean = scope.numbers(parts["mean"])
    if len(mean) != count:
        raise parts["mean"].error(
            f"{len(mean)} means do not fit {count} variables; name each in the key, as in 'w1, w2'"
        )
    rows = parts["covariance"].items("a list of rows", MAX_VARIABLES)
    covariance = tuple(scope.numbers(row) for row in rows)
    _charge([c for row in covariance for c in row], count, scope)
    return CorrelatedNormal(mean, covariance)


def _charge(numbers: Sequence[fmpq], passes: int, scope: Scope) -> None:
    """Pay for an elimination that tests the numbers: they grow with each pass over them."""
    bits = scope.budget.common_denominator(numbers).bit_length()
    bits += max((number.p.bit_length() for number in numbers), default=0)
    scope.budget.spend(len(numbers) * passes, bits * passes // 2)
