"""When to apply the rule Starts, and where to cut."""

from math import inf, log

from bcverify.model.problem import Problem, extent
from bcverify.rules import Region, Starts
from bcverify.search import settings
from bcverify.search.leaves import Leaves, room_beside_degrees
from bcverify.search.part import Terms
from bcverify.search.site import Site
from bcverify.search.survey import Survey


def offer_a_cut(site: Site, seen: Survey) -> None:
    """The pieces of X0 come apart first. Then it is halved where the start matters most."""
    problem, gain = site.problem, settings.GAINS["starts"]
    if 1 < len(problem.initial) <= settings.MOST_PIECES:
        rule, count, gain = Starts(), len(problem.initial), settings.GAINS["pieces"]
    elif (cut := _halving(problem, int(seen.sway.argmax()))) and len(
        site.cuts
    ) < settings.MOST_CUTS:
        rule, count, gain = cut, 2, gain * min(float(seen.sway.sum()), 1.0) ** 0.5
    else:
        return

    def terms() -> Terms | None:
        if lead := site.lead:
            expected = min(gain * room_beside_degrees(site.part), _last_cuts_paid(site))
            seconds = count * site.seconds(lead.climb.base.candidate) + settings.OVERHEAD
            return Terms(seconds, expected) if expected >= settings.LEAST_GAIN else None
        given = site.brief.options.degree and site.brief.options.ell
        blind = (
            site.part.misses >= (1 if given else 3)
            and gain >= 1
            and len(site.cuts) < settings.BLIND_CUTS
        )
        return Terms(count * settings.OVERHEAD * 4, gain / 4) if blind else None

    def cut_up() -> None:
        lead = site.lead
        cuts = (*site.cuts, float(1 - lead.climb.base.bound) if lead else inf)
        found = [a.best for a in site.part.approaches if isinstance(a, Leaves) and a.best]
        lost = (
            any(a.candidate.regions for a in found)
            and lead
            and not lead.climb.base.candidate.regions
        )
        rules = (Region, Starts) if Region in site.rules and not lost else (Starts,)
        changes = {"rules": rules, "model": lead, "cuts": cuts}
        site.derive(rule, lambda part, label, _: site.below(part, label, 1.0, **changes))

    site.offer(terms, cut_up, problem.system.is_deterministic)


def _halving(problem: Problem, axis: int) -> Starts | None:
    ends = [end for piece in problem.initial for end in extent(piece, axis).ends or ()]
    return Starts((axis, (min(ends) + max(ends)) / 2)) if len(set(ends)) > 1 else None


def _last_cuts_paid(site: Site) -> float:
    """The best guide to the next cut. With several axes, one cut that fails says too little."""
    own = next(approach for approach in site.part.approaches if isinstance(approach, Leaves))
    first = next(iter(own.climb.attempts.values()), None)
    if not (site.model and first and first.proof):
        return inf
    paid = log(site.cuts[-1] / max(float(1 - first.bound), 1e-300))
    patient = site.size > 1 and (len(site.cuts) < 2 or site.cuts[-2] > 1.2 * site.cuts[-1])
    return max(paid, 0.0) + 1.5 * settings.LEAST_GAIN * patient
