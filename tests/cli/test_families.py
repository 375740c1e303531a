"""What `synth` says of a family that cannot serve, and of options that it has no use for."""

import json
from pathlib import Path

import pytest

from tests.support.commands import read, run, write
from tests.support.specs import document

FLOW = document("-x + w/10", {"process": "wiener"}) | {"time": "continuous"}
UNIFORM = {"distribution": "uniform", "low": -1, "high": 1}
GUSTY = document("x/2 + w/10 + d") | {"disturbances": {"d": [0, 0.1]}}
GOAL = document(on_exit="unsafe", goal={"x": [-1, -0.5]})
PLAIN = "bc, ibc, kbc, kibc1, kibc2, chain"

REFUSALS = [
    ("gaussian", document("x/2 + x^3/10 + w/10"), "dynamics (the term '0.1*x^3' of x)", PLAIN),
    ("gaussian", document("x/2 + x*w/10"), "dynamics (the term '0.1*x*w' of x)", PLAIN),
    ("gaussian", document("sin(x)/2 + w/10"), "(the term '0.5*sin(x)' of x)", "bc, ibc, chain"),
    ("gaussian", document(noise=UNIFORM), "not normal (the term '0.1*w' of x)", PLAIN),
    ("gaussian", document(horizon=None), "unbounded time", PLAIN),
    ("invariant", document(), "does not cover noise", f"{PLAIN}, gaussian"),
    ("decay", document(), "by a deadline, and there is none", f"{PLAIN}, gaussian"),
    ("kbc", document("abs(x)/2 + w/10"), "plain polynomial dynamics", "bc, ibc, chain"),
    ("kibc1", GUSTY, "plain polynomial dynamics", "bc, ibc, chain, gaussian"),
    ("kbc", GOAL, "a goal that ends runs", "bc, ibc, chain, decay, gaussian"),
    *(
        (name, FLOW, "continuous time, since it counts steps", "bc, chain")
        for name in ("ibc", "kbc", "kibc1", "kibc2", "gaussian")
    ),
]


def synth(spec, options):
    return run("synth", write(Path("a.yaml"), json.dumps(spec)), "--json", *options.split())


@pytest.mark.parametrize(("family", "spec", "cause", "able"), REFUSALS)
def test_a_family_that_cannot_serve_is_bad_input(family, spec, cause, able):
    result = synth(spec, f"--family {family}")
    assert result.exit_code == 2
    assert result.stderr.startswith(f"error: a.yaml: search: family: {family} ")
    assert result.stderr.endswith(f"{cause}; use {able}, or leave family out\n")
    assert not Path("a.cert.json").exists()


def test_one_of_several_families_that_cannot_serve_gets_a_note():
    result = synth(document(), "--family bc,invariant --degree 2")
    assert result.exit_code == 0
    assert "A family was left out: invariant does not cover noise." in read("a.cert.json")["notes"]


@pytest.mark.parametrize(
    ("spec", "options", "ignored"),
    [
        (document(), "--family bc --ell 2 --k 2 --alpha 1 --beta 1", ["ell", "k", "alpha", "beta"]),
        (document(), "--family chain --ell 1 --alpha 0.5", ["alpha"]),
        (document(), "--family gaussian --cover safe", ["degree", "cover"]),
        (document(), "--family bc,gaussian --ell 2", ["ell"]),
        (document(), "--ell 1 --beta 0.5", ["beta"]),
        (document(), "--family kibc2 --ell 1 --k 2 --alpha 1 --beta 1", []),
        (document(), "--family bc,chain --ell 1", []),
        (FLOW, "--family chain --ell 1 --k 1 --alpha 10", []),
        (FLOW, "--ell 0 --k 2", ["k"]),
    ],
)
def test_an_option_that_the_family_ignores_gets_a_note(spec, options, ignored):
    notes = json.loads(synth(spec, f"--degree 2 {options}").stdout)["notes"]
    assert [note.split()[2] for note in notes if "was ignored" in note] == ignored
