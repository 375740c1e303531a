"""Searches whose results come back through the text of their reports."""

from dataclasses import replace
from fractions import Fraction
from functools import cache
from pathlib import Path

import bcverify
from bcverify.report.reader import parse_report
from bcverify.report.result import Outcome
from bcverify.report.verify import verify_report
from bcverify.report.writer import render_report
from bcverify.search.planner import Planner

ROOT = Path(__file__).parents[2]
SPECS = {path.stem: path for path in sorted(ROOT.glob("specs/*/*.yaml"))}
TRAPS = {path.stem: path for path in sorted(ROOT.glob("tests/traps/*.yaml"))}


def exact(number):
    """A checker's rational, or a decimal as it is written, so that no comparison rounds."""
    return Fraction(str(number))


def load(name, **overrides):
    return bcverify.load((SPECS | TRAPS)[name], **overrides)


def search(spec, solver="auto", *, may_fail=False):
    """The result that the checker reads from the report, with the search's attempts and notes."""
    plan = Planner(spec, solver)
    while tasks := plan.upcoming():
        plan.record(tasks[0](1))
    found = plan.result()
    assert may_fail or not [a.reason for a in found.attempts if a.outcome is Outcome.ERROR]
    report = parse_report(render_report(found, spec.name, spec.target), "report")
    checked = verify_report(report, spec.problem)
    assert (checked.status, checked.bound) == (found.status, found.bound)
    return replace(checked, attempts=found.attempts, notes=found.notes)


@cache
def solve(name, solver="auto", **overrides):
    return search(load(name, **overrides), solver)


def risk(name, **overrides):
    return float(1 - solve(name, **overrides).bound)
