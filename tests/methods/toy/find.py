"""A box around each piece of the initial set, with a margin that doubles until it fits."""

from dataclasses import dataclass, replace

from flint import fmpq

from bcverify.model.errors import Rejected
from bcverify.model.interval import Interval
from bcverify.proof.node import Inference
from bcverify.proof.tree import check_tree
from bcverify.report.result import Attempt, Candidate, Outcome
from bcverify.rules import Starts
from bcverify.search.finder import Finder
from bcverify.search.prover import Prover
from bcverify.search.tasks import ProofTask
from tests.methods.toy.check import Trap


@dataclass(frozen=True, eq=False)
class Widen(ProofTask):
    margin: fmpq

    def attempt(self, threads):
        margin = Interval(-self.margin, self.margin)
        traps = (Trap(tuple(side + margin for side in p.box)) for p in self.problem.initial)
        attempt = Attempt(self.candidate, Outcome.NO_BOUND, state=self.margin)
        try:
            return attempt.with_proof(check_tree(self.problem, Inference(Starts(), tuple(traps))))
        except Rejected as error:
            return replace(attempt, reason=str(error), advice=("No box fits.",))


class Widener(Prover):
    method = "toy"

    def offer(self, last):
        margin = 2 * last.state if last else fmpq(1, 16)
        task = Widen(self.subproblem.problem, 0.001, Candidate("toy"), margin)
        return (task, 5.0) if margin < 1 else None


FINDER = Finder(lambda subproblem, _: [Widener(subproblem, subproblem.required)])
