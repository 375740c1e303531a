"""bcverify and a checker written from the format page must agree, on good files and on bad ones."""

import ast
import json
import sys
from fractions import Fraction
from functools import cache
from pathlib import Path

import pytest
from click.testing import CliRunner

from bcverify.cli.main import main
from tests.independent.algebra import Reject
from tests.independent.cases import CASES
from tests.independent.checker import check

HERE = Path(__file__).parent
STORED = sorted((HERE.parent / "report" / "format-1").glob("*.cert.json"))


@pytest.fixture(scope="module")
def fresh(tmp_path_factory):
    folder = tmp_path_factory.mktemp("independent")

    @cache
    def synthesise(name):
        spec, options = CASES[name]
        source, report = folder / f"{name}.json", folder / f"{name}.cert.json"
        source.write_text(json.dumps(spec))
        run = CliRunner().invoke(main, ["synth", str(source), "-o", str(report), *options.split()])
        assert run.exit_code == 0, run.output
        return report.read_text(encoding="utf-8")

    return synthesise


def inflate_bound(report):
    report["bound_exact"] = str(Fraction(report["bound_exact"]) + Fraction(1, 10**40))


def negative_constants(report):
    certificate = report["certificate"]
    certificate["constants"] = dict.fromkeys(certificate["constants"], "-0.000001")


def extra_constant(report):
    report["certificate"]["constants"]["lambda_9"] = "0"


def unconditional(report):
    report["status"], report["problem"]["on_exit"] = "proved", "assume"


def unsafe_start(report):
    sets = report["problem"]["sets"]
    sets["unsafe"] = sets["initial"]


def lower_constants(report):
    constants = report["certificate"]["constants"]
    constants.update({name: str(Fraction(value) / 2) for name, value in constants.items()})


def push_dynamics(report):
    report["problem"]["dynamics"]["x"] += " + 0.9"


def lower_function(report):
    functions = report["certificate"]["functions"]
    functions[max(functions)] += " - 1"


def drop_witness(report):
    report["certificate"]["witnesses"].pop()


def collapse_frames(report):
    for witness in report["certificate"]["witnesses"]:
        witness["frame"]["radius"] = ["0"] * len(witness["frame"]["radius"])
        witness["terms"] = []


def indefinite_gram(report):
    """The two changes cancel, so the identity still holds and only the test of D can fail."""
    terms = next(w["terms"] for w in report["certificate"]["witnesses"] if w["terms"])
    zero = [[0] * len(row) for row in terms[0]["factor"]]
    terms += [terms[0] | {"factor": zero, "dominant": [[0, 0, d]]} for d in ("1", "-1")]


OF_CLAIMS = [inflate_bound, negative_constants, extra_constant, unconditional, unsafe_start]
OF_PROOFS = [
    lower_constants,
    push_dynamics,
    lower_function,
    drop_witness,
    collapse_frames,
    indefinite_gram,
]


@pytest.mark.parametrize("name", CASES)
def test_a_fresh_certificate_passes_both_checkers_and_no_tampered_one_does(name, fresh, tmp_path):
    text = fresh(name)
    report = json.loads(text)
    assert report["certificate"]["family"] == name.partition("-")[0]
    assert check(text) == Fraction(report["bound_exact"]) > 0
    path = tmp_path / "report.json"
    path.write_text(text, encoding="utf-8")
    assert CliRunner().invoke(main, ["check", str(path)]).exit_code == 0

    for tamper in OF_CLAIMS + (OF_PROOFS if report["certificate"]["functions"] else []):
        changed = json.loads(text)
        tamper(changed)
        path.write_text(json.dumps(changed))
        with pytest.raises(Reject):
            check(path.read_text())
            pytest.fail(f"accepted after {tamper.__name__}")
        result = CliRunner().invoke(main, ["check", str(path)])
        assert result.exit_code == 1, (tamper.__name__, result.output)
        assert isinstance(result.exception, SystemExit)


@pytest.mark.parametrize("path", STORED, ids=lambda path: path.name)
def test_a_stored_report_has_the_same_exact_bound(path):
    text = path.read_text(encoding="utf-8")
    assert check(text) == Fraction(json.loads(text)["bound_exact"])


def test_the_checker_imports_only_itself_mpmath_and_the_standard_library():
    allowed = sys.stdlib_module_names | {"mpmath"}
    for path in set(HERE.glob("*.py")) - set(HERE.glob("test_*.py")):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                assert {alias.name for alias in node.names} <= allowed
            elif isinstance(node, ast.ImportFrom):
                ours = node.module.split(".")[:2] == ["tests", "independent"]
                assert ours or node.module in allowed
