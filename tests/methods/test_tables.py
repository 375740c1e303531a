"""A new method needs its folder, which is `toy` here, and one line in each table."""

import json
import pickle
import re
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest

import bcverify
from bcverify.methods import tables
from bcverify.methods.polynomial.check.families import FAMILIES
from bcverify.search.planner import Planner
from tests.methods.toy.codec import CODEC
from tests.support.commands import ROOT, read, run
from tests.support.specs import document, write

# Each start moves by 0.15 to an equilibrium at 1 or -1, so a margin of 1/8 is too small.
WELLS = document(
    "x/4 + 3*sign(x)/4", None, initial=[{"x": 0.8}, {"x": -0.8}], unsafe={"x": [-0.1, 0.1]}
)


@pytest.fixture
def toy(monkeypatch):
    monkeypatch.setitem(tables.FAMILY_NAMES, "toy", ("toy",))
    monkeypatch.setitem(tables.CHECKERS, "toy", "tests.methods.toy.check:CHECKER")
    monkeypatch.setitem(tables.CODECS, "toy", "tests.methods.toy.codec:CODEC")
    monkeypatch.setitem(tables.FINDERS, "toy", "tests.methods.toy.find:FINDER")
    monkeypatch.setitem(tables.DISPLAYS, "toy", "tests.methods.toy.show:DISPLAY")
    return write(Path(), "wells.yaml", WELLS)


@pytest.mark.parametrize("options", [(), ("--family", "toy")])
def test_a_new_method_is_searched_stored_checked_shown_and_drawn(toy, options):
    assert run("synth", toy, *options).exit_code == 0
    report = read("wells.cert.json")
    assert report["bound"] == 1
    assert [node.get("family") for node in report["proof"]] == [None, "toy", "toy"]
    outcomes = [(attempt["family"], attempt["outcome"]) for attempt in report["attempts"]]
    assert outcomes == [("toy", "no-bound"), ("toy", "no-bound"), ("toy", "proved")]
    assert "2 certificates (toy), checked by intervals" in run("check", "wells.cert.json").stdout
    assert "0.55 <= x <= 1.05" in run("show", "wells.cert.json", "--all").stdout
    assert run("plot", "wells.cert.json", "-o", "wells.svg").exit_code == 0


def test_its_attempts_have_the_released_keys(toy):
    run("synth", toy)
    released = (
        "family degree ell k alpha beta cover solver outcome reason seconds bound solver_bound"
    )
    assert [*read("wells.cert.json")["attempts"][0]] == released.split()


def test_its_checker_has_the_last_word(toy):
    run("synth", toy)
    write(Path(), "forged.json", Path("wells.cert.json").read_text().replace('"1.05"', '"0.9"'))
    with pytest.raises(bcverify.Rejected, match="part 0: box: a step leaves it"):
        bcverify.check("forged.json")


def test_a_tree_from_another_machine_is_checked_again(toy):
    planner = Planner(bcverify.load(toy, family="toy"))
    while not planner.best:
        task = planner.upcoming()[0]
        planner.record(answer := pickle.loads(pickle.dumps(task(1))))
    assert task.rechecked(answer).bound == 1
    half = replace(answer.proof.node, parts=answer.proof.node.parts[:1])
    forged = task.rechecked(replace(answer, proof=replace(answer.proof, node=half)))
    assert (forged.outcome, forged.bound, forged.proof) == ("unverified", 0, None)


def test_its_advice_is_given_once_and_only_if_the_search_falls_short(toy):
    assert "No box fits." not in bcverify.synthesize(toy).notes
    turning = bcverify.load(WELLS | {"dynamics": {"x": "-x"}}, family="toy")
    assert bcverify.synthesize(turning).notes.count("No box fits.") == 1


def test_it_is_refused_what_it_does_not_cover(toy):
    with pytest.raises(bcverify.InputError, match="toy does not cover noise; use bc, "):
        bcverify.synthesize(bcverify.load(document(), family="toy"))


def test_a_report_gets_the_format_that_its_leaves_need(toy, monkeypatch):
    later = replace(CODEC, least_format=lambda _: 3)
    monkeypatch.setattr("tests.methods.toy.codec.LATER", later, raising=False)
    monkeypatch.setitem(tables.CODECS, "toy", "tests.methods.toy.codec:LATER")
    assert run("synth", toy).exit_code == 0
    report = read("wells.cert.json")
    assert report["format"] == "bcverify/3"
    write(Path(), "early.json", json.dumps(report | {"format": "bcverify/2"}))
    with pytest.raises(bcverify.InputError, match="cannot be stated in the format bcverify/2"):
        bcverify.check("early.json")


def test_the_table_has_the_names_of_the_polynomial_families():
    assert tables.FAMILY_NAMES["polynomial"] == tuple(FAMILIES)


@pytest.mark.parametrize(
    ("report", "method"), [("format-1/bc", "polynomial"), ("format-2/gaussian-goal", "gaussian")]
)
def test_a_check_loads_only_the_method_of_its_proof_and_no_finder(report, method):
    code = "import sys, bcverify; bcverify.check(sys.argv[1]); print(*sys.modules)"
    path = ROOT / f"tests/report/{report}.cert.json"
    loaded = subprocess.check_output([sys.executable, "-c", code, path], text=True)
    sides = set(re.findall(r"bcverify\.methods\.(\w+)\.(\w+)", loaded))
    assert sides == {(method, "check"), (method, "codec"), (method, "show")}
    assert "numpy" not in loaded.split()
