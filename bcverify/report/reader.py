"""What a report claims. A malformed file is an `InputError`; `report.verify` judges the rest."""

import re
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path

from flint import fmpq

from bcverify.model.polynomial import Point
from bcverify.model.problem import Problem
from bcverify.proof.certificate import Certificate
from bcverify.report.certificate import KEYS, integer, read_certificate
from bcverify.report.document import FORMAT, MAX_REPORT_BYTES, NOT_A_CERTIFICATE, parse_json
from bcverify.search.result import Status
from bcverify.spec.document.encoding import read_text
from bcverify.spec.document.node import Node
from bcverify.spec.expressions.scope import Scope
from bcverify.spec.quoting import one_line, quote
from bcverify.spec.sections.problem import OPTIONAL_KEYS, REQUIRED_KEYS, read_problem

_REQUIRED = ("status", "bound", "bound_exact", "problem", "certificate")


@dataclass(frozen=True)
class Report:
    """The claims of a file, none of them checked. `degree` is that of its certificate."""

    source: str
    name: str
    problem: Problem
    certificate: Certificate | None
    degree: int | None
    counterexample: Point | None
    status: Status
    bound: fmpq
    bound_exact: fmpq
    paper_bound: fmpq | None


def read_report(path: Path) -> Report:
    return parse_report(read_text(path, MAX_REPORT_BYTES), str(path))


def parse_report(text: str, source: str) -> Report:
    """Top-level fields that a proof does not rest on, such as `attempts`, are not read."""
    root = Node(parse_json(text, source), source)
    entries = root.entries()
    _require_format(root, entries)
    for key in _REQUIRED:
        if key not in entries:
            raise root.error(f"the key '{key}' is missing")
    given = {key: node for key, node in entries.items() if node.value is not None}

    scope = Scope()
    stated = entries["problem"].fields(REQUIRED_KEYS, OPTIONAL_KEYS)
    parts = given["certificate"].fields(KEYS) if "certificate" in given else None
    problem = read_problem(stated, scope, _order(parts["variables"], stated) if parts else ())
    variables = problem.system.variables
    point = given["counterexample"].fields(variables) if "counterexample" in given else None
    return Report(
        source=source,
        name=one_line(_name(given.get("name"), source)),
        problem=problem,
        certificate=read_certificate(parts, variables, scope) if parts else None,
        degree=integer(parts["degree"]) if parts else None,
        counterexample=tuple(scope.number(point[x]) for x in variables) if point else None,
        status=Status(entries["status"].choice([status.value for status in Status], "status")),
        bound=_json_number(entries["bound"], scope),
        bound_exact=scope.number(entries["bound_exact"]),
        paper_bound=_json_number(given["paper_bound"], scope) if "paper_bound" in given else None,
    )


def _require_format(root: Node, entries: dict[str, Node]) -> None:
    if "format" not in entries:
        raise root.error(NOT_A_CERTIFICATE)
    found = entries["format"].text(f'"{FORMAT}"')
    if found != FORMAT:
        newer = re.fullmatch("bcverify/[1-9][0-9.]*", found)
        fix = "a newer format; upgrade bcverify" if newer else "not a format of bcverify"
        raise entries["format"].error(f"{quote(found)} is {fix} (this version reads {FORMAT})")


def _name(node: Node | None, source: str) -> str:
    if node and isinstance(node.value, str) and node.value:
        return node.value
    return Path(source).stem.removesuffix(".cert")


def _order(node: Node, stated: dict[str, Node]) -> list[str]:
    order = [item.text("a state variable") for item in node.items()]
    if sorted(order) != sorted(stated["dynamics"].entries()):
        raise node.error("this must list each variable of problem.dynamics once")
    return order


def _json_number(node: Node, scope: Scope) -> fmpq:
    if type(node.value) not in (int, Decimal):
        raise node.expected("a JSON number")
    return scope.number(node)
