"""Both checkers accept the stored `bcverify/2` reports, and both reject them once edited."""

import json
from fractions import Fraction
from pathlib import Path

import pytest

from bcverify.methods.tables import family_names
from bcverify.model.errors import Rejected
from bcverify.model.functions import PIECEWISE, SMOOTH
from bcverify.rules import RULES
from bcverify.spec.errors import InputError
from tests.independent.algebra import Reject
from tests.independent.checker import check
from tests.report.generate import verify, with_value

FOLDER = Path(__file__).parent.parent / "report" / "format-2"
TEXTS = {path.name.partition(".")[0]: path.read_text() for path in sorted(FOLDER.glob("*.json"))}


@pytest.mark.parametrize("name", TEXTS)
def test_both_checkers_prove_the_same_bound(name):
    excess = check(TEXTS[name]) - Fraction(str(verify(json.loads(TEXTS[name])).bound))
    assert 0 <= excess <= (Fraction(1, 10**12) if name == "confinement" else 0)


def test_the_stored_reports_use_every_new_family_rule_and_function():
    reports = [json.loads(text) for text in TEXTS.values()]
    nodes = [node for r in reports for node in [r["certificate"], *(r["proof"] or [])] if node]
    used = {node.get("rule") or node["family"] for node in nodes}
    assert used >= {*RULES, *family_names()} - {"kibc1", "kibc2"}
    dynamics = " ".join(f for r in reports for f in r["problem"]["dynamics"].values())
    assert all(f"{function}(" in dynamics for function in (*SMOOTH, *PIECEWISE, "pow", "sqrt"))


def times(factor):
    return lambda text: str(Fraction(text) * Fraction(factor))


def without(key):
    return lambda entries: {k: v for k, v in entries.items() if k != key}


def but_last(items):
    return items[:-1]


def witnesses_without(condition):
    return lambda witnesses: [w for w in witnesses if not w["condition"].startswith(condition)]


TREE = "certificate.modes.0"
BAND = f"{TREE}.yes.bands.0"
WITNESSES = "certificate.witnesses"
SETS = "problem.sets"
MISMATCH = "witnesses do not match"
MORE = "tails add up to more"
NORMAL = {"distribution": "normal", "mean": "0", "std": "1"}

