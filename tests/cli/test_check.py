"""`check`, and the commands that run no search."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest
from click.testing import CliRunner

import bcverify
from bcverify.cli.main import COMMANDS, main
from tests.support.commands import COMMAND, read, run, small, write


@pytest.fixture
def report():
    return bcverify.synthesize(small("small.yaml", name="θ")).save("good.cert.json")


def test_a_good_certificate_passes_with_its_spec_and_a_target(report):
    result = run("check", report, "--spec", "small.yaml", "--target", "8/10")
    assert result.exit_code == 0
    assert "target 0.8 met" in result.stdout


def test_a_missed_target_or_another_problem_exits_1(report):
    assert run("check", report, "--target", "0.9999999").exit_code == 1
    result = run("check", report, "--spec", small("other.yaml", start="0.2"))
    assert result.exit_code == 1
    assert "rejected" in result.stdout
    assert "initial" in result.stdout


def test_a_folder_gets_a_verdict_for_each_certificate(report):
    write(Path("raised.cert.json"), json.dumps(read(report) | {"bound_exact": "1"}))
    bcverify.synthesize(small("touching.yaml", start="1")).save("touching.cert.json")
    result = run("check", ".", "--json")
    rows = json.loads(result.stdout)
    assert [row["status"] for row in rows] == ["proved", "rejected", "refuted"]
    assert [row["bound"] > 0 for row in rows] == [True, False, False]
    assert result.exit_code == 1
    write(Path("short.cert.json"), report.read_text()[:300])
    result = run("check", ".")
    assert result.exit_code == 2
    assert "1 of 4 passed" in result.stdout


@pytest.mark.parametrize(
    "extra", [["small.yaml"], ["missing"], ["--target", "2"], ["--spec", "no"]]
)
def test_bad_input_exits_2(report, extra):
    result = run("check", report, *extra)
    assert result.exit_code == 2
    assert extra[0] in result.stderr or extra[-1] in result.stderr


@pytest.mark.parametrize(
    "arguments", [["--help"], ["check", "good.cert.json", "--spec", "small.yaml"]]
)
def test_no_numerical_library_is_imported(report, arguments):
    line = [sys.executable, "-X", "importtime", *COMMAND[1:], *arguments]
    environment = os.environ | {"PYTHONIOENCODING": "ascii"}
    done = subprocess.run(line, capture_output=True, text=True, check=True, env=environment)
    imported = {row.split("|")[-1].strip().split(".")[0] for row in done.stderr.splitlines()}
    assert "click" in imported
    assert not imported & {
        "numpy",
        "scipy",
        "picos",
        "cvxopt",
        "sympy",
        "matplotlib",
        "distributed",
    }


def test_help_lists_every_command_and_version_prints():
    assert all(f"  {name} " in run("--help").stdout for name in COMMANDS)
    assert run("--version").stdout.startswith("bcverify 0.")


def test_schema_prints_a_json_schema():
    assert "dynamics" in json.loads(run("schema").stdout)["properties"]


def test_completion():
    assert "_BCVERIFY_COMPLETE=zsh_complete" in run("completion", "zsh").stdout
    asked = {"_BCVERIFY_COMPLETE": "bash_complete", "COMP_WORDS": "bcverify synth --ti"}
    result = CliRunner().invoke(main, env=asked | {"COMP_CWORD": "2"})
    assert result.stdout.split() == ["plain,--time-limit"]
