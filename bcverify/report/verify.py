"""Proving a report again, and holding its claims against what the checker finds."""

from flint import fmpq

from bcverify.model.errors import Rejected
from bcverify.model.limits import MAX_CHECK_WORK, require_at_most
from bcverify.model.polynomial import Point
from bcverify.model.problem import Problem
from bcverify.proof.leaf import check_leaf, leaf_work
from bcverify.proof.node import Checked
from bcverify.proof.refutation import Counterexample, check_refutation
from bcverify.proof.tree import check_tree
from bcverify.proof.verdict import Status, Verdict
from bcverify.report.reader import Report
from bcverify.report.result import Result
from bcverify.report.rounding import format_bound
from bcverify.spec.compare import difference
from bcverify.spec.document.node import Node
from bcverify.spec.limits import Budget


def verify_report(
    report: Report, problem: Problem | None = None, most_work: int = MAX_CHECK_WORK
) -> Result:
    """What the report proves, which is at least what it claims.

    Raises `Rejected` if it claims more, or is not about `problem`, and `InputError` past a limit.
    """
    if problem is not None and (field := difference(problem, report.problem)):
        raise Rejected(f"problem: {field} differs from the spec")
    with Node(None, report.source, "").blamed():
        work = leaf_work(report.problem, report.certificate) if report.certificate else 0
        require_at_most(work, most_work, "the work of the check")
        tree = check_tree(report.problem, report.tree, work, most_work) if report.tree else None
    result = Result(report.problem, _whole(report), tree, _refutation(report))
    _check_status(report.status, result)
    _check_claim("bound", report.bound, result.bound)
    _check_claim("bound_exact", report.bound_exact, result.bound)
    if report.paper_bound is not None:
        if result.paper_bound is None:
            raise Rejected("paper_bound: the paper's formula does not apply to this report")
        _check_claim("paper_bound", report.paper_bound, result.paper_bound)
    return result


def _whole(report: Report) -> Checked | None:
    with Node(None, report.source, "certificate").blamed():
        return check_leaf(report.problem, report.certificate) if report.certificate else None


def _refutation(report: Report) -> Counterexample | None:
    problem, failure = report.problem, report.counterexample
    if failure is not None:
        with Node(None, report.source, "counterexample").blamed():
            _require_evaluable(problem, failure.start)
            check_refutation(problem, failure)
    return failure


def _require_evaluable(problem: Problem, point: Point) -> None:
    budget, bits = Budget(), sum(x.height_bits() for x in point)
    for piece in (problem.state, *problem.initial, *problem.unsafe):
        for g in piece.where:
            budget.spend(len(g), int(g.total_degree()) * bits)


def _check_status(claimed: Status, result: Verdict) -> None:
    weaker = (Status.UNKNOWN, Status.CONDITIONAL) if result.bound > 0 else (Status.UNKNOWN,)
    if claimed is not result.status and claimed not in weaker:
        raise Rejected(f"status: the file says '{claimed}', but it supports only '{result.status}'")


def _check_claim(field: str, claimed: fmpq, proved: fmpq) -> None:
    if claimed > proved:
        raise Rejected(
            f"{field}: the file claims more than the {format_bound(proved)} that it proves"
        )
