"""The search as a state machine. It runs nothing and reads no clock, so it is deterministic."""

from collections.abc import Iterable
from dataclasses import replace
from functools import cache, partial
from importlib.util import find_spec

from flint import fmpq

from bcverify.model.limits import LimitError
from bcverify.proof.checker import scheme_of
from bcverify.search.advice import advise
from bcverify.search.climb import Climb, Position
from bcverify.search.counterexample import failing_start
from bcverify.search.ladders import climbs
from bcverify.search.result import SOLVERS, Attempt, Candidate, Result
from bcverify.sos.size import Estimator
from bcverify.spec.contents import Spec
from bcverify.spec.errors import InputError

BUDGET = 40.0
"""Estimated seconds that climbing may take in all. Values that the user gave are always tried."""
BUDGET_WITH_TARGET = 180.0
THRIFT = ((fmpq(1, 10**6), 0.25), (fmpq(1, 10**4), 0.5))
"""Without a target, only this share of the budget is spent once the risk is below this level."""
NEGLIGIBLE_RISK = fmpq(1, 10**10)
"""About the least risk that double precision resolves."""


class Planner:
    def __init__(self, spec: Spec, solver: str = "auto") -> None:
        if solver not in SOLVERS:
            raise InputError("--solver", "", f"must be one of {', '.join(SOLVERS)}")
        if solver not in ("auto", "block") and find_spec(solver) is None:
            raise InputError(
                "--solver", "", f"{solver} is not installed; run: pip install {solver}"
            )
        self._spec, self._estimator = spec, Estimator(spec.problem)
        self._seconds = cache(self._estimate)
        self._spent = 0.0
        self._out_of_budget = False
        self._attempts: list[Attempt] = []
        self._best: Attempt | None = None
        try:
            self._climbs = climbs(spec, solver, self._seconds)
            self._counterexample = failing_start(spec.problem)
        except LimitError as error:
            raise InputError(spec.source, "", str(error)) from None
        self._upcoming = self._plan()

    def upcoming(self) -> list[Candidate]:
        """What would be tried next, in order, if no result changed the plan."""
        return list(self._upcoming)

    def record(self, attempt: Attempt) -> None:
        """Take the result of the first upcoming candidate."""
        for climb, position in self._upcoming[attempt.candidate]:
            climb.record(position, replace(attempt, certificate=None))
        self._spent += self._seconds(attempt.candidate)
        self._attempts.append(replace(attempt, certificate=None))
        if attempt.bound > (self._best.bound if self._best else 0):
            self._best = attempt
        self._upcoming = self._plan()

    def result(self, unrecorded: Iterable[Attempt] = ()) -> Result:
        """`unrecorded` are attempts that had no turn before the run was cut short."""
        problem, extra = self._spec.problem, list(unrecorded)
        if self._counterexample is not None:
            return Result(problem, counterexample=self._counterexample)
        proved = [a for a in (self._best, *extra) if a and a.proof]
        best = max(proved, key=lambda attempt: attempt.bound, default=None)
        attempts = (*self._attempts, *(replace(a, certificate=None) for a in extra))
        found = Result(problem, attempts=attempts)
        if best:
            found = replace(found, certificate=best.certificate, proof=best.proof)
        if self._upcoming:
            return found
        return replace(
            found, notes=tuple(advise(self._spec, attempts, found.bound, self._out_of_budget))
        )

    def _estimate(self, candidate: Candidate) -> float:
        try:
            scheme = scheme_of(self._spec.problem, candidate.family, candidate.shape)
            return self._estimator.size(scheme, candidate.degree, candidate.skips_unsafe).seconds
        except LimitError:
            return float("inf")

    def _budget(self, bound: fmpq) -> float:
        if self._spec.target is not None:
            return BUDGET_WITH_TARGET
        return BUDGET * next((share for risk, share in THRIFT if 1 - bound < risk), 1.0)

    def _affordable(self, budget: float, candidate: Candidate) -> bool:
        affordable = self._spent + self._seconds(candidate) <= budget
        self._out_of_budget |= not affordable
        return affordable

    def _plan(self) -> dict[Candidate, list[tuple[Climb, Position]]]:
        bound, target = self._best.bound if self._best else fmpq(0), self._spec.target
        done = bound > 0 and (bound == 1 or (target is not None and bound >= target))
        if done or self._counterexample is not None:
            return {}
        climbing = target is not None or 1 - bound > NEGLIGIBLE_RISK
        self._out_of_budget = False
        steps = [
            (tier, self._seconds(climb.candidate(position)) / gain, climb, position)
            for climb in self._climbs
            if climbing or not climb.attempts
            for position, tier, gain in climb.frontier(
                partial(self._affordable, self._budget(bound))
            )
        ]
        plan: dict[Candidate, list[tuple[Climb, Position]]] = {}
        for _, _, climb, position in sorted(steps, key=lambda step: step[:2]):
            plan.setdefault(climb.candidate(position), []).append((climb, position))
        return plan
