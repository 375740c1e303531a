"""The search as a state machine. It runs no task and reads no clock, so it is deterministic."""

from collections.abc import Iterable
from dataclasses import replace
from importlib.util import find_spec
from math import floor, log
from typing import Any

from bcverify.model.limits import MAX_LEAF_VARIABLES, LimitError
from bcverify.numeric.floats import to_float
from bcverify.proof.certificate import Certificate
from bcverify.proof.refutation import Counterexample
from bcverify.proof.tree import Checked
from bcverify.search import settings
from bcverify.search.advice import Ending, advise
from bcverify.search.derivation import Derivation
from bcverify.search.leaves import Leaves
from bcverify.search.part import Move, Part, Plan
from bcverify.search.result import Attempt, Result
from bcverify.search.site import RULES, Brief, Site
from bcverify.search.startup import SOLVERS
from bcverify.search.strategy import equip
from bcverify.search.suitability import ignored_options, require_a_family
from bcverify.search.tasks import Refute, Task
from bcverify.spec.contents import Spec
from bcverify.spec.errors import InputError
from bcverify.spec.writer import fits_first_format

_CAP_STEP = 1.5
"""What is left of the budget is rounded down to a power of this, so that plans stay valid."""


class Planner:
    """It lists the tasks of a search, and takes their answers in order.

    An exception may stop `record` anywhere. `result` is then all that may still be called.
    """

    def __init__(self, spec: Spec, solver: str = "auto") -> None:
        if solver not in SOLVERS:
            raise InputError("--solver", "", f"must be one of {', '.join(SOLVERS)}")
        if solver not in ("auto", "block") and find_spec(solver) is None:
            cause = f"{solver} is not installed; run: pip install {solver}"
            raise InputError("--solver", "", cause)
        options, self._spec = spec.search, spec
        given = bool(options.family or options.degree or options.ell)
        refines = not given if options.refine is None else options.refine
        self._brief = Brief(options, solver, refines, equip)
        self._attempts: list[Attempt] = []
        self._spent = self._spent_on_whole = self._spent_on_certainty = 0.0
        self._counterexample: Counterexample | None = None
        self._ending: Ending | None = None
        self._moves: dict[Task, Move] = {}
        self.leading: list[Task] = []
        """The upcoming tasks that are wanted whatever the answers to the others are."""

        require_a_family(spec)
        self._refute: Task | None = Refute(spec.problem, 0.0)
        enough = 0.0 if spec.target is None else 0.99 * to_float(1 - spec.target)
        self._root = Part(spec.problem, "", enough, weighs_lag=refines)
        try:
            equip(Site(self._brief, self._root, RULES, required=True))
        except LimitError as error:
            raise InputError(spec.source, "", str(error)) from None
        self._plan()

    def upcoming(self) -> list[Task]:
        """What would be done next, in order, if no answer changed the plan."""
        return [*([self._refute] if self._refute else []), *self._moves]

    def record(self, answer: Any) -> None:
        """Take the answer to the first upcoming task."""
        if self._refute:
            self._refute, self._counterexample = None, answer
        else:
            task, move = next(iter(self._moves.items()))
            del self._moves[task]  # so that `result` cannot take its answer again
            self._charge(task, move, answer)
            if isinstance(answer, Attempt):
                self._attempts.append(replace(answer, certificate=None, part=move.part.label))
            move.take(answer)
            move.part.changed()
        self._plan()

    @property
    def best(self) -> Checked | None:
        return self._root.proof

    def result(
        self, unrecorded: Iterable[tuple[Task, Any]] = (), cut: Ending | None = None
    ) -> Result:
        """`unrecorded` are answers that had no turn before the search was `cut` short."""
        attempts = list(self._attempts)
        for task, answer in unrecorded:
            if isinstance(answer, Counterexample):
                self._counterexample = answer
            elif isinstance(answer, Attempt) and (move := self._moves.get(task)):
                attempts.append(replace(answer, certificate=None, part=move.part.label))
                if answer.proof:
                    move.take(answer)
                    move.part.changed()
        problem, notes = self._spec.problem, tuple(ignored_options(self._spec))
        if self._counterexample:
            return Result(problem, counterexample=self._counterexample, notes=notes)
        whole, tree = self._whole(), self.best
        found = Result(problem, attempts=tuple(attempts), notes=notes)
        if whole and isinstance(whole.certificate, Certificate):
            found = replace(found, certificate=whole.certificate, proof=whole.proof)
        if tree and 1 - tree.risk > found.bound:
            found = replace(found, tree=tree)
        ending = cut or self._ending or Ending.INTERRUPTED
        return replace(found, notes=(*notes, *advise(self._spec, found, ending, self._obstacle())))

    def _obstacle(self) -> str:
        """What may have kept polynomials from being tried, and what to do about it."""
        if self._root.is_hopeless:
            return "simulated runs fail too often for a proof to be of use"
        if self._brief.limits:
            return f"{self._brief.limits[0]}. Simplify the dynamics, or narrow the state set"
        if len(self._spec.problem.state.box) > MAX_LEAF_VARIABLES:
            return f"one serves at most {MAX_LEAF_VARIABLES} states, and no smaller part was found"
        return ""

    def _whole(self) -> Attempt | None:
        """The best certificate of polynomials for the whole problem: one without regions, if
        any."""
        found = [
            a.best for a in self._climbs() if a.best and isinstance(a.best.certificate, Certificate)
        ]
        return max(found, key=lambda a: (not a.candidate.regions, a.bound), default=None)

    def _climbs(self) -> list[Leaves]:
        return [approach for approach in self._root.approaches if isinstance(approach, Leaves)]

    def _charge(self, task: Task, move: Move, answer: Any) -> None:
        seconds = task.seconds * settings.CHARGES.get(getattr(answer, "outcome", ""), 1.0)
        self._spent += seconds
        self._spent_on_whole += seconds * (move.part is self._root and _is_plain(task))
        self._spent_on_certainty += seconds * (self._root.level < settings.NEGLIGIBLE_RISK)

    def _plan(self) -> None:
        while (plans := self._plans()) and (own := [m for m in plans[0].moves if not m.task]):
            for move in own:
                move.take(None)
                move.part.changed()
        self._moves = {m.task: m for p in plans for m in p.moves + p.ahead if m.task}
        self.leading = [m.task for plan in plans[:1] for m in plan.moves if m.task]
        if not self._attempts and not plans and self._brief.faults and not self._counterexample:
            raise InputError(self._spec.source, "search", self._brief.faults[0])

    def _plans(self) -> list[Plan]:
        if self._counterexample:
            return []
        best, target = self.best, self._spec.target
        if best and (best.risk == 0 or (target is not None and 1 - best.risk >= target)):
            self._ending, plans = Ending.MET, []
        elif plans := self._within_budget():
            self._ending = None
            return plans
        return self._for_the_whole() if best else plans

    def _within_budget(self) -> list[Plan]:
        level, left = self._root.level, self._budget() - self._spent
        negligible = self._spec.target is None and level < settings.NEGLIGIBLE_RISK
        if negligible:
            left = settings.CERTAINTY_BUDGET - self._spent_on_certainty
        cap = _CAP_STEP ** floor(log(left, _CAP_STEP)) if left > 1e-3 else 0.0
        if self._spec.target is None and level < settings.SLIGHT_RISK:
            cap = min(cap, settings.SLIGHT_SECONDS)
        offered = [p for p in self._root.plans(cap) if p.required or p.sure or not negligible]
        frugal = self._spec.target is None and level < 1
        price = settings.LEAST_WORTH / self._budget() * frugal
        plans = [
            p for p in offered if p.required or (p.seconds <= left and p.gain >= price * p.seconds)
        ]
        capped = len(plans) < len(offered) or any(climb.is_capped for climb in self._climbs())
        self._ending = (
            Ending.NEGLIGIBLE if negligible else Ending.BUDGET if capped else Ending.EXHAUSTED
        )
        return plans

    def _budget(self) -> float:
        if self._spec.target is not None:
            return settings.BUDGET_WITH_TARGET
        level, single = self._root.level, len(self._spec.problem.state.box) == 1
        rules = (a for a in self._root.approaches if isinstance(a, Derivation))
        if level >= 1 and any(rule.is_promising for rule in rules):
            return settings.BUDGET_WITH_TARGET
        share = next((share for risk, share in settings.THRIFT if level < risk), 1.0)
        return share * (settings.ONE_STATE_BUDGET if single else settings.BUDGET)

    def _for_the_whole(self) -> list[Plan]:
        """Scripts rely on polynomials for the whole problem, so a first one is always sought."""
        whole = self._whole()
        lean = whole or len(self._spec.problem.state.box) == 1
        left = settings.WHOLE_BUDGET / (6 if lean else 1) - self._spent_on_whole
        if (whole and not whole.candidate.regions) or not fits_first_format(self._spec.problem):
            return []
        plans = (plan for climb in self._climbs() for plan in climb.plans(left))
        return sorted((p for p in plans if _is_plain(p.moves[0].task)), key=lambda plan: plan.rank)


def _is_plain(task: Task | None) -> bool:
    candidate = getattr(task, "candidate", None)
    return bool(candidate and candidate.degree and not candidate.regions)
