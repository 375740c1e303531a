"""Specs for the tests of whole runs, and ways to run the command and watch its processes."""

import json
import subprocess
import sys
import time
from contextlib import ExitStack, contextmanager, suppress
from fractions import Fraction
from pathlib import Path
from threading import Event
from unittest.mock import patch

import psutil
from click.testing import CliRunner

from bcverify.cli.main import main
from bcverify.workers.executor import InProcess

ROOT = Path(__file__).parents[2]
COMMAND = [sys.executable, "-m", "bcverify"]

# B = x² is a `bc` with gamma = 0.01 and slack 0.01 a step, so degree 2 proves at least 0.89.
SMALL = """\
name: {name}
dynamics: {{x: 0.5*x + 0.1*w}}
noise: {{w: {{distribution: normal, mean: 0, std: 1}}}}
sets:
  state: {{x: [-2, 2]}}
  initial: {{x: [-0.1, {start}]}}
  unsafe: {{x: [1, 2]}}
horizon: 10
search: {{family: bc, degree: 2}}
{extra}
"""

# Degree 2 proves a bound at once; degree 10 in four variables runs far longer than any test.
SLOW = """\
name: slow
dynamics:
  a: 0.5*a + 0.1*b + 0.1*w
  b: 0.5*b + 0.1*c
  c: 0.5*c + 0.1*d
  d: 0.5*d + 0.1*a
noise: {w: {distribution: normal, mean: 0, std: 1}}
sets:
  state: {a: [-2, 2], b: [-2, 2], c: [-2, 2], d: [-2, 2]}
  initial: {a: [-0.1, 0.1], b: [-0.1, 0.1], c: [-0.1, 0.1], d: [-0.1, 0.1]}
  unsafe: {a: [1, 2]}
horizon: 10
search: {family: chain, ell: 3, degree: [2, 10], cover: state}
"""

# Too many states for one certificate, and three kinds of part. The function rules out bcverify/1.
RING = """\
name: ring
vectors: {x: {size: 8, ring: true}, w: 8}
dynamics:
  x: 0.5*x[i] + 0.1*tanh(x[i+1]) + 0.1*w[i]
  x1: 0.4*x1 + 0.1*x2^2 + 0.1*w1
  x2: 0.3*x2 + 0.1*x3^2 + 0.1*w2
noise: {w: {distribution: normal, mean: 0, std: 1}}
sets: {state: {x: [-1, 1]}, initial: {x: [-0.1, 0.1]}}
on_exit: unsafe
horizon: 5
target: 0.9
"""


def write(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text)
    return path


def small(path, name="small", start="0.1", extra=""):
    """With `start` of 1 the initial and unsafe sets meet."""
    return write(Path(path), SMALL.format(name=name, start=start, extra=extra))


def run(*arguments):
    """The command, in this process. So are its tasks, unless an option is about workers.

    A worker takes longer to start than most of these searches take to end.
    """
    words = list(map(str, arguments))
    with ExitStack() as stack:
        if not {"-j", "--jobs", "--time-limit", "--scheduler"}.intersection(words):
            here = patch("bcverify.workers.placement.open_executor", return_value=InProcess())
            stack.enter_context(here)
        return CliRunner().invoke(main, words, catch_exceptions=False)


def read(path):
    return json.loads(Path(path).read_text())


def stored_bound(path):
    return Fraction(read(path)["bound_exact"])


def untimed(path):
    report = read(path)
    for attempt in report["attempts"]:
        del attempt["seconds"]
    return report


def outcomes(path):
    return [attempt["outcome"] for attempt in read(path)["attempts"]]


@contextmanager
def started(*arguments, command=COMMAND):
    """A real process in a group of its own. It is killed, if need be, on the way out."""
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    line = [*command, *map(str, arguments)]
    with subprocess.Popen(line, start_new_session=True, **pipes) as process:
        try:
            yield process
        finally:
            for child in descendants(process.pid):
                with suppress(psutil.NoSuchProcess):
                    child.kill()
            process.kill()


def descendants(pid):
    with suppress(psutil.NoSuchProcess):
        return psutil.Process(pid).children(recursive=True)
    return []


def is_worker(process):
    with suppress(psutil.NoSuchProcess):
        return "bcverify.workers.serving" in " ".join(process.cmdline())
    return False


def eventually(condition):
    """The first true value of `condition()`. The deadline only keeps a failure from hanging."""
    deadline = time.monotonic() + 120
    while not (value := condition()):
        assert time.monotonic() < deadline, "the condition never held"
        time.sleep(0.05)
    return value


def workers(pid):
    return list(filter(is_worker, descendants(pid)))


@contextmanager
def improving(*arguments):
    """`synth`, one task at a time, from when it has a proof and seeks a better one."""
    command = [sys.executable, "-P", ROOT / "tests/support/watched.py"]
    with started("synth", *arguments, "--jobs", "1", command=command) as process:
        eventually(lambda: Path("improving").exists() or process.poll() is not None)
        assert process.poll() is None, process.stderr.read()
        Path("improving").unlink()
        yield process


def answer(executor, task, **options):
    done = Event()
    ticket = executor.start(task, done.set, **options)
    assert done.wait(120) and ticket.done()
    return ticket.collect()


def is_gone(process):
    with suppress(psutil.NoSuchProcess):
        return not process.is_running() or process.status() == psutil.STATUS_ZOMBIE
    return True
