"""A result as a report: one JSON file that is also the certificate."""

import math

from flint import fmpq

from bcverify.report.certificate import write_certificate, write_shape
from bcverify.report.document import FORMATS, Compact, layout
from bcverify.report.fields import write_numbers
from bcverify.report.rounding import float_bound
from bcverify.report.tree import write_proof
from bcverify.search.result import Attempt, Result
from bcverify.spec.printing import format_number
from bcverify.spec.writer import fits_first_format, problem_document


def render_report(result: Result, name: str, target: fmpq | None) -> str:
    system, failure = result.problem.system, result.counterexample
    paper = result.proof.paper_bound if result.proof else None
    certificate, extended = result.certificate, _needs_second_format(result)
    start = failure and dict(zip(system.variables, write_numbers(failure.start), strict=True))
    run = failure and {
        "step": failure.step,
        "disturbances": write_numbers(failure.disturbances),
        "bits": failure.bits,
    }
    document = {
        "format": FORMATS[extended],
        "name": name,
        "status": result.status.value,
        "bound": float_bound(result.bound),
        "bound_exact": str(result.bound),
        "paper_bound": None if paper is None else float_bound(paper),
        "target": None if target is None else format_number(target),
        "counterexample": start,
        **({"failing_run": run, "order": Compact.of(system.names)} if extended else {}),
        "notes": list(result.notes),
        "problem": problem_document(result.problem),
        "attempts": [Compact.of(attempt_document(attempt)) for attempt in result.attempts],
        "certificate": certificate and write_certificate(certificate, system.variables),
        **({"proof": result.tree and write_proof(result.tree)} if extended else {}),
    }
    return layout(document) + "\n"


def _needs_second_format(result: Result) -> bool:
    late = result.counterexample and result.counterexample.step
    regions = result.certificate and result.certificate.cover.regions
    return bool(result.tree or late or regions or not fits_first_format(result.problem))


def attempt_document(attempt: Attempt) -> dict[str, object]:
    candidate, claim = attempt.candidate, attempt.solver_bound
    return {
        **({"part": attempt.part} if attempt.part else {}),
        "family": candidate.family,
        "degree": candidate.degree,
        **write_shape(candidate.shape),
        "cover": "safe" if candidate.skips_unsafe else "state",
        "solver": attempt.solver,
        "outcome": attempt.outcome.value,
        "reason": attempt.reason,
        "seconds": round(attempt.seconds, 3),
        "bound": float_bound(attempt.bound),
        "solver_bound": float(claim) if claim is not None and math.isfinite(claim) else None,
    }
