"""Every kind of result can be shown, and what is shown is what the report holds."""

import json
import math
import re

import pytest
import sympy

from bcverify.show.latex import Latex
from bcverify.show.notation import Notation
from tests.support.specs import ROOT, invoke, problem, write

FOLDER = ROOT / "tests/report/format-2"
NAMES = sorted(path.name.removesuffix(".cert.json") for path in FOLDER.glob("*.cert.json"))


def stored(name):
    return json.loads((FOLDER / f"{name}.cert.json").read_text("utf-8"))


def show(name, *options):
    return invoke("show", FOLDER / f"{name}.cert.json", *options)


def module(name, *options):
    names = {}
    exec(show(name, "--format", "python", *options).stdout, names)
    return names


@pytest.mark.parametrize("name", NAMES)
def test_every_kind_in_every_format(name):
    report = stored(name)
    code = int(report["status"] == "refuted")
    text, latex = show(name), show(name, "--format", "latex", "--all")
    assert (text.exit_code, latex.exit_code) == (code, code)
    assert "Sets\n  X: " in text.stdout
    bare = re.sub(r"\\[^A-Za-z]", "", latex.stdout)
    assert (bare.isascii(), bare.count("{")) == (True, bare.count("}"))
    if report.get("certificate"):
        assert len(module(name)["FUNCTIONS"]) == len(report["certificate"]["functions"])
    elif not code:
        refused = show(name, "--format", "python")
        assert (refused.exit_code, refused.stdout) == (2, "")
        assert "no polynomials for the whole problem" in refused.stderr


@pytest.mark.parametrize(
    ("name", "options", "lines"),
    [
        ("sliding", [], ["dx/dt = -x + d - 0.2*sign(x)", "where x >= 0:", "mode 2"]),
        ("sliding", [], ["L B_0 <= -0.5*B_0 + 0.5*gamma on X \\ Xu for every disturbance"]),
        ("regions", [], ["R_2: -1 <= x <= 1.2", "P B_2 <= B_1 on (X \\ Xu) within R_1"]),
        ("regions", [], ["B_1, B_2 >= 1 where a run can land in X outside its region"]),
        ("decay", [], ["Xg: -0.4 <= x <= 0.4", "a run ends safely in Xg and need not get there"]),
        ("decay", ["--part", "2"], ["probability of failure or of not arriving <= gamma"]),
        ("ring", [], ["X: -1 <= T1, ..., T66 <= 1", "... (61 more)"]),
        ("ring", [], ["disturbance: -1 <= T1 <= 1 (any value, at any time)"]),
        ("ring", ["--all"], ["T30' = 0.05*T29 + 0.4*T30 + 0.05*T31 + 0.05*w30"]),
        ("starts", [], ["Part 0: risk 0.0192, the largest over 3 parts of the initial set"]),
        ("starts", ["--part", "1"], ["X0: -0.6 <= x <= -0.4"]),
        ("late-run", [], ["step 0: x = 1", "step 8: x = 0.43046721"]),
    ],
)
def test_lines(name, options, lines):
    assert set(lines) <= set(map(str.strip, show(name, *options).stdout.splitlines()))


def test_arriving_shows_its_extra_condition():
    assert re.search(r"B_\d+ >= 1 on X \\ Xu \\ Xg\n", show("deadline").stdout)
    assert re.search(r"L B_\d+ <= -1e-30 on X \\ Xu \\ Xg", show("flow-eventually").stdout)


def test_intervals_of_time_follow_each_other():
    certificate = stored("diffusion")["certificate"]
    found = re.findall(r"(\S+) <= t <= (\S+): .* are (.*)", show("diffusion").stdout)
    lengths = [sympy.Rational(high) - sympy.Rational(low) for low, high, _ in found]
    assert lengths == [sympy.Rational(length) for length in certificate["alpha"]]
    k = certificate["k"]
    for i, (*_, names) in enumerate(found):
        assert names.split(", ") == [f"B_{i * k + j}" for j in range(k + 1)]


def test_a_shown_band_holds_its_function():
    found = re.search(r"cos\(x\) = (.*) \+ (\S+)\*a_2", show("functions").stdout)
    line = sympy.sympify(found[1])
    gaps = [abs(math.cos(x / 10) - line.subs("x", x / 10)) for x in range(-20, 11)]
    assert 0.9 * float(found[2]) < max(gaps) <= float(found[2])


@pytest.mark.parametrize(
    "text",
    ["1/(x + 3)^2", "sqrt(x + 2)^3*pi^2", "x - exp(-x/2)*abs(x - w)", "(sin(x) + 2)^(-1/3)/7"],
)
def test_a_formula_reads_back_as_itself(text):
    (formula,) = problem(text).system.dynamics
    written = " ".join(Notation(["x", "w"]).formula(formula))
    at = {"x": 0.3, "w": 0.7}
    found, expected = (float(sympy.sympify(own).subs(at)) for own in (written, text))
    assert found == pytest.approx(expected)


def test_functions_in_latex():
    (formula,) = problem("if(x >= 1, abs(x), sin(pi*x))").system.dynamics
    assert Latex(["x", "w"]).formula(formula) == [
        r"\operatorname{if}(x - 1 \ge 0, \lvert x \rvert, \operatorname{sin}(x\,\pi))"
    ]


def test_parts_have_the_numbers_of_the_file():
    nodes = stored("starts")["proof"]
    leaves = [i for i, node in enumerate(nodes) if "functions" in node]
    for i in leaves:
        (name, text), *_ = nodes[i]["functions"].items()
        value = sympy.sympify(text, rational=True).subs("x", 1)
        assert module("starts", "--part", i)[name](1) == float(value)
    assert show("starts", "--all").stdout.count(": Functions, to") == len(leaves) == 3


def test_the_module_claims_only_what_its_polynomials_prove():
    found = module("starts")
    bound = float(re.search(r"at least (0\.\d+)", found["THEOREM"])[1])
    assert 0 <= 1 - found["CONSTANTS"]["gamma"] - 5 * found["CONSTANTS"]["s"] - bound < 1e-3


def test_the_module_has_the_regions_and_the_failing_run():
    assert module("regions")["REGIONS"]["B_1"] == [(0, 1.5)]
    run = module("failing-run")
    x = float(run["START"][0])
    for _ in range(run["FAILING_STEP"]):
        x += 0.1 * math.cos(x) + max(run["DISTURBANCES"]["d"], 0)
    assert 1 <= x <= 2
    assert float(show("failing-run").stdout.split()[-1]) == pytest.approx(x)


def test_many_states_stay_short():
    assert len(show("ring").stdout.splitlines()) < 70


def test_names_in_a_tree_are_escaped(tmp_path):
    text = json.dumps(stored("starts") | {"name": "50% & \\bye"})
    path = write(tmp_path, "a.cert.json", re.sub(r"\bx\b", "a_b", text))
    latex = invoke("show", path, "--format", "latex").stdout
    assert r"the starts with a\_b in" in latex
    assert not re.search(r"a_b|\\bye|[^\\]%", latex)


@pytest.mark.parametrize(
    ("name", "options", "cause"),
    [
        ("starts", ["--part", "9"], "give 0 to 4, or whole"),
        ("ring", ["--part", "whole"], "no polynomials for the whole problem"),
        ("ring", ["--format", "python"], "printed with --part 4"),
        ("starts", ["--format", "python", "--part", "0"], "part 0 holds no polynomials"),
    ],
)
def test_bad_parts(name, options, cause):
    result = show(name, *options)
    assert (result.exit_code, cause in result.stderr) == (2, True)
