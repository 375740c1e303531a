"""What the command line makes of bad input and of rejected claims."""

import json

import pytest
from click.testing import CliRunner

from bcverify.cli.main import main
from tests.report.generate import stored, with_value
from tests.spec.base import BASE, edited

VALID = json.dumps(stored("ibc"))


def changed(path, value):
    return json.dumps(with_value(stored("ibc"), path, value))


CASES = {
    "a typo": ("synth", edited("horizon", "horizn"), 2, "line 10, horizn: unknown key"),
    "a huge power": ("synth", edited("0.1*w", "(x+w)^100000"), 2, "line 3"),
    "an empty spec": ("synth", "", 2, "empty"),
    "a spec to check": ("check", BASE, 2, "not a certificate"),
    "cut short": ("check", VALID[:2000], 2, "cut short"),
    "newer": ("check", changed("format", "bcverify/9"), 2, "newer format"),
    "a huge k": ("check", changed("certificate.k", 10**9), 2, "limit"),
    "a raised bound": ("check", changed("bound", 1), 1, "bound: "),
    "a negative alpha": ("check", changed("certificate.alpha.0", "-1"), 1, "alpha: "),
    "other dynamics": ("check", changed("problem.dynamics.x", "x + w"), 1, "step B_1"),
    "valid": ("check", VALID, 0, "0.99658"),
}


@pytest.mark.parametrize("name", CASES)
def test_exit_code_and_message(tmp_path, monkeypatch, name):
    command, text, code, words = CASES[name]
    monkeypatch.chdir(tmp_path)
    (tmp_path / "input.txt").write_text(text, encoding="utf-8")
    result = CliRunner().invoke(main, [command, "input.txt"])
    assert result.exit_code == code, result.output
    assert words in " ".join(result.output.split())
