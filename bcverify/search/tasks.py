"""The work that a search hands to workers. A task loads the solvers only where it runs."""

from dataclasses import dataclass

from bcverify.model.problem import Problem
from bcverify.search.result import Attempt, Candidate

PRELOAD = "bcverify.search.attempt"
"""What a worker should import while it waits for its first task."""


@dataclass(frozen=True)
class Solve:
    problem: Problem
    candidate: Candidate

    def __call__(self, threads: int) -> Attempt:
        from bcverify.search.attempt import run_attempt

        return run_attempt(self.problem, self.candidate, threads)
