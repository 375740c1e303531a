"""Reading files in a process that may use 1 GB."""

import subprocess
import sys

from tests.spec.generate import ROOT

_PROGRAM = """
import resource, sys
from pathlib import Path
from bcverify.report.reader import read_report
from bcverify.report.verify import verify_report
from bcverify.spec.errors import InputError
from bcverify.spec.reader import read_spec

if sys.platform == "linux":
    resource.setrlimit(resource.RLIMIT_AS, (2**30, 2**30))
path = Path(sys.argv[1])
try:
    verify_report(read_report(path)) if path.suffix == ".json" else read_spec(path)
except InputError as error:
    print(ascii(str(error)))
"""


def refusal(path, text):
    """The message with which the text, saved at `path`, is refused."""
    path.write_text(text, encoding="utf-8")
    command = [sys.executable, "-c", _PROGRAM, path]
    done = subprocess.run(command, capture_output=True, text=True, cwd=ROOT, timeout=120)
    path.unlink()
    assert done.returncode == 0, done.stderr[-2000:]
    return done.stdout
