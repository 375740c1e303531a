"""The summary says what is claimed, how it is proved, and what limits it."""

import json
import re
import subprocess
import sys
from fractions import Fraction
from types import SimpleNamespace

import pytest
import sympy
from flint import fmpq

import bcverify
from bcverify.cli.progress import _activity
from bcverify.model.interval import Interval
from bcverify.proof.node import Checked, Inference
from bcverify.rules import Confinement, Starts
from bcverify.show.outline import outline
from tests.support.specs import ROOT, invoke, problem

OLD, NEW = ROOT / "tests/report/format-1", ROOT / "tests/report/format-2"


def statement(name, folder=NEW):
    return json.loads(invoke("check", folder / f"{name}.cert.json", "--json").stdout)["statement"]


@pytest.mark.parametrize(
    ("name", "said"),
    [
        ("decay", "a run reaches the goal safely within 20 steps with probability at least"),
        ("flow-decay", "a run reaches the goal safely by time 6.5 with"),
        ("eventually", "a run eventually reaches the goal safely with"),
        ("sliding", "stays safe for all time with probability 1, whatever the disturbances do."),
        ("failing-run", "its run with d = 0.05 throughout has failed by step 7"),
        ("gaussian", "Certificate: gaussian (a sum of normal tails)"),
        ("starts", "the initial set is split into 3 parts; 3 certificates (2 chain and 1 bc"),
        ("starts", "limited most by the starts with x in [0.4, 0.8]."),
        ("ring", "split into 3 groups, each part keeps 1 of the 66 variables; one certificate"),
        ("ring", "T2 in [0.8, 1] (a risk of 0.00542, and about as much for each of 2 others)"),
        ("region", "the state set is narrowed"),
        # e is 9 with a chance of 0.001, and v has 2 Q(5 / √2) = 0.0004; no other tail is as large.
        ("confinement", "limited most by draws of e outside [0, 1]."),
    ],
)
def test_sentences(name, said):
    assert said in " ".join(statement(name))


def test_a_weaker_proof_beside_the_best_is_not_mentioned():
    assert "0.3168" not in " ".join(statement("starts"))


def test_a_released_kind_of_result_keeps_its_lines():
    first, exits, how = statement("chain", OLD)[:3]
    assert re.fullmatch(r"From every start in the initial set, a run stays safe .*\d\.", first)
    assert exits.startswith("A run that leaves the state set")
    assert re.fullmatch(
        r"Certificate: chain, degree \d+, ell \d, k \d; checked in exact arithmetic\.", how
    )


@pytest.mark.parametrize("name", ["decay", "flow-decay", "gaussian-goal"])
def test_the_split_adds_up_to_the_risk(name):
    found = re.search(r"most (\S+) to failing, and (\S+) to not", " ".join(statement(name)))
    risk = 1 - bcverify.check(NEW / f"{name}.cert.json").bound_exact
    assert float(found[1]) + float(found[2]) == pytest.approx(float(risk), rel=0.02)


def test_one_certificate_for_both_has_no_split():
    assert "not arriving" not in " ".join(statement("deadline"))


def a_leaf(part):
    return Checked(part, bcverify.check(OLD / "bc.cert.json")._result.whole.node, fmpq(1, 10))


def inferred(whole, rule, *parts):
    node = Inference(rule, tuple(part.node for part in parts))
    return Checked(whole, node, rule.risk(whole, [part.risk for part in parts]), parts)


@pytest.mark.parametrize(("dynamics", "loose"), [("x/2 + sin(w)/9", True), ("x/2 + w/9", False)])
def test_only_noise_that_had_to_be_confined_is_called_loose(dynamics, loose):
    whole, rule = problem(dynamics), Confinement(((1, Interval(fmpq(-5), fmpq(5))),))
    said = " ".join(outline(inferred(whole, rule, a_leaf(*rule.parts(whole)))))
    assert ("may be loose: w stands inside a function" in said) is loose


def test_shared_nodes_are_not_followed_along_every_path():
    whole = problem(initial={"x": 0})
    checked = a_leaf(whole)
    for _ in range(60):
        checked = inferred(whole, Starts((0, fmpq(0))), checked, checked)
    assert "one certificate" in next(outline(checked))


def test_the_api_gives_the_polynomials_of_the_whole_problem():
    result = bcverify.check(NEW / "starts.cert.json")
    stored = json.loads((NEW / "starts.cert.json").read_text())["certificate"]
    assert result.functions()["B_0"] == sympy.sympify(stored["functions"]["B_0"], rational=True)
    assert result.constants["gamma"] == Fraction(stored["constants"]["gamma"])


@pytest.mark.parametrize(("name", "why"), [("ring", "made of parts"), ("gaussian", "normal tails")])
def test_the_api_says_why_there_are_no_polynomials(name, why):
    result = bcverify.check(NEW / f"{name}.cert.json")
    for ask in (result.functions, lambda: result.constants):
        with pytest.raises(bcverify.InputError, match=why):
            ask()


def test_without_a_proof_the_api_gives_nothing():
    result = bcverify.check(OLD / "unknown.cert.json")
    assert (result.functions(), result.constants) == ({}, {})


def test_progress_gives_the_bound_rounded_down_and_the_parts_left():
    spec, running = SimpleNamespace(name="tank"), ["bc, degree 4"] * 2
    search = SimpleNamespace(spec=spec, bound=fmpq(2, 3), parts_left=7, running=running)
    assert _activity(search) == "tank (best so far: 0.6666), 7 parts left: trying bc, degree 4"


def test_check_and_show_load_no_numerical_library():
    code = (
        "import sys; from click.testing import CliRunner; from bcverify.cli.main import main\n"
        "for path in sys.argv[1:]:\n"
        "    for command in ('check', 'show'):\n"
        "        CliRunner().invoke(main, [command, path], catch_exceptions=False)\n"
        "print({'numpy', 'scipy', 'sympy', 'matplotlib'} & set(sys.modules))"
    )
    paths = [NEW / f"{name}.cert.json" for name in ("ring", "gaussian", "bands", "failing-run")]
    run = subprocess.run([sys.executable, "-c", code, *paths], capture_output=True, text=True)
    assert run.stdout == "set()\n", run.stderr
