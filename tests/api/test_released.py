"""What scripts written for the first release rely on. The lists are that release's own."""

import json
from fractions import Fraction
from inspect import signature

import pytest
import sympy

import bcverify
from bcverify.cli.main import main
from tests.support.commands import ROOT, read, run

FUNCTIONS = {
    "load": "source overrides",
    "synthesize": "spec solver jobs time_limit scheduler",
    "check": "path spec",
    "simulate": "spec runs seed steps",
    "Spec": "name source problem target search",
    "Estimate": "estimate low high start runs failed left steps unfinished overflowed",
    "InputError": "source place cause",
}
RESULT = "status bound bound_exact paper_bound ok notes counterexample constants functions save"
COMMANDS = {
    "init": "--list",
    "synth": "-o --output --family --degree --ell --k --alpha --beta --cover --horizon --on-exit "
    "--target --solver -j --jobs --time-limit --scheduler --resume --junit --json",
    "check": "--spec --target --json",
    "simulate": "--runs --seed --steps --horizon --on-exit --json",
    "audit": "-o --output --horizon --on-exit --target --json",
    "plot": "-o --output --axes --slice --range --functions --steps",
    "show": "--format",
    "schema": "",
    "completion": "",
}
VERDICT = (
    "name status bound bound_exact paper_bound target target_met spec report kept statement "
    "warning notes error seconds resumed cut_short exit_code"
)
REPORT = (
    "format name status bound bound_exact paper_bound target counterexample notes problem attempts "
    "certificate"
)
ATTEMPT = "family degree ell k alpha beta cover solver outcome reason seconds bound solver_bound"
CERTIFICATE = "family variables degree ell k alpha beta cover constants functions witnesses"
OUTCOMES = "proved no-bound unverified too-large error stopped"


def holds(names, found):
    return set(names.split()) <= set(found)


def test_the_names_and_arguments_of_the_api_are_still_there():
    assert holds(" ".join([*FUNCTIONS, "Result", "Rejected"]), bcverify.__all__)
    assert holds(RESULT, dir(bcverify.Result))
    for name, arguments in FUNCTIONS.items():
        released = arguments.split()
        assert list(signature(getattr(bcverify, name)).parameters)[: len(released)] == released


@pytest.mark.parametrize("name", COMMANDS)
def test_a_command_still_has_its_flags(name):
    parameters = main.get_command(None, name).params
    assert holds(COMMANDS[name], (flag for parameter in parameters for flag in parameter.opts))


@pytest.mark.parametrize(
    ("name", "target", "start", "failure"),
    [
        ("shapes/base", "0.9999", [0.1], [1]),
        ("shapes/whole-line", "0.99", [0.1], [-30]),
        ("shapes/multiplicative", "0.9", [-0.1], [-1]),
        ("shapes/deterministic", "1", [0.5, 0], [1, 1]),
        ("peers/sbjl-contraction", "0.9", [0, 0], [2.001, 0]),
    ],
)
def test_the_default_search_still_gives_polynomials_for_the_whole_problem(
    name, target, start, failure
):
    done = run("synth", ROOT / f"specs/{name}.yaml", "--target", target, "--json", "-o", "a.json")
    verdict, report, result = json.loads(done.stdout), read("a.json"), bcverify.check("a.json")
    assert holds(VERDICT, verdict) and holds(REPORT, report)
    assert holds(CERTIFICATE, report["certificate"])
    for attempt in report["attempts"]:
        assert holds(ATTEMPT, attempt) and attempt["outcome"] in OUTCOMES.split()
    assert (done.exit_code, result.status, result.ok) == (0, "proved", True)
    assert Fraction(verdict["bound_exact"]) == result.bound_exact >= Fraction(target)
    assert 0 <= result.constants["gamma"] < 1

    module = {}
    exec(run("show", "a.json", "--format", "python").stdout, module)
    functions = result.functions()
    assert [f.__name__ for f in module["FUNCTIONS"]] == list(functions) != []
    assert module["CONSTANTS"].items() >= result.constants.items()
    for key, expression in functions.items():
        polynomial = sympy.Poly(expression, *sympy.symbols(module["VARIABLES"]))
        for point in (start, failure):
            exact = polynomial(*map(sympy.Rational, point))
            assert module[key](*point) == pytest.approx(float(exact))
        assert module[key](*failure) >= 1
