"""Text must mean what it shows, and must not be able to pose as a verdict."""

import json
from pathlib import Path

import pytest
from click.testing import CliRunner

import bcverify
from bcverify.cli.main import main
from bcverify.spec.expressions.parser import parse_number

STORED = Path(__file__).parents[1] / "report" / "format-1" / "bc.cert.json"


@pytest.mark.parametrize(("text", "value"), [("2³⁻²", 2), ("2²⁺¹", 8), ("2³-2", 6), ("8*2⁻¹⁻¹", 2)])
def test_all_that_is_raised_is_the_exponent(text, value):
    assert parse_number(text) == value


@pytest.mark.parametrize("text", ["2²⁺ 1", "2⁻ 1"])
def test_an_exponent_does_not_go_on_below_the_line(text):
    with pytest.raises(bcverify.InputError):
        parse_number(text)


@pytest.mark.parametrize("gap", ["\n", "\r\n", "\u2028", " " * 200])
def test_a_name_cannot_push_the_verdict_off_the_first_line(gap, tmp_path):
    report = json.loads(STORED.read_text()) | {"name": f"tank: proved, bound 1{gap}old"}
    path = tmp_path / "tank.cert.json"
    path.write_text(json.dumps(report))
    first = CliRunner().invoke(main, ["check", str(path)]).output.splitlines()[0]
    assert first == "tank: proved, bound 1 old: proved, bound 0.996611"
    spec = bcverify.load(report["problem"] | {"name": report["name"]})
    assert spec.name == "tank: proved, bound 1 old"
