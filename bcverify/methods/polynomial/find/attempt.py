"""One attempt: build a candidate's program, solve it, round the answer and check it exactly."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from bcverify.model.distributions import MissingMomentError
from bcverify.model.errors import Rejected
from bcverify.model.limits import LimitError
from bcverify.model.polynomial import Polynomial
from bcverify.model.problem import Problem
from bcverify.proof.leaf import check_leaf
from bcverify.report.result import Attempt, Outcome
from bcverify.search.guard import guarded
from bcverify.solvers.program import (
    LicenceError,
    Program,
    Settings,
    Solution,
    SolverError,
    Termination,
)
from bcverify.solvers.registry import REGISTRY
from bcverify.spec.errors import InputError
from bcverify.workers.machine import memory_limit
from ..check.checker import scheme_of
from ..check.witness import MAX_GRAM_SIZE
from .sos.lowering import Lowering
from .sos.size import Estimator
from .template import Template

SMALL_PROGRAM = 400
"""Up to this many Gram entries, `auto` tries cvxopt when the block method's answer fails."""
_CERTAIN = 0.99
"""Without noise, any risk below 1 proves certain safety."""
_LOWER = "lower the degree, k or ell, or use the family chain with cover state"


def solve_template(
    problem: Problem,
    candidate: Template,
    settings: Settings,
    fixed: Mapping[str, Polynomial] | None = None,
) -> Attempt:
    """With `fixed` functions, only their constants and witnesses are sought."""
    if problem.system.is_deterministic:
        settings = replace(settings, good_enough=_CERTAIN)
    try:
        _require_room(problem, candidate)
        return _solve(problem, candidate, settings, fixed or {})
    except LicenceError as error:
        raise InputError("--solver", "", str(error)) from None
    except (LimitError, MemoryError) as error:
        raise LimitError(f"{str(error) or 'memory ran out'}; {_LOWER}") from None
    except MissingMomentError as error:
        raise LimitError(f"{error}; give more moments, or {_LOWER}") from None


def run_attempt(
    problem: Problem, candidate: Template, fixed: Mapping[str, Polynomial] | None = None
) -> Attempt:
    """The same outside a search. A failure is an outcome, not an error."""
    return guarded(candidate, lambda: solve_template(problem, candidate, Settings(), fixed))


def _require_room(problem: Problem, candidate: Template) -> None:
    """Refuse a program by its estimated size, before it is built."""
    scheme = scheme_of(problem, candidate.family, candidate.shape)
    size = Estimator(problem).size(scheme, candidate)
    if size.memory > (limit := memory_limit()):
        need = f"{size.memory / 1e9:,.1f}" if size.memory < 1e15 else "more than 1,000,000"
        raise LimitError(f"it needs about {need} GB of memory and there are {limit / 1e9:.1f} GB")
    if size.largest_block > MAX_GRAM_SIZE:
        raise LimitError(f"its Gram matrices would pass the size limit of {MAX_GRAM_SIZE:,}")


def _solve(
    problem: Problem, candidate: Template, settings: Settings, fixed: Mapping[str, Polynomial]
) -> Attempt:
    lowering = Lowering(problem, candidate, fixed)
    attempts = []
    for solver, margin, regularisation in _settings(candidate.solver, lowering.program):
        settings = replace(settings, margin=margin, regularisation=regularisation)
        try:
            solution = REGISTRY[solver].solve(lowering.program, settings)
        except SolverError as error:
            attempts.append(Attempt(candidate, Outcome.ERROR, str(error), solver=solver))
            continue
        attempts.append(judge(problem, candidate, lowering, solver, solution))
        if attempts[-1].outcome is not Outcome.UNVERIFIED:
            break
    best = max(attempts, key=lambda attempt: attempt.bound)
    return best if best.proof or candidate.solver == "auto" else attempts[-1]


def _settings(solver: str, program: Program) -> Iterator[tuple[str, float, float]]:
    first = "block" if solver == "auto" else solver
    yield from ((first, *rung) for rung in REGISTRY[first].ladder)
    entries = sum(b.size**2 for c in program.constraints for b in c.pattern.blocks)
    if solver == "auto" and entries <= SMALL_PROGRAM:
        yield "cvxopt", *REGISTRY["cvxopt"].ladder[0]


def judge(
    problem: Problem, candidate: Template, lowering: Lowering, solver: str, solution: Solution
) -> Attempt:
    """The first of a solver's iterates that the exact checker accepts, or why there is none."""
    claim = solution.objective
    known = claim is not None and np.isfinite(claim)
    solver_bound = min(max(1 - claim, 0.0), 1.0) if claim is not None and known else None
    attempt = Attempt(candidate, Outcome.UNVERIFIED, solver=solver, solver_bound=solver_bound)
    reason = "the solver found no point with room for rounding errors"
    for iterate in solution.iterates:
        if iterate.objective >= 1:
            continue
        certificate = lowering.certificate(iterate)
        try:
            proof = check_leaf(problem, certificate)
        except Rejected as error:
            reason = f"the exact check failed at {error}"
            continue
        if proof.bound > 0:
            return attempt.with_proof(proof)
    if solution.status is Termination.USELESS or solver_bound == 0:
        ending = (
            "stalled before it found a" if solution.status is Termination.STALLED else "found no"
        )
        reason = f"the solver {ending} certificate of this form with a bound above 0"
        return replace(attempt, outcome=Outcome.NO_BOUND, reason=reason)
    return replace(attempt, reason=reason)
