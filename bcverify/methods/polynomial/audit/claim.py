"""The file that `audit` reads: a family, its constants and its functions."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from flint import fmpq

from bcverify.model.errors import Rejected
from bcverify.model.limits import MAX_ELL, MAX_K
from bcverify.model.polynomial import Polynomial
from bcverify.model.problem import Problem
from bcverify.model.traits import Trait, uncovered
from bcverify.spec.document.node import Node, read_tree
from bcverify.spec.expressions.scope import Scope
from bcverify.spec.quoting import quote, suggest
from ..check.checker import scheme_of
from ..check.families import FAMILIES, family_of
from ..check.families.decay import DECAY
from ..check.families.flows import FLOW_FAMILIES
from ..check.families.scheme import ONE, Family, Scheme, Shape, function_name

_KEYS = ("family", "functions", "constants", "name")
_SHAPE_KEYS = ("ell", "k", "alpha", "beta")
_SPELLINGS = {"α": "alpha", "β": "beta", "γ": "gamma", "λ": "lambda", "ℓ": "ell", "l": "ell"}


@dataclass(frozen=True)
class Claim:
    """Functions from elsewhere, with their family. `constants` are given; the others are free."""

    source: str
    family: str
    shape: Shape
    functions: Mapping[str, Polynomial]
    constants: Mapping[str, fmpq]
    notes: tuple[str, ...] = ()


def read_claim(path: Path, problem: Problem) -> Claim:
    root, scope = read_tree(path), Scope()
    parts = root.entries("a candidate, with the keys family and functions")
    if "dynamics" in parts or "format" in parts:
        raise root.error("this is a spec or a report; a candidate has family, constants, functions")
    for key in _KEYS[:2]:
        if key not in parts:
            raise root.error(f"the key '{key}' is missing")
    family = _family(parts["family"], problem)
    given, listed = _constants(parts), parts["functions"]
    nodes = listed.entries().values() if listed.is_mapping else listed.one_or_many(MAX_ELL + MAX_K)
    ell, k = _sizes(family, len(nodes), given, listed, scope)

    counts, notes = family.counts(ell, k), []
    multipliers = {key: _multipliers(given.get(key), n, scope) for key, n in counts.items()}
    for key in (key for key, count in counts.items() if count and key not in given):
        if family is DECAY:
            raise root.error("the key 'beta' is missing; decay needs the rate of its function")
        if not _has_intervals(family):
            notes.append(
                f"The file gives no {key}, so it was taken as 1. Another value may do better."
            )
        elif problem.horizon:
            multipliers[key] = (fmpq(problem.horizon) / ell,) * ell
            notes.append("The file gives no alpha, so the horizon was cut into equal intervals.")
        else:
            raise root.error("the key 'alpha' is missing; give the length of each interval of time")
    shape = Shape(ell, k, **multipliers)
    try:
        scheme = scheme_of(problem, family.name, shape)
    except Rejected as error:
        raise root.error(str(error)) from None

    names = _names(family, ell, k)
    named = _by_name(listed, names) if listed.is_mapping else dict(zip(names, nodes, strict=True))
    functions = {n: scope.polynomial(node, problem.system.variables) for n, node in named.items()}
    used = {name: functions[name] for name in scheme.functions}  # a short horizon needs fewer
    return Claim(
        root.source, family.name, shape, used, _claimed(given, scheme, scope), tuple(notes)
    )


def _family(node: Node, problem: Problem) -> Family:
    """The form that the family takes in this problem. One certificate must prove it all."""
    forms = {name: family_of(name, problem.traits) for name in FAMILIES}
    family = forms[node.choice(FAMILIES, "family")]
    if trait := uncovered(problem.traits, family.covers):
        able = [name for name, form in forms.items() if not uncovered(problem.traits, form.covers)]
        able = [name for name in able if name != DECAY.name or Trait.DEADLINE in problem.traits]
        fix = f"use {', '.join(able)}" if able else "no family does alone, so use `bcverify synth`"
        raise node.error(f"{family.name} does not cover {trait}; {fix}")
    return family


def _constants(parts: Mapping[str, Node]) -> dict[str, Node]:
    """Those under `constants` and those at the top level, by their names in a certificate."""
    block = parts.get("constants")
    inner = block.entries("a mapping of names to numbers") if block and block.value else {}
    found: dict[str, Node] = {}
    for key, node in [*inner.items(), *((k, n) for k, n in parts.items() if k not in _KEYS)]:
        name = re.sub("^(?:lambda|λ)_?([0-9])", r"lambda_\1", _SPELLINGS.get(key, key))
        levels = {f"lambda_{i}": item for i, item in enumerate(node.one_or_many())}
        for one, value in (levels if name == "lambda" else {name: node}).items():
            if found.setdefault(one, value) is not value:
                raise node.error(f"{one} is given twice; keep one")
    return found


def _sizes(
    family: Family, count: int, given: Mapping[str, Node], listed: Node, scope: Scope
) -> tuple[int, int]:
    """The ell and k that the file gives, or that its number of functions leaves."""
    ells, ks = (
        [scope.whole(given[key], least, most)] if key in given else range(least, most + 1)
        for key, least, most in (("ell", 0, MAX_ELL), ("k", 1, MAX_K))
    )
    lists_lengths = _has_intervals(family) and "alpha" in given and given["alpha"].is_list
    if lists_lengths and "ell" not in given:
        ells = [len(given["alpha"].items())]
    fits = [
        (ell, k)
        for k in ks
        for ell in sorted({0, count - 1, count - k, count - k + 1, (count - 1) // k})
        if ell in ells and ell >= family.least_ell
        if ("ell" in family.keys or ell == 0) and ("k" in family.keys or k == 1)
        if not _has_intervals(family) or ell * k == count - 1
        if len(_names(family, ell, k)) == count
    ]
    if len(fits) > 1 and family.name != "chain":  # a chain's cycle is one function by default
        raise listed.error(f"the functions do not tell k for {family.name}; give k")
    if not fits:
        sizes = "".join(f", {key} {given[key].text()}" for key in ("ell", "k") if key in given)
        raise listed.error(f"{count} is the wrong number of functions for {family.name}{sizes}")
    return fits[0]


def _has_intervals(family: Family) -> bool:
    """Whether its alpha are lengths of time."""
    return family in FLOW_FAMILIES and "alpha" in family.keys


def _names(family: Family, ell: int, k: int) -> list[str]:
    """All the functions of this size, whatever the horizon."""
    if family is DECAY:
        return [function_name(0)]
    if _has_intervals(family):
        return [function_name(i) for i in range(ell * k + 1)]
    shape = Shape(ell, k, **{key: (ONE,) * n for key, n in family.counts(ell, k).items()})
    return family.scheme(shape, None).functions


def _multipliers(node: Node | None, count: int, scope: Scope) -> tuple[fmpq, ...]:
    if node is None:
        return (ONE,) * count
    return scope.numbers(node) if node.is_list else (scope.number(node),) * max(count, 1)


def _by_name(listed: Node, names: list[str]) -> dict[str, Node]:
    named: dict[str, Node] = {}
    for key, node in listed.entries().items():
        match = re.fullmatch("B(?:_?([0-9]{1,4}))?", key)
        name = match and (function_name(int(match[1])) if match[1] else names[0])
        if not name or name not in names:
            span = names[0] if len(names) == 1 else f"{names[0]} to {names[-1]}"
            raise node.error(f"unknown function {quote(key)}; here the names are {span}")
        if named.setdefault(name, node) is not node:
            raise node.error(f"{name} is given twice; keep one")
    return named


def _claimed(given: Mapping[str, Node], scheme: Scheme, scope: Scope) -> dict[str, fmpq]:
    claimed = {}
    for name, node in given.items():
        if name in scheme.constants:
            claimed[name] = scope.number(node)
            if claimed[name] < 0:
                raise node.error("the value must not be negative")
        elif name not in _SHAPE_KEYS:
            fix = suggest(name, [*scheme.constants, *_SHAPE_KEYS, *_KEYS])
            raise node.error(f"this family and horizon have no constant {quote(name)}; {fix}")
    return claimed
