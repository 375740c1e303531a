"""One attempt: build a candidate's program, solve it, round the answer and check it exactly."""

import time
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import cache
from threading import Lock

import numpy as np
from flint import fmpq
from threadpoolctl import ThreadpoolController

from bcverify.families import GAUSSIAN
from bcverify.model.distributions import MissingMomentError
from bcverify.model.limits import LimitError
from bcverify.model.polynomial import Polynomial
from bcverify.model.problem import Problem
from bcverify.proof.certificate import Rejected
from bcverify.proof.checker import Proof, check_certificate, scheme_of
from bcverify.proof.witness import MAX_GRAM_SIZE
from bcverify.search.result import Attempt, Candidate, Outcome
from bcverify.solvers.program import LicenceError, Program, Settings, Solution, SolverError, Status
from bcverify.solvers.registry import REGISTRY
from bcverify.sos.lowering import Infeasible, Lowering
from bcverify.sos.size import Estimator
from bcverify.spec.errors import InputError
from bcverify.workers.machine import memory_limit

SMALL_PROGRAM = 400
"""Up to this many Gram entries, `auto` tries cvxopt when the block method's answer fails."""
_CERTAIN = 0.99
"""Without noise, any risk below 1 proves certain safety."""
_LOWER = "lower the degree, k or ell, or use the family chain with cover state"
_SOLVING = Lock()
"""Threads take turns, for BLAS's thread count and cvxopt's options are global to the process."""


def run_attempt(
    problem: Problem,
    candidate: Candidate,
    threads: int = 1,
    enough: float = 0.0,
    hopeless: float = 1.0,
    fixed: Mapping[str, Polynomial] | None = None,
) -> Attempt:
    """The result does not depend on `threads`. A solver's failure is an outcome, not an error.

    With `fixed` functions, only their constants and witnesses are sought.
    """
    enough = _CERTAIN if problem.system.is_deterministic else enough
    settings = Settings(good_enough=enough, threads=threads, hopeless=hopeless)
    return _timed(problem, candidate, settings, fixed or {})


def refusal(problem: Problem, candidate: Candidate) -> str | None:
    """Why the candidate's program must not be built, if its estimated size says so."""
    scheme = scheme_of(problem, candidate.family, candidate.shape)
    size = Estimator(problem).size(scheme, candidate)
    if size.memory > (limit := memory_limit()):
        need = f"{size.memory / 1e9:,.1f}" if size.memory < 1e15 else "more than 1,000,000"
        return f"it needs about {need} GB of memory and there are {limit / 1e9:.1f} GB; {_LOWER}"
    if size.largest_block > MAX_GRAM_SIZE:
        return f"its Gram matrices would pass the size limit of {MAX_GRAM_SIZE:,}; {_LOWER}"
    return None


@cache
def _blas() -> ThreadpoolController:
    return ThreadpoolController()


def _timed(
    problem: Problem, candidate: Candidate, settings: Settings, fixed: Mapping[str, Polynomial]
) -> Attempt:
    started = time.perf_counter()

    def failed(outcome: Outcome, reason: str) -> Attempt:
        return Attempt(candidate, candidate.solver, outcome, reason, 0.0)

    try:
        if candidate.family == GAUSSIAN:
            with _SOLVING, _blas().limit(limits=1), np.errstate(all="ignore"):
                attempt = _sum_tails(problem, candidate)
        elif reason := refusal(problem, candidate):
            attempt = failed(Outcome.TOO_LARGE, reason)
        else:
            # A threaded BLAS sums in an order that depends on its thread count.
            with _SOLVING, _blas().limit(limits=1), np.errstate(all="ignore"):
                attempt = _solve(problem, candidate, settings, fixed)
    except LicenceError as error:
        raise InputError("--solver", "", str(error)) from None
    except (Infeasible, Rejected) as error:
        attempt = failed(Outcome.NO_BOUND, str(error))
    except (LimitError, MemoryError) as error:
        attempt = failed(Outcome.TOO_LARGE, f"{str(error) or 'memory ran out'}; {_LOWER}")
    except MissingMomentError as error:
        attempt = failed(Outcome.TOO_LARGE, f"{error}; give more moments, or {_LOWER}")
    except (ArithmeticError, ValueError) as error:
        attempt = failed(Outcome.ERROR, f"floating point failed on this problem: {error}")
    return replace(attempt, seconds=time.perf_counter() - started)


def _sum_tails(problem: Problem, candidate: Candidate) -> Attempt:
    from bcverify.tails.choice import choose_tails

    tails = choose_tails(problem)
    if tails.risk >= 1:
        return Attempt(
            candidate, candidate.solver, Outcome.NO_BOUND, "the tails add up to 1 or more", 0.0
        )
    proof = Proof(fmpq(1) if problem.system.is_deterministic else 1 - tails.risk, None)
    return Attempt(candidate, candidate.solver, Outcome.PROVED, "", 0.0, None, tails, proof)


def _solve(
    problem: Problem, candidate: Candidate, settings: Settings, fixed: Mapping[str, Polynomial]
) -> Attempt:
    lowering = Lowering(problem, candidate, fixed)
    attempts = []
    for solver, margin, regularisation in _settings(candidate.solver, lowering.program):
        settings = replace(settings, margin=margin, regularisation=regularisation)
        try:
            solution = REGISTRY[solver].solve(lowering.program, settings)
        except SolverError as error:
            attempts.append(Attempt(candidate, solver, Outcome.ERROR, str(error), 0.0))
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
    problem: Problem, candidate: Candidate, lowering: Lowering, solver: str, solution: Solution
) -> Attempt:
    """The first of a solver's iterates that the exact checker accepts, or why there is none."""
    claim = solution.objective
    known = claim is not None and np.isfinite(claim)
    solver_bound = min(max(1 - claim, 0.0), 1.0) if claim is not None and known else None
    attempt = Attempt(candidate, solver, Outcome.UNVERIFIED, "", 0.0, solver_bound)
    reason = "the solver found no point with room for rounding errors"
    for iterate in solution.iterates:
        if iterate.objective >= 1:
            continue
        certificate = lowering.certificate(iterate)
        try:
            proof = check_certificate(problem, certificate)
        except Rejected as error:
            reason = f"the exact check failed at {error}"
            continue
        if proof.bound > 0:
            return replace(attempt, outcome=Outcome.PROVED, certificate=certificate, proof=proof)
    if solution.status is Status.USELESS or solver_bound == 0:
        ending = "stalled before it found a" if solution.status is Status.STALLED else "found no"
        reason = f"the solver {ending} certificate of this form with a bound above 0"
        return replace(attempt, outcome=Outcome.NO_BOUND, reason=reason)
    return replace(attempt, reason=reason)
