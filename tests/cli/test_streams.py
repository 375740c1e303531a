"""Empty paths, and streams that cannot be written. Neither may end in exit code 0 or 1."""

import os
import shlex
import shutil
import subprocess
from pathlib import Path

import pytest

from tests.support.commands import COMMAND, ROOT, read, run, small

REPORT = "bc.cert.json"


@pytest.fixture(autouse=True)
def files(in_own_folder, monkeypatch):
    shutil.copy(ROOT / "tests/report/format-1" / REPORT, ".")
    small("small.yaml")
    monkeypatch.delenv("PYTHONUNBUFFERED", raising=False)


def shell(line, **streams):
    line = f"exec {shlex.join(COMMAND)} {line}"
    return subprocess.run(line, shell=True, stderr=subprocess.PIPE, text=True, **streams)


@pytest.mark.parametrize(
    "line",
    [
        *("check ''", f"check {REPORT} ''", f"check {REPORT} --spec ''", "show ''", "simulate ''"),
        *("synth ''", "synth small.yaml -o ''", "synth small.yaml --junit ''"),
        *("audit '' small.yaml", "audit small.yaml ''", "audit small.yaml small.yaml -o ''"),
        *("plot '' -o a.png", f"plot {REPORT} -o ''"),
    ],
)
def test_an_empty_path_is_not_the_current_folder(line):
    result = run(*shlex.split(line))
    assert (result.exit_code, result.stdout) == (2, "")
    assert "the path is empty" in result.stderr
    assert sorted(map(str, Path().iterdir())) == [REPORT, "small.yaml"]


@pytest.mark.parametrize("redirection", [">/dev/full", ">&-"])
@pytest.mark.parametrize("line", [f"check {REPORT}", "init", "--version", "check --help"])
def test_a_full_or_closed_output_exits_2(line, redirection):
    done = shell(f"{line} {redirection}")
    assert done.returncode == 2
    assert done.stderr.startswith("error: cannot write to standard output: ")
    assert done.stderr.count("\n") == 1


def test_the_report_is_written_with_every_stream_closed():
    assert shell("synth small.yaml --solver block <&- >&- 2>&-").returncode == 2
    assert read("small.cert.json")["status"] == "proved"


@pytest.mark.parametrize("line", [f"check {REPORT} --json", "--help"])
def test_a_closed_pipe_ends_quietly_as_sigpipe_would(line):
    reader, writer = os.pipe()
    os.close(reader)
    done = shell(line, stdout=writer)
    os.close(writer)
    assert (done.returncode, done.stderr) == (128 + 13, "")


@pytest.mark.parametrize("line", ["check missing 2>/dev/full", "no-command 2>/dev/full", "x 2>&-"])
def test_an_error_that_cannot_be_printed_keeps_its_code(line):
    assert shell(line).returncode == 2
