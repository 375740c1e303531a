"""Real processes: killed workers, time limits and signals."""

import json
import os
import pty
import re
import signal
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import pytest

from bcverify.workers.interrupt import interrupted_by_signals
from tests.support.commands import (
    COMMAND,
    SLOW,
    descendants,
    eventually,
    improving,
    is_gone,
    outcomes,
    run,
    small,
    stored_bound,
    workers,
    write,
)


@pytest.fixture(autouse=True)
def not_under_nohup():
    before = signal.signal(signal.SIGHUP, signal.SIG_DFL)
    yield
    signal.signal(signal.SIGHUP, before)


@pytest.fixture
def slow():
    return write(Path("slow.yaml"), SLOW)


def test_a_killed_worker_costs_one_attempt(slow):
    with improving(slow, small("next.yaml"), "--json") as process:
        (worker,) = workers(process.pid)
        worker.kill()
        output, errors = process.communicate()
    assert (process.returncode, errors) == (0, "")
    assert [row["status"] for row in json.loads(output)] == ["proved", "proved"]
    assert outcomes("slow.cert.json") == ["proved", "error"]
    assert "killed by signal 9" in Path("slow.cert.json").read_text()


def test_a_time_limit_stops_the_solver_and_the_batch_goes_on(slow):
    result = run("synth", slow, small("next.yaml"), "--degree", "10", "--time-limit", "3", "--json")
    first, second = json.loads(result.stdout)
    assert (first["status"], first["cut_short"], result.exit_code) == ("unknown", True, 1)
    assert "time limit of 3 s" in first["notes"][0]
    assert outcomes("slow.cert.json") == ["stopped"]
    assert outcomes("next.cert.json")
    assert second["report"] == "next.cert.json"
    assert not workers(os.getpid())


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP])
def test_an_interrupt_writes_the_best_proof_and_leaves_no_worker(slow, number):
    with improving(slow, small("next.yaml"), "--json") as process:
        children = descendants(process.pid)
        # A terminal sends Ctrl-C and its hang-up to the whole group.
        (os.kill if number == signal.SIGTERM else os.killpg)(process.pid, number)
        output, errors = process.communicate()
        eventually(lambda: all(map(is_gone, children)))
    assert (process.returncode, errors) == (1, "")
    assert [row["status"] for row in json.loads(output)] == ["proved", "not-run"]
    assert outcomes("slow.cert.json") == ["proved", "stopped"]
    assert stored_bound("slow.cert.json") > 0.5
    assert run("check", "slow.cert.json", "--spec", slow).exit_code == 0


def test_a_hang_up_stays_ignored_under_nohup():
    signal.signal(signal.SIGHUP, signal.SIG_IGN)
    with interrupted_by_signals() as interrupt:
        signal.raise_signal(signal.SIGHUP)
    assert not interrupt.reason


def test_a_terminal_that_goes_away_costs_neither_report_nor_junit_file(slow):
    ours, theirs = pty.openpty()
    line, shown = [*COMMAND, "synth", slow, "-j", "1", "--junit", "junit.xml"], b""
    environment = os.environ | {"TERM": "xterm", "COLUMNS": "120"}
    with subprocess.Popen(line, stdout=theirs, stderr=theirs, env=environment) as process:
        os.close(theirs)
        while b"best so far" not in shown:
            shown += os.read(ours, 4096)
        os.close(ours)
        process.send_signal(signal.SIGHUP)
    assert stored_bound("slow.cert.json") > 0.5
    assert "proved" in Path("junit.xml").read_text()


@pytest.mark.parametrize("command", [COMMAND, [Path(sys.executable).with_name("bcverify")]])
def test_ctrl_c_while_the_command_loads_gives_no_traceback(command, monkeypatch):
    write(Path("early/click.py"), "import signal; signal.raise_signal(signal.SIGINT)")
    monkeypatch.setenv("PYTHONPATH", "early")
    done = subprocess.run([*command, "--version"], capture_output=True, text=True)
    assert (done.returncode, done.stderr.strip()) == (1, "Aborted!")


def test_no_worker_outlives_a_killed_parent(slow):
    with improving(slow) as process:
        children = descendants(process.pid)
        process.kill()
        assert eventually(lambda: all(map(is_gone, children)))


@pytest.mark.parametrize("option", ["-o", "--junit"])
def test_an_unwritable_path_is_found_before_the_solve(slow, option):
    result = run("synth", slow, option, "slow.yaml/out")
    assert result.exit_code == 2
    assert "slow.yaml/out" in result.stderr


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252"])
def test_progress_is_shown_on_a_terminal(encoding):
    ours, theirs = pty.openpty()
    line = [*COMMAND, "synth", write(Path("red.yaml"), SLOW.replace("slow", '"[/red]"'))]
    environment = os.environ | {"TERM": "xterm", "COLUMNS": "120", "PYTHONIOENCODING": encoding}
    shown = b""
    with subprocess.Popen(line, stdout=subprocess.PIPE, stderr=theirs, env=environment) as process:
        os.close(theirs)
        with suppress(OSError), os.fdopen(ours, "rb", buffering=0) as terminal:
            while chunk := terminal.read(4096):
                shown += chunk
                if re.search(rb"best so far.*: trying chain, degree 10", shown):
                    process.terminate()
                    break
            while chunk := terminal.read(4096):
                shown += chunk
        output = process.stdout.read()
    assert b"[/red] (best so far: 0." in shown
    assert b"\\u" not in shown  # what the terminal cannot encode
    assert output.startswith(b"[/red]: proved")
    assert b"\x1b" not in output
