"""The `search` block of a spec, and the target."""

import re
from collections.abc import Collection, Mapping
from dataclasses import fields, replace
from math import prod

from flint import fmpq

from bcverify.methods.tables import family_names
from bcverify.model.limits import MAX_DEGREE, MAX_ELL, MAX_K
from bcverify.spec.contents import Multipliers, SearchOptions
from bcverify.spec.document.node import Node
from bcverify.spec.expressions.scope import Scope
from bcverify.spec.limits import MAX_CANDIDATES, MAX_CHOICES
from bcverify.spec.quoting import DECIMAL_COMMA, quote

SEARCH_KEYS = tuple(field.name for field in fields(SearchOptions))
RANGES = {"degree": (1, MAX_DEGREE), "ell": (0, MAX_ELL), "k": (1, MAX_K)}
COVERS = ("state", "safe")


def read_search(parts: Mapping[str, Node], scope: Scope) -> SearchOptions:
    def words(key: str, known: Collection[str]) -> tuple[str, ...]:
        items = _values(parts[key]) if key in parts else []
        return tuple(dict.fromkeys(item.choice(known, key) for item in items))

    def wholes(key: str) -> tuple[int, ...]:
        return _wholes(parts[key], *RANGES[key], scope) if key in parts else ()

    def multipliers(key: str) -> tuple[Multipliers, ...]:
        return _multipliers(parts[key], scope) if key in parts else ()

    search = SearchOptions(
        family=words("family", family_names()),
        degree=wholes("degree"),
        ell=wholes("ell"),
        k=wholes("k"),
        alpha=multipliers("alpha"),
        beta=multipliers("beta"),
        cover=words("cover", COVERS),
        refine=parts["refine"].flag() if "refine" in parts else None,
    )
    counts = {key: len(getattr(search, key)) for key in parts if key != "refine"}
    if (total := prod(counts.values())) > MAX_CANDIDATES:
        raise parts[max(counts, key=lambda key: counts[key])].error(
            f"the search has {total:,} combinations, past the limit of {MAX_CANDIDATES:,}; "
            "narrow the ranges"
        )
    return search


def read_target(node: Node, scope: Scope) -> fmpq:
    if node.is_mapping:
        raise node.error("the target is the bound to prove; a set to reach is 'goal' under 'sets'")
    target = scope.number(node)
    if not 0 <= target <= 1:
        raise node.error("the target is a probability, from 0 to 1; write 0.99 for 99%")
    return target


def split_commas(node: Node) -> Node:
    """Text with commas in it as a list, as an option is typed."""
    if isinstance(node.value, str) and "," in node.value:
        return replace(node, value=node.value.split(","))
    return node


def _some(node: Node, limit: int) -> list[Node]:
    items = node.one_or_many(limit)
    if not items:
        raise node.error("the list is empty; give a value, or leave the key out")
    return items


def _values(node: Node) -> list[Node]:
    return _some(split_commas(node), MAX_CHOICES)


def _wholes(node: Node, least: int, most: int, scope: Scope) -> tuple[int, ...]:
    values: dict[int, None] = {}
    for item in _values(node):
        text = item.text("a whole number or a range a..b")
        if re.fullmatch(r"[0-9]+\s*[-–:]\s*[0-9]+", text):
            raise item.error(f"{quote(text)} is ambiguous; write a range as a..b")
        ends = [scope.whole(replace(item, value=end), least, most) for end in text.split("..", 1)]
        if ends[0] > ends[-1]:
            raise item.error(f"the range is reversed; write {ends[-1]}..{ends[0]}")
        values |= dict.fromkeys(range(ends[0], ends[-1] + 1))
        if len(values) > MAX_CHOICES:
            raise item.error(f"there are more values than the limit of {MAX_CHOICES}; list fewer")
    return tuple(values)


def _multipliers(node: Node, scope: Scope) -> tuple[Multipliers, ...]:
    items = _some(node, MAX_ELL)
    choices = _some(node, MAX_CHOICES) if any(item.is_list for item in items) else [node]
    found = (tuple(_positive(item, scope) for item in _some(one, MAX_ELL)) for one in choices)
    return tuple(dict.fromkeys(found))


def _positive(node: Node, scope: Scope) -> fmpq:
    if ".." in node.text("a number"):
        raise node.error("this takes no range; list the choices, as in [[0.3], [0.5]]")
    value = scope.number(node)
    if value <= 0:
        raise node.error("the value must be above 0" + ("" if value else f"; {DECIMAL_COMMA}"))
    return value
