"""The approach of a rule: work on its parts, where that lowers the risk that they add up to."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from math import exp, inf, log
from typing import Any

from flint import fmpq

from bcverify.model.problem import Problem
from bcverify.numeric.floats import to_float
from bcverify.proof.node import Inference
from bcverify.proof.tree import combined
from bcverify.rules import Confinement, Failures, Region, Rule, Starts
from bcverify.rules.rule import Misapplied
from bcverify.search import settings
from bcverify.search.subproblem import Approach, Proposal, Subproblem, risk_of
from bcverify.search.tasks import ProofTask

RULE_ORDER: tuple[type[Rule], ...] = (Confinement, Failures, Region, Starts)
"""The order in which rules are applied, from the root down. Projection goes with Failures."""
_NEARLY_WORST = 0.3
"""In a sum, the parts with at least this share of the worst one's risk are improved together."""


@dataclass(eq=False)
class Derivation(Approach):
    """A rule applied to a subproblem, with a smaller subproblem for each of its parts.

    One that is `forced` is the only way to its problem, and passes on what its parts require.
    """

    subproblem: Subproblem
    rule: Rule
    parts: Sequence[Subproblem]
    forced: bool = False

    def __post_init__(self) -> None:
        self._counts = Counter(self.parts)
        many = len(self._counts) > settings.MANY_PARTS
        self._first_goes_ahead = many and not isinstance(self.rule, Starts)
        zeros = [fmpq(0)] * len(self.parts)
        self._own_risk = to_float(self.rule.risk(self.subproblem.problem, zeros))
        for part in self._counts:
            part.parents.append(self.subproblem)

    def update(self) -> None:
        self.misses = max(max(part.misses for part in self._counts) - 1, 0)
        self.risk = self._combined([part.risk for part in self.parts])
        self.least_risk = self._combined([part.least_risk for part in self.parts])
        proofs = tuple(part.proof for part in self.parts if part.proof)
        is_new = not self.proof or proofs != self.proof.parts
        if self.risk < 1 and len(proofs) == len(self.parts) and is_new:
            node = Inference(self.rule, tuple(proof.node for proof in proofs))
            checked = combined(self.subproblem.problem, node, proofs)
            self.proof = checked if checked.risk < 1 else None
        if self.proof:
            self.risk = risk_of(self.proof)

    @property
    def is_promising(self) -> bool:
        """Whether it has many parts, and the first suggests that they will give a bound."""
        many = len(self._counts) > settings.MANY_PARTS
        return many and self.parts[0].risk * len(self.parts) < 0.5

    def _combined(self, risks: Sequence[float]) -> float:
        return max(risks) if isinstance(self.rule, Starts) else sum(risks) + self._own_risk

    def proposals(self, most_seconds: float) -> Iterator[Proposal]:
        if self._first_goes_ahead:
            if first := self._for_the_first(most_seconds):
                yield from first
                return
            self._first_goes_ahead = False
        if unproved := [part for part in self._counts if part.risk == inf]:
            if all(part.proposals(most_seconds) for part in unproved):
                gain = min(part.proposals(most_seconds)[0].gain for part in unproved)
                yield self._together(unproved, most_seconds, gain)
                if len(unproved) == 1:
                    yield from self._runners_up(unproved[0], most_seconds, 1.0)
        elif isinstance(self.rule, Starts):
            yield from self._for_the_largest(most_seconds)
        else:
            yield from self._for_the_sum(most_seconds)

    def _for_the_first(self, most_seconds: float) -> list[Proposal]:
        """The first part's proposals, until it has a candidate that is good enough for all."""
        first, count = self.parts[0], len(self.parts)
        own = first.proposals(most_seconds)
        if first.risk <= max(first.target_risk, settings.NEGLIGIBLE_RISK):
            return []
        dear = min(most_seconds / 2 / count, settings.SECONDS_PER_WAITING_PART * count)
        return [] if self.is_promising and own and own[0].seconds > dear else own

    def _for_the_largest(self, most_seconds: float) -> Iterator[Proposal]:
        """Improve the worst part, and with it those that would be the worst after that."""
        worst = max(self._counts, key=lambda part: part.risk)
        if own := worst.proposals(most_seconds):
            aim = max(worst.risk * exp(-0.7 * own[0].gain), worst.target_risk * 0.999)
            others = [p for p in self._counts if p is not worst and p.risk > aim]
            movable = [p for p in others if p.proposals(most_seconds)]
            stuck = max((p.risk for p in others if not p.proposals(most_seconds)), default=0.0)
            gain = min(own[0].gain, log(worst.risk / stuck) if stuck else inf)
            if gain > settings.AFTER_A_MISS / 2:
                yield self._together([worst, *movable], most_seconds, gain)
                if not others:
                    yield from self._runners_up(worst, most_seconds, 1.0)

    def _for_the_sum(self, most_seconds: float) -> Iterator[Proposal]:
        """Improve the parts with the largest shares. The gain is that of the whole sum."""
        shares = {part: part.risk * count / self.risk for part, count in self._counts.items()}
        if movable := [p for p in shares if shares[p] > 1e-9 and p.proposals(most_seconds)]:
            top = max(shares[part] for part in movable)
            chosen = [part for part in movable if shares[part] >= _NEARLY_WORST * top]
            saved = sum(shares[p] * (1 - exp(-p.proposals(most_seconds)[0].gain)) for p in chosen)
            if saved > settings.AFTER_A_MISS / 2:
                yield self._together(chosen, most_seconds, -log(1 - min(saved, 0.999)))
                if len(chosen) == 1:
                    yield from self._runners_up(chosen[0], most_seconds, top)

    def _together(self, parts: Sequence[Subproblem], most_seconds: float, gain: float) -> Proposal:
        """The best proposal of each part. Parts that share a subproblem share its actions."""
        best = [part.proposals(most_seconds)[0] for part in parts]
        distinct = {p.actions[0]: p for p in best}.values()
        actions = dict.fromkeys(action for p in distinct for action in p.actions)
        required = self.forced and any(p.required for p in best)
        may_prove_one = all(p.may_prove_one for p in best) and not self._own_risk
        # Adding an approach is charged to keep cheap tasks going, and so only once.
        seconds = sum(p.seconds for p in distinct if p.actions[0].task)
        seconds += max((p.seconds for p in distinct if not p.actions[0].task), default=0.0)
        # Surveys go first, so that the attempts that wait for them can all start.
        ordered = sorted(actions, key=lambda action: isinstance(action.task, ProofTask))
        return Proposal(tuple(ordered), seconds, gain, required, may_prove_one, best[0].likely_next)

    def _runners_up(
        self, part: Subproblem, most_seconds: float, share: float
    ) -> Iterator[Proposal]:
        for p in part.proposals(most_seconds)[1:]:
            may_prove_one = p.may_prove_one and not self._own_risk
            yield Proposal(
                p.actions, p.seconds, p.gain * share, self.forced and p.required, may_prove_one
            )


def derive(
    subproblem: Subproblem,
    rule: Rule,
    make: Callable[[Problem, str, int], Subproblem],
    forced: bool = False,
) -> Derivation | None:
    """Add a rule's approach. `make` turns each part, its label and its number into a subproblem."""
    try:
        problems = list(rule.parts(subproblem.problem))
    except Misapplied:
        return None
    parts = []
    for i, problem in enumerate(problems):
        own = f"{rule.name} {i}" if len(problems) > 1 else rule.name
        parts.append(make(problem, f"{subproblem.label}, {own}".removeprefix(", "), i))
    subproblem.approaches.append(derivation := Derivation(subproblem, rule, parts, forced))
    return derivation


def apply_rule(
    subproblem: Subproblem, rule: Rule, share: float = 1.0, forced: bool = False, **fields: Any
) -> None:
    """Derive subproblems with these fields, which may use the rules after this one."""
    fields["rules"] = RULE_ORDER[RULE_ORDER.index(type(rule)) + 1 :]
    fields["required"] = forced and subproblem.required
    derive(subproblem, rule, lambda p, name, _: subproblem.child(p, name, share, **fields), forced)
