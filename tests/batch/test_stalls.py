"""No work on one file outlasts the time limit, or holds up another file."""

import json
import os
import random
import time
from importlib import import_module
from pathlib import Path

import pytest

import bcverify
from tests.support.commands import eventually, read, run, small, workers, write
from tests.support.specs import document, long_report

STAGES = {
    "reading": "batch.synthesis.read_spec",
    "planning": "search.planner.add_approaches",
    "a size estimate": "methods.polynomial.find.prover.scheme_of",
    "the final check": "batch.stored.verify_report",
    "the diagnosis": "search.diagnosis.faithful_simulator",
}


def stall(monkeypatch, stage, until):
    """That stage of the spec with a horizon of 11, in stalled.yaml, waits for `until`."""
    module, name = f"bcverify.{STAGES[stage]}".rsplit(".", 1)
    work = getattr(import_module(module), name)

    def stalling(first, *rest):
        problem = getattr(first, "problem", first)
        if first == Path("stalled.yaml") or getattr(problem, "horizon", None) == 11:
            try:
                eventually(until)
            except AssertionError:  # the diagnosis would catch this
                pytest.fail("the stall went on")
        return work(first, *rest)

    monkeypatch.setattr(f"{module}.{name}", stalling)
    text = small("stalled.yaml").read_text()
    return write(Path("stalled.yaml"), text.replace("horizon: 10", "horizon: 11"))


@pytest.fixture
def no_grace(monkeypatch):
    for name in ("batch.synthesis._READING_GRACE", "batch.stored.CHECK_GRACE"):
        monkeypatch.setattr(f"bcverify.{name}", 0.5)
    monkeypatch.setattr("bcverify.search.diagnosis._GRACE", 0.1)


@pytest.mark.parametrize("stage", STAGES)
def test_a_spec_is_proved_while_its_neighbour_stalls(monkeypatch, stage):
    stalled = stall(monkeypatch, stage, Path("small.cert.json").exists)
    assert run("synth", stalled, small("small.yaml"), "-j", "2").exit_code == 0


@pytest.mark.parametrize("stage", STAGES)
def test_the_time_limit_ends_a_stall(monkeypatch, no_grace, stage):
    stalled = stall(monkeypatch, stage, lambda: False)
    done = run("synth", stalled, "--time-limit", "0.05", "--json")
    verdict = json.loads(done.stdout)
    assert (done.exit_code, verdict["status"], verdict["cut_short"]) == (1, "unknown", True)
    assert "time limit of 0.05 s" in verdict["notes"][0] and "advice failed" not in done.stdout
    assert Path("stalled.cert.json").exists() == (stage != "reading")


def test_a_proof_whose_final_check_is_stopped_is_written_but_not_claimed(monkeypatch, no_grace):
    def terminated():
        if not sent:
            sent.append(os.kill(os.getpid(), 15))

    sent = []
    done = run("synth", stall(monkeypatch, "the final check", terminated), "--json")
    verdict = json.loads(done.stdout)
    assert (done.exit_code, verdict["bound"], verdict["cut_short"]) == (1, 0, True)
    assert "bcverify check" in verdict["notes"][0]
    assert bcverify.check("stalled.cert.json").bound > 0.8


def test_a_long_final_check_has_a_process_of_its_own(monkeypatch):
    expected = bcverify.synthesize(small("small.yaml")).bound
    monkeypatch.setattr("bcverify.batch.stored._QUICK_WORK", 0)
    monkeypatch.setattr("bcverify.report.verify.check_leaf", lambda *_: pytest.fail("here"))
    assert json.loads(run("synth", "small.yaml", "--json").stdout)["bound"] == expected


@pytest.mark.parametrize("options", [[], ["--resume"]])
def test_a_stored_proof_that_is_slow_to_check_is_kept(no_grace, options):
    stored = write(Path("long.cert.json"), text := long_report(20_000, 100))
    spec = write(Path("long.yaml"), json.dumps(read(stored)["problem"]))
    done = run("synth", spec, "--time-limit", "0.05", "--json", *options)
    assert json.loads(done.stdout)["cut_short"] and stored.read_text() == text
    assert ("stored proof was cut short" if options else "could not be checked") in done.stdout
    assert not workers(os.getpid())


def test_the_counting_of_modes_is_stopped_and_named():
    rng = random.Random(0)
    planes = ([round(rng.uniform(-1, 1), 2) for _ in range(3)] for _ in range(16))
    relus = " + ".join(f"max(0, {a}*x + {b}*y + {c}/4)/50" for a, b, c in planes)
    sets = {"state": {"x": [-1, 1], "y": [-1, 1]}, "initial": {"x": 0, "y": 0}, "unsafe": None}
    spec = document({"x": "x/2 + y/9", "y": f"y/2 + w/20 + {relus}"}, on_exit="unsafe", **sets)
    found = bcverify.synthesize(spec, time_limit=0.2)
    assert "time limit" in found.notes[0] and "fewer functions and guards" in found.notes[1]


def test_check_gives_up_on_a_long_report_and_goes_on():
    write(Path("a.cert.json"), long_report(20_000, 100))
    write(Path("b.cert.json"), long_report(10, 1))
    write(Path("c.cert.json"), long_report(10, 1).replace("x/2", "x + 1"))
    write(Path("d.cert.json"), "{")
    rows = json.loads(run("check", ".", "--time-limit", "5", "--json").stdout)
    assert [row["status"] for row in rows] == ["unknown", "proved", "rejected", "error"]
    assert (rows[0]["cut_short"], rows[0]["exit_code"], rows[0]["bound"]) == (True, 1, 0)
    assert not workers(os.getpid())


def test_simulate_gives_what_it_has_at_the_limit():
    options = [small("small.yaml"), "--time-limit", "1", "--json"]
    found = json.loads(run("simulate", *options, "--runs", 10**12).stdout)
    assert found["cut_short"] and 0 < found["runs"] < 10**12
    assert (found["steps"], found["unfinished"], found["estimate"]) == (10, 0, 1)
    found = json.loads(run("simulate", *options, "--horizon", "inf", "--steps", 10**12).stdout)
    assert found["cut_short"] and 0 < found["steps"] < 10**12 and found["unfinished"]
    found = json.loads(run("simulate", "small.yaml", "--time-limit", 600, "--json").stdout)
    assert (found["cut_short"], found["runs"]) == (False, 100_000)
    done = run("simulate", "small.yaml", "--time-limit", "1e-9")
    assert (done.exit_code, done.stdout) == (1, "") and "time limit" in done.stderr


def test_audit_is_undecided_at_the_limit_and_certifies_within_it(monkeypatch):
    given = write(Path("given.yaml"), "{family: bc, functions: [x^2 + 0.01]}")
    line = ["audit", small("small.yaml"), given, "--json", "--time-limit"]
    assert json.loads(run(*line, 600).stdout)["verdict"] == "certified"
    monkeypatch.setattr(
        "bcverify.methods.polynomial.audit.proving._candidates", lambda *_: iter(stalled, 0)
    )

    def stalled():
        eventually(lambda: time.sleep(0))

    done = run(*line, 0.5)
    found = json.loads(done.stdout)
    assert (done.exit_code, found["verdict"], found["cut_short"]) == (1, "undecided", True)
