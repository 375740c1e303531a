"""Run a command and measure it, and print tables."""

import json
import os
import select
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import Any, TypeVar

import click
import psutil
from flint import fmpq

from bcverify.report.rounding import format_bound

ROOT = Path(__file__).resolve().parents[2]
BCVERIFY = (sys.executable, "-m", "bcverify")
PROOF_COLUMNS = ("Risk", "synth s", "Peak MB", "check s")
_SAMPLE_SECONDS = 0.1


@dataclass(frozen=True)
class Run:
    """`megabytes` is the peak of the resident memory of the whole process tree."""

    seconds: float
    megabytes: float
    output: str
    code: int


@dataclass(frozen=True)
class Proof:
    """A `synth`, and the `check` of its report if that claims a bound."""

    seconds: float
    megabytes: float
    report: dict[str, Any]
    check: Run | None

    def cells(self) -> list[str]:
        risk = 1 - Fraction(self.report["bound_exact"] or 0)
        missed = self.report["target"] and risk > 1 - Fraction(str(self.report["target"]))
        shown = f"{float(risk):.3g}" + " (target missed)" * bool(missed)
        checked = self.check and ("fails" if self.check.code else f"{self.check.seconds:.2f}")
        return [shown, f"{self.seconds:.2f}", f"{self.megabytes:.0f}", checked or ""]


Timed = TypeVar("Timed", Run, Proof)


@dataclass(frozen=True)
class Options:
    """What the command line asks for, and a folder for files that are soon thrown away."""

    folder: Path
    rows: tuple[str, ...]
    runs: int
    against: str
    solvers: tuple[str, ...]
    cap: int

    def wants(self, title: str) -> bool:
        return not self.rows or any(text in title for text in self.rows)

    def medians(self, *measures: Callable[[], Timed]) -> list[Timed]:
        """The median run of each. They take turns, so that a slow spell hits all alike."""
        rounds = [[measure() for measure in measures] for _ in range(self.runs)]
        return [
            sorted(own, key=lambda done: done.seconds)[self.runs // 2]
            for own in zip(*rounds, strict=True)
        ]


def spec_path(name: str) -> Path:
    return next((ROOT / "specs").glob(f"*/{name}.yaml"))


def run(
    command: Sequence[object],
    cores: int | None = None,
    environment: Mapping[str, str] | None = None,
) -> Run:
    def pin() -> None:
        if cores:
            os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[:cores])

    with tempfile.TemporaryFile("w+") as output:
        started, peak = time.perf_counter(), 0
        env = {**os.environ, **(environment or {})}
        child = subprocess.Popen(list(map(str, command)), stdout=output, env=env, preexec_fn=pin)
        root, ending = psutil.Process(child.pid), os.pidfd_open(child.pid)
        while not select.select([ending], [], [], _SAMPLE_SECONDS)[0]:
            with suppress(psutil.Error):
                tree = [root, *root.children(recursive=True)]
                peak = max(peak, sum(process.memory_info().rss for process in tree))
        seconds = time.perf_counter() - started
        os.close(ending)
        output.seek(0)
        return Run(seconds, peak / 1e6, output.read(), child.wait())


def synth(
    spec: Path,
    options: str,
    report: Path,
    bcverify: Sequence[str] = BCVERIFY,
    cores: int | None = None,
) -> tuple[Run, dict[str, Any]]:
    """One `bcverify synth` to a fresh report, and that report."""
    report.unlink(missing_ok=True)
    done = run(
        [*bcverify, "synth", spec, *options.split(), "-o", report], cores, _imports(bcverify)
    )
    if not report.exists():
        raise click.ClickException(f"synth {spec.name} {options} exited with {done.code}")
    return done, json.loads(report.read_text())


def prove(
    spec: Path, options: str = "", bcverify: Sequence[str] = BCVERIFY, cores: int | None = None
) -> Proof:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "report.json"
        made, report = synth(spec, options, path, bcverify, cores)
        checked = (
            run([*bcverify, "check", path], cores, _imports(bcverify)) if report["bound"] else None
        )
    return Proof(made.seconds, made.megabytes, report, checked)


def _imports(bcverify: Sequence[str]) -> dict[str, str]:
    """Each version must import its own code, wherever this script was started."""
    return {"PYTHONPATH": str(ROOT) if bcverify == BCVERIFY else ""}


def shown(bound: float | None) -> str:
    """A report's bound as the summary prints it: short, and rounded down."""
    return "" if bound is None else format_bound(fmpq(*bound.as_integer_ratio()))


def without_target(name: str, folder: Path) -> Path:
    """A copy of a shipped spec that does not stop the search at its target."""
    lines = spec_path(name).read_text().splitlines(keepends=True)
    copy = folder / f"{name}.yaml"
    copy.write_text("".join(line for line in lines if not line.startswith("target:")))
    return copy


def print_table(title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> bool:
    """Markdown, a row at a time. Returns whether there was any."""
    printed = False
    for cells in rows:
        if not printed:
            print(f"\n{title}\n")
        for row in [cells] if printed else [header, ["---"] * len(header), cells]:
            print("|", " | ".join(map(str, row)), "|", flush=True)
        printed = True
    return printed
