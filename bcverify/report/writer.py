"""A result as a report: one JSON file that is also the certificate."""

import math

from flint import fmpq

from bcverify.report.codec import codec, write_leaf
from bcverify.report.document import FORMATS, Compact, layout
from bcverify.report.fields import write_numbers
from bcverify.report.result import Attempt, Result
from bcverify.report.rounding import float_bound
from bcverify.report.tree import numbered, write_proof
from bcverify.spec.printing import format_number
from bcverify.spec.writer import format_of, problem_document

_UNUSED = {
    "degree": 0,
    "ell": 0,
    "k": 1,
    "alpha": [],
    "beta": [],
    "cover": "state",
    "solver": "none",
}
"""Every attempt has these keys. They have these values if its method has no use for them."""


def render_report(result: Result, name: str, target: fmpq | None) -> str:
    system, failure = result.problem.system, result.counterexample
    paper, version = result.paper_bound, _least_format(result)
    extended = version > 1
    start = failure and dict(zip(system.own_states, write_numbers(failure.start), strict=False))
    run = failure and {
        "step": failure.step,
        "disturbances": write_numbers(failure.disturbances),
        "bits": failure.bits,
    }
    document = {
        "format": FORMATS[version - 1],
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
        "certificate": result.whole and write_leaf(result.whole),
        **({"proof": result.tree and write_proof(result.tree)} if extended else {}),
    }
    return layout(document) + "\n"


def _least_format(result: Result) -> int:
    late = result.counterexample and result.counterexample.step
    least = max(format_of(result.problem), 2 if result.tree or late else 1)
    proofs = filter(None, (result.whole, result.tree))
    leaves = (checked.node for proof in proofs for checked in numbered(proof) if checked.is_leaf)
    return max([least, *(codec(leaf.method).least_format(leaf) for leaf in leaves)])


def attempt_document(attempt: Attempt) -> dict[str, object]:
    candidate, claim = attempt.candidate, attempt.solver_bound
    return {
        **({"part": attempt.part} if attempt.part else {}),
        "family": candidate.family,
        **_UNUSED | candidate.document(),
        **({"solver": attempt.solver} if attempt.solver else {}),
        "outcome": attempt.outcome.value,
        "reason": attempt.reason,
        "seconds": round(attempt.seconds, 3),
        "bound": float_bound(attempt.bound),
        "solver_bound": float(claim) if claim is not None and math.isfinite(claim) else None,
    }
