"""A second checker, written from docs/certificate-format.md with the standard library and mpmath.

It takes well-formed files in the written grammar, and applies none of the size limits.
"""

import json
from fractions import Fraction

from tests.independent.algebra import number, require
from tests.independent.gaussian import check_gaussian
from tests.independent.obligations import check_leaf
from tests.independent.problem import read_problem, require_covered
from tests.independent.rules import RULES
from tests.independent.runs import check_run

AT_THE_START = {"step": 0, "disturbances": [], "bits": 0}


def check_proof(whole, nodes):
    done = {}

    def check_node(problem, place):
        node = nodes[place]
        if node.get("family") == "gaussian":
            return check_gaussian(problem, node)
        if "rule" not in node:
            return check_leaf(problem, node)[0]
        require_covered(problem, node["rule"], is_family=False)
        rule, key = RULES[node["rule"]]
        parts, combine = rule(problem, node[key])
        require(len(parts) == len(node["parts"]), "the number of parts")
        require(all(place < i < len(nodes) for i in node["parts"]), "a part is not a later node")
        return min(combine(list(map(risk_of, parts, node["parts"]))), 1)

    def risk_of(problem, place):
        if place not in done:
            done[place] = problem, check_node(problem, place)
        require(done[place][0] == problem, "a node serves two problems")
        return done[place][1]

    return risk_of(whole, 0)


def order_of(report):
    problem, certificate = report["problem"], report["certificate"]
    states = certificate["variables"] if certificate else list(problem["dynamics"])
    if report["format"] == "bcverify/1":
        return states + [name for key in problem["noise"] for name in key.split(", ")]
    require(report["format"] in ("bcverify/2", "bcverify/3"), "format")
    require(not certificate or report["order"][: len(states)] == states, "order")
    return report["order"]


def check(text):
    """The bound that a report proves. Raises `Reject` if it claims more."""
    report = json.loads(text, parse_float=Fraction)
    order, stated, certificate = order_of(report), report["problem"], report["certificate"]
    added = {} if report["format"] == "bcverify/1" else report
    problem = read_problem(stated, order)
    risk, paper_risk = check_leaf(problem, certificate) if certificate else (1, None)
    if added.get("proof"):
        risk = min(risk, check_proof(problem, added["proof"]))
    bound, start = 1 - risk, report["counterexample"]
    if start is not None:
        require(not stated.get("enclosed") and not stated.get("rounded"), "counterexample")
        start = start | {stated.get("clock"): "0"}
        point = {i: number(start[x]) for i, x in enumerate(order[: problem.n])}
        check_run(problem, point, added.get("failing_run") or AT_THE_START)
    require(max(report["bound"], number(report["bound_exact"])) <= bound, "claimed bound")
    if (claim := report["paper_bound"]) is not None:
        require(paper_risk is not None and claim <= max(1 - paper_risk, 0), "paper_bound")
    allowed = {
        "proved": bound > 0 and problem.on_exit != "assume" and not stated.get("rounded"),
        "conditional": bound > 0,
        "refuted": bound == 0 and start is not None,
        "unknown": True,
    }
    require(allowed[report["status"]], "status")
    return bound
