"""What `gaussian` offers the search: one sum of tails."""

from collections.abc import Sequence

from bcverify.model.problem import Problem
from bcverify.proof.leaf import sharpened
from bcverify.proof.node import Checked
from bcverify.report.result import Attempt, Candidate, Outcome
from bcverify.search.finder import Finder
from bcverify.search.prover import Prover
from bcverify.search.settings import FIRST_PROOF
from bcverify.search.subproblem import Subproblem
from bcverify.search.tasks import ProofTask

_USUAL_STEPS = 150
"""A stable system has settled by about then, and the rest is bounded at once."""
_FIRST_SECONDS = 2.0
"""Up to this cost, it goes before all else."""
_GAIN = 3.5
"""The gain to expect, unless the starts were just cut."""


class _SumOfTails(ProofTask):
    """The choice of a certificate, and its exact sum."""

    def attempt(self, threads: int) -> Attempt:
        from .choice import choose_tails

        tails = choose_tails(self.problem)
        attempt = Attempt(self.candidate, Outcome.NO_BOUND, "the tails add up to 1 or more")
        return attempt.with_proof(sharpened(Checked(self.problem, tails, tails.risk)))


class _Prover(Prover):
    """It has one attempt to make."""

    method = "gaussian"

    def offer(self, last: Attempt | None) -> tuple[ProofTask, float] | None:
        problem = self.subproblem.problem
        task = _SumOfTails(problem, _seconds(problem), Candidate(self.method))
        return None if last else (task, FIRST_PROOF if self.subproblem.cut_from else _GAIN)


def _provers(subproblem: Subproblem, _: Sequence[str]) -> list[Prover]:
    first = bool(subproblem.context.options.family) or _seconds(subproblem.problem) < _FIRST_SECONDS
    return [_Prover(subproblem, subproblem.required and first)]


def _seconds(problem: Problem) -> float:
    n, steps = len(problem.state.box), min(int(problem.horizon or 0), _USUAL_STEPS) + 2
    ways = len(problem.unsafe) * min(n, 4) + len(problem.failing_faces)
    if problem.must_arrive:
        ways += 2 * n
    size = n + len(problem.system.draws)
    products = (min(ways, n) * steps * size + 10 * n**2) * n
    return 0.02 + 2e-8 * products + 5e-5 * ways * steps * len(problem.initial)


FINDER = Finder(_provers, scales=True)
