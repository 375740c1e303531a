"""The best constants and witnesses for given functions."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from flint import fmpq

from bcverify.model.limits import LimitError
from bcverify.model.polynomial import Polynomial
from bcverify.model.problem import Problem
from bcverify.report.result import Attempt, Outcome
from bcverify.workers.executor import Stopped
from bcverify.workers.limit import TimeLimit
from ..check.checker import scheme_of
from ..find import settings
from ..find.attempt import run_attempt
from ..find.sos.size import Estimator
from ..find.template import Fineness, Template
from .claim import Claim

_ZERO = fmpq(0)
_CHANGES = (
    (_ZERO, _ZERO),
    (_ZERO, fmpq(1, 10**9)),
    (_ZERO, fmpq(1, 10**6)),
    (fmpq(1, 10**4), _ZERO),
    (fmpq(1, 10**4), fmpq(1, 10**4)),
)
"""A share of itself and a constant, to add to a function that leaves no room for rounding."""
_CLOSE = fmpq(21, 20)
"""Finer bands are not tried once the risk is within this factor of the least possible."""
_SECONDS = 60
"""Nor are they if a solve is estimated to take longer than this."""


def finenesses(problem: Problem) -> Sequence[Fineness]:
    ladder = settings.ONE_STATE_FINENESS if len(problem.state.box) == 1 else settings.FINENESS
    return ladder[:1] if problem.system.is_polynomial else ladder


def prove_functions(problem: Problem, claim: Claim, least_risk: fmpq, limit: TimeLimit) -> Attempt:
    """If the functions had to be changed, the attempt's reason says how.

    Raises `Stopped` if the limit comes before any proof.
    """
    degree = max([1, *(int(p.total_degree()) for p in claim.functions.values())])
    candidates = _candidates(problem, Template(claim.family, degree, claim.shape, True, "block"))
    attempts: list[Attempt] = []
    try:
        while candidate := limit.run(next, candidates, None):
            attempts.append(
                attempt := limit.run_apart(_with_room, problem, candidate, claim.functions)
            )
            close = attempt.proof and 1 - attempt.bound <= _CLOSE * least_risk
            if close or attempt.outcome is Outcome.TOO_LARGE:
                break
    except Stopped:
        if not any(attempt.proof for attempt in attempts):
            raise
    return max(attempts, key=lambda attempt: attempt.bound)


def _candidates(problem: Problem, plain: Template) -> Iterator[Template]:
    first, *finer = (replace(plain, fineness=fineness) for fineness in finenesses(problem))
    yield first
    scheme = scheme_of(problem, plain.family, plain.shape)
    for candidate in finer:
        try:
            if Estimator(problem).size(scheme, candidate).seconds > _SECONDS:
                return
        except LimitError:
            return
        yield candidate


def _with_room(
    problem: Problem, candidate: Template, functions: Mapping[str, Polynomial]
) -> Attempt:
    for share, lift in _CHANGES:
        changed = {name: p * (1 + share) + lift for name, p in functions.items()}
        attempt = run_attempt(problem, candidate, fixed=changed)
        if attempt.proof and (share or lift):
            ways = [f"multiplied by {1 + share}"] if share else []
            ways += [f"raised by {lift}"] if lift else []
            reason = f"each function was {' and '.join(ways)}, to leave room for rounding"
            return replace(attempt, reason=reason)
        if attempt.proof or attempt.outcome is Outcome.TOO_LARGE:
            return attempt
    return attempt
