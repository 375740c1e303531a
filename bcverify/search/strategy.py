"""Which approaches a part gets."""

from bcverify.families import GAUSSIAN
from bcverify.model.traits import Trait
from bcverify.rules import Failures, Region, Starts
from bcverify.search import confining, cutting, failing, templates
from bcverify.search.site import Site
from bcverify.search.survey import Survey


def equip(site: Site) -> None:
    traits = site.problem.traits
    if Trait.INNER_NOISE in traits:
        confining.confine_inner_noise(site)
    elif Trait.BLOW_UP in traits:
        site.look(lambda seen: templates.add_regions(site, seen), first=True)
    elif site.model:
        site.follow(site.model)
        site.look(lambda seen: _refine(site, seen))
    else:
        templates.add_gaussian(site)
        _add_polynomials(site)
        failing.part_with_arrival(site)
        confining.confine_bounded_noise(site)
    if site.may(Failures):
        failing.part_the_failures(site)


def _add_polynomials(site: Site) -> None:
    """Times are chosen from runs. A rule's part may be hopeless, which runs show at little cost."""

    def add(seen: Survey | None) -> None:
        templates.add_polynomials(site, seen)
        _refine(site, seen)

    if site.brief.options.family == (GAUSSIAN,) and not site.brief.refines:
        return
    if (site.part.label and not site.hint) or {
        Trait.CONTINUOUS,
        Trait.DEADLINE,
    } & site.problem.traits:
        site.look(add, first=True)
    else:
        templates.add_polynomials(site, None)
        if site.brief.refines:
            site.look(lambda seen: _refine(site, seen))


def _refine(site: Site, seen: Survey | None) -> None:
    if site.may(Region):
        templates.add_regions(site, seen)
    if seen and site.may(Region) and site.may(Failures):
        failing.narrow_and_part(site, seen)
    if seen and site.may(Starts):
        cutting.offer_a_cut(site, seen)
