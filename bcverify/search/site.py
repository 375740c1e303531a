"""A part while its approaches are added, each when what it needs is known."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from math import inf
from typing import Any

from bcverify.families import GAUSSIAN
from bcverify.model.limits import MAX_LEAF_VARIABLES, LimitError
from bcverify.model.problem import Problem
from bcverify.model.traits import uncovered
from bcverify.proof.checker import scheme_of
from bcverify.rules import Confinement, Failures, Region, Rule, Starts
from bcverify.rules.rule import Misapplied
from bcverify.search import settings
from bcverify.search.climb import Climb
from bcverify.search.derivation import Derivation
from bcverify.search.leaves import Leaves
from bcverify.search.part import Offer, Part, Terms
from bcverify.search.survey import Survey
from bcverify.search.tasks import Look
from bcverify.sos.candidate import Candidate
from bcverify.sos.size import Estimator
from bcverify.spec.contents import SearchOptions
from bcverify.tails.cost import tail_seconds

RULES: tuple[type[Rule], ...] = (Confinement, Failures, Region, Starts)
"""The order in which rules are applied, from the root down. Projection goes with Failures."""


@dataclass
class Brief:
    """What the parts of a search have in common.

    `equip` adds a new part's approaches. `faults` are the reasons why given values did not fit a
    family, and `limits` those why a template could not be built.
    """

    options: SearchOptions
    solver: str
    refines: bool
    equip: Callable[["Site"], None]
    faults: list[str] = field(default_factory=list)
    limits: list[str] = field(default_factory=list)
    projected: dict[object, list[tuple[Problem, Part]]] = field(default_factory=dict)
    pilots: dict[object, Part] = field(default_factory=dict)


@dataclass(eq=False)
class Site:
    """`rules` may be applied to the part. If it is `required`, it gets a first attempt at any cost.

    It goes on with the ladders of `model`, or starts its own at the best rung of `hint`. `cuts`
    holds the risks of the parts that it was cut from, the nearest last. `seen` spares it a
    simulation.
    """

    brief: Brief
    part: Part
    rules: Sequence[type[Rule]] = ()
    required: bool = False
    model: Leaves | None = None
    hint: Leaves | None = None
    cuts: tuple[float, ...] = ()
    seen: Survey | None = None

    def __post_init__(self) -> None:
        self.problem, self.size = self.part.problem, len(self.part.problem.state.box)
        self._estimator: Estimator | None = None
        self._seconds: dict[Candidate, float] = {}

    def may(self, rule: type[Rule]) -> bool:
        allowed = self.brief.refines and rule in self.rules
        return allowed and not uncovered(self.problem.traits, rule.covers)

    def seconds(self, candidate: Candidate) -> float:
        if candidate not in self._seconds:
            self._seconds[candidate] = self._estimate(candidate)
        return self._seconds[candidate]

    def _estimate(self, candidate: Candidate) -> float:
        if candidate.family == GAUSSIAN:
            return tail_seconds(self.problem)
        self._estimator = self._estimator or Estimator(self.problem)
        try:
            scheme = scheme_of(self.problem, candidate.family, candidate.shape)
            return self._estimator.size(scheme, candidate).seconds
        except LimitError as error:
            self.brief.limits.append(str(error))
            return inf

    @property
    def lead(self) -> Leaves | None:
        """The climb with the least risk, if any has proved something."""
        own = [a for a in self.part.approaches if isinstance(a, Leaves) and a.best]
        return min(own, key=lambda a: a.level, default=None)

    def climb(self, climb: Climb, required: bool = False, promise: float = 1.0) -> None:
        self.part.approaches.append(Leaves(self.part, climb, self.seconds, required, promise))

    def follow(self, model: Leaves) -> None:
        own = Leaves(self.part, model.climb.sequel(), self.seconds, model=model)
        self.part.approaches.append(own)

    def offer(
        self, terms: Terms | Callable[[], Terms | None], then: Callable[[], Any], sure: bool = False
    ) -> None:
        now = terms if callable(terms) else lambda: terms
        self.part.approaches.append(Offer(self.part, now, lambda _: then(), sure=sure))

    def look(self, then: Callable[[Survey | None], None], first: bool = False) -> None:
        """Simulate a few runs. If that comes `first`, nothing else is under way before it."""

        def take(seen: Survey | None) -> None:
            self.part.floor = seen.floor if seen else 0.0
            then(seen)

        if self.seen:
            take(self.seen)
        elif self.size <= MAX_LEAF_VARIABLES:
            seconds = settings.LOOK_SECONDS * (10 if self.problem.system.continuous else 1)
            terms = Terms(
                seconds if first else seconds + settings.OVERHEAD, settings.GAINS["survey"]
            )
            task = Look(self.problem, seconds, settings.REACH // (8 if self.part.label else 1))
            needed = first and self.required
            self.part.approaches.append(Offer(self.part, lambda: terms, take, task, needed))
        elif first:
            then(None)

    def derive(
        self, rule: Rule, make: Callable[[Problem, str, int], Part], forced: bool = False
    ) -> Derivation | None:
        """`make` turns each smaller problem, its label and its number into a part."""
        try:
            problems = list(rule.parts(self.problem))
        except Misapplied:
            return None
        parts = []
        for i, problem in enumerate(problems):
            own = rule.name + f" {i}" * (len(problems) > 1)
            parts.append(make(problem, f"{self.part.label}, {own}".removeprefix(", "), i))
        self.part.approaches.append(derivation := Derivation(self.part, rule, parts, forced))
        return derivation

    def below(self, problem: Problem, label: str, share: float = 1.0, **changes: Any) -> Part:
        """A new part with its approaches. It may use this `share` of the risk that is enough."""
        part = Part(problem, label, self.part.enough * share, weighs_lag=self.brief.refines)
        self.brief.equip(replace(Site(self.brief, part), **changes))
        return part

    def apply(
        self, rule: Rule, share: float = 1.0, forced: bool = False, seen: Survey | None = None
    ) -> None:
        """Derive parts that may use the rules after this one."""
        rules, required = RULES[RULES.index(type(rule)) + 1 :], forced and self.required
        self.derive(
            rule,
            lambda p, label, _: self.below(
                p, label, share, rules=rules, required=required, seen=seen
            ),
            forced,
        )
