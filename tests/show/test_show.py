"""Each format says what the certificate holds, and a user's text stays text."""

import json
import re
import subprocess
import sys

import pytest
import sympy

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
