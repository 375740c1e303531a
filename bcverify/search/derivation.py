"""The approach of a rule: work on its parts, where that lowers the risk that they add up to."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from math import exp, inf, log

from flint import fmpq

from bcverify.numeric.floats import to_float
from bcverify.proof.tree import Checked, Inference
from bcverify.rules import Rule, Starts
from bcverify.search import settings
from bcverify.search.part import Approach, Part, Plan, level_of
from bcverify.search.tasks import Solve

_NEARLY_WORST = 0.3
"""In a sum, the parts with at least this share of the worst one's risk are improved together."""


@dataclass(eq=False)
class Derivation(Approach):
    """One that is `forced` is the only way to its problem, and passes on what its parts require."""

    owner: Part
    rule: Rule
    parts: Sequence[Part]
    forced: bool = False

    def __post_init__(self) -> None:
        self._counts = Counter(self.parts)
        self._is_led = len(self._counts) > settings.MANY_PARTS and not isinstance(self.rule, Starts)
        self._tail = to_float(self.rule.risk(self.owner.problem, [fmpq(0)] * len(self.parts)))
        for part in self._counts:
            part.parents.append(self.owner)

    def update(self) -> None:
        self.misses = max(max(part.misses for part in self._counts) - 1, 0)
        levels = [part.level for part in self.parts]
        self.level = self._combined(levels)
        self.floor = self._combined([part.floor for part in self.parts])
        proofs = tuple(part.proof for part in self.parts if part.proof)
        if (
            self.level < 1
            and len(proofs) == len(self.parts)
            and (not self.proof or proofs != self.proof.parts)
        ):
            risk = self.rule.risk(self.owner.problem, [proof.risk for proof in proofs])
            node = Inference(self.rule, tuple(proof.node for proof in proofs))
            self.proof = Checked(self.owner.problem, node, risk, proofs) if risk < 1 else None
        if self.proof:
            self.level = level_of(self.proof)

    @property
    def is_promising(self) -> bool:
        """Whether it has many parts, and the first suggests that they will give a bound."""
        many = len(self._counts) > settings.MANY_PARTS
        return many and self.parts[0].level * len(self.parts) < 0.5

    def _combined(self, risks: Sequence[float]) -> float:
        return max(risks) if isinstance(self.rule, Starts) else sum(risks) + self._tail

    def plans(self, cap: float) -> Iterator[Plan]:
        if self._is_led:
            if ahead := self._pilot(cap):
                yield from ahead
                return
            self._is_led = False
        if unproved := [part for part in self._counts if part.level == inf]:
            if all(part.plans(cap) for part in unproved):
                gain = min(part.plans(cap)[0].gain for part in unproved)
                yield self._together(unproved, cap, gain)
                yield from self._spare(unproved[0], cap, 1.0) if len(unproved) == 1 else ()
        elif isinstance(self.rule, Starts):
            yield from self._for_the_largest(cap)
        else:
            yield from self._for_the_sum(cap)

    def _pilot(self, cap: float) -> list[Plan]:
        """The first part's plans, until it has a template that is good enough for all."""
        first, count = self.parts[0], len(self.parts)
        plans = first.plans(cap)
        if first.level <= max(first.enough, settings.NEGLIGIBLE_RISK):
            return []
        dear = min(cap / 2 / count, settings.PILOT_STEP * count)
        return [] if self.is_promising and plans and plans[0].seconds > dear else plans

    def _for_the_largest(self, cap: float) -> Iterator[Plan]:
        worst = max(self._counts, key=lambda part: part.level)
        if plans := worst.plans(cap):
            aim = max(worst.level * exp(-0.7 * plans[0].gain), worst.enough * 0.999)
            others = [p for p in self._counts if p is not worst and p.level > aim]
            stuck = max((p.level for p in others if not p.plans(cap)), default=0.0)
            gain = min(plans[0].gain, log(worst.level / stuck) if stuck else inf)
            if gain > settings.AFTER_A_MISS / 2:
                yield self._together([worst, *(p for p in others if p.plans(cap))], cap, gain)
                yield from self._spare(worst, cap, 1.0) if not others else ()

    def _for_the_sum(self, cap: float) -> Iterator[Plan]:
        total = self.level
        shares = {part: part.level * count / total for part, count in self._counts.items()}
        movable = [part for part in shares if shares[part] > 1e-9 and part.plans(cap)]
        if movable:
            top = max(shares[part] for part in movable)
            chosen = [part for part in movable if shares[part] >= _NEARLY_WORST * top]
            saved = sum(shares[p] * (1 - exp(-p.plans(cap)[0].gain)) for p in chosen)
            if saved > settings.AFTER_A_MISS / 2:
                yield self._together(chosen, cap, -log(1 - min(saved, 0.999)))
                yield from self._spare(chosen[0], cap, top) if len(chosen) == 1 else ()

    def _together(self, parts: Sequence[Part], cap: float, gain: float) -> Plan:
        """The best plan of each part. Parts that share a problem share its moves."""
        plans = [part.plans(cap)[0] for part in parts]
        distinct = {id(plan.moves[0].task or plan.moves[0]): plan for plan in plans}.values()
        moves = {id(move.task or move): move for plan in distinct for move in plan.moves}
        required = self.forced and any(plan.required for plan in plans)
        sure = all(plan.sure for plan in plans)
        # Opening an approach is charged to keep a cheap climb going, and so only once.
        seconds = sum(plan.seconds for plan in distinct if plan.moves[0].task)
        seconds += max((plan.seconds for plan in distinct if not plan.moves[0].task), default=0.0)
        sure &= not self._tail
        # Simulations go first, so that the solves that wait for them can all start.
        ordered = sorted(moves.values(), key=lambda move: isinstance(move.task, Solve))
        return Plan(tuple(ordered), seconds, gain, required, sure, plans[0].ahead)

    def _spare(self, part: Part, cap: float, share: float) -> Iterator[Plan]:
        for plan in part.plans(cap)[1:]:
            required, sure = self.forced and plan.required, plan.sure and not self._tail
            yield Plan(plan.moves, plan.seconds, plan.gain * share, required, sure)
