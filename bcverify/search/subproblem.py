"""A problem under search, and the ways in which it is being approached.

Each approach makes proposals: some actions, their cost, and the gain that they should bring. A
subproblem charges the proposals of an approach that lags for the steps that it needs to draw level,
and passes the best ones up. So effort goes where the most risk can be removed for the cost.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from math import expm1, inf, log
from typing import TYPE_CHECKING, Any, NamedTuple

from bcverify.model.problem import Problem
from bcverify.model.traits import uncovered
from bcverify.numeric.floats import to_float
from bcverify.proof.node import Checked
from bcverify.rules import Rule
from bcverify.search import settings
from bcverify.search.survey import Survey
from bcverify.search.tasks import Task
from bcverify.spec.contents import SearchOptions

if TYPE_CHECKING:
    from bcverify.search.prover import Prover

_LEAST_RISK = 1e-300
_KEPT_PROPOSALS = 4


class Action(NamedTuple):
    """A task, and the approach that takes its answer. With no task, the approach acts at once."""

    approach: "Approach"
    task: Task | None


@dataclass(frozen=True)
class Proposal:
    """A step that the search could take next, with its estimated cost and gain."""

    actions: tuple[Action, ...]
    seconds: float
    gain: float
    required: bool = False
    """Whether it is carried out whatever it costs."""
    may_prove_one: bool = False
    likely_next: tuple[Action, ...] = ()
    """The best use of an idle worker."""

    @property
    def rank(self) -> tuple[bool, float]:
        """The least goes first. Small gains overlap, so a large one counts for more."""
        worth = 1.0 if self.required else self.gain * max(self.gain, 1.0)
        return not self.required, self.seconds / worth


class Approach(ABC):
    """One way to prove a subproblem: a `Prover`, a `Derivation`, or a `Deferred` one."""

    subproblem: "Subproblem"
    proof: Checked | None = None
    risk = inf
    """Its best so far. A rule's may be above 1, and it then has no proof."""
    least_risk = 0.0
    """What simulation says that it cannot get below."""
    misses = 0
    """How many of its attempts proved nothing."""

    @abstractmethod
    def proposals(self, most_seconds: float) -> Iterable[Proposal]:
        """No single task may cost more than `most_seconds`, unless it is required."""

    def take(self, task: Any, answer: Any) -> None:  # noqa: B027 - a rule has no actions of its own
        """Called with the answer to one of its own actions."""

    def update(self) -> None:  # noqa: B027 - only a rule rests on other subproblems
        """Called when a subproblem below has changed."""

    @property
    def momentum(self) -> float:
        """The gain to expect of a larger certificate of the same kind, once those have paid."""
        return 0.0


def risk_of(proof: Checked) -> float:
    return max(to_float(proof.risk), _LEAST_RISK)


@dataclass
class SearchContext:
    """What the subproblems of one search have in common."""

    options: SearchOptions
    solver: str
    refines: bool
    """Whether rules may be used where they are not needed."""
    add_approaches: Callable[["Subproblem"], None]
    option_errors: list[str] = field(default_factory=list)
    """Why values of the options did not fit a family."""
    limit_errors: list[str] = field(default_factory=list)
    """Why candidates could not be built."""
    projections: dict[object, list[tuple[Problem, "Subproblem"]]] = field(default_factory=dict)
    first_of_kind: dict[object, "Subproblem"] = field(default_factory=dict)
    """These two let projections that are equal share a proof, and similar ones a candidate."""


