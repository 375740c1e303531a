"""A sum of normal tails, to and from JSON."""

from bcverify.model.problem import Problem
from bcverify.report.codec import Codec
from bcverify.report.document import Compact
from bcverify.report.fields import (
    MAX_ENTRIES,
    flag,
    natural,
    read_box,
    read_pair,
    read_terms,
    write_box,
    write_terms,
)
from bcverify.spec.document.node import Node
from bcverify.spec.expressions.scope import Scope
from bcverify.spec.printing import format_number
from .check.tails import Tails, Way


def _read(node: Node, scope: Scope, _version: int) -> Tails:
    parts = node.fields(["family", "steps", "risk", "ways"], ["arrival"])
    ways = []
    for item in parts["ways"].items(limit=MAX_ENTRIES):
        way = item.fields(["directions", "crossings"], ["clear"])
        directions = tuple(read_terms(a, scope) for a in way["directions"].items())
        clear = read_box(way["clear"], scope) if "clear" in way else None
        ways.append(Way(directions, flag(way["crossings"]), clear))
    arrival = read_pair(parts["arrival"], "[piece, time]", natural) if "arrival" in parts else None
    return Tails(tuple(ways), natural(parts["steps"]), arrival, scope.number(parts["risk"]))


def _write(_problem: Problem, tails: Tails) -> dict[str, object]:
    ways = (
        {
            "directions": list(map(write_terms, way.directions)),
            "crossings": way.crossings,
            "clear": way.clear and write_box(way.clear),
        }
        for way in tails.ways
    )
    return {
        "family": tails.family,
        "steps": tails.steps,
        "arrival": tails.arrival and list(tails.arrival),
        "risk": format_number(tails.risk),
        "ways": list(map(Compact.of, ways)),
    }


CODEC = Codec(_read, _write, least_format=lambda _: 2)
