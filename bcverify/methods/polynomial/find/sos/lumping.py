"""Fewer auxiliary variables for a mode: each one multiplies the cost of its conditions."""

from collections.abc import Callable, Collection

from bcverify.model.formula import Atom, Formula
from bcverify.model.system import System
from ...check.certificate import Lump
from ...check.modes import Branches, Path

_BITS = 24

_Forms = dict[Formula, dict[int, Formula]]
"""Each form with its weight in each equation that has it."""


def lump(
    system: System, path: Path, branches: Branches, errors: Collection[int], most: int
) -> tuple[tuple[Lump, ...], tuple[int, ...]]:
    """The lumps of a leaf, and the variables that it then keeps.

    The `errors` of bands are small, so each equation's terms with them may become one interval.
    Then forms in disturbances alone are merged. If over `most` variables remain, so is all the
    rest.
    """
    lumps: list[Lump] = []

    def merge(chosen: Collection[int], with_states: bool) -> None:
        nonlocal path, branches
        free = {i for i in chosen if not any(i in g.variables for g in path.constraints)}
        forms = _forms(
            branches, free, lambda a: a not in system.draws if with_states else a in free
        )
        for group in _connected(forms, free):
            replaced = {i for form in group for i in form.variables} & free
            curved = any(form.degree > 1 for form in group)
            if len(group) < len(replaced) + curved:
                for form in group:
                    weights = (
                        forms[form].get(i, Formula.of(0)) for i in range(len(system.variables))
                    )
                    lumps.append(Lump(form, path.values(form).shortened(_BITS), tuple(weights)))
                    path, branches = path.lumped(lumps[-1], branches)

    merge(errors, with_states=True)
    merge(_kept(system, path, branches), with_states=False)
    if len(kept := _kept(system, path, branches)) > most:
        merge(kept, with_states=True)
    return tuple(lumps), _kept(system, path, branches)


def _forms(branches: Branches, free: set[int], inside: Callable[[Atom], bool]) -> _Forms:
    """The terms with a free variable as Σ weight · form. None, if the branches differ in them."""
    found: list[_Forms] = []
    for _, step in branches:
        found.append({})
        for i, f in enumerate(step):
            chosen = {m: c for m, c in f.terms.items() if any(atom in free for atom, _ in m)}
            for outer, form in Formula(chosen).collected(lambda atom: not inside(atom)).items():
                scale = form[min(form.terms)]
                own = found[-1].setdefault(form * (1 / scale), {})
                own[i] = own.get(i, Formula.of(0)) + Formula({outer: scale})
    return found[0] if all(forms == found[0] for forms in found) else {}


def _connected(forms: _Forms, free: set[int]) -> list[list[Formula]]:
    """The forms in groups that share no free variable."""
    groups: list[list[Formula]] = []
    for form in forms:
        linked = [g for g in groups if any(form.variables & other.variables & free for other in g)]
        groups = [*(g for g in groups if g not in linked), [*(f for g in linked for f in g), form]]
    return groups


def _kept(system: System, path: Path, branches: Branches) -> tuple[int, ...]:
    """Those in the dynamics or in a guard, and those that a constraint ties to them."""
    kept = {i for _, step in branches for f in step for i in f.variables}
    kept.update(
        i
        for guard in path.answers
        if guard.degree > 1 or len(guard.atoms) > 1
        for i in guard.variables
    )
    kept = {i for i in kept if i >= len(system.variables) and i in path.box}
    for g in reversed(path.constraints):
        if not kept.isdisjoint(g.variables):
            kept.update(i for i in g.variables if i >= len(system.variables))
    return tuple(sorted(kept))
