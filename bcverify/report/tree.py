"""The `proof` of a report: a list of nodes, to and from JSON. A node's parts come after it."""

from collections.abc import Callable
from typing import Any

from bcverify.methods import tables
from bcverify.model.limits import MAX_PROOF_DEPTH
from bcverify.proof.node import Checked, Inference, ProofNode
from bcverify.report.codec import read_leaf, write_leaf
from bcverify.report.document import Compact
from bcverify.report.fields import (
    MAX_ENTRIES,
    flag,
    naturals,
    read_box,
    read_interval,
    read_pair,
    write_box,
)
from bcverify.rules import RULES, Confinement, Failures, Projection, Region, Rule, Starts
from bcverify.rules.failures import Group
from bcverify.spec.document.node import Node
from bcverify.spec.expressions.scope import Scope
from bcverify.spec.printing import format_interval, format_number

MAX_NODES = 100_000


def _starts(node: Node, scope: Scope) -> Rule:
    return Starts(
        None if node.value is None else read_pair(node, "[variable, value]", scope.number)
    )


def _failures(node: Node, scope: Scope) -> Rule:
    groups = (item.fields(["unsafe", "faces", "late"]) for item in node.items(limit=MAX_ENTRIES))
    return Failures(
        tuple(Group(naturals(g["unsafe"]), naturals(g["faces"]), flag(g["late"])) for g in groups)
    )


def _confinement(node: Node, scope: Scope) -> Rule:
    items = node.items(limit=MAX_ENTRIES)
    what = "[variable, interval]"
    return Confinement(tuple(read_pair(i, what, lambda n: read_interval(n, scope)) for i in items))


_CHOICES: dict[type[Rule], tuple[str, Callable[[Node, Scope], Rule], Callable[[Any], object]]] = {
    Starts: ("cut", _starts, lambda cut: cut and [cut[0], format_number(cut[1])]),
    Failures: ("groups", _failures, lambda groups: list(map(vars, groups))),
    Projection: ("keep", lambda node, _: Projection(naturals(node)), list),
    Confinement: ("intervals", _confinement, lambda own: [[i, format_interval(s)] for i, s in own]),
    Region: ("box", lambda node, scope: Region(read_box(node, scope)), write_box),
}
"""For each rule: the key of its one field, how to read the rule, and how to write that field."""


def read_proof(block: Node, scope: Scope, version: int) -> ProofNode:
    items = block.items("a list of nodes", MAX_NODES)
    if not items:
        raise block.error("the list is empty")
    nodes: dict[int, ProofNode] = {}
    heights: dict[int, int] = {}
    for i, item in reversed(list(enumerate(items))):
        entries, heights[i] = item.entries(), 1
        if "rule" not in entries:
            method = tables.method_of(getattr(entries.get("family"), "value", None))
            nodes[i] = read_leaf(method, item, scope, version)
            continue
        key, read, _ = _CHOICES[RULES[entries["rule"].choice(RULES, "rule")]]
        fields = item.fields(["rule", key, "parts"])
        parts = naturals(fields["parts"])
        for j in parts:
            if j not in nodes:
                raise fields["parts"].error(f"{j} is not a later node; no part may lead back")
            heights[i] = max(heights[i], heights[j] + 1)
        if heights[i] > MAX_PROOF_DEPTH:
            raise item.error(f"the proof is deeper than the limit of {MAX_PROOF_DEPTH}")
        nodes[i] = Inference(read(fields[key], scope), tuple(nodes[j] for j in parts))
    return nodes[0]


def numbered(root: Checked) -> dict[Checked, int]:
    """Each node's place in a report's `proof`: before its parts, and the root at 0."""
    finished: dict[Checked, None] = {}

    def visit(checked: Checked) -> None:
        if checked not in finished:
            for part in reversed(checked.parts):
                visit(part)
            finished[checked] = None

    visit(root)
    return {checked: i for i, checked in enumerate(reversed(finished))}


def write_proof(root: Checked) -> list[object]:
    """A node that serves several parts is written once."""
    numbers = numbered(root)
    return [_write_node(checked, numbers) for checked in numbers]


def _write_node(checked: Checked, numbers: dict[Checked, int]) -> object:
    if not isinstance(node := checked.node, Inference):
        return write_leaf(checked)
    key, _, write = _CHOICES[type(node.rule)]
    choice, parts = write(getattr(node.rule, key)), [numbers[part] for part in checked.parts]
    return Compact.of({"rule": node.rule.name, key: choice, "parts": parts})
