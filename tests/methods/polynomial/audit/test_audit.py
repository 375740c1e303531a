"""The three verdicts. Each refuting point is evaluated again with sympy."""

import json
from fractions import Fraction

import pytest
import sympy

from tests.support.specs import ROOT, certificate, document, invoke, write

x = sympy.Symbol("x")
EXAMPLE = ROOT / "specs/paper/example-1d.yaml"
PRINTED = {
    "family": "ibc",
    "constants": {"alpha": 0.7, "gamma": 0.506},
    "functions": {
        "B_0": "-10.455*x^3 + 77.183*x^2 - 186.666*x + 148.745",
        "B_1": "0.633*x^3 - 0.849*x^2 + 0.364*x",
    },
}


@pytest.fixture
def audit(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(spec, candidate, *options):
        path = write(tmp_path, "spec.json", spec) if isinstance(spec, dict) else spec
        result = invoke("audit", path, write(tmp_path, "given.yaml", candidate), *options)
        return result, json.loads(result.stdout) if "--json" in options else None

    return run


def bc(function, **constants):
    return {"family": "bc", "functions": [function], **constants}


def violation(found, condition):
    (one,) = (v for v in found["violations"] if v["condition"] == condition)
    return sympy.Rational(one["point"]["x"]), sympy.Rational(one["amount"]), one


def test_the_papers_printed_cubic_is_refuted_under_stop(audit, tmp_path):
    result, found = audit(EXAMPLE, PRINTED, "--json")
    assert (result.exit_code, found["verdict"], found["bound"]) == (1, "refuted", 0)
    at, amount, one = violation(found, "nonnegative B_1")
    assert sympy.sympify(PRINTED["functions"]["B_1"], rational=True).subs(x, at) == -amount < 0
    assert at < 0
    assert not one["in_state_set"]
    assert "outside the state set" in audit(EXAMPLE, PRINTED)[0].stdout
    assert not list(tmp_path.glob("*.cert.json"))


def test_a_square_is_certified_on_base(audit):
    """gamma = 0.1² and s = 0.1², so that the best bound is 1 - 0.01 - 10 · 0.01."""
    base = ROOT / "specs/shapes/base.yaml"
    result, found = audit(
        base, "family: bc\nfunctions:\n  B_0: x^2\n", "--json", "--target", "0.889"
    )
    assert (result.exit_code, found["verdict"], found["status"]) == (0, "certified", "proved")
    assert Fraction("0.889") <= Fraction(found["bound_exact"]) <= Fraction("0.89")
    assert invoke("check", "given.cert.json", "--spec", base, "--target", "0.889").exit_code == 0
    assert audit(base, bc("x^2"), "--target", "0.9")[0].exit_code == 1


def test_a_false_constant_is_named_and_the_best_bound_still_given(audit):
    result, found = audit(document(), bc("x^2", gamma=0.0099, s=0.5), "--json")
    at, amount, one = violation(found, "initial B_0")
    assert at**2 - sympy.Rational("0.0099") == amount > 0
    assert abs(at) <= sympy.Rational(1, 10)
    assert found["violations"] == [one]
    assert (result.exit_code, found["bound"] >= 0.889) == (0, True)
    assert "With the claimed gamma = 0.0099" in audit(document(), bc("x^2", gamma=0.0099))[0].stdout


def test_without_a_horizon_there_is_no_slack(audit):
    _, found = audit(document(), bc("x^2"), "--horizon", "inf", "--json")
    at, amount, _ = violation(found, "repeat B_0")
    assert at**2 / 4 + sympy.Rational(1, 100) - at**2 == amount > 0


def test_constants_that_cost_everything_refute(audit):
    _, found = audit(document(horizon=200), bc("x^2"), "--json")
    at, amount, one = violation(found, "repeat B_0")
    assert (found["verdict"], one["constants"]) == ("refuted", {"s": "0"})
    assert sympy.Rational(1, 100) - 3 * at**2 / 4 == amount > sympy.Rational(1, 200)


def test_a_point_is_never_taken_from_the_unsafe_set(audit):
    """P B - B = 3 x² is largest on the face x = 1, which belongs to the unsafe set."""
    spec = document("2*x", None, None, state={"x": [0, 2]}, initial={"x": [0, 0.1]})
    at, amount, _ = violation(audit(spec, bc("x^2"), "--json")[1], "repeat B_0")
    assert 0.9 < at < 1
    assert amount == 3 * at**2


def test_a_failure_inside_the_unsafe_set_alone_is_none(audit):
    """The map moves outward only where x > 1.5."""
    spec = document("x^3 * 4/9", None, None, state={"x": [-1, 2]})
    assert audit(spec, bc("2*x^2"), "--json")[1]["verdict"] == "certified"


def test_an_exit_point_lies_outside_the_state_set(audit):
    spec = document(on_exit="unsafe", state={"x": [-0.5, 2]})
    at, amount, _ = violation(audit(spec, bc("x^2"), "--json")[1], "exit B_0")
    assert at < sympy.Rational(-1, 2)
    assert amount == 1 - at**2 > 0


@pytest.mark.parametrize("offset", [0, 10**9])
def test_a_shallow_dip_in_two_variables_is_found(audit, offset):
    u = f"(x - {offset})"
    sets = {
        "state": {"x": [offset - 2, offset + 2], "y": [-2, 2]},
        "initial": {"x": offset, "y": 0},
        "unsafe": {"where": [f"{u}^2 + y^2 >= 3"]},
    }
    spec = document({"x": f"{offset} + {u}/2", "y": "y/2"}, None, **sets)
    function = f"({u} - 1/7)^2 + (y - 1/3)^2 - 1e-9"
    at, amount, one = violation(audit(spec, bc(function), "--json")[1], "nonnegative B_0")
    point = {x: at, sympy.Symbol("y"): sympy.Rational(one["point"]["y"])}
    assert sympy.sympify(function, rational=True).subs(point) == -amount < 0


def test_functions_that_were_changed_are_said_to_be(audit):
    _, found = audit(document(), bc("2*(x - 1/70)^2 - 1e-60"), "--json")
    assert "not of the functions exactly as given" in found["notes"][0]


def test_a_failure_at_irrational_points_alone_is_undecided(audit, tmp_path):
    result, found = audit(document(unsafe={"where": ["x^2 = 2"]}), bc("x^2/4"), "--json")
    assert (result.exit_code, found["verdict"], found["violations"]) == (1, "undecided", [])
    assert not list(tmp_path.glob("*.cert.json"))


def test_sets_that_meet_refute_a_chain(audit):
    _, found = audit(document(initial={"x": [0, 1]}), bc("x^2") | {"family": "chain"}, "--json")
    assert violation(found, "disjoint")[0] == 1


SQUARE = "1.01*x^2 + 0.001"


@pytest.mark.parametrize(
    ("candidate", "ell", "k"),
    [
        ({"family": "BC", "functions": SQUARE}, 0, 1),
        ({"family": "bc", "functions": {"B": SQUARE}, "constants": {"γ": 0.5, "ell": 0}}, 0, 1),
        ({"family": "ibc", "functions": {"B1": SQUARE, "B0": f"{SQUARE} + 0.02"}}, 1, 1),
        ({"family": "kbc", "functions": [SQUARE] * 2, "lambda": [0.1, 0.1]}, 0, 2),
        ({"family": "kibc1", "functions": [SQUARE], "k": 2, "constants": {"c": 0.1}}, 0, 2),
        ({"family": "kibc2", "functions": [SQUARE] * 2, "ell": 0, "beta": 12}, 0, 2),
        ({"family": "chain", "functions": {"B_1": f"{SQUARE} + 0.02", "B_2": SQUARE}}, 2, 1),
        ({"family": "chain", "functions": [SQUARE] * 2, "k": 2}, 1, 2),
    ],
)
def test_spellings_and_inferred_sizes(audit, tmp_path, candidate, ell, k):
    result, _ = audit(document(), candidate, "-o", "out.json")
    assert result.exit_code == 0, result.output
    written = json.loads((tmp_path / "out.json").read_text())["certificate"]
    assert (written["ell"], written["k"]) == (ell, k)
    assert ("gives no alpha" in result.stdout) == (candidate["family"] == "ibc")


@pytest.mark.parametrize(
    ("candidate", "words"),
    [
        ({"functions": ["x^2"]}, "'family' is missing"),
        (bc("x^2") | {"family": "ibk"}, "there is no family"),
        (bc("x^2") | {"family": "kibc1"}, "give k"),
        (bc("x^2") | {"family": "invariant"}, "does not cover noise; use bc"),
        (bc("x^2") | {"functions": ["x", "x"]}, "wrong number of functions"),
        (bc("x^2") | {"functions": []}, "wrong number of functions"),
        ({"family": "chain", "functions": {"B_0": "x^2"}}, "the names are B_1"),
        ({"family": "ibc", "functions": {"B0": "1", "B_0": "1"}}, "twice"),
        ({"family": "ibc", "functions": ["1", "1"], "alpha": -1}, "above 0"),
        (bc("x^2", alpha=0.5), "alpha"),
        (bc("x^2", gama=0.5), "gamma"),
        (bc("x^2", gamma=-1), "negative"),
        (bc("x^2", gamma=1, constants={"gamma": 1}), "twice"),
        (bc("x^2 + w"), "'w'"),
        (bc("__import__('os')"), "functions"),
        (document(), "this is a spec"),
    ],
)
def test_bad_candidates(audit, candidate, words):
    result, _ = audit(document(), candidate)
    assert result.exit_code == 2
    assert "given.yaml" in result.stderr
    assert words in result.stderr


def test_too_few_moments_for_the_functions(audit):
    result, _ = audit(document(noise={"distribution": "moments", "moments": [0, 1]}), bc("x^4"))
    assert (result.exit_code, "noise w" in result.stderr) == (2, True)


def test_another_file_is_not_overwritten(audit):
    result, _ = audit(document(), bc("x^2"), "-o", "given.yaml")
    assert (result.exit_code, "not be overwritten" in result.stderr) == (2, True)


@pytest.mark.parametrize("on_exit", ["stop", "unsafe", "assume"])
def test_our_own_functions_and_constants_pass(audit, tmp_path, on_exit):
    spec = document(on_exit=on_exit)
    report = json.loads(certificate(tmp_path, spec).read_text())
    candidate = {key: report["certificate"][key] for key in ("family", "constants", "functions")}
    _, found = audit(spec, candidate, "--json")
    assert (found["verdict"], found["violations"]) == ("certified", [])
    assert found["bound"] == pytest.approx(report["bound"], abs=1e-4)
