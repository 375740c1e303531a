"""A result in plain words."""

from collections.abc import Iterator

from bcverify.model.problem import OnExit, Problem
from bcverify.proof.certificate import Certificate
from bcverify.report.rounding import format_bound
from bcverify.search.result import Candidate, Result, Status
from bcverify.spec.writer import format_number

CONDITIONAL_WARNING = (
    "This bound holds only if no run ever leaves the state set, even after it has failed. That was "
    "assumed, not proved, and where runs can leave it the true probability may be lower. Use "
    "on_exit: stop or on_exit: unsafe for a proof without the assumption."
)

_ON_EXIT = {
    OnExit.STOP: "A run that leaves the state set ends there and counts as safe",
    OnExit.UNSAFE: "A run that leaves the state set counts as a failure",
    OnExit.ASSUME: "Runs are assumed never to leave the state set",
}


def describe(result: Result) -> Iterator[str]:
    problem = result.problem
    if result.status is Status.REFUTED and result.counterexample is not None:
        point = zip(problem.system.variables, result.counterexample, strict=True)
        start = ", ".join(f"{name} = {format_number(value)}" for name, value in point)
        yield f"The start {start} is in the initial set and fails at time 0, so no bound holds."
    elif result.certificate and result.proof and result.bound > 0:
        chance = "1" if result.bound == 1 else f"at least {format_bound(result.bound)}"
        yield (
            f"From every start in the initial set, a run stays safe {_span(problem)} "
            f"with probability {chance}."
        )
        yield f"{_ON_EXIT[problem.on_exit]} (on_exit: {problem.on_exit})."
        yield f"Certificate: {_template(result.certificate)}; checked in exact arithmetic."
        if result.proof.paper_bound is not None:
            paper = format_bound(result.proof.paper_bound)
            yield f"The paper's formula gives {paper} on the same certificate (paper_bound)."
    else:
        yield f"No bound above 0 is proved on staying safe {_span(problem)}."


def _span(problem: Problem) -> str:
    if problem.horizon is None:
        return "for all time"
    steps = f"for {problem.horizon} step{'s' * (problem.horizon != 1)}"
    return steps if problem.horizon else "at time 0"


def _template(certificate: Certificate) -> str:
    degree = max([0, *(int(f.total_degree()) for f in certificate.functions.values())])
    return str(Candidate(certificate.family, degree, certificate.shape, skips_unsafe=False))
