"""Searches of a bounded effort, for problems on which a whole one would find nothing slowly."""

from dataclasses import replace

from bcverify.report.reader import parse_report
from bcverify.report.result import Attempt
from bcverify.report.verify import verify_report
from bcverify.report.writer import render_report
from bcverify.search.planner import Planner
from bcverify.search.tasks import RefutationTask


def cut_short(spec, solver="auto", attempts=1, *, refutes=True):
    """The search's result after this many attempts. No clock is read, so it is always the same."""
    plan = Planner(spec, solver)
    while attempts and (upcoming := plan.upcoming()):
        answer = upcoming[0](1) if refutes or not isinstance(upcoming[0], RefutationTask) else None
        attempts -= isinstance(answer, Attempt)
        plan.record(answer)
    return plan.result()


def read_back(spec, found):
    """What the checker makes of the text of a result's report."""
    report = parse_report(render_report(found, spec.name, spec.target), "report")
    checked = verify_report(report, spec.problem)
    assert (checked.status, checked.bound) == (found.status, found.bound)
    return replace(checked, attempts=found.attempts)
