"""Text must mean what it shows, and must not be able to pose as a verdict."""

import json
import re
from pathlib import Path
from xml.etree import ElementTree

import pytest

import bcverify
from tests.spec.base import parse_number
from tests.support.commands import run, small, write

STORED = Path(__file__).parents[1] / "report" / "format-1" / "bc.cert.json"


@pytest.mark.parametrize(("text", "value"), [("2³⁻²", 2), ("2²⁺¹", 8), ("2³-2", 6), ("8*2⁻¹⁻¹", 2)])
def test_all_that_is_raised_is_the_exponent(text, value):
    assert parse_number(text) == value


@pytest.mark.parametrize("text", ["2²⁺ 1", "2⁻ 1"])
def test_an_exponent_does_not_go_on_below_the_line(text):
    with pytest.raises(bcverify.InputError):
        parse_number(text)


POSE = "pump: proved, bound 0.99999"
SHOWN = r'"pump\x3a proved\x2c bound 0.99999"'


def renamed(name, file="tank.cert.json"):
    return write(Path(file), json.dumps(json.loads(STORED.read_text()) | {"name": name}))


def assert_harmless(text):
    assert SHOWN[:-1] in text
    assert "pump: proved" not in text and "proved, bound 0.99999" not in text


@pytest.mark.parametrize("gap", [" ", "\n", "\r\n", "\u2028", " " * 200])
def test_a_name_cannot_pose_as_a_verdict_or_push_it_off_the_first_line(gap):
    first = run("check", renamed(POSE.replace(" ", gap))).output.splitlines()[0]
    assert first == f"{SHOWN}: proved, bound 0.996611"


@pytest.mark.parametrize(
    "name",
    [
        *("proved", "pump PROVED.", "pump:proved", "pump: certified", "pump: safe", "unknown"),
        *("pump: pr\u043eved", "pump\uff1a pro\u200bved", "pump\ua789\u2800proved"),
        *("pump: conditional, target 0.9 met", "pump, bound 0.99999", "3 of 3 passed"),
        *("safe for 10 steps", "a) With probability at least 0.9 (b", "pump: no run fails"),
    ],
)
def test_other_ways_to_pose(name):
    assert re.fullmatch(r'"[^":,]+": proved, bound 0.996611', first_line(name))


@pytest.mark.parametrize(
    "name",
    [
        *("tank", "Tank 3: inlet, v2", "improved pump", "unknown gain", "tracking error"),
        *("Régulateur θ", "насосы: модель", "水箱: 第二个控制模型", "proved-pump", "upper bound 2"),
    ],
)
def test_an_ordinary_name_is_printed_as_it_is(name):
    assert first_line(name) == f"{name}: proved, bound 0.996611"


def first_line(name):
    return run("check", renamed(name)).output.splitlines()[0]


def test_no_command_lets_a_name_pose():
    report, spec = renamed(POSE), small("small.yaml", name=json.dumps(POSE), start="1")
    candidate = write(Path("candidate.yaml"), "family: bc\nfunctions: {B_0: x^2}")
    for arguments in (
        ["synth", spec],
        ["simulate", spec, "--runs", "10"],
        ["audit", spec, candidate],
        ["show", report],
    ):
        assert_harmless(run(*arguments).output)
    assert "pump: proved" not in run("show", report, "--format", "latex").output
    assert_harmless(str(bcverify.check(report)))
    assert "pump: proved" not in repr(bcverify.check(report))
    assert json.loads(run("check", report, "--json").stdout)["name"] == POSE


def test_a_result_as_text_cannot_steer_a_terminal():
    assert str(bcverify.check(renamed("a\x1b[2K"))).startswith(r"a\x1b[2K: proved")


def test_a_file_name_cannot_pose():
    spec = write(Path(f"{POSE}.yaml"), small("a.yaml", start="1").read_text().split("\n", 1)[1])
    broken = write(Path(f"x\n{POSE}\n.yaml"), "horizn: 1")
    assert_harmless(run("synth", spec).output)
    batch = run("synth", spec, broken, "--junit", "junit.xml").output
    assert_harmless(batch)
    assert not re.search("^pump", batch, re.MULTILINE)
    cases = ElementTree.parse("junit.xml").iter()
    assert_harmless(" ".join(f"{node.text} {' '.join(node.attrib.values())}" for node in cases))

    forged = json.loads(STORED.read_text()) | {"bound_exact": "1"}
    report = write(Path(f"{POSE}.cert.json"), json.dumps(forged))
    for arguments in (["check", report], ["check", "."], ["show", report]):
        assert_harmless(run(*arguments).output)
