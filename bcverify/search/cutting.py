"""When to apply the rule Starts, and where to cut."""

from functools import partial
from math import inf, log

from bcverify.model.problem import Problem, extent
from bcverify.rules import Region, Starts
from bcverify.search import settings
from bcverify.search.deferred import SecondsAndGain, defer
from bcverify.search.derivation import derive
from bcverify.search.prover import best_prover, provers_of
from bcverify.search.subproblem import Subproblem
from bcverify.search.survey import Survey


def add_a_cut(subproblem: Subproblem, survey: Survey) -> None:
    """The pieces of X0 come apart first. Then it is halved where the start matters most."""
    problem, influence = subproblem.problem, survey.start_influence
    cuts_so_far = len(subproblem.risks_before_cuts)
    if 1 < len(problem.initial) <= settings.MOST_PIECES:
        rule, count, gain = Starts(), len(problem.initial), settings.GAINS["pieces"]
    elif cuts_so_far < settings.MOST_CUTS and (cut := _halving(problem, int(influence.argmax()))):
        rule, count = cut, 2
        gain = settings.GAINS["starts"] * min(float(influence.sum()), 1.0) ** 0.5
    else:
        return

    def estimate() -> SecondsAndGain | None:
        if best := best_prover(subproblem):
            discounted = gain * subproblem.discount_for_new_approaches
            expected = min(discounted, _gain_of_last_cut(subproblem))
            seconds = count * best.to_repeat()[0] + settings.OVERHEAD
            return (seconds, expected) if expected >= settings.LEAST_GAIN else None
        stuck = subproblem.misses >= (1 if subproblem.context.options.is_fixed else 3)
        worth_a_try = stuck and gain >= 1 and cuts_so_far < settings.BLIND_CUTS
        return (count * settings.OVERHEAD * 4, gain / 4) if worth_a_try else None

    def cut_up() -> None:
        best = best_prover(subproblem)
        risks = (*subproblem.risks_before_cuts, best.to_repeat()[1] if best else inf)
        tried = any(prover.proof and prover.uses_regions for prover in provers_of(subproblem))
        regions_lost = tried and best and not best.uses_regions
        rules = (Region, Starts) if Region in subproblem.rules and not regions_lost else (Starts,)
        side = partial(subproblem.child, rules=rules, cut_from=best, risks_before_cuts=risks)
        derive(subproblem, rule, lambda part, label, _: side(part, label))

    deterministic = problem.system.is_deterministic
    defer(subproblem, "the rule starts", estimate, cut_up, may_prove_one=deterministic)


def _halving(problem: Problem, axis: int) -> Starts | None:
    ends = [end for piece in problem.initial for end in extent(piece, axis).ends or ()]
    return Starts((axis, (min(ends) + max(ends)) / 2)) if len(set(ends)) > 1 else None


def _gain_of_last_cut(subproblem: Subproblem) -> float:
    """The best guide to the next cut. With several axes, one cut that fails says too little."""
    first, risks = provers_of(subproblem)[0].first, subproblem.risks_before_cuts
    if not (subproblem.cut_from and first and first.bound):
        return inf
    paid = max(log(risks[-1] / max(float(1 - first.bound), 1e-300)), 0.0)
    patient = subproblem.states > 1 and (len(risks) < 2 or risks[-2] > 1.2 * risks[-1])
    return paid + 1.5 * settings.LEAST_GAIN if patient else paid