@dataclass(eq=False)
class Subproblem:
    """The whole problem, or one that a rule has made of it, with its approaches so far."""

    context: SearchContext
    problem: Problem
    label: str
    target_risk: float
    """A risk that meets its share of the target. It is 0 if there is no target."""
    rules: Sequence[type[Rule]] = ()
    """Those that may be applied to it."""
    required: bool = False
    """Whether it gets a first attempt at any cost."""
    survey: Survey | None = None
    cut_from: "Prover | None" = None
    """If it is one side of a cut through the starts: the best prover before that cut."""
    risks_before_cuts: tuple[float, ...] = ()
    """The risk before each cut that led to it, the latest last."""
    similar: "Prover | None" = None
    """The best prover of a problem that differs only in its numbers."""

    def __post_init__(self) -> None:
        self.approaches: list[Approach] = []
        self.parents: list[Subproblem] = []
        self.shared: dict[str, Any] = {}
        """By method, whatever its provers want to have in common."""
        self._best: Approach | None = None
        self._proposals: tuple[float, list[Proposal]] | None = None
        self._is_stale = True

    def child(self, problem: Problem, label: str, share: float = 1, **fields: Any) -> "Subproblem":
        """A new one with its approaches. It may use this `share` of the target risk."""
        context = fields.pop("context", self.context)
        child = Subproblem(context, problem, label, self.target_risk * share, **fields)
        context.add_approaches(child)
        return child

    def may_use(self, rule: type[Rule]) -> bool:
        allowed = self.context.refines and rule in self.rules
        return allowed and not uncovered(self.problem.traits, rule.covers)

    def changed(self) -> None:
        """Forget the best approach and the proposals, here and in every subproblem above."""
        waiting = [self]
        while waiting:
            subproblem = waiting.pop()
            if not subproblem._is_stale or subproblem._proposals:
                subproblem._is_stale, subproblem._proposals = True, None
                waiting += subproblem.parents

    @property
    def states(self) -> int:
        return len(self.problem.state.box)

    @property
    def best(self) -> Approach | None:
        """The approach with the least risk, if any has one."""
        if self._is_stale:
            for approach in self.approaches:
                approach.update()
            scored = [a for a in self.approaches if a.risk < inf]
            self._best = min(
                scored, key=lambda a: (a.proof.risk if a.proof else 1, a.risk), default=None
            )
            self._is_stale = False
        return self._best

    @property
    def risk(self) -> float:
        return self.best.risk if self.best else inf

    @property
    def proof(self) -> Checked | None:
        return self.best.proof if self.best else None

    @property
    def misses(self) -> int:
        return 0 if self.best else sum(approach.misses for approach in self.approaches)

    @property
    def least_risk(self) -> float:
        return self.survey.least_risk if self.survey else 0.0

    @property
    def fails_too_often(self) -> bool:
        """Whether simulation shows that no proof is worth much. Without noise, one failure does."""
        deterministic = self.problem.system.is_deterministic
        return self.least_risk >= settings.SURELY_UNSAFE or (deterministic and self.least_risk > 0)

    @property
    def discount_for_new_approaches(self) -> float:
        """A factor on their gains. It is below 1 while the best approach has much momentum."""
        momentum = self.best.momentum if self.best else 0.0
        return (settings.FIRST_PROOF / max(momentum, settings.FIRST_PROOF)) ** 2

    def proposals(self, most_seconds: float) -> list[Proposal]:
        """The best few of all its approaches, in order of rank."""
        best = self.risk
        if self._proposals is None or self._proposals[0] != most_seconds:
            found = []
            for approach in self.approaches if not (self.proof and self.proof.risk == 0) else ():
                own = (self._weighed(approach, p, best) for p in approach.proposals(most_seconds))
                found += [p for p in own if p and (p.required or p.seconds < inf)]
            self._proposals = most_seconds, sorted(found, key=lambda p: p.rank)[:_KEPT_PROPOSALS]
        return self._proposals[1]

    def _weighed(self, approach: Approach, proposal: Proposal, best: float) -> Proposal | None:
        """Its cost with the charge for lagging, and its gain cut to what can be of use."""
        if proposal.required:
            return proposal
        futile = self.fails_too_often or (proposal.may_prove_one and self.least_risk)
        if futile or approach.least_risk >= min(best, 1.0):
            return None
        if proposal.may_prove_one or best == inf:
            return proposal
        own, each_step = approach.risk, max(proposal.gain, 0.5)
        if own == inf:
            own, each_step = max(best, 1.0) if approach.misses else best, settings.FIRST_PROOF
        steps = log(own / best) / each_step if self.context.refines else 0.0
        room = log(best / self.least_risk) if self.least_risk else inf
        if room < settings.LEAST_GAIN and best < 0.5:
            return None
        gain = min(proposal.gain, max(room, settings.LEAST_GAIN))
        if self.target_risk:  # a gain is uncertain, and of no use beyond the target
            needed = max(log(best / self.target_risk), 0) + 0.3
            gain = needed * -expm1(-gain / needed)
        seconds = proposal.seconds * settings.CATCH_UP ** min(steps, 99)
        return replace(proposal, seconds=seconds, gain=gain)
