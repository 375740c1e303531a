"""What MOSEK is asked, and what becomes of its refusals. MOSEK itself is not needed."""

from pathlib import Path

import picos
import pytest

import bcverify
from bcverify.search.planner import Planner
from bcverify.spec.reader import read_spec
from tests.support.commands import outcomes, run, small, write

# MOSEK's errors carry their response code as `errno`. picos asks for an `Env` before all else.
REFUSING = """\
class Error(Exception):
    errno = {code}

def Env():
    with open("asked", "a") as log:
        log.write("x")
    raise Error("rescode({code}): as MOSEK puts it.\\n")
"""
MISSING_LICENCE, OUT_OF_SPACE = 1008, 1051


@pytest.fixture
def refusing(monkeypatch, tmp_path):
    def install(code):
        write(tmp_path / "site" / "mosek.py", REFUSING.format(code=code))
        monkeypatch.syspath_prepend(tmp_path / "site")

    return install


def test_mosek_gets_the_tolerances_that_picos_passes_on_and_the_threads(refusing, monkeypatch):
    asked = {}

    def solve(_, **options):
        asked.update(options)
        raise RuntimeError

    refusing(OUT_OF_SPACE)
    monkeypatch.setattr(picos.Problem, "solve", solve)
    spec = read_spec(small("small.yaml"))
    Planner(spec, "mosek").chosen()[0](3)
    assert asked["abs_prim_fsb_tol"] == asked["abs_dual_fsb_tol"] == 1e-9
    assert asked["mosek_params"] == {"MSK_IPAR_NUM_THREADS": 3}


def test_a_missing_licence_is_bad_input_and_is_met_once(refusing):
    refusing(MISSING_LICENCE)
    result = run("synth", small("small.yaml"), "--solver", "mosek", "--degree", "2,4,6", "-j", "1")
    assert (result.exit_code, result.stdout) == (2, "")
    assert "no licence" in result.stderr and "as MOSEK puts it. Set" in result.stderr
    assert Path("asked").read_text() == "x"
    assert not Path("small.cert.json").exists()
    with pytest.raises(bcverify.InputError, match="no licence"):
        bcverify.synthesize("small.yaml", solver="mosek", time_limit=1000)


def test_another_failure_costs_one_attempt(refusing):
    refusing(OUT_OF_SPACE)
    assert run("synth", small("small.yaml"), "--solver", "mosek").exit_code == 1
    assert outcomes("small.cert.json") == ["error"]
