"""A second checker, written from docs/certificate-format.md with the standard library alone.

It takes well-formed files in the written grammar, and applies none of the size limits.
"""

import json
from collections import namedtuple
from fractions import Fraction

from tests.independent.algebra import lift, number, polynomial, require
from tests.independent.families import read_family, right_side
from tests.independent.regions import (
    box_within,
    cover,
    cut,
    empty,
    holds,
    landing,
    meet,
    read_pieces,
)
from tests.independent.system import System
from tests.independent.witnesses import check_witness

Problem = namedtuple("Problem", "system state initial unsafe horizon on_exit")


def read_problem(data, names):
    require(sorted(names) == sorted(data["dynamics"]), "variables")
    (state,), initial, unsafe = (
        read_pieces(data["sets"][key], names) for key in ("state", "initial", "unsafe")
    )
    require(all(box_within(piece, state) for piece in initial), "initial set")
    return Problem(System(data), state, initial, unsafe, data["horizon"], data["on_exit"])


def read_functions(certificate, conditions):
    names = {f"B_{condition.left}": condition.left for condition in conditions}
    require(names.keys() == certificate["functions"].keys(), "functions")
    functions = {
        names[name]: polynomial(text, certificate["variables"])
        for name, text in certificate["functions"].items()
    }
    require(all(b.degree() <= certificate["degree"] for b in functions.values()), "degree")
    return functions


def obligation_rows(problem, certificate, conditions):
    system, state, initial, unsafe, _, on_exit = problem
    functions = read_functions(certificate, conditions)
    alive = cover(state, unsafe) if certificate["cover"]["skips_unsafe"] else [state]
    for x, value in certificate["cover"]["cuts"]:
        alive = list(cut(alive, x, number(value)))
    if certificate["family"] in ("chain", "invariant"):
        yield "disjoint", lift(-1), [meet(a, b) for a in initial for b in unsafe]
    if on_exit == "unsafe":
        for i, g in enumerate(state.where):
            yield f"inside {i}", g, initial
    for c in conditions:
        p = right_side(c, functions) - system.expect(functions[c.left], c.steps)
        yield f"{c.role} B_{c.left}", p, initial if c.role == "initial" else alive
    near = landing(state, system, 1)
    for i, b in functions.items():
        reach = max(c.steps for c in conditions if c.left == i)
        lands = reach > 0 and on_exit != "assume"
        yield f"nonnegative B_{i}", b, [landing(state, system, reach) if lands else state]
        yield f"unsafe B_{i}", b - 1, [meet(piece, near) for piece in unsafe]
        if lands and on_exit == "unsafe":
            yield f"exit B_{i}", b - 1, cover(near, [state])


def prove(problem, certificate):
    """The bound and the paper's bound."""
    deterministic = problem.system.deterministic
    conditions, risk, paper_risk = read_family(certificate, problem.horizon, deterministic)
    obligations = {
        (name, index): (p, piece)
        for name, p, pieces in obligation_rows(problem, certificate, conditions)
        for index, piece in enumerate(pieces)
        if not empty(piece)
    }
    keys = [(witness["condition"], witness["piece"]) for witness in certificate["witnesses"]]
    require(sorted(keys) == sorted(obligations), "witnesses do not match the obligations")
    for key, witness in zip(keys, certificate["witnesses"], strict=True):
        check_witness(witness, *obligations[key])
    bound = 1 if deterministic and risk < 1 else max(1 - risk, 0)
    return bound, None if paper_risk is None else max(1 - paper_risk, 0)


def check_counterexample(problem, values):
    point = {x: number(value) for x, value in values.items()}
    fails = any(holds(piece, point) for piece in problem.unsafe) or (
        problem.on_exit == "unsafe" and not holds(problem.state, point)
    )
    require(fails and any(holds(piece, point) for piece in problem.initial), "counterexample")


def check(text):
    """The exact bound that a report proves. Raises `Reject` if it claims more."""
    report = json.loads(text, parse_float=Fraction)
    require(report["format"] == "bcverify/1", "format")
    certificate, counterexample = report["certificate"], report["counterexample"]
    names = certificate["variables"] if certificate else list(report["problem"]["dynamics"])
    problem = read_problem(report["problem"], names)
    bound, paper_bound = prove(problem, certificate) if certificate else (0, None)
    if counterexample is not None:
        check_counterexample(problem, counterexample)
    require(max(report["bound"], number(report["bound_exact"])) <= bound, "claimed bound")
    if report["paper_bound"] is not None:
        require(paper_bound is not None and report["paper_bound"] <= paper_bound, "paper_bound")
    allowed = {
        "proved": bound > 0 and problem.on_exit != "assume",
        "conditional": bound > 0,
        "refuted": bound == 0 and counterexample is not None,
        "unknown": True,
    }
    require(allowed[report["status"]], "status")
    return bound
