"""The Python API."""

import os
import re
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import pytest
import sympy

import bcverify
from tests.support.commands import ROOT, SLOW, small, write

SNIPPETS = re.findall(r"```python\n(.*?)```", (ROOT / "docs/api.md").read_text(), re.DOTALL)


def data(x, dynamics):
    return {
        "dynamics": {x: dynamics},
        "noise": {"w": {"distribution": "normal", "mean": 0, "std": 1}},
        "sets": {"state": {x: [-2, 2]}, "initial": {x: [-0.1, 0.1]}, "unsafe": {x: [1, 2]}},
        "horizon": 10,
    }


def python(code):
    script = write(Path("script.py"), code)
    return subprocess.run([sys.executable, script], capture_output=True, text=True, check=True)


@pytest.mark.parametrize("index", range(2))
def test_the_snippets_of_the_manual_run(index):
    assert len(SNIPPETS) == 2
    Path("specs").symlink_to(ROOT / "specs")
    assert python(SNIPPETS[index]).stderr == ""


def test_importing_the_package_loads_nothing():
    done = python("import sys, bcverify; print([m for m in sys.modules if 'bcverify' in m])")
    assert done.stdout == "['bcverify']\n"
    assert all(getattr(bcverify, name) for name in bcverify.__all__)
    assert not hasattr(bcverify, "synthesise")


def test_a_script_without_a_main_guard_can_use_workers():
    small("small.yaml")
    done = python("import bcverify; print(bcverify.synthesize('small.yaml', jobs=2).status)")
    assert (done.stdout, done.stderr) == ("proved\n", "")


def test_a_time_limit_returns_a_result_and_leaves_the_environment_alone():
    before = dict(os.environ)
    spec = bcverify.load(write(Path("slow.yaml"), SLOW), degree=10)
    result = bcverify.synthesize(spec, time_limit=0.5)
    assert (result.status, result.bound, result.ok, result.functions()) == ("unknown", 0, False, {})
    assert "time limit" in result.notes[0]
    assert dict(os.environ) == before


def test_sympy_input_is_the_same_problem_as_text():
    x, w = sympy.Symbol("x", positive=True), sympy.Symbol("w")
    expected = bcverify.load(small("small.yaml")).problem
    for dynamics in (0.5 * x + 0.1 * w, x / 2 + w / 10, sympy.Poly((5 * x + w) / 10)):
        assert bcverify.load(data(x, dynamics)).problem == expected


@pytest.mark.parametrize(("name", "text"), [("E", "exp(1)"), ("pi", "4*atan(1)")])
def test_a_constant_is_not_the_variable_of_its_name(name, text):
    x = sympy.Symbol(name)
    found = bcverify.load(data(x, x * getattr(sympy, name))).problem
    assert found == bcverify.load(data(x, f"{name}*{text}")).problem


@pytest.mark.parametrize("term", [sympy.I, sympy.Symbol("E+1"), sympy.Dummy("w")])
def test_what_would_be_misread_is_refused(term):
    e = sympy.Symbol("E")
    with pytest.raises(bcverify.InputError, match="not a real number, pi, E or a Symbol"):
        bcverify.load(data(e, e * term))


def test_the_returned_function_is_a_barrier():
    result = bcverify.synthesize(small("small.yaml"))
    x, w = sympy.symbols("x w")
    barrier, constants = result.functions()["B_0"], result.constants
    after = sympy.Poly(barrier.subs(x, x / 2 + w / 10), w)
    mean = after.coeff_monomial(1) + after.coeff_monomial(w**2)
    for point in (sympy.Rational(i, 10) for i in range(-20, 10)):
        assert (mean - barrier).subs(x, point) <= constants["s"]
    assert result.bound_exact == 1 - constants["gamma"] - 10 * constants["s"]
    assert Fraction(result.bound) <= result.bound_exact


def test_overrides_take_python_values():
    spec = bcverify.load(small("small.yaml"), degree=range(2, 5), ell="1..2", horizon=None, k=None)
    assert (spec.search.degree, spec.search.ell, spec.search.k) == ((2, 3, 4), (1, 2), ())
    assert spec.problem.horizon is None


def test_a_refutation_and_a_rejection():
    result = bcverify.synthesize(small("touching.yaml", start="1"))
    assert (result.status, result.counterexample) == ("refuted", {"x": 1})
    with pytest.raises(bcverify.Rejected, match="initial"):
        bcverify.check(result.save("touching.json"), spec=small("small.yaml"))


@pytest.mark.parametrize("argument", [{"jobs": 0}, {"time_limit": -1}, {"solver": "best"}])
def test_a_bad_argument_is_named(argument):
    with pytest.raises(bcverify.InputError, match=next(iter(argument))):
        bcverify.synthesize(small("small.yaml"), **argument)
