"""When to apply the rule Confinement, and with which intervals."""

from collections.abc import Collection
from functools import partial

from flint import fmpq

from bcverify.model.distributions import Distribution
from bcverify.model.interval import Interval
from bcverify.model.problem import Problem
from bcverify.model.system import System
from bcverify.numeric.floats import mean_and_deviation, to_exact, to_float
from bcverify.rules import Confinement
from bcverify.search import settings
from bcverify.search.deferred import defer
from bcverify.search.derivation import apply_rule
from bcverify.search.subproblem import Subproblem

_STEP, _STEPS = 1.1, 300


def confine_inner_noise(subproblem: Subproblem) -> None:
    """No family covers it, so this is the only way. Other widths are deferred."""
    problem, laws = subproblem.problem, laws_of(subproblem.problem.system)
    chosen = inner_noise(problem.system)
    first, *others = (confinement(problem, chosen, risk) for risk in settings.TAILS)
    apply_rule(subproblem, first, 0.5, forced=True)
    if problem.horizon is not None and not all(laws[i].support().ends for i in chosen):
        for rule in others:
            then = partial(apply_rule, subproblem, rule, 0.5)
            defer(subproblem, "the rule confinement", (3 * settings.OVERHEAD, 1.0), then)


def confine_bounded_noise(subproblem: Subproblem) -> None:
    """It adds no risk, and what is left may be safe for certain."""
    system, few = subproblem.problem.system, subproblem.states <= settings.FEW_STATES
    if subproblem.may_use(Confinement) and not system.is_deterministic and few:
        laws = laws_of(system)
        if all(law.support().ends for law in laws.values()):
            then = partial(apply_rule, subproblem, confinement(subproblem.problem, laws, 0.0))
            estimate = settings.OVERHEAD, settings.GAINS["confinement"]
            defer(subproblem, "the rule confinement", estimate, then, may_prove_one=True)


def laws_of(system: System) -> dict[int, Distribution]:
    """The law of each noise variable, taken alone."""
    laws = {i: entry.marginals()[i - own.start] for i, (entry, own) in system.entries.items()}
    return {i: law for i, law in laws.items() if isinstance(law, Distribution)}


def inner_noise(system: System) -> list[int]:
    """The noise that polynomials need confined: that inside calls, with all that it is correlated
    with, and that whose moments are not rational."""
    laws = laws_of(system)
    infinite = [i for i in system.inner_draws if i in laws and not laws[i].outcomes()]
    irrational = [
        i for f in system.step for i in f.variables if i in laws and not laws[i].has_moments
    ]
    return sorted({j for i in infinite + irrational for j in system.entries[i][1]})


def confinement(problem: Problem, chosen: Collection[int], risk: float) -> Confinement:
    """The narrowest intervals whose tails add up to about this risk over the horizon."""
    laws = laws_of(problem.system)
    tail = 0.0 if problem.horizon is None else risk / max(int(problem.horizon), 1) / len(chosen)
    return Confinement(tuple((i, _interval(laws[i], tail)) for i in chosen))


def _interval(law: Distribution, tail: float) -> Interval:
    support = law.support()
    if support.ends or not tail:
        return support
    middle, reach = mean_and_deviation(law)
    mean = law.moment(1) if law.has_moments else to_exact(middle)
    for _ in range(_STEPS):
        half: fmpq = to_exact(reach := reach * _STEP, bits=8)
        interval = Interval(mean - half, mean + half) & support
        if to_float(law.outside(interval)) <= tail:
            break
    return interval
