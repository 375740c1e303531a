"""Each format says what the certificate holds, and a user's text stays text."""

import json
import re
import subprocess
import sys

import pytest
import sympy
from flint import fmpq

from bcverify.show.notation import Notation
from tests.support.specs import certificate, document, invoke, tampered

HOSTILE = 'a"""\'\n\\input{x} $_%&#\x1b[2J θ'


def far_spec(name):
    """The usual line, moved to 10^6."""
    ends = {"state": (-2, 2), "initial": (-0.1, 0.1), "unsafe": (1, 2)}
    sets = {key: {name: [f"1e6 + {end}" for end in two]} for key, two in ends.items()}
    return document({name: f"1e6 + ({name} - 1e6)/2 + w/10"}, **sets)


def stored_value(path, function, name, at):
    text = json.loads(path.read_text("utf-8"))["certificate"]["functions"][function]
    return float(sympy.sympify(text.replace(name, f"({at})"), rational=True))


def test_text_states_the_theorem_and_the_conditions(tmp_path):
    spec = document(on_exit="unsafe")
    path = certificate(tmp_path, spec, family="kibc1", ell=1, k=2, alpha=0.5)
    text = invoke("show", path).stdout
    for line in [
        "x' = 0.5*x + 0.1*w",
        "X0: -0.1 <= x <= 0.1",
        "B_0 <= gamma on X0",
        "P B_1 <= 0.5*B_0 on X \\ Xu",
        "P B_1 <= B_1 + c on X \\ Xu",
        "P^2 B_1 <= B_1 + s on X \\ Xu",
        "B_0 >= 0 on X",
        "B_1 >= 0 on all states",
        "B_0, B_1 >= 1 on Xu",
        "B_1 >= 1 where a run can land outside X",
        "probability of failure <= gamma + c + 8*s",
    ]:
        assert f"  {line}\n" in text
    shown = float(re.search(r"at least (0\.\d+)", text)[1])
    assert 0 <= json.loads(path.read_text())["bound"] - shown < 1e-3


def test_rounded_text_stays_right_far_from_the_origin(tmp_path):
    path = certificate(tmp_path, far_spec("x"))
    shown = invoke("show", path).stdout.rpartition("B_2 ~=")[2]
    value = sympy.sympify(" ".join(shown.split()), rational=True).subs("x", 10**6 + 1)
    assert float(value) == pytest.approx(stored_value(path, "B_2", "x", 10**6 + 1), rel=1e-9)


@pytest.mark.parametrize("name", ["lambda", "θ", "Fraction", "_evaluate"])
def test_python_runs_alone_and_is_exact(tmp_path, name):
    path = certificate(tmp_path, far_spec(name), HOSTILE)
    code = invoke("show", path, "--format", "python").stdout
    assert code.isascii()
    code += "\nprint(repr(B_1(1000000.25)), repr(FUNCTIONS[1](1000001)), ascii(VARIABLES))"
    run = subprocess.run([sys.executable, "-IS"], input=code, capture_output=True, text=True)
    first, second, variables = run.stdout.split()
    assert float(first) == stored_value(path, "B_1", name, "1000000.25")
    assert float(second) == stored_value(path, "B_2", name, 1000001)
    assert variables == ascii((name,))


@pytest.mark.parametrize(
    ("name", "written"), [("θ", r"\theta'"), ("x_12", "x_{12}'"), ("a_b", r"\text{\itshape a\_b}'")]
)
def test_latex_is_escaped_and_balanced(tmp_path, name, written):
    text = invoke(
        "show", certificate(tmp_path, far_spec(name), HOSTILE), "--format", "latex"
    ).stdout
    assert text.isascii()
    assert written in text
    assert r"P B_{2} \le B_{1}" in text
    assert r"\input" not in text
    bare = re.sub(r"\\[^A-Za-z]", "", text)
    assert not set(bare) & set("%#\x1b")
    assert (bare.count("{"), bare.count("$") % 2) == (bare.count("}"), 0)


@pytest.mark.parametrize(("style", "dots"), [("text", "..."), ("latex", r"\dots")])
def test_the_long_numbers_of_a_matrix_form_are_cut_short(tmp_path, style, dots):
    parameters = {"B": [[0.0498501624386213]], "K": [[2.7623499662266275]]}
    spec = document("(0.6 - B*K)*x + w/30", state={"x": ["-pi", "pi"]}) | {"parameters": parameters}
    path = certificate(tmp_path, spec)
    text = invoke("show", path, "--format", style).stdout
    assert f"{0.6 - 0.0498501624386213 * 2.7623499662266275!r:.14}{dots}" in text
    assert f"3.14159265358{dots}" in text and re.search(r"1(/|}{)30", text)
    assert not re.search(r"\d{20}", text)
    assert re.search(r"\d{30}", json.loads(path.read_text())["problem"]["dynamics"]["x"])


@pytest.mark.parametrize(
    ("number", "written"),
    [
        (fmpq(10**13 + 1, 10), "1.0000000000001e12"),
        (1 + fmpq(1, 10**20), "1.00000000000..."),
        (fmpq(-2, 3 * 10**20), "-6.66666666666...e-21"),
    ],
)
def test_a_number_is_exact_or_says_that_it_is_not(number, written):
    assert Notation(()).number(number) == written


def test_text_cannot_steer_a_terminal(tmp_path):
    assert "\x1b" not in invoke("show", certificate(tmp_path, document(), HOSTILE)).stdout


@pytest.mark.parametrize("style", ["text", "latex", "python"])
def test_an_assumption_is_never_left_out(tmp_path, style):
    path = certificate(tmp_path, document(on_exit="assume"))
    assert "assumed, not proved" in invoke("show", path, "--format", style).stdout


def test_nothing_is_shown_without_a_proof(tmp_path):
    rejected = invoke("show", tampered(certificate(tmp_path, document())))
    assert (rejected.exit_code, rejected.stdout, "rejected" in rejected.stderr) == (1, "", True)
    empty = invoke("show", certificate(tmp_path, document(initial={"x": [0, 1]})))
    assert (empty.exit_code, empty.stdout, "no certificate" in empty.stderr) == (1, "", True)
