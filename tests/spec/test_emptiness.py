"""Sets that make a claim say nothing are refused, or draw a warning."""

import json
import random
import subprocess
import sys
from fractions import Fraction
from pathlib import Path
from xml.etree import ElementTree

import pytest

import bcverify
from bcverify.spec.errors import InputError
from bcverify.spec.reader import spec_from_data
from tests.support.commands import run, small, write

EMPTY_PIECE = Path(__file__).parent / "faults/unsafe-piece-empty.yaml"
QUICK = ("--family", "bc", "--degree", "2", "--horizon", "2", "--target", "0.5", "--jobs", "1")


def where(*inequalities):
    return {"where": list(inequalities)}


def warnings(size=2, **sets):
    base = {"state": {"x": [-10, 10]}, "initial": {"x": 0}}
    data = {"vectors": {"x": size}, "dynamics": {"x": "x/2"}, "on_exit": "unsafe"}
    return spec_from_data(data | {"sets": base | sets}, "spec").warnings


THIN = [
    where("x1^2 + x2^2 = 1"),
    where("x1^2 + x2^2 = 3"),  # it has no rational point
    where("(x1 - 1/3)^2 + (x2 - 0.7)^2 <= 0"),
    where("(x1^2 - 2)^2 + (x2^2 - 3)^2 <= 0"),
    where("x1*x2 = 1", "x1 + x2 = 3"),
    where("(x1 - 3)^4 + (x2 + 1)^4 <= 1e-12"),
    where("x1^2 + x2^2 >= 200"),  # the corners
    where("x1^2 + x2^2 <= 1", "(x1 - 2)^2 + x2^2 <= 1"),
]
EMPTY = [
    where("x1^2 + x2^2 <= -1"),
    where("x1^2 + x2^2 <= 1", "x1^2 + x2^2 >= 2"),
    where("x1^2 + x2^2 <= 1", "x1 + x2 >= 1.5"),
    where("x1 + x2 >= 1", "x1 + x2 <= 1 - 1e-20"),
    where("x1 + x2 >= 1", "x1 - x2 >= 1", "2*x1 + 0.1*x2 <= 1"),
    where("(x1 - 20)^2 + x2^2 <= 1"),
]


@pytest.mark.parametrize("piece", THIN, ids=str)
def test_a_thin_set_is_accepted_in_silence(piece):
    assert warnings(initial=piece) == warnings(unsafe=piece) == ()


@pytest.mark.parametrize("piece", EMPTY, ids=str)
def test_an_empty_piece(piece):
    for name in ("initial", "goal"):
        with pytest.raises(InputError, match=f"sets.{name}: the {name} set .*empty"):
            warnings(**{name: piece})
    for name in ("initial", "unsafe", "goal"):
        (said,) = warnings(**{name: [{"x": [1, 2]}, piece]})
        assert f"The {name} piece at sets.{name}[1]" in said
        assert "empty" in said and "perhaps" not in said


def test_what_is_neither_found_nor_ruled_out_is_perhaps_empty():
    (said,) = warnings(initial=where("(x1 - x2)^4 + 1e-9 <= 0"))
    assert "initial set at sets.initial is perhaps empty" in said


def test_the_state_set_and_its_inequalities():
    with pytest.raises(InputError, match="the state set is empty"):
        warnings(state=where("x1^2 + x2^2 <= -1"), initial=where("x1^2 <= -1"))
    with pytest.raises(InputError, match="lies outside the state set"):
        warnings(state=where("x1^2 + x2^2 <= 1"), initial=where("(x1 - 5)^2 + x2^2 <= 1e-4"))


def test_two_discs_are_called_empty_only_if_they_are_apart():
    rng, verdicts = random.Random(0), set()
    for _ in range(10):
        a, b, c, d, r, s = (Fraction(rng.randint(1, 40), 10) for _ in range(6))
        discs = (f"(x1 - {x})^2 + (x2 - {y})^2 <= ({z}/2)^2" for x, y, z in ((a, b, r), (c, d, s)))
        apart = (a - c) ** 2 + (b - d) ** 2 > (r + s) ** 2 / 4
        assert bool(warnings(unsafe=where(*discs))) == apart
        verdicts.add(apart)
    assert verdicts == {True, False}


