"""Run a command and measure it, and print tables."""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import psutil
from flint import fmpq

from bcverify.report.rounding import format_bound

ROOT = Path(__file__).resolve().parents[2]
BCVERIFY = (sys.executable, "-m", "bcverify")
_SAMPLE_SECONDS = 0.1


@dataclass(frozen=True)
class Run:
    """`megabytes` is the peak of the resident memory of the whole process tree."""

    seconds: float
    megabytes: float
    output: str
    capped: bool


def spec_path(name: str) -> Path:
    return next((ROOT / "specs").glob(f"*/{name}.yaml"))


def run(
    command: Sequence[object],
    cap: float = float("inf"),
    cores: int | None = None,
    environment: Mapping[str, str] | None = None,
) -> Run:
    def pin() -> None:
        if cores:
            os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[:cores])

    with tempfile.TemporaryFile("w+") as output:
        started, peak, capped = time.perf_counter(), 0, False
        env = {**os.environ, **(environment or {})}
        child = subprocess.Popen(list(map(str, command)), stdout=output, env=env, preexec_fn=pin)
        root = psutil.Process(child.pid)
        while child.poll() is None:
            with suppress(psutil.Error):
                tree = [root, *root.children(recursive=True)]
                peak = max(peak, sum(process.memory_info().rss for process in tree))
            with suppress(subprocess.TimeoutExpired):
                child.wait(_SAMPLE_SECONDS)
            if time.perf_counter() - started > cap and child.poll() is None:
                child.kill()
                capped = True
        seconds = time.perf_counter() - started
        output.seek(0)
        return Run(seconds, peak / 1e6, output.read(), capped)


def synth(spec: Path, options: str, report: Path) -> tuple[Run, dict[str, Any]]:
    """One `bcverify synth` to a fresh report, and that report."""
    report.unlink(missing_ok=True)
    done = run([*BCVERIFY, "synth", spec, *options.split(), "-o", report])
    return done, json.loads(report.read_text())


def shown(bound: float | None) -> str:
    """A report's bound as the summary prints it: short, and rounded down."""
    return "" if bound is None else format_bound(fmpq(*bound.as_integer_ratio()))


def without_target(name: str, folder: Path) -> Path:
    """A copy of a shipped spec that does not stop the search at its target."""
    lines = spec_path(name).read_text().splitlines(keepends=True)
    copy = folder / f"{name}.yaml"
    copy.write_text("".join(line for line in lines if not line.startswith("target:")))
    return copy


def print_table(title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Markdown, a row at a time."""
    print(f"\n{title}\n")
    for row in (header, ["---"] * len(header)):
        print("|", " | ".join(row), "|")
    for cells in rows:
        print("|", " | ".join(map(str, cells)), "|", flush=True)
