import json
from dataclasses import replace
from pathlib import Path

import pytest

import bcverify
from bcverify.methods.gaussian.find import choice
from bcverify.model.limits import MAX_TAIL_STEPS
from bcverify.proof import tree
from bcverify.proof.leaf import leaf_work
from bcverify.report.reader import parse_report, read_report
from bcverify.report.verify import verify_report
from tests.report.generate import stored, with_value
from tests.spec.capped import refusal
from tests.support.commands import ROOT, write
from tests.support.specs import long_report

TERM = "certificate.witnesses.0.terms.0"

FIELDS = {
    "k": ("kbc", "certificate.k", 10**9),
    "ell": ("chain", "certificate.ell", 10**9),
    "power": ("bc", "problem.dynamics.x", "(x+w)^100000"),
    "composition": ("kbc", "problem.dynamics.x", "x^150 + w"),
    "function": ("bc", "certificate.functions.B_0", "x^1000000000"),
    "number": ("bc", "certificate.constants.gamma", "1e999999999"),
    "bound_exact": ("bc", "bound_exact", "1/" + "9" * 10**6),
    "horizon": ("bc", "problem.horizon", 10**100),
    "shift": ("bc", f"{TERM}.shift", 10**12),
    "negative shift": ("bc", f"{TERM}.shift", -(10**12)),
    "exponent": ("bc", f"{TERM}.gram_basis.0", [10**9]),
    "gram basis": ("bc", f"{TERM}.gram_basis", [[0]] * 10**5),
    "multiplier": ("bc", f"{TERM}.multiplier", [0] * 1000),
    "cuts": ("bc", "certificate.cover.cuts", [["x", "0"]] * 10**4),
    "point": ("refuted", "counterexample.x", "1e999999999"),
}
RAW = {
    "size": lambda: '"' + "a" * 65_000_000 + '"',
    "nesting": lambda: "[" * 500_000 + "]" * 500_000,
    "lists": lambda: "[" + "[[]]," * 4_000_000 + "1]",
    "values": lambda: "[" + "1.0," * 10_000_000 + "1]",
    "operators": lambda: '"' + "x+" * 10_000_000 + 'x"',
    "digits": lambda: "9" * 10_000_000,
    "exponent": lambda: "1e999999999",
    "long exponent": lambda: "1e" + "9" * 99,
}


@pytest.mark.parametrize("name", FIELDS)
def test_a_field_past_a_limit_is_refused_within_1_gb(tmp_path, name):
    base, path, value = FIELDS[name]
    said = refusal(tmp_path / "large.json", json.dumps(with_value(stored(base), path, value)))
    assert "large.json" in said and "limit" in said


@pytest.mark.parametrize("name", RAW)
def test_json_past_a_limit_is_refused_within_1_gb(tmp_path, name):
    text = json.dumps(stored("bc") | {"bound": "?"}).replace('"?"', RAW[name]())
    said = refusal(tmp_path / "large.json", text)
    assert "large.json" in said and "limit" in said


def test_a_long_check_is_refused_before_any_leaf_is_checked(monkeypatch):
    monkeypatch.setattr(tree, "check_leaf", lambda *_: pytest.fail("a leaf was checked"))
    with pytest.raises(bcverify.InputError, match="steps of a sum of tails would be 700,000"):
        bcverify.check(write(Path("long.json"), long_report(700_000, 1)))
    # Each of the five leaves has 1,002 · (2 + 1) terms of 30 units.
    with pytest.raises(bcverify.InputError, match=r"the work of the check would be 45\d,"):
        verify_report(parse_report(long_report(1000, 2, 5), "long"), most_work=400_000)


def test_the_work_of_polynomials_is_added_to_that_of_a_tree():
    report = read_report(ROOT / "tests/report/format-2/starts.cert.json")
    whole = leaf_work(report.problem, report.certificate)
    with pytest.raises(bcverify.InputError, match="the work of the check"):
        verify_report(replace(report, tree=None), most_work=whole - 1)
    with pytest.raises(bcverify.InputError, match="the work of the check"):
        verify_report(report, most_work=whole + 1)


def test_the_search_takes_fewer_steps_than_the_checker_allows():
    assert choice._MOST_STEPS < MAX_TAIL_STEPS
