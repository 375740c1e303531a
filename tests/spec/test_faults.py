"""Mistakes that new users made. The first line of each file says what is right."""

from pathlib import Path

import pytest

from bcverify.spec.reader import parse_spec
from tests.support.commands import run

FOLDER = Path(__file__).parent / "faults"
REFUSED = {
    "cancelled-log": (3, ["log(x) needs an argument above 0"], "no band"),
    "hint-comma-where": (9, ["each inequality as its own entry"], "decimal"),
    "hint-dx": (3, ["the state's own name", "time: continuous"], "did you mean"),
    "hint-index": (3, ["written x, not x(k)", "x1 or x[1]"], "the functions are"),
    "hint-lognormal": (5, ["ambiguous", "'log_mean'"], "did you mean"),
    "hint-safe": (9, ["no key for the safe set", "'state'", "on_exit: unsafe"], "did you mean"),
    "initial-ball-outside-state": (4, ["initial set lies outside the state set"], "perhaps"),
    "pasted-covariance": (4, ["by rounding only", "(1 + 1e-14)"], "correlation"),
}


@pytest.mark.parametrize("name", REFUSED)
def test_the_advice_points_the_right_way(name):
    line, right, wrong = REFUSED[name]
    done = run("synth", FOLDER / f"{name}.yaml")
    said = " ".join(done.stderr.split())
    assert (done.exit_code, done.stdout) == (2, "")
    assert f"{name}.yaml: line {line}, " in said
    assert all(words in said for words in right) and wrong not in said


def test_the_remedy_for_a_pasted_covariance_works():
    text = (FOLDER / "pasted-covariance.yaml").read_text()
    for entry in ("2.5e-09", "0.0001"):
        text = text.replace(entry, f"{entry}*(1 + 1e-14)")
    assert parse_spec(text, "mended").problem.system.noise_names == ("a", "b")
