"""`synth` on one spec."""

import json
import re
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import pytest
from flint import fmpq

from bcverify.search.planner import Planner
from tests.support.commands import ROOT, read, run, small, stored_bound, untimed, write


def test_the_summary_says_what_was_proved():
    result = run("synth", small("in/base.yaml"))
    assert (result.exit_code, result.stderr) == (0, "")
    printed = Fraction(re.search(r"at least (0\.\d+)", result.stdout)[1])
    assert Fraction("0.889") <= printed <= stored_bound("base.cert.json")
    for words in ("for 10 steps", "counts as safe", "bc, degree 2", "Report: base.cert.json"):
        assert words in result.stdout


def test_a_conditional_bound_comes_with_its_warning_and_the_papers_figure():
    options = [
        "--family",
        "ibc",
        "--degree",
        "3",
        "--ell",
        "1",
        "--alpha",
        "0.7",
        "--target",
        "0.4",
    ]
    result = run("synth", ROOT / "specs/paper/example-1d.yaml", "--on-exit", "assume", *options)
    assert result.exit_code == 0
    for words in ("conditional", "assumed, not proved", "for all time", "formula gives 0.14"):
        assert words in result.stdout


def test_a_refutation_names_the_point():
    result = run("synth", small("touching.yaml", start="1"))
    assert result.exit_code == 1
    assert "x = 1 " in result.stdout
    assert read("touching.cert.json")["status"] == "refuted"


def test_unbounded_time_fails_with_advice():
    result = run("synth", small("small.yaml"), "--horizon", "inf")
    assert result.exit_code == 1
    assert "unknown" in result.stdout
    assert "horizon" in result.stdout


def test_json_is_one_object_and_a_missed_target_exits_1():
    result = run("synth", small("small.yaml"), "--target", "0.9999999", "--json", "-o", "out.json")
    document, report = json.loads(result.stdout), read("out.json")
    assert result.exit_code == document["exit_code"] == 1
    assert (document["spec"], document["report"]) == ("small.yaml", "out.json")
    assert document["target_met"] is False
    for key in ("status", "bound", "bound_exact", "paper_bound"):
        assert document[key] == report[key]


def test_the_certificate_does_not_depend_on_jobs():
    for jobs in (1, 3):
        options = ["--family", "chain,ibc", "--degree", "2,4", "--ell", "1,2", "--jobs", jobs]
        assert run("synth", small("small.yaml"), *options, "-o", f"{jobs}.json").exit_code == 0
    assert untimed("1.json") == untimed("3.json")


def test_a_better_stored_proof_is_kept_and_so_is_the_new_result():
    spec = small("small.yaml")
    assert run("synth", spec, "--degree", "6").exit_code == 0
    before = Path("small.cert.json").read_bytes()
    result = run("synth", spec, "--target", "0.99")
    assert result.exit_code == 1
    assert "was kept" in result.stdout
    assert Path("small.cert.json").read_bytes() == before
    assert 0.88 < stored_bound("small.cert.weaker.json") < stored_bound("small.cert.json")

    result = run("synth", spec, "--horizon", "20")
    assert "another problem" in result.stdout
    assert int(read("small.cert.json")["problem"]["horizon"]) == 20


def test_a_stored_claim_that_does_not_check_is_replaced():
    spec = small("small.yaml")
    run("synth", spec)
    write(Path("small.cert.json"), json.dumps(read("small.cert.json") | {"bound_exact": "1"}))
    assert run("synth", spec).exit_code == 0
    assert stored_bound("small.cert.json") < 1


def test_a_file_that_is_no_report_is_never_overwritten():
    text = small("small.yaml").read_text()
    for option in ("-o", "--junit"):
        result = run("synth", "small.yaml", option, "small.yaml")
        assert result.exit_code == 2
        assert "will not be overwritten" in result.stderr
    assert Path("small.yaml").read_text() == text


def test_only_what_the_written_text_proves_is_printed(monkeypatch):
    honest = Planner.result

    def boastful(*given):
        found = honest(*given)
        return replace(found, whole=replace(found.whole, risk=fmpq(0)))

    monkeypatch.setattr(Planner, "result", boastful)
    result = run("synth", small("small.yaml"), "--json")
    assert result.exit_code == 1
    assert json.loads(result.stdout)["bound"] == read("small.cert.json")["bound"] == 0


@pytest.mark.parametrize(
    "options",
    [
        ["--time-limit", "nan"],
        ["--time-limit", "0"],
        ["--jobs", "0"],
        ["--degree", "many"],
        ["--cover", "all"],
        ["--solver", "none"],
        ["--scheduler", ""],
    ],
)
def test_a_bad_option_exits_2_and_is_named(options):
    result = run("synth", small("small.yaml"), *options)
    assert (result.exit_code, result.stdout) == (2, "")
    assert options[0] in result.stderr
    assert not Path("small.cert.json").exists()
