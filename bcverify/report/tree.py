"""The `proof` of a report: a list of nodes, to and from JSON. A node's parts come after it."""

from collections.abc import Callable
from typing import Any

from bcverify.families import GAUSSIAN
from bcverify.families.gaussian.tails import Tails, Way
from bcverify.model.limits import MAX_PROOF_DEPTH
from bcverify.proof.certificate import Certificate
from bcverify.proof.tree import Checked, Inference
from bcverify.proof.tree import Node as ProofNode
from bcverify.report.certificate import read_certificate, write_certificate
from bcverify.report.document import Compact
from bcverify.report.fields import (
    MAX_ENTRIES,
    exactly,
    flag,
    natural,
    naturals,
    read_box,
    read_interval,
    read_terms,
    write_box,
    write_terms,
)
from bcverify.rules import RULES, Confinement, Failures, Projection, Region, Rule, Starts
from bcverify.rules.failures import Group
from bcverify.spec.document.node import Node
from bcverify.spec.expressions.scope import Scope
from bcverify.spec.printing import format_interval, format_number

MAX_NODES = 100_000


def _pair(node: Node, what: str, read: Callable[[Node], Any]) -> tuple[int, Any]:
    variable, value = exactly(node, 2, what)
    return natural(variable), read(value)


def _starts(node: Node, scope: Scope) -> Rule:
    return Starts(None if node.value is None else _pair(node, "[variable, value]", scope.number))


def _failures(node: Node, scope: Scope) -> Rule:
    groups = (item.fields(["unsafe", "faces", "late"]) for item in node.items(limit=MAX_ENTRIES))
    return Failures(
        tuple(Group(naturals(g["unsafe"]), naturals(g["faces"]), flag(g["late"])) for g in groups)
    )


def _confinement(node: Node, scope: Scope) -> Rule:
    items = node.items(limit=MAX_ENTRIES)
    what = "[variable, interval]"
    return Confinement(tuple(_pair(i, what, lambda n: read_interval(n, scope)) for i in items))


_CHOICES: dict[type[Rule], tuple[str, Callable[[Node, Scope], Rule], Callable[[Any], object]]] = {
    Starts: ("cut", _starts, lambda cut: cut and [cut[0], format_number(cut[1])]),
    Failures: ("groups", _failures, lambda groups: list(map(vars, groups))),
    Projection: ("keep", lambda node, _: Projection(naturals(node)), list),
    Confinement: ("intervals", _confinement, lambda own: [[i, format_interval(s)] for i, s in own]),
    Region: ("box", lambda node, scope: Region(read_box(node, scope)), write_box),
}
"""For each rule: the key of its one field, how to read the rule, and how to write that field."""


def read_proof(block: Node, scope: Scope) -> ProofNode:
    items = block.items("a list of nodes", MAX_NODES)
    if not items:
        raise block.error("the list is empty")
    nodes: dict[int, ProofNode] = {}
    heights: dict[int, int] = {}
    for i, item in reversed(list(enumerate(items))):
        entries, heights[i] = item.entries(), 1
        if "rule" not in entries:
            nodes[i] = _leaf(item, scope)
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


def _leaf(node: Node, scope: Scope) -> Certificate | Tails:
    if getattr(node.entries().get("family"), "value", None) != GAUSSIAN:
        return read_certificate(node, scope, extended=True)[0]
    parts = node.fields(["family", "steps", "risk", "ways"], ["arrival"])
    ways = []
    for item in parts["ways"].items(limit=MAX_ENTRIES):
        way = item.fields(["directions", "crossings"], ["clear"])
        directions = tuple(read_terms(a, scope) for a in way["directions"].items())
        clear = read_box(way["clear"], scope) if "clear" in way else None
        ways.append(Way(directions, flag(way["crossings"]), clear))
    arrival = _pair(parts["arrival"], "[piece, time]", natural) if "arrival" in parts else None
    return Tails(tuple(ways), natural(parts["steps"]), arrival, scope.number(parts["risk"]))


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
    node = checked.node
    if isinstance(node, Certificate):
        return write_certificate(node, checked.problem.system.variables)
    if isinstance(node, Inference):
        key, _, write = _CHOICES[type(node.rule)]
        choice, parts = write(getattr(node.rule, key)), [numbers[part] for part in checked.parts]
        return Compact.of({"rule": node.rule.name, key: choice, "parts": parts})
    ways = (
        {
            "directions": list(map(write_terms, way.directions)),
            "crossings": way.crossings,
            "clear": way.clear and write_box(way.clear),
        }
        for way in node.ways
    )
    return {
        "family": GAUSSIAN,
        "steps": node.steps,
        "arrival": node.arrival and list(node.arrival),
        "risk": format_number(node.risk),
        "ways": list(map(Compact.of, ways)),
    }