def test_one_empty_piece_among_300_discs():
    discs = [where(f"(x1 - {i % 17}/2)^2 + (x2 - {i // 17}/2)^2 <= 0.01") for i in range(1, 301)]
    (said,) = warnings(unsafe=[*discs, EMPTY[0]])
    assert "sets.unsafe[300] is empty" in said


def test_many_states():
    (said,) = warnings(1000, unsafe=[where("x1 + x1000 >= 1", "x1 + x1000 <= 0"), {"x7": 9}])
    assert "sets.unsafe[0] is empty" in said
    assert warnings(300, unsafe=where("x'*x >= 300")) == ()


@pytest.mark.parametrize(
    ("goal", "words"),
    [
        ({"x1": [20, 30]}, "outside the state set"),
        ({"x1": [4.5, 5]}, "wholly in the unsafe set"),
        ({"x1": [5, 6]}, "wholly in the unsafe set"),  # in the union, and in no one piece
        (where("(x1 - 4.5)^2 + x2^2 <= 1/4"), "wholly in the unsafe set"),
        (where("(x1 + 5.2)^2 + x2^2 <= 1/4"), "wholly in the unsafe set"),
    ],
)
def test_a_goal_that_no_run_can_reach(goal, words):
    unsafe = [{"x1": [4, 5.5]}, {"x1": [5.5, 6]}, where("(x1 + 5)^2 + x2^2 <= 1")]
    with pytest.raises(InputError, match=f"sets.goal: .*{words}"):
        warnings(goal=goal, unsafe=unsafe)
    assert warnings(goal={"x1": [3.9, 5]}, unsafe=unsafe) == ()


@pytest.mark.parametrize(
    ("goal", "holds_all"),
    [
        ({"x": [-1, 1]}, True),
        (where("x1^2 + x2^2 <= 2"), True),
        ([{"x1": [-1, 0]}, {"x1": [0, 1]}], True),
        (where("x1^2 + x2^2 <= 1.99"), False),
        ({"x1": [-1, 0.99]}, False),
    ],
)
def test_a_goal_that_holds_every_start(goal, holds_all):
    said = warnings(initial={"x": [-1, 1]}, goal=goal)
    assert ["holds every start" in sentence for sentence in said] == [True] * holds_all


def test_the_warning_reaches_every_output():
    words = "The unsafe piece at line 4, sets.unsafe is empty"
    done = run("synth", EMPTY_PIECE, *QUICK, "--junit", "junit.xml", "-o", "a.cert.json")
    assert done.exit_code == 0 and f"Warning: {words}" in done.stdout
    assert words in "".join(ElementTree.parse("junit.xml").getroot().itertext())
    again = run("synth", EMPTY_PIECE, *QUICK, "--resume", "--json", "-o", "a.cert.json")
    assert json.loads(again.stdout)["resumed"] and words in json.loads(again.stdout)["warning"]
    shorter = write(Path("shorter.yaml"), EMPTY_PIECE.read_text().replace("n: 200", "n: 2"))
    assert words in run("check", "a.cert.json", "--spec", shorter).stdout
    assert words in run("simulate", EMPTY_PIECE, "--runs", "10").stdout
    assert "problem.sets.unsafe is empty" in bcverify.check("a.cert.json").warning

    spec = bcverify.load(shorter, family="bc", degree=2, target=0.5)
    result = bcverify.synthesize(spec)
    assert words in spec.warnings[0] and words in result.warning and words in str(result)


def test_a_table_names_the_file_that_a_warning_is_about():
    table = run("synth", small("fine.yaml"), EMPTY_PIECE, *QUICK, "-o", "out/").stdout
    assert table.count("Warning") == 1
    assert f"{EMPTY_PIECE.name}: proved" in table.partition("Warning")[0].splitlines()[-1]


def test_a_stored_proof_about_no_start_checks_with_a_warning_and_no_numerical_library():
    """The first release wrote it for initial-ball-outside-state.yaml."""
    path = EMPTY_PIECE.with_name("no-start.cert.json")
    command = [sys.executable, "-X", "importtime", "-m", "bcverify", "check", path]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0 and ": proved, bound 0.9999" in done.stdout
    assert "Warning: The initial set at problem.sets.initial lies outside" in done.stdout
    assert not any(f" {name}\n" in done.stderr for name in ("numpy", "scipy", "sympy"))
