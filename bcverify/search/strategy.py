"""Which approaches a part gets, and on what terms each is offered."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, partial
from math import inf, log
from typing import Any

from bcverify.families import GAUSSIAN, covered_by, family_of
from bcverify.families.scheme import Shape
from bcverify.model.interval import Interval
from bcverify.model.limits import MAX_LEAF_VARIABLES, LimitError
from bcverify.model.problem import Problem, extent
from bcverify.model.traits import Trait, uncovered
from bcverify.proof.certificate import Rejected
from bcverify.proof.checker import scheme_of
from bcverify.proof.tree import nameless
from bcverify.rules import Confinement, Failures, Projection, Region, Rule, Starts
from bcverify.rules.failures import Group
from bcverify.rules.rule import Misapplied
from bcverify.search import confining, network, settings
from bcverify.search.climb import Climb, Ladders, Position
from bcverify.search.derivation import Derivation
from bcverify.search.ladders import Builder, Seconds, combinations, share
from bcverify.search.leaves import Leaves
from bcverify.search.part import Offer, Part
from bcverify.search.survey import Survey, one_region, tube
from bcverify.search.tasks import Look
from bcverify.sos.candidate import Candidate
from bcverify.sos.size import Estimator
from bcverify.spec.contents import SearchOptions
from bcverify.tails.cost import tail_seconds

_LOOK_SECONDS = 0.05
_ALL = (Confinement, Failures, Region, Starts)


@dataclass
class Strategy:
    """`checkpoint` is called between pieces of work, and may raise to end the planning."""

    options: SearchOptions
    solver: str
    refines: bool
    checkpoint: Callable[[], None]
    faults: list[str] = field(default_factory=list)
    _shared: dict[object, list[tuple[Problem, Part]]] = field(default_factory=dict)
    _pilots: dict[object, Part] = field(default_factory=dict)

    def root(self, problem: Problem, enough: float) -> Part:
        return self.part(problem, "", enough, _ALL if self.refines else (), required=True)

    def part(
        self,
        problem: Problem,
        label: str,
        enough: float,
        rules: Sequence[type[Rule]],
        *,
        required: bool = False,
        model: Leaves | None = None,
    ) -> Part:
        """`rules` may be applied to it. If `model` is given, its climb starts at that one's
        best."""
        part = Part(problem, label, enough, weighs_lag=self.refines)
        _Approaches(self, part, rules, required).add(model)
        return part

    def shared(self, problem: Problem, label: str, enough: float) -> Part:
        """One part for all the problems that are the same but for their names."""
        blank = nameless(problem)
        alike = self._shared.setdefault((blank.system.dynamics, str(blank.state.box)), [])
        for other, part in alike:
            if other == blank:
                return part
        kind = (len(problem.state.box), len(problem.system.names), problem.traits)
        pilot = self._pilots.get(kind)
        model = pilot.leader if pilot and isinstance(pilot.leader, Leaves) else None
        part = Part(problem, label, enough)
        _Approaches(self, part, (Confinement, Region, Starts), False).add(None, model)
        alike.append((blank, part))
        self._pilots.setdefault(kind, part)
        return part

    def families(self, problem: Problem) -> list[str]:
        """Those that are asked for, or else the default ones, if they cover the problem."""
        names = self.options.family or self._default_families(problem)
        return [n for n in names if not uncovered(problem.traits, covered_by(n, problem.traits))]

    def _default_families(self, problem: Problem) -> Iterator[str]:
        options, flows = self.options, problem.system.continuous
        if options.ell == (0,) or (options.alpha and not flows):
            yield "bc" if flows else "kibc2" if options.beta else "kibc1" if options.k else "ibc"
            return
        if not (options.degree or options.ell) and self.refines:
            yield GAUSSIAN
        if flows and not options.ell:
            yield "bc"
        yield "chain"
        if not options.k:
            yield from ("invariant", "decay")
        if not all(side.ends for side in problem.state.box) and not flows:
            meets = (a & b for a in problem.initial for b in problem.unsafe)
            if any(not p.box_is_empty and not all(i.ends for i in p.box) for p in meets):
                yield "ibc"  # it needs no witness that two unbounded sets are disjoint


class _Approaches:
    """Adds the approaches of one part, each when what it needs is known."""

    def __init__(
        self, strategy: Strategy, part: Part, rules: Sequence[type[Rule]], required: bool
    ) -> None:
        self.strategy, self.part, self.problem = strategy, part, part.problem
        self.rules = [rule for rule in rules if not uncovered(self.problem.traits, rule.covers)]
        self.required, self.n = required, len(self.problem.state.box)
        self.seconds: Seconds = cache(self._estimate)
        self.estimator = Estimator(self.problem)
        self.model: Leaves | None = None
        self.hint: Leaves | None = None
        self.expected = settings.GAINS["starts"]

    def add(self, model: Leaves | None, hint: Leaves | None = None) -> None:
        """It goes on with the ladders of `model`, or starts its own at the best rung of `hint`."""
        problem, traits = self.problem, self.problem.traits
        self.model, self.hint = model, hint
        if Trait.INNER_NOISE in traits:
            self._confine_inner_noise()
        elif Trait.BLOW_UP in traits:
            self._look(self._regions, required=True)
        else:
            if model:
                gains = dict(model.climb.gains)
                self._climb(Climb(model.climb.ladders, model.climb.best or Position(), gains))
            elif problem.system.continuous or Trait.DEADLINE in traits:
                self._gaussian()
                self._look(self._after_a_look, required=True)
            else:
                self._gaussian()
                self._polynomials(None)
            if (
                self.rules and not (problem.system.continuous or Trait.DEADLINE in traits)
            ) or model:
                self._look(self._refinements)
            if not model:
                self._arrival()
                self._confine_bounded_noise()
        if Failures in self.rules and not model:
            self._failures()

    def _estimate(self, candidate: Candidate) -> float:
        self.strategy.checkpoint()
        if candidate.family == GAUSSIAN:
            return tail_seconds(self.problem)
        try:
            scheme = scheme_of(self.problem, candidate.family, candidate.shape)
            return self.estimator.size(scheme, candidate).seconds
        except LimitError:
            return inf

    def _climb(self, climb: Climb, required: bool = False, promise: float = 1.0) -> None:
        self.part.approaches.append(Leaves(self.part, climb, self.seconds, required, promise))

    def _offer(
        self, terms: Callable[[], Any], opening: Callable[[], None], sure: bool = False
    ) -> None:
        self.part.approaches.append(Offer(self.part, terms, lambda _: opening(), sure=sure))

    def _look(self, then: Callable[[Survey | None], None], required: bool = False) -> None:
        def take(seen: Survey | None) -> None:
            self.part.floor = seen.floor if seen else 0.0
            then(seen)

        if self.n <= MAX_LEAF_VARIABLES:
            terms = (_LOOK_SECONDS + settings.OVERHEAD * (not required), settings.GAINS["survey"])
            task, needed = Look(self.problem, _LOOK_SECONDS), required and self.required
            self.part.approaches.append(Offer(self.part, lambda: terms, take, task, needed))

    def _after_a_look(self, seen: Survey | None) -> None:
        self._polynomials(seen)
        self._refinements(seen)

    def _refinements(self, seen: Survey | None) -> None:
        if seen and Region in self.rules:
            self._regions(seen)
        if seen and Starts in self.rules:
            self._starts(seen)

    def _derive(
        self, rule: Rule, make: Callable[[Problem, str, int], Part], forced: bool = False
    ) -> None:
        try:
            problems = list(rule.parts(self.problem))
        except Misapplied:
            return
        parts = []
        for i, problem in enumerate(problems):
            self.strategy.checkpoint()
            own = rule.name + f" {i}" * (len(problems) > 1)
            parts.append(make(problem, f"{self.part.label}, {own}".removeprefix(", "), i))
        self.part.approaches.append(Derivation(self.part, rule, parts, forced))

    def _below(
        self, rule: type[Rule], share: float = 1.0, forced: bool = False
    ) -> Callable[[Problem, str, int], Part]:
        """Makes a part that may use the rules after this one."""
        rules = _ALL[_ALL.index(rule) + 1 :] if self.strategy.refines else ()
        enough, required = self.part.enough * share, forced and self.required
        return lambda p, label, _: self.strategy.part(p, label, enough, rules, required=required)

    def _gaussian(self) -> None:
        if GAUSSIAN in self.strategy.families(self.problem):
            candidate = Candidate(GAUSSIAN, 0, Shape(), False, "none")
            ladders = Ladders(lambda _: candidate, Position(1, 1, 1, 1, 1))
            named = bool(self.strategy.options.family)
            first = self.required and (named or self.seconds(candidate) < settings.WHOLE_BUDGET)
            self._climb(Climb(ladders), first, settings.GAINS["gaussian"])

    def _ladders(
        self, seen: Survey | None, names: Iterable[str], **kind: bool
    ) -> Iterator[Ladders]:
        builder = Builder(self.problem, self.strategy.solver, self.seconds, seen)
        for name in names if self.n <= MAX_LEAF_VARIABLES else ():
            family = name != GAUSSIAN and family_of(name, self.problem.traits)
            for given in combinations(self.strategy.options, family) if family else ():
                try:
                    yield builder.ladders(name, given, **kind)
                except Rejected as error:
                    self.strategy.faults.append(str(error))

    def _polynomials(self, seen: Survey | None) -> None:
        options, names = self.strategy.options, self.strategy.families(self.problem)
        given = bool(options.family or options.degree or options.ell)
        for ladders in self._ladders(seen, names):
            start = self._hinted(ladders)
            self._climb(Climb(ladders, start), self.required and given)
        system = self.problem.system
        lasting = system.is_deterministic or self.problem.horizon is None
        if self.strategy.refines and not options.family and system.is_polynomial and lasting:
            for ladders in self._ladders(
                seen, ["bc"] * (not self.problem.must_arrive), conserved=True
            ):
                self._climb(Climb(ladders), promise=0.2)

    def _hinted(self, ladders: Ladders) -> Position:
        best = self.hint and self.hint.climb.best
        fits = self.hint and self.hint.climb.ladders.sizes == ladders.sizes
        return best if best and fits else Position()

    def _leading_leaves(self) -> Leaves | None:
        own = [a for a in self.part.approaches if isinstance(a, Leaves) and a.best]
        return min(own, key=lambda a: a.level, default=None)

    def _regions(self, seen: Survey | None) -> None:
        problem = self.problem
        if seen is None:
            return
        sure = problem.system.is_deterministic
        widths = settings.SURE_WIDTHS if sure else settings.WIDTHS
        names = self.strategy.families(problem)
        tubular = [n for n in names if n != GAUSSIAN and family_of(n, problem.traits).takes_regions]
        last = tube(problem, seen, seen.settled + 1, widths[0])[-1]
        if gain := self._narrowing(last):
            for ladders in self._ladders(seen, tubular, regions=True):
                lead = self._leading_leaves()
                degree = min(lead.climb.best.degree if lead and lead.climb.best else 1, 3)
                degree = min(max(degree, self.n <= 4), ladders.sizes.degree - 1)
                self._climb(
                    Climb(ladders, Position(degree=0 if sure else degree)), promise=gain / 2
                )
        if not tubular or "decay" in names:
            forced = Trait.BLOW_UP in problem.traits
            for i, width in enumerate(widths):
                box = one_region(problem, seen, width)
                if gain := self._narrowing(box):
                    opening = partial(
                        self._derive, Region(box), self._below(Region, 1, forced), forced
                    )
                    terms = (settings.OVERHEAD * 3**i, gain)
                    self._offer(partial(tuple, terms), opening, sure)

    def _narrowing(self, box: Sequence[Interval]) -> float:
        """The gain to expect of a region: none, unless it cuts off much of the state set."""
        kept = min(map(share, box, self.problem.state.box))
        limit = 0.95 if self.problem.system.is_deterministic else 0.6
        return 0.0 if kept > limit else min(settings.GAINS["region"], 0.5 - log(kept + 1e-9))

    def _starts(self, seen: Survey) -> None:
        problem = self.problem
        if 1 < len(problem.initial) <= settings.MOST_PIECES:
            rule, gain = Starts(), settings.GAINS["starts"]
        else:
            axis = int(seen.sway.argmax())
            sides = [extent(piece, axis) for piece in problem.initial]
            ends = [end for side in sides for end in side.ends or ()]
            if (
                not ends
                or min(ends) == max(ends)
                or self.part.label.count("starts") >= settings.MOST_CUTS
            ):
                return
            rule = Starts((axis, (min(ends) + max(ends)) / 2))
            gain = settings.GAINS["starts"] * float(seen.sway.sum()) ** 0.5

        def terms() -> tuple[float, float] | None:
            lead = self._leading_leaves()
            count = len(problem.initial) if rule.cut is None else 2
            if lead and lead.best:
                if self.model and self.model.best:  # what the last cut brought is the best guide
                    own = next(a for a in self.part.approaches if isinstance(a, Leaves))
                    first = (
                        next(iter(own.climb.attempts.values())).bound if own.climb.attempts else 0
                    )
                    paid = log(self.inherited / max(float(1 - first), 1e-300))
                    expected = min(gain, max(paid, 0.0) + 0.15)
                else:
                    expected = gain
                return count * self.seconds(lead.best.candidate) + settings.OVERHEAD, expected
            misses = self.part.misses
            return (
                (count * settings.OVERHEAD * 4, gain / 4)
                if misses >= 3 and not self.model_depth > 2
                else None
            )

        def opening() -> None:
            lead, rules = self._leading_leaves(), (Region, Starts)
            self._derive(
                rule,
                lambda p, label, _: self.strategy.part(
                    p, label, self.part.enough, rules, model=lead
                ),
            )

        self.inherited = self.model.level if self.model else 1.0
        self.model_depth = self.part.label.count("starts")
        self._offer(terms, opening, problem.system.is_deterministic)

    def _confine_inner_noise(self) -> None:
        chosen, laws = (
            confining.inner_noise(self.problem.system),
            confining.laws_of(self.problem.system),
        )
        exact = self.problem.horizon is None or all(laws[i].support().ends for i in chosen)
        for i, risk in enumerate(settings.TAILS[:1] if exact else settings.TAILS):
            rule = confining.confinement(self.problem, chosen, risk)
            opening = partial(
                self._derive, rule, self._below(Confinement, 0.5, forced=not i), not i
            )
            if i:
                self._offer(lambda: (3 * settings.OVERHEAD, 1.0), opening)
            else:
                opening()

    def _confine_bounded_noise(self) -> None:
        system = self.problem.system
        if (
            Confinement in self.rules
            and not system.is_deterministic
            and self.n <= settings.FEW_STATES
        ):
            laws = confining.laws_of(system)
            if all(law.support().ends for law in laws.values()):
                rule = confining.confinement(self.problem, laws, 0.0)
                opening = partial(self._derive, rule, self._below(Confinement))
                self._offer(lambda: (settings.OVERHEAD, settings.SURE_GAIN), opening, sure=True)

    def _arrival(self) -> None:
        """Failing and being late, each by its own certificate."""
        problem = self.problem
        if problem.must_arrive and Trait.FAILURES in problem.traits:
            fails = Group(tuple(range(len(problem.unsafe))), problem.failing_faces)
            forced = not self.strategy.families(problem)

            def make(part: Problem, label: str, i: int) -> Part:
                strategy = self.strategy
                if not strategy.families(part):  # the family that was named cannot show arrival
                    strategy = replace(strategy, options=replace(strategy.options, family=()))
                rules: Sequence[type[Rule]] = (Confinement, Region, Starts) if i else _ALL
                rules = rules if strategy.refines else ()
                return strategy.part(
                    part, label, self.part.enough / 2, rules, required=forced and self.required
                )

            opening = partial(self._derive, Failures((fails, Group(late=True))), make, forced)
            if forced:
                opening()
            elif self.strategy.refines:
                self._offer(lambda: (settings.OVERHEAD, settings.GAINS["failures"]), opening)

    def _failures(self) -> None:
        problem = self.problem
        if self.n < 2 or problem.must_arrive or not (groups := network.groups_of(problem)):
            return
        if all(len(names) == self.n for names in groups) and len(groups) == 1:
            return
        named = list(groups)
        if len(groups) == 1:
            self._projections(network.neighbourhoods(problem, named[0]), 0)
            return

        def make(own: Problem, label: str, i: int) -> Part:
            part = Part(own, label, self.part.enough / len(groups))
            approaches = _Approaches(self.strategy, part, (Region, Starts), False)
            approaches._projections(network.neighbourhoods(own, named[i]), 0)
            if self.n <= settings.FEW_STATES:
                approaches._offer(
                    lambda: (2 * settings.OVERHEAD, 0.5), partial(approaches.add, None)
                )
            return part

        opening = partial(self._derive, Failures(tuple(groups.values())), make)
        self._offer(lambda: (settings.OVERHEAD, settings.GAINS["failures"]), opening)

    def _projections(self, keeps: Iterator[tuple[int, ...]], tried: int) -> None:
        """The next larger set of variables is offered once this one has had its first attempt."""
        linear = not uncovered(self.problem.traits, covered_by(GAUSSIAN, self.problem.traits))
        most = min(settings.MOST_KEPT_LINEAR if linear else settings.MOST_KEPT, self.n - 1)

        def opening() -> None:
            keep = next(keeps, None)
            if keep and len(keep) <= most and not uncovered(self.problem.traits, Projection.covers):
                self._derive(
                    Projection(keep),
                    lambda p, label, _: self.strategy.shared(p, label, self.part.enough),
                )
                self._projections(keeps, tried + 1)

        def terms() -> tuple[float, float] | None:
            if not tried:
                return 1e-3, settings.GAINS["failures"]
            last = [
                a
                for a in self.part.approaches
                if isinstance(a, Derivation) and isinstance(a.rule, Projection)
            ][-1:]
            started = all(a.parts[0].level < inf or a.parts[0].misses for a in last)
            return (settings.OVERHEAD * 2**tried, settings.GAINS["failures"]) if started else None

        self._offer(terms, opening)
