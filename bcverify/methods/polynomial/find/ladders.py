"""From a spec's `search` block to ladders. Given values are all tried; other keys are climbed."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import product
from math import ceil, inf, log

from flint import fmpq

from bcverify.model.functions import PIECEWISE
from bcverify.model.interval import Interval
from bcverify.model.problem import Problem
from bcverify.model.sets import Box
from bcverify.model.traits import Trait
from bcverify.numeric.floats import to_exact, to_float
from bcverify.search.narrowing import kept_share, widened, widths_for
from bcverify.search.survey import Survey
from bcverify.spec.contents import Multipliers, SearchOptions
from ..check.checker import scheme_of
from ..check.families import family_of
from ..check.families.scheme import ONE, Family, Shape
from . import settings
from .climb import Ladders, Position
from .template import Fineness, Template

Seconds = Callable[[Template], float]


@dataclass(frozen=True)
class GivenValues:
    """One combination of the values in a `search` block. None leaves a key to the climb."""

    degree: int | None
    ell: int | None
    k: int | None
    alpha: Multipliers | None
    beta: Multipliers | None
    cover: str | None


def combinations(options: SearchOptions, family: Family) -> Iterator[GivenValues]:
    keys = ("degree", "ell", "k", "alpha", "beta", "cover")
    used = (*family.keys, "degree", "cover")
    for values in product(*((key in used and getattr(options, key)) or (None,) for key in keys)):
        given = GivenValues(*values)
        if given.ell is None and given.alpha and len(given.alpha) > 1:
            given = replace(given, ell=len(given.alpha))
        if given.k is None and given.beta and len(given.beta) > 1 and "k" in family.keys:
            given = replace(given, k=len(given.beta) + 1)
        yield given


@dataclass(frozen=True)
class LadderBuilder:
    """Makes the ladders of one problem. Regions, goals and continuous time need the `survey`."""

    problem: Problem
    solver: str
    seconds: Seconds
    survey: Survey | None

    def ladders(
        self, name: str, given: GivenValues, *, regions: bool = False, conserved: bool = False
    ) -> Ladders:
        """Raises `Rejected` when the given values do not fit the family."""
        problem, family = self.problem, family_of(name, self.problem.traits)
        climbed = settings.DEGREES[:3] if conserved else settings.DEGREES
        degrees, ells = climbed if given.degree is None else (given.degree,), [given.ell or 0]
        if "ell" in family.keys and given.ell is None:
            ells = [*self._ells(regions)]
        betas = [given.beta] if given.beta else [(beta,) for beta in self._betas(name)]
        widths, finer = widths_for(problem), _fineness_ladder(problem)
        ks = self._ks(family, given)[: 1 if regions else None]
        betas = betas[:: 3 if regions else 1]
        variants = [(k, b, w) for w in (widths if regions else [0.0]) for k in ks for b in betas]
        may_go_on = problem.horizon is not None and not problem.must_arrive and name != "invariant"

        @cache
        def candidate(position: Position) -> Template:
            ell, (k, beta, width) = ells[position.ell], variants[position.variant]
            shape = self._shape(family, given, ell, k, beta)
            boxes = self._boxes(ell, width, position.opened) if regions else ()
            wanted = may_go_on and (position.forever or conserved)
            forever = bool(wanted) and len(scheme_of(problem, name, shape).constants) > len(
                scheme_of(replace(problem, horizon=None), name, shape).constants
            )
            degree, fineness = degrees[position.degree], finer[position.fineness]
            # A band of about the template's degree would leave no room for its multipliers.
            fineness = replace(fineness, degree=min(fineness.degree, max(degree - 3, 3)))
            whole = Template(
                name, degree, shape, False, self.solver, boxes, fineness, forever, conserved
            )
            if given.cover is not None or not problem.unsafe:
                return replace(whole, skips_unsafe=given.cover != "state")
            safe = replace(whole, skips_unsafe=True)
            extra = self.seconds(safe) - self.seconds(whole)
            return safe if extra <= settings.CHEAP_COVER[position.plain] else whole

        scheme_of(problem, name, self._shape(family, given, ells[0], *variants[0][:2]))
        sizes = Position(
            len(degrees),
            len(ells),
            len(variants),
            len(finer),
            1 + may_go_on,
            self._loose_axes(ells[0], widths[0]) if regions else 0,
        )
        long = may_go_on and (problem.horizon or 0) > settings.LONG_HORIZON
        patience = 1 if len(ells) > 4 else len(ells)
        cycles = is_lasting(problem) and (
            problem.must_arrive or not problem.system.is_deterministic
        )
        sweeps = len(betas) > 1 or regions
        early_variants = sweeps or cycles or name != "chain"
        return Ladders(candidate, sizes, patience, sweeps, long, early_variants, regions)

    def _ells(self, regions: bool) -> Sequence[int]:
        problem, survey = self.problem, self.survey
        if problem.system.continuous:
            return settings.INTERVALS
        horizon = inf if problem.horizon is None else max(int(problem.horizon), 1)
        if Trait.DEADLINE in problem.traits:
            first = min(survey.arrived if survey else inf, settings.SHORT_HORIZON)
            return sorted({int(min(ceil(max(first, 1) * more), horizon)) for more in (1.2, 1.8, 3)})
        if regions and survey:
            first = min(survey.settled + 1, settings.ELLS[-3])
            return sorted({int(min(ceil(first * more), horizon)) for more in (1, 1.6, 2.6)})
        if horizon > settings.SHORT_HORIZON:
            return settings.ELLS
        return sorted({1, *(ell for ell in (4, 16) if 4 * ell <= horizon), int(horizon)})

    def _ks(self, family: Family, given: GivenValues) -> Sequence[int]:
        if "k" not in family.keys or given.k is not None:
            return (given.k or 1,)
        if self.problem.system.continuous:
            return settings.TIME_DEGREES
        if family.name != "chain":
            return (2, 3)
        climbs = given.degree is None or given.ell is None
        return (1, 2, 3) if climbs and Trait.DEADLINE not in self.problem.traits else (1,)

    def _betas(self, name: str) -> Sequence[fmpq]:
        problem, flows = self.problem, self.problem.system.continuous
        if name == "decay":
            rates = [
                to_exact(-log(d) / (to_float(fmpq(problem.horizon or 1))), 8)
                for d in settings.DECAYS
            ]
            return rates if flows else [1 / (1 + rate + rate**2 / 2) for rate in rates]
        if name == "invariant" and flows:
            return [
                to_exact(rate / (self.survey.slow if self.survey else 1), 4)
                for rate in settings.RATES
            ]
        return settings.BETAS.get(name, (ONE,))

    def _shape(
        self, family: Family, given: GivenValues, ell: int, k: int, beta: Multipliers
    ) -> Shape:
        problem = self.problem
        if problem.system.continuous:
            alphas = given.alpha or self._lengths(ell)
        else:
            if given.k is None and family.name == "chain" and ell >= (problem.horizon or ell + 1):
                k = 1  # there is no cycle
            last = fmpq(1, k) if family.name == "kibc1" else ONE
            alphas = given.alpha or (*[ONE] * (ell - 1), last)
        counts = family.counts(ell, k)
        return Shape(ell, k, _spread(alphas, counts["alpha"]), _spread(beta, counts["beta"]))

    def _lengths(self, count: int) -> Multipliers:
        """Intervals of time that are equal, or that grow if the horizon is long for the system."""
        problem, survey = self.problem, self.survey
        total = None if problem.horizon is None else fmpq(problem.horizon)
        if total is None or (
            problem.must_arrive and survey and 3 * survey.arrived < to_float(total)
        ):
            seconds = (3 * survey.arrived if total else float(survey.times[-1])) if survey else 1.0
            total = to_exact(seconds or 1.0, 6)
        scales = to_float(total) / (2 * survey.slow) if survey else 1.0
        growth = to_exact(max(min(scales, 1e12) / max(count, 1), 1.0) ** (1 / max(count - 1, 1)), 4)
        shares = [growth**i for i in range(count)]
        return tuple((total or ONE) * share / sum(shares, fmpq(0)) for share in shares)

    def _boxes(self, ell: int, width: float, opened: int) -> tuple[Box, ...]:
        assert self.survey
        boxes = regions_by_time(self.problem, self.survey, ell, width)
        return tuple(
            tuple(Interval() if opened >> i & 1 else side for i, side in enumerate(box))
            for box in boxes
        )

    def _loose_axes(self, ell: int, width: float) -> int:
        """Those along which regions cut off little, and so may cost more than they bring."""
        last, state = self._boxes(ell, width, 0)[-1], self.problem.state.box
        fenced = [i for i, side in enumerate(last) if side != Interval()]
        shares = {i: kept_share(last[i], state[i]) for i in fenced}
        return sum(1 << i for i in fenced if shares[i] > 0.25 and len(fenced) > 1)


def is_lasting(problem: Problem) -> bool:
    """Whether a proof needs a condition that repeats. Without noise, `invariant` has the best."""
    return problem.horizon is None or problem.horizon > settings.SHORT_HORIZON


def _fineness_ladder(problem: Problem) -> Sequence[Fineness]:
    """One rung is enough if nothing needs a band, and no variable has to be given up."""
    system = problem.system
    ladder = settings.ONE_STATE_FINENESS if len(system.variables) == 1 else settings.FINENESS
    crowded = len(system.variables) + len(system.ranges) > ladder[0].variables
    curved = any(
        c.variables and c.function not in PIECEWISE for f in system.step for c in f.nested_calls
    )
    return ladder if curved or (crowded and system.ranges) else ladder[:1]


def _spread(values: Multipliers, count: int) -> Multipliers:
    return values * count if len(values) == 1 else values if count else ()


def regions_by_time(problem: Problem, survey: Survey, ell: int, width: float) -> tuple[Box, ...]:
    """A region for each of the times 1 to ℓ. The last serves all later times."""
    last = len(survey.low) - 1
    spans = [(survey.low[t], survey.high[t]) for t in range(1, min(ell, last))]
    rest = slice(min(ell, last), None)
    spans.append((survey.low[rest].min(axis=0), survey.high[rest].max(axis=0)))
    return tuple(widened(problem, survey, *span, width) for span in spans)
