"""A problem under search, and the ways in which it is being approached.

Each approach offers plans: some moves, their cost, and the gain that they should bring. A part
charges the plans of an approach that lags for the steps that it needs to draw level, and passes
them on, cheapest gain first. So effort goes where the most risk can be removed for the cost.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from math import expm1, inf, log
from typing import Any, NamedTuple

from bcverify.model.problem import Problem
from bcverify.numeric.floats import to_float
from bcverify.proof.tree import Checked
from bcverify.search import settings
from bcverify.search.tasks import Task

_LEAST_RISK = 1e-300
_KEPT_PLANS = 4


@dataclass(frozen=True)
class Move:
    """A task, and what to do with its answer. Without a task, it is done in the planner itself."""

    task: Task | None
    part: "Part"
    take: Callable[[Any], None]


@dataclass(frozen=True)
class Plan:
    """One that is `required` is carried out whatever it costs. One that is `sure` may prove 1.

    The moves `ahead` are likely to follow it, and so the best use of an idle worker.
    """

    moves: tuple[Move, ...]
    seconds: float
    gain: float
    required: bool = False
    sure: bool = False
    ahead: tuple[Move, ...] = ()

    @property
    def rank(self) -> tuple[bool, float]:
        """Small gains overlap, so one large gain is worth more than several that add up to it."""
        worth = 1.0 if self.required else self.gain * max(self.gain, 1.0)
        return not self.required, self.seconds / worth


class Terms(NamedTuple):
    seconds: float
    gain: float


class Approach(ABC):
    """`level` is its risk so far, which may be above 1, and `misses` its attempts without one.

    It cannot get below `floor`.
    """

    proof: Checked | None = None
    level = inf
    misses = 0
    floor = 0.0

    @abstractmethod
    def plans(self, cap: float) -> Iterable[Plan]:
        """No single task may take more than `cap` seconds."""

    def update(self) -> None:  # noqa: B027 - only some approaches rest on other parts
        """Called when a part below has changed."""


def level_of(proof: Checked) -> float:
    return max(to_float(proof.risk), _LEAST_RISK)


@dataclass(eq=False)
class Part:
    """`enough` is a risk that meets the part's share of the target, and `floor` one below its
    truth."""

    problem: Problem
    label: str
    enough: float
    approaches: list[Approach] = field(default_factory=list)
    parents: list["Part"] = field(default_factory=list)
    floor: float = 0.0
    weighs_lag: bool = True
    _leader: Approach | None = None
    _plans: tuple[float, list[Plan]] | None = None
    _is_stale: bool = True

    def changed(self) -> None:
        waiting = [self]
        while waiting:
            part = waiting.pop()
            if not part._is_stale or part._plans:
                part._is_stale, part._plans = True, None
                waiting += part.parents

    @property
    def leader(self) -> Approach | None:
        """The approach with the least risk, if any has one."""
        if self._is_stale:
            for approach in self.approaches:
                approach.update()
            scored = [a for a in self.approaches if a.level < inf]
            self._leader = min(
                scored, key=lambda a: (a.proof.risk if a.proof else 1, a.level), default=None
            )
            self._is_stale = False
        return self._leader

    @property
    def level(self) -> float:
        return self.leader.level if self.leader else inf

    @property
    def proof(self) -> Checked | None:
        return self.leader.proof if self.leader else None

    @property
    def misses(self) -> int:
        return 0 if self.leader else sum(approach.misses for approach in self.approaches)

    @property
    def is_hopeless(self) -> bool:
        """Whether runs fail so often that no proof is worth much. Without noise, one is enough."""
        sure = self.problem.system.is_deterministic
        return self.floor >= settings.SURELY_UNSAFE or (sure and self.floor > 0)

    def plans(self, cap: float) -> list[Plan]:
        best = self.level
        if self._plans is None or self._plans[0] != cap:
            found = []
            for approach in self.approaches if not (self.proof and self.proof.risk == 0) else ():
                weighed = (self._weighed(approach, plan, best) for plan in approach.plans(cap))
                found += [
                    plan for plan in weighed if plan and (plan.required or plan.seconds < inf)
                ]
            self._plans = cap, sorted(found, key=lambda plan: plan.rank)[:_KEPT_PLANS]
        return self._plans[1]

    def _weighed(self, approach: Approach, plan: Plan, best: float) -> Plan | None:
        if plan.required:
            return plan
        if self.is_hopeless or (plan.sure and self.floor) or approach.floor >= min(best, 1.0):
            return None
        if plan.sure or best == inf:
            return plan
        own = (
            approach.level if approach.level < inf else max(best, 1.0) if approach.misses else best
        )
        pace = max(plan.gain, 0.5) if approach.level < inf else settings.FIRST_PROOF
        steps = log(own / best) / pace if self.weighs_lag else 0.0
        room = log(best / self.floor) if self.floor else inf
        if room < settings.LEAST_GAIN and best < 0.5:
            return None
        gain = min(plan.gain, max(room, settings.LEAST_GAIN))
        if self.enough:  # a gain is uncertain, and of no use beyond the target
            needed = max(log(best / self.enough), 0) + 0.3
            gain = needed * -expm1(-gain / needed)
        return replace(plan, seconds=plan.seconds * settings.CATCH_UP ** min(steps, 99), gain=gain)


@dataclass(eq=False)
class Offer(Approach):
    """An approach that has not been opened. `terms` gives its seconds and gain, if it is of use
    now."""

    part: Part
    terms: Callable[[], Terms | None]
    open: Callable[[Any], None]
    task: Task | None = None
    required: bool = False
    sure: bool = False

    def plans(self, cap: float) -> Iterable[Plan]:
        if (terms := self.terms()) and (self.required or terms.seconds <= cap):
            yield Plan((Move(self.task, self.part, self._take),), *terms, self.required, self.sure)

    def _take(self, answer: Any) -> None:
        self.part.approaches.remove(self)
        self.open(answer)
