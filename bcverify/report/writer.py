"""A result as a report: one JSON file that is also the certificate."""

import math
from collections.abc import Sequence

from flint import fmpq

from bcverify.families.scheme import Shape
from bcverify.proof.certificate import Certificate, Term, Witness
from bcverify.report.document import FORMAT, Compact, layout
from bcverify.report.rounding import float_bound
from bcverify.search.result import Attempt, Result
from bcverify.spec.writer import format_number, format_polynomial, problem_document


def render_report(result: Result, name: str, target: fmpq | None) -> str:
    variables, point = result.problem.system.variables, result.counterexample
    paper = result.proof.paper_bound if result.proof else None
    certificate = result.certificate
    document = {
        "format": FORMAT,
        "name": name,
        "status": result.status.value,
        "bound": float_bound(result.bound),
        "bound_exact": str(result.bound),
        "paper_bound": None if paper is None else float_bound(paper),
        "target": None if target is None else format_number(target),
        "counterexample": point and dict(zip(variables, _numbers(point), strict=True)),
        "notes": list(result.notes),
        "problem": problem_document(result.problem),
        "attempts": [Compact.of(attempt_document(attempt)) for attempt in result.attempts],
        "certificate": certificate and _certificate(certificate, variables),
    }
    return layout(document) + "\n"


def attempt_document(attempt: Attempt) -> dict[str, object]:
    candidate, claim = attempt.candidate, attempt.solver_bound
    return {
        "family": candidate.family,
        "degree": candidate.degree,
        **_shape(candidate.shape),
        "cover": "safe" if candidate.skips_unsafe else "state",
        "solver": attempt.solver,
        "outcome": attempt.outcome.value,
        "reason": attempt.reason,
        "seconds": round(attempt.seconds, 3),
        "bound": float_bound(attempt.bound),
        "solver_bound": float(claim) if claim is not None and math.isfinite(claim) else None,
    }


def _numbers(numbers: Sequence[fmpq]) -> list[str]:
    return [format_number(number) for number in numbers]


def _shape(shape: Shape) -> dict[str, object]:
    return {
        "ell": shape.ell,
        "k": shape.k,
        "alpha": _numbers(shape.alpha),
        "beta": _numbers(shape.beta),
    }


def _certificate(certificate: Certificate, variables: Sequence[str]) -> dict[str, object]:
    functions, cover = certificate.functions, certificate.cover
    return {
        "family": certificate.family,
        "variables": list(variables),
        "degree": max([0, *(int(p.total_degree()) for p in functions.values())]),
        **_shape(certificate.shape),
        "cover": {
            "skips_unsafe": cover.skips_unsafe,
            "cuts": [[variables[i], format_number(at)] for i, at in cover.cuts],
        },
        "constants": {name: format_number(c) for name, c in certificate.constants.items()},
        "functions": {name: format_polynomial(p, variables) for name, p in functions.items()},
        "witnesses": [Compact.of(_witness(witness)) for witness in certificate.witnesses],
    }


def _witness(witness: Witness) -> dict[str, object]:
    frame = witness.frame
    return {
        "condition": witness.condition,
        "piece": witness.piece,
        "frame": {"centre": _numbers(frame.centre), "radius": _numbers(frame.radius)},
        "basis": witness.basis.value,
        "terms": [_term(term) for term in witness.terms],
    }


def _term(term: Term) -> dict[str, object]:
    return {
        "multiplier": term.multiplier,
        "scale": format_number(term.scale),
        "gram_basis": term.gram_basis,
        "shift": term.shift,
        "factor": term.factor,
        "dominant": [(i, j, format_number(value)) for i, j, value in term.dominant],
    }
