"""An attempt that was run on another machine is a claim until the local checker accepts it."""

from dataclasses import replace

from bcverify.model.problem import Problem
from bcverify.proof.checker import check_certificate
from bcverify.search.result import Attempt, Candidate, Outcome


def rechecked(problem: Problem, candidate: Candidate, attempt: Attempt) -> Attempt:
    """The attempt with the proof that its certificate gives here, in place of the one it claims."""
    claims = attempt.proof is not None or attempt.outcome is Outcome.PROVED
    attempt = replace(attempt, candidate=candidate, proof=None)
    if attempt.certificate is None:
        return _unverified(attempt, "it came without a certificate") if claims else attempt
    try:
        proof = check_certificate(problem, attempt.certificate)
    except Exception as error:  # no reader has vetted this certificate's structure
        return _unverified(attempt, str(error))
    return replace(
        attempt, proof=proof, outcome=Outcome.PROVED if proof.bound else Outcome.NO_BOUND
    )


def _unverified(attempt: Attempt, why: str) -> Attempt:
    reason = f"the worker's answer failed the local check: {why}"
    return replace(attempt, outcome=Outcome.UNVERIFIED, reason=reason, certificate=None)
