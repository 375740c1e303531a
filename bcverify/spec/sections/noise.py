"""The `noise` block of a spec."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from difflib import get_close_matches
from typing import Any

from flint import fmpq

from bcverify.model.distributions import (
    DISTRIBUTIONS,
    PROCESSES,
    Discrete,
    Moments,
    Normal,
    ParameterError,
    TruncatedNormal,
)
from bcverify.model.limits import require_at_most
from bcverify.model.noise import Draw, Noise
from bcverify.spec.contents import law_keys
from bcverify.spec.document.node import Node
from bcverify.spec.expressions.arithmetic import Terms
from bcverify.spec.expressions.matrices import Matrix
from bcverify.spec.expressions.names import Entry
from bcverify.spec.expressions.scope import Scope
from bcverify.spec.limits import MAX_LIST, MAX_VARIABLES
from bcverify.spec.printing import format_number
from bcverify.spec.quoting import printable, quote
from bcverify.spec.sections.covariance import charge, read_correlated
from bcverify.spec.sections.intervals import infinity

SYNONYMS = {"gaussian": "normal", "brownian": "wiener"}

_SPREAD = "write 'std' for the standard deviation or 'variance' for its square"
_AMBIGUOUS = ("sigma", "σ", "scale")
_RENAMED = {
    "mean": ("mu", "μ", "loc"),
    "std": ("sd", "stdev", "stddev"),
    "variance": ("var",),
    "covariance": ("cov",),
    "low": ("min", "lower"),
    "high": ("max", "upper"),
    "mode": ("peak",),
    "n": ("trials",),
    "rate": ("lambda", "λ", "intensity"),
}
_STANDARD = "a process is standard; scale or mix it in the dynamics, as in 0.1*w or G*w"
_OF_LOGARITHM = (
    "it is ambiguous for a lognormal distribution; give 'log_mean' and 'log_std', which are the "
    "mean and the standard deviation of the logarithm"
)
_HINTS = {
    "exponential": dict.fromkeys(("scale", "mean"), "give 'rate', which is 1 over it"),
    "gamma": dict.fromkeys(("scale", "theta"), "give 'rate', which is 1 over it"),
    "laplace": dict.fromkeys(("std", "variance"), "give 'scale'; the variance is 2*scale^2"),
    "uniform": dict.fromkeys(("loc", "scale"), "give the ends as 'low' and 'high'"),
    "lognormal": dict.fromkeys(("mean", "std", "variance", "mu", "sigma", "scale"), _OF_LOGARITHM),
    "truncated_normal": dict.fromkeys(("variance", "sigma", "scale"), "give 'std', before the cut"),
    "wiener": dict.fromkeys(("std", "sigma", "variance", "covariance", "mean"), _STANDARD),
    "poisson": dict.fromkeys(("size", "jump", "scale"), _STANDARD),
}
_SLIGHT = fmpq(1, 10**6)


def read_noise(block: Node, continuous: bool, scope: Scope) -> list[Noise]:
    given = block.entries("a mapping of noise variables to distributions", MAX_VARIABLES)
    groups = {key: _listed(key, scope) for key in given if "," in key}
    singles = {key: node for key, node in given.items() if key not in groups}
    alone = iter(scope.names.entries(singles, [x for names in groups.values() for x in names]))
    noises: list[Noise] = []
    count = 0
    for key, node in given.items():
        entry = Entry(node, groups[key]) if key in groups else next(alone)
        with node.blamed():
            require_at_most(count := count + len(entry.names), MAX_VARIABLES, "the noise variables")
            for name in entry.names:
                scope.names.declare(name, "noise variable", node)
            try:
                noises += _entries(entry, continuous, scope)
            except ParameterError as error:
                cause = printable(f"{error.key} {error.cause}", longest=300)
                raise node.entries().get(error.key, node).error(cause) from None
    return noises


def _listed(key: str, scope: Scope) -> list[str]:
    """The variables of a key such as `w1, w2`."""
    names, vectors = [scope.names.key(name.strip()) for name in key.split(",")], scope.names.vectors
    distinct = len(set(names)) == len(names)
    return [x for y in names for x in (vectors[y].elements if y in vectors and distinct else [y])]


def _entries(entry: Entry, continuous: bool, scope: Scope) -> list[Noise]:
    node, is_group = entry.node, entry.vector is None and len(entry.names) > 1
    example = "{process: wiener}" if continuous else "{distribution: normal, mean: 0, std: 1}"
    given = node.entries(f"{'a process' if continuous else 'a distribution'}, as in {example}")
    name = _process(node, given) if continuous else _distribution(node, given)
    if name == "normal":
        for key in _AMBIGUOUS:
            if key in given:
                raise given[key].error(f"{quote(key)} is ambiguous; {_SPREAD}")
        if is_group or "covariance" in given or "cov" in given:
            return read_correlated(_fields(node, name, ["mean", "covariance"]), entry, scope)
        laws = _normals(entry, scope)
    elif is_group:
        raise node.error("only a normal distribution can have several variables; give each its own")
    elif name == "truncated_normal":
        laws = _truncated(entry, scope)
    else:
        laws = _laws(name, PROCESSES[name] if continuous else DISTRIBUTIONS[name], entry, scope)
    return [Noise((name,), law) for name, law in zip(entry.names, laws, strict=True)]


def _process(node: Node, given: Mapping[str, Node]) -> str:
    if "process" not in given or "distribution" in given:
        raise given.get("distribution", node).error(
            "in continuous time noise is a process, not a distribution; write {process: wiener} "
            "or {process: poisson, rate: 1}, or give a bounded input under 'disturbances'"
        )
    name = given["process"].choice([*PROCESSES, "brownian"], "process")
    return SYNONYMS.get(name, name)


def _distribution(node: Node, given: Mapping[str, Node]) -> str:
    if "process" in given:
        raise given["process"].error(
            "a process needs 'time: continuous'; in discrete time give a distribution, as in "
            "{distribution: normal, mean: 0, std: 1}"
        )
    known = [*DISTRIBUTIONS, "gaussian"]
    if "distribution" not in given:
        if "moments" in given:
            return "moments"
        raise node.error(f"the key 'distribution' is missing; give one of {', '.join(known)}")
    word = given["distribution"].text(f"one of {', '.join(known)}").lower()
    name = given["distribution"].choice(known, "distribution", {word: _instead(word, known)})
    return SYNONYMS.get(name, name)


def _instead(word: str, known: Sequence[str]) -> str:
    """A longer name, as skewnormal is beside normal, is another distribution and no slip."""
    if word in known:
        return ""
    slips = get_close_matches(word[:60], [x for x in known if len(word) <= len(x) + 1], cutoff=0.75)
    for meant in slips or [name for name in known if name.startswith(word)]:
        return f"did you mean '{meant}'?"
    is_process = word in ("wiener", "brownian")
    process = ", or set 'time: continuous' and write 'process'" if is_process else ""
    return (
        "it is not supported, but any distribution can be given by its raw 'moments', as in "
        f"{{moments: [0, 1, 0, 3]}}{process}. The others are {', '.join(DISTRIBUTIONS)}"
    )


def _fields(
    node: Node, name: str, required: Sequence[str], optional: Sequence[str] = ()
) -> dict[str, Node]:
    keys = (*required, *optional)
    hints = {other: f"did you mean '{key}'?" for key in keys for other in _RENAMED.get(key, ())}
    own = "process" if "process" in node.entries() else "distribution"
    return node.fields(required, [own, *optional], hints | _HINTS.get(name, {}))


def _normals(entry: Entry, scope: Scope) -> list[Draw]:
    parts, constants = _fields(entry.node, "normal", ["mean"], ["std", "variance"]), scope.constants
    if ("std" in parts) == ("variance" in parts):
        raise entry.node.error(f"a normal distribution needs exactly one spread; {_SPREAD}")

    def normal(mean: Terms, spread: Terms) -> Draw:
        if "std" in parts:
            if (constants.enclosure(spread)[1] if any(spread) else spread.get((), 0)) < 0:
                raise parts["std"].error("std must not be negative; remove the minus sign")
            spread = constants.without_roots(scope.algebra.whole_power(spread, 2))
        return Normal(constants.value(mean), constants.value(spread))

    return scope.each(entry, [parts["mean"], parts.get("std") or parts["variance"]], normal)


def _truncated(entry: Entry, scope: Scope) -> list[Draw]:
    """An end may be infinite."""
    parts = _fields(entry.node, "truncated_normal", list(law_keys(TruncatedNormal)))
    del parts["distribution"]
    for key, sign in (("low", "-"), ("high", "+")):
        if not parts[key].is_list and infinity(parts[key]) == sign:
            del parts[key]

    def truncated(*values: Terms) -> Draw:
        given = dict(zip(parts, map(scope.constants.value, values), strict=True))
        return TruncatedNormal(given["mean"], given["std"], given.get("low"), given.get("high"))

    return scope.each(entry, [*parts.values()], truncated)


def _laws(name: str, kind: Callable[..., Any], entry: Entry, scope: Scope) -> list[Draw]:
    keys = law_keys(kind)
    parts = _fields(entry.node, name, list(keys))
    nodes = [parts[key] for key in keys]
    if not any(keys.values()):
        return scope.each(entry, nodes, lambda *values: kind(*map(scope.constants.value, values)))
    lists = [read_numbers(node, scope) for node in nodes]
    for numbers in lists:
        charge(numbers, len(numbers) // 2 if kind is Moments else 1, scope.budget)
    try:
        return [kind(*lists)] * len(entry.names)
    except ParameterError as error:
        raise ParameterError(error.key, _missed(kind, lists[-1]) or error.cause) from None


def read_numbers(node: Node, scope: Scope) -> tuple[fmpq, ...]:
    """A list, or the name of a vector."""
    with node.blamed():
        value = None if node.is_list or node.is_mapping else scope.value(node, constant=True)
        if isinstance(value, Matrix) and value.is_flat:
            require_at_most(value.rows * value.columns, MAX_LIST, "the entries of a list")
            return tuple(map(scope.constants.value, value.elements()))
        items = node.items("a list of numbers")
        return tuple(scope.constants.value(scope.constant(item)) for item in items)


def _missed(kind: object, numbers: tuple[fmpq, ...]) -> str | None:
    """What to say of a list that only the rounding of its numbers spoils."""
    if kind is Discrete and 0 < abs(gap := 1 - sum(numbers, fmpq(0))) <= _SLIGHT:
        largest = max(numbers)
        return (
            "must add up to exactly 1, and these miss by rounding only; write fractions such as "
            f"1/3, or write {format_number(largest + gap)} for the largest"
        )
    if kind is Moments:
        with suppress(ParameterError):  # times an independent lognormal that is nearly 1
            Moments(tuple(m * (1 + _SLIGHT * k**2) for k, m in enumerate(numbers, 1)))
            return (
                "miss those of a distribution by rounding only; write them as exact fractions, "
                "or raise the even ones a little"
            )
    return None
