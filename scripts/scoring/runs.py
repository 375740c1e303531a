"""The product's answer to a problem, by its command line, and the file that stores the answers."""

import json
import os
import signal
import subprocess
import tempfile
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from .problems import Case

_GRACE_SECONDS = 120  # past the time limit, for checking and writing; then the run has hung
_STATUSES = ("proved", "conditional", "refuted", "unknown")


@dataclass(frozen=True)
class Settings:
    """How the product is run. Results under different settings are never mixed."""

    command: list[str]
    arguments: list[str]
    time_limit: float


@dataclass(frozen=True)
class Answer:
    """What one `synth` gave. `error` is set if it crashed, hung or refused the spec.

    `family` names the families in its proof. `cpu_seconds` includes its workers.
    """

    seconds: float
    cpu_seconds: float
    status: str = "crash"
    bound: float = 0.0
    upper_bound: float | None = None
    family: str = ""
    cut_short: bool = False
    error: str | None = None


@dataclass(frozen=True)
class Result:
    """A case, the product's answer, and the verdicts on it."""

    case: Case
    answer: Answer
    settings: Settings

    @property
    def looseness(self) -> float:
        """The proved risk over the simulated one, which counts as 1e-5 where no run failed."""
        return (1 - self.answer.bound) / (self.case.truth.risk or 1e-5)

    @property
    def is_false(self) -> bool:
        """Whether a bound lies beyond the truth's interval.

        An upper bound speaks of the worst start, so only a truth of the worst case can refute it.
        """
        truth, upper = self.case.truth, self.answer.upper_bound
        if upper is not None and truth.is_worst_case and 1 - upper > truth.high:
            return True
        return 1 - self.answer.bound < truth.low

    @property
    def is_useful(self) -> bool:
        return self.answer.bound > 0.9 and not self.is_false

    @property
    def is_tight(self) -> bool:
        """Whether there is a bound, and its risk is within 10 times the simulated one."""
        return self.answer.bound > 0 and self.looseness <= 10 and not self.is_false


def synthesize(spec: Path, settings: Settings) -> Answer:
    """Runs `synth --json` in an empty folder, so that no stored proof and no checkout is seen."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        report = folder / "report.json"
        words = [*settings.command, "synth", str(spec.resolve()), "--json", "-o", str(report)]
        words += ["--time-limit", str(settings.time_limit), *settings.arguments]
        started = time.perf_counter()
        code, cpu_seconds = _run(words, folder, settings.time_limit + _GRACE_SECONDS)
        times = round(time.perf_counter() - started, 2), round(cpu_seconds, 2)
        complaints = (folder / "stderr").read_text(errors="replace").strip()
        try:
            printed = json.loads((folder / "stdout").read_text())
        except ValueError:
            printed = {}
        if (
            code not in (0, 1)
            or printed.get("status") not in _STATUSES
            or "Traceback" in complaints
        ):
            return Answer(*times, error=f"exit {code}: {printed.get('error') or complaints[-500:]}")
        stored = json.loads(report.read_text()) if printed["bound"] else {}
        return Answer(
            *times,
            status=printed["status"],
            bound=printed["bound"] or 0.0,
            upper_bound=printed.get("upper_bound"),
            family="+".join(sorted(_families(stored.get("proof") or stored.get("certificate")))),
            cut_short=printed["cut_short"],
        )


def _run(words: Sequence[str], folder: Path, patience: float) -> tuple[int, float]:
    """The command's exit code and processor time. Its output goes to files in `folder`."""
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    with (folder / "stdout").open("w") as output, (folder / "stderr").open("w") as errors:
        child = subprocess.Popen(words, cwd=folder, env=environment, stdout=output, stderr=errors)
    deadline = time.monotonic() + patience
    while not (ended := os.wait4(child.pid, os.WNOHANG))[0]:
        if time.monotonic() > deadline:
            with suppress(ProcessLookupError):
                os.kill(child.pid, signal.SIGKILL)
        time.sleep(0.02)
    _, status, usage = ended
    child.returncode = os.waitstatus_to_exitcode(status)
    return child.returncode, usage.ru_utime + usage.ru_stime


def _families(proof: Any) -> set[str]:
    """The family of each leaf of a report's proof."""
    if isinstance(proof, list):
        return set().union(*map(_families, proof))
    if isinstance(proof, dict) and "family" in proof:
        return {proof["family"]}
    return set()


def read_results(path: Path) -> list[Result]:
    """The results in a file of JSON lines, if it exists."""
    lines = path.read_text().splitlines() if path.exists() else []
    return [
        Result(Case.from_json(row["case"]), Answer(**row["answer"]), Settings(**row["settings"]))
        for row in map(json.loads, lines)
    ]


def append_result(path: Path, result: Result) -> None:
    with path.open("a") as file:
        file.write(json.dumps(asdict(result)) + "\n")
