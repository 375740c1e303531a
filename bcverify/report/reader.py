"""What a report claims. A malformed file is an `InputError`; `report.verify` judges the rest."""

import re
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path

from flint import fmpq

from bcverify.methods.tables import FIRST_METHOD
from bcverify.model.problem import Problem
from bcverify.proof.node import Leaf, ProofNode
from bcverify.proof.refutation import Counterexample
from bcverify.proof.verdict import Status
from bcverify.report.codec import read_leaf
from bcverify.report.document import FORMATS, MAX_REPORT_BYTES, NOT_A_CERTIFICATE, parse_json
from bcverify.report.fields import MAX_ENTRIES, natural
from bcverify.report.tree import read_proof
from bcverify.spec.checks.emptiness import survey_sets
from bcverify.spec.document.encoding import read_text
from bcverify.spec.document.node import Node
from bcverify.spec.expressions.scope import Scope
from bcverify.spec.quoting import one_line, quote
from bcverify.spec.sections.problem import OPTIONAL_KEYS, REQUIRED_KEYS, read_problem
from bcverify.spec.writer import format_of

_REQUIRED = ("status", "bound", "bound_exact", "problem", "certificate")


@dataclass(frozen=True)
class Report:
    """The claims of a file, none of them checked."""

    source: str
    name: str
    problem: Problem
    certificate: Leaf | None
    tree: ProofNode | None
    counterexample: Counterexample | None
    status: Status
    bound: fmpq
    bound_exact: fmpq
    paper_bound: fmpq | None
    sets: Node

    @property
    def warnings(self) -> tuple[str, ...]:
        """About sets that look wrong. None is an error here, since the proof holds all the same."""
        return survey_sets(self.problem, self.sets, refuse=False)


def read_report(path: Path) -> Report:
    return parse_report(read_text(path, MAX_REPORT_BYTES), str(path))


def parse_report(text: str, source: str) -> Report:
    """Top-level fields that a proof does not rest on, such as `attempts`, are not read."""
    root = Node(parse_json(text, source), source)
    entries = root.entries()
    version = FORMATS.index(_format(root, entries)) + 1
    extended = version > 1
    for key in (*_REQUIRED, "order") if extended else _REQUIRED:
        if key not in entries:
            raise root.error(f"the key '{key}' is missing")
    given = {key: node for key, node in entries.items() if node.value is not None}

    scope, certificate = Scope(), None
    if "certificate" in given:
        certificate = read_leaf(FIRST_METHOD, given["certificate"], scope, version)
    problem = _problem(entries, given, scope, version)
    return Report(
        source=source,
        name=one_line(_name(given.get("name"), source)),
        problem=problem,
        certificate=certificate,
        tree=read_proof(given["proof"], scope, version) if extended and "proof" in given else None,
        counterexample=_counterexample(given, problem, scope, extended),
        status=Status(entries["status"].choice([status.value for status in Status], "status")),
        bound=_json_number(entries["bound"], scope),
        bound_exact=scope.number(entries["bound_exact"]),
        paper_bound=_json_number(given["paper_bound"], scope) if "paper_bound" in given else None,
        sets=entries["problem"].entries()["sets"],
    )


def _format(root: Node, entries: dict[str, Node]) -> str:
    if "format" not in entries:
        raise root.error(NOT_A_CERTIFICATE)
    found = entries["format"].text(f'"{FORMATS[-1]}"')
    if found not in FORMATS:
        newer = re.fullmatch("bcverify/[1-9][0-9.]*", found)
        fix = "a newer format; upgrade bcverify" if newer else "not a format of bcverify"
        known = f"{FORMATS[0]} to {FORMATS[-1]}"
        raise entries["format"].error(f"{quote(found)} is {fix} (this version reads {known})")
    return found


def _problem(
    entries: dict[str, Node], given: dict[str, Node], scope: Scope, version: int
) -> Problem:
    """The order of an object's keys means nothing, so lists give the order of the variables."""
    stated = entries["problem"].fields(
        REQUIRED_KEYS, (*OPTIONAL_KEYS, "parameters") if version > 2 else OPTIONAL_KEYS
    )
    if "parameters" in stated:
        scope.define(stated["parameters"])
    listed = given["certificate"].entries()["variables"] if "certificate" in given else None
    variables = _names(listed) if listed else []
    clocks = [stated["clock"].text("a name")] if "clock" in stated else []
    if listed and sorted(variables) != sorted([*stated["dynamics"].entries(), *clocks]):
        raise listed.error("this must list each variable of problem.dynamics once")
    extended = version > 1
    order = _names(entries["order"]) if extended else variables
    problem = read_problem(stated, scope, order)
    if extended and (list(problem.system.names) != order or variables != order[: len(variables)]):
        raise entries["order"].error(
            "this must list the states as the certificate does, then all other variables"
        )
    if format_of(problem) > version:
        cause = f"this problem cannot be stated in the format {FORMATS[version - 1]}"
        raise entries["problem"].error(cause)
    return problem


def _names(node: Node) -> list[str]:
    return [item.text("a variable") for item in node.items(limit=MAX_ENTRIES)]


def _counterexample(
    given: dict[str, Node], problem: Problem, scope: Scope, extended: bool
) -> Counterexample | None:
    if "counterexample" not in given:
        return None
    point = given["counterexample"].entries(limit=MAX_ENTRIES)
    if point.keys() != set(problem.system.own_states):
        raise given["counterexample"].error("this must give each state variable a value")
    start = tuple(
        scope.number(point[x]) if x in point else fmpq(0) for x in problem.system.variables
    )
    if not extended or "failing_run" not in given:
        return Counterexample(start)
    run = given["failing_run"].fields(["step", "disturbances", "bits"])
    held = tuple(map(scope.number, run["disturbances"].items(limit=MAX_ENTRIES)))
    return Counterexample(start, natural(run["step"]), held, natural(run["bits"]))


def _name(node: Node | None, source: str) -> str:
    if node and isinstance(node.value, str) and node.value:
        return node.value
    return Path(source).stem.removesuffix(".cert")


def _json_number(node: Node, scope: Scope) -> fmpq:
    if type(node.value) not in (int, Decimal):
        raise node.expected("a JSON number")
    return scope.number(node)