# The report, the place, its new value, and words from the second checker's reason.
EDITS = [
    ("bands", f"{BAND}.epsilon", times("0.9"), "too narrow"),
    *(("functions", f"{TREE}.bands.{i}.epsilon", times("0.9"), "too narrow") for i in range(11)),
    ("constants", f"{TREE}.bands.0.epsilon", "0", "too narrow"),
    ("bands", f"{BAND}.argument.1", "0.9", "argument of a band"),
    ("bands", f"{BAND}.values.1", "0.84", "values of a band"),
    ("bands", f"{BAND}.of", [["1", 1]], "range of a draw"),
    ("bands", f"{TREE}.yes.bands", [], "sin has no band"),
    ("bands", f"{TREE}.yes.keep", [], "does not keep"),
    ("bands", f"{TREE}.guard", [["1", 1]], "range of a draw"),
    ("bands", TREE, lambda tree: tree["yes"], "argument of a band"),
    ("functions", f"{TREE}.bands.3.argument.0", "0", "argument of a band"),
    ("guards", TREE, lambda tree: tree["no"], "mode is left out"),
    ("sliding", f"{TREE}.yes", lambda tree: tree["no"], "mode is left out"),
    ("kink", TREE, {"bands": [], "lumps": [], "keep": []}, "mode is left out"),
    ("guards", WITNESSES, lambda own: [w for w in own if w.get("mode") != 3], MISMATCH),
    ("guards", "certificate.modes", [], "too few trees"),
    ("guards", "certificate.modes", lambda trees: trees * 2, "too many trees"),
    ("queue", "problem.noise.a", NORMAL, "does not cover"),
    ("queue", "problem.noise.a.probabilities", ["0.3", "0.7"], "witness of"),
    ("disturbances", f"{TREE}.lumps.0.values.1", "0.19", "values of a lump"),
    ("disturbances", "problem.disturbances.d.0", "-0.11", "values of a lump"),
    ("invariant", "problem.disturbances.d", ["-0.101", "0.101"], "witness of"),
    ("disturbances", "certificate.family", "kbc", "does not cover"),
    ("rounded", "status", "proved", "status"),
    ("regions", WITNESSES, witnesses_without("outside"), MISMATCH),
    ("regions", "certificate.regions.B_1.0.1", "1.2", "witness of"),
    ("disturbances", "certificate.regions", {"B_0": [["-2", "2"], ["-2", "2"]]}, "regions"),
    ("starts", "proof.0.parts", but_last, "number of parts"),
    ("starts", "proof.2.cut.1", "0.7", "witness of initial"),
    ("starts", "proof.2.cut.1", "0.9", "misses the initial set"),
    ("starts", "proof.2.parts", lambda parts: parts[:1] * 2, "serves two problems"),
    ("starts", "proof.2.parts.0", 2, "not a later node"),
    ("starts", "proof", None, "claimed bound"),
    ("starts", "status", "proved", "status"),
    ("ring", "proof.0.groups.2.unsafe", [], "groups' unsafe"),
    ("ring", "proof.2.keep", [5], "serves two problems"),
    ("ring", "problem.on_exit", "unsafe", "groups' faces"),
    ("decay", "proof.0.groups.0.faces", [0], "groups' faces"),
    ("decay", "proof.0.groups.1.late", False, "lateness"),
    ("decay", "proof.0.groups.1.faces", [1], "does not cover"),
    ("decay", "problem.horizon", 10, "witness of alive"),
    ("decay", SETS, without("goal"), "lateness"),
    ("projection", "problem.on_exit", "unsafe", "failing face is dropped"),
    ("projection", "problem.on_exit", "assume", "does not cover"),
    ("projection", f"{SETS}.state.where", ["-y^2 - y*z - z^2 + 3 >= 0"], "witness of"),
    ("confinement", "proof.0.intervals", but_last, "confined in part"),
    *(
        ("confinement", f"proof.0.intervals.{i}.1.1", times("0.9"), "claimed bound")
        for i in range(9)
    ),
    ("confinement", "problem.horizon", None, "tail over unbounded time"),
    ("confinement", "problem.horizon", 6, "claimed bound"),
    ("confinement", "bound_exact", "1", "claimed bound"),
    ("region", "proof.0.box.0.1", "0.05", "misses a start"),
    ("region", "proof.1.witnesses", witnesses_without("exit"), MISMATCH),
    ("gaussian", "proof.0.risk", times("0.9"), MORE),
    ("gaussian", "problem.horizon", 2 * 10**6, MORE),
    ("gaussian", "problem.horizon", None, "does not cover"),
    ("gaussian", "problem.disturbances.d.1", "0.03", MORE),
    ("gaussian", "proof.0.ways", but_last, "steps and ways"),
    ("gaussian", "problem.dynamics.x", lambda f: f + " + 0.001*x*d", "does not cover"),
    ("gaussian-shapes", "proof.0.risk", times("0.9"), MORE),
    ("gaussian-shapes", "proof.0.ways.6.clear.0.1", "1.4", "clear"),
    ("gaussian-shapes", "proof.0.ways.0.directions", [], MORE),
    ("gaussian-goal", "proof.0.risk", times("0.999"), MORE),
    ("gaussian-goal", "proof.0.arrival", None, "arrival"),
    ("gaussian-goal", "problem.horizon", 5, "arrival"),
    ("gaussian-goal", SETS, without("goal"), "arrival"),
    ("deadline", SETS, without("goal"), MISMATCH),
    ("deadline", "problem.horizon", 2, "shape"),
    ("deadline", WITNESSES, witnesses_without("alive"), MISMATCH),
    ("eventually", SETS, without("goal"), MISMATCH),
    ("eventually", "problem.horizon", 1000, "does not cover"),
    ("sliding", f"{SETS}.goal", {"x": ["0", "0.1"]}, "does not cover"),
    ("sliding", WITNESSES, witnesses_without("exit"), MISMATCH),
    ("jumps", "problem.noise.p.rate", "1", "witness of repeat"),
    ("jumps", WITNESSES, witnesses_without("exit"), MISMATCH),
    ("jumps", WITNESSES, witnesses_without("border"), MISMATCH),
    ("jumps", "problem.horizon", "2", "claimed bound"),
    ("diffusion", "problem.dynamics.x", lambda f: f + " + 0.05*w", "witness of"),
    ("diffusion", "problem.dynamics.x", lambda f: f + " + w^2", "nonlinearly"),
    ("diffusion", "certificate.alpha.1", "1.25", "constants"),
    ("diffusion", WITNESSES, witnesses_without("close"), MISMATCH),
    ("flow-deadline", "problem.horizon", "2.9", "after the deadline"),
    ("flow-eventually", f"{SETS}.state.x", ["-inf", "2"], "does not cover"),
    ("flow-decay", "problem.horizon", "3", "witness of alive"),
    ("failing-run", "failing_run.step", 6, "does not fail"),
    ("failing-run", "failing_run.disturbances", ["0.06"], "disturbances of a run"),
    ("failing-run", "failing_run.disturbances", ["-0.1"], "does not fail"),
    ("failing-run", "problem.horizon", 6, "counterexample"),
    ("failing-run", "problem.rounded", ["pi"], "counterexample"),
    ("late-run", "problem.horizon", 9, "does not fail"),
    ("late-run", "counterexample.x", "0.8", "may end safely"),
]


@pytest.mark.parametrize(
    ("name", "place", "value", "reason"), EDITS, ids=[f"{edit[0]}:{edit[1]}" for edit in EDITS]
)
def test_both_checkers_reject_an_edited_report(name, place, value, reason):
    report = with_value(json.loads(TEXTS[name]), place, value)
    with pytest.raises(Reject, match=reason):
        check(json.dumps(report))
    with pytest.raises((Rejected, InputError)):
        verify(report)
