"""The search as a state machine. It runs no task and reads no clock, so it is deterministic."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from importlib.util import find_spec
from math import floor, log
from typing import Any

from bcverify.methods.tables import FIRST_METHOD
from bcverify.model.limits import LimitError
from bcverify.numeric.floats import to_float
from bcverify.proof.node import Checked
from bcverify.proof.refutation import Counterexample
from bcverify.report.result import Attempt, Result
from bcverify.search import settings
from bcverify.search.advice import Ending, advise
from bcverify.search.derivation import RULE_ORDER, Derivation
from bcverify.search.explanation import decision
from bcverify.search.finder import finders, ignored_options, require_a_family
from bcverify.search.prover import Prover, provers_of
from bcverify.search.strategy import add_approaches
from bcverify.search.subproblem import Action, Proposal, SearchContext, Subproblem
from bcverify.search.tasks import RefutationTask, Task
from bcverify.solvers import SOLVERS
from bcverify.spec.contents import Spec
from bcverify.spec.errors import InputError
from bcverify.spec.writer import format_of

_CAP_STEP = 1.5
"""What is left of the budget is rounded down to a power of this, so that proposals stay valid."""


class Planner:
    """It lists the tasks of a search, and takes their answers in order.

    `explain` is given a line for each decision. An exception may stop `record` anywhere. `result`
    is then all that may still be called.
    """

    def __init__(
        self, spec: Spec, solver: str = "auto", explain: Callable[[str], None] | None = None
    ) -> None:
        if solver not in SOLVERS:
            raise InputError("--solver", "", f"must be one of {', '.join(SOLVERS)}")
        if solver not in ("auto", "block") and find_spec(solver) is None:
            cause = f"{solver} is not installed; run: pip install {solver}"
            raise InputError("--solver", "", cause)
        options, self._spec, self._explain = spec.search, spec, explain
        refines = not options.is_narrowed if options.refine is None else options.refine
        context = SearchContext(options, solver, refines, add_approaches)
        self._attempts: list[Attempt] = []
        self._spent = self._spent_on_whole = self._spent_on_certainty = 0.0
        self._counterexample: Counterexample | None = None
        self._ending: Ending | None = None
        self._proposals: list[Proposal] = []
        self._actions: dict[Task, Action] = {}

        require_a_family(spec)
        self._refutation: Task | None = RefutationTask(spec.problem, 0.0)
        target_risk = 0.0 if spec.target is None else 0.99 * to_float(1 - spec.target)
        self._root = Subproblem(context, spec.problem, "", target_risk, RULE_ORDER, required=True)
        try:
            add_approaches(self._root)
        except LimitError as error:
            raise InputError(spec.source, "", str(error)) from None
        self._plan()

    def upcoming(self) -> list[Task]:
        """What would be done next, in order, if no answer changed the plan."""
        return [*filter(None, [self._refutation]), *self._actions]

    def chosen(self) -> list[Task]:
        """The tasks of the best proposal. The other upcoming ones are guesses."""
        return [
            action.task for best in self._proposals[:1] for action in best.actions if action.task
        ]

    def record(self, answer: Any) -> None:
        """Take the answer to the first upcoming task."""
        if self._refutation:
            self._refutation, self._counterexample = None, answer
            if self._explain:
                self._explain(f"Tried to find a run that fails: {'found' if answer else 'none'}.")
        else:
            task = next(iter(self._actions))
            action = self._actions.pop(task)  # so that `result` cannot take its answer again
            self._charge(task, action, answer)
            self._take(action, answer)
            if self._explain:
                self._explain(decision(self._proposals, answer, self.best))
        self._plan()

    @property
    def best(self) -> Checked | None:
        return self._root.proof

    def result(
        self, unrecorded: Iterable[tuple[Task, Any]] = (), cut: Ending | None = None
    ) -> Result:
        """`unrecorded` are answers that had no turn before the search was `cut` short."""
        for task, answer in unrecorded:
            if isinstance(answer, Counterexample):
                self._counterexample = answer
            elif isinstance(answer, Attempt) and (action := self._actions.pop(task, None)):
                self._take(action, answer)
        spec, notes = self._spec, [*ignored_options(self._spec)]
        if self._counterexample:
            return Result(spec.problem, counterexample=self._counterexample, notes=tuple(notes))
        whole = self._best_for_the_whole()
        found = Result(spec.problem, whole.proof if whole else None, attempts=tuple(self._attempts))
        if self.best and self.best.bound > found.bound:
            found = replace(found, tree=self.best)
        ending = cut or self._ending or Ending.INTERRUPTED
        if self._explain:
            self._explain(f"Stopped: {ending}.")
        notes += advise(spec, found, ending)
        for finder in finders():
            notes += finder.advice(spec, found, ending, self._root)
        return replace(found, notes=tuple(notes))

    def _take(self, action: Action, answer: Any) -> None:
        subproblem = action.approach.subproblem
        if isinstance(answer, Attempt):
            self._attempts.append(replace(answer, proof=None, state=None, part=subproblem.label))
        action.approach.take(action.task, answer)
        subproblem.changed()

    def _charge(self, task: Task, action: Action, answer: Any) -> None:
        seconds = task.seconds * settings.CHARGES.get(getattr(answer, "outcome", ""), 1.0)
        self._spent += seconds
        if any(action.approach is p and not p.uses_regions for p in self._provers_for_the_whole()):
            self._spent_on_whole += seconds
        if self._root.risk < settings.NEGLIGIBLE_RISK:
            self._spent_on_certainty += seconds

    def _plan(self) -> None:
        """Carry out the best proposal while that needs no task. Then list the tasks of all."""
        while True:
            self._proposals = ranked = self._ranked()
            at_once = [action for best in ranked[:1] for action in best.actions if not action.task]
            if not at_once:
                break
            for action in at_once:
                self._take(action, None)
            if self._explain:
                self._explain(decision(ranked, None, None))
        self._actions = {a.task: a for p in ranked for a in p.actions + p.likely_next if a.task}
        errors = self._root.context.option_errors
        if errors and not (self._attempts or ranked or self._counterexample):
            raise InputError(self._spec.source, "search", errors[0])

    def _ranked(self) -> list[Proposal]:
        """The proposals that are worth carrying out, best first. With none, the search ends."""
        if self._counterexample:
            return []
        best, target = self.best, self._spec.target
        if best and (best.risk == 0 or (target is not None and best.bound >= target)):
            self._ending = Ending.MET
        elif proposals := self._within_budget():
            self._ending = None
            return proposals
        return self._for_the_whole() if best else []

    def _within_budget(self) -> list[Proposal]:
        """It also notes why the search would end, if none is left."""
        risk, no_target = self._root.risk, self._spec.target is None
        left = self._budget() - self._spent
        negligible = no_target and risk < settings.NEGLIGIBLE_RISK
        if negligible:
            left = settings.CERTAINTY_BUDGET - self._spent_on_certainty
        most_seconds = _CAP_STEP ** floor(log(left, _CAP_STEP)) if left > 1e-3 else 0.0
        if no_target and risk < settings.SLIGHT_RISK:
            most_seconds = min(most_seconds, settings.SLIGHT_SECONDS)
        offered = self._root.proposals(most_seconds)
        offered = [p for p in offered if p.required or p.may_prove_one or not negligible]
        price = settings.LEAST_WORTH / self._budget() if no_target and risk < 1 else 0.0
        kept = [
            p for p in offered if p.required or (p.seconds <= left and p.gain >= price * p.seconds)
        ]
        capped = len(kept) < len(offered) or any(p.is_capped for p in provers_of(self._root))
        self._ending = (
            Ending.NEGLIGIBLE if negligible else Ending.BUDGET if capped else Ending.EXHAUSTED
        )
        return kept

    def _budget(self) -> float:
        if self._spec.target is not None:
            return settings.BUDGET_WITH_TARGET
        rules = (a for a in self._root.approaches if isinstance(a, Derivation))
        if self._root.risk >= 1 and any(rule.is_promising for rule in rules):
            return settings.BUDGET_WITH_TARGET
        share = next((share for risk, share in settings.THRIFT if self._root.risk < risk), 1.0)
        return share * (settings.ONE_STATE_BUDGET if self._root.states == 1 else settings.BUDGET)

    def _provers_for_the_whole(self) -> list[Prover]:
        """Those whose proof can be a report's top-level certificate."""
        return [prover for prover in provers_of(self._root) if prover.method == FIRST_METHOD]

    def _best_for_the_whole(self) -> Prover | None:
        """One without regions, if any has a proof."""
        proved = [prover for prover in self._provers_for_the_whole() if prover.proof]
        return min(proved, key=lambda p: (p.uses_regions, p.proof and p.proof.risk), default=None)

    def _for_the_whole(self) -> list[Proposal]:
        """Scripts rely on a top-level certificate without regions, so a first one is sought."""
        whole = self._best_for_the_whole()
        if (whole and not whole.uses_regions) or format_of(self._spec.problem) > 1:
            return []
        lean = whole or self._root.states == 1
        left = settings.WHOLE_BUDGET / (6 if lean else 1) - self._spent_on_whole
        plain = (prover for prover in self._provers_for_the_whole() if not prover.uses_regions)
        return sorted((p for prover in plain for p in prover.proposals(left)), key=lambda p: p.rank)
