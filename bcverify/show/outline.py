"""How a proof is built, and what limits its bound, in a sentence each."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import pairwise

from flint import fmpq

from bcverify.model.traits import Trait
from bcverify.proof.leaf import checker
from bcverify.proof.node import Checked, Inference, Leaf
from bcverify.report.rounding import format_risk
from bcverify.report.tree import numbered
from bcverify.rules import Confinement, Failures, Projection, Region, Rule, Starts
from bcverify.show import wording
from bcverify.show.display import display, title
from bcverify.show.parts import Branch
from bcverify.show.wording import listed
from bcverify.spec.quoting import counted

_ALIKE = fmpq(99, 100)
"""Failures with at least this share of the worst one's risk limit the bound as much."""

FailingAndLate = tuple[fmpq, fmpq] | None


def outline(proof: Checked) -> Iterator[str]:
    nodes = list(numbered(proof))
    leaves = [checked.node for checked in nodes if checked.is_leaf]
    how = listed(sorted({checker(leaf.method).arithmetic for leaf in leaves}))
    if not proof.is_leaf:
        yield f"Proof: {', '.join(_steps(nodes))}; {_tally(leaves)}, checked {how}."
    elif gloss := display(proof.node.method).gloss:
        yield f"Certificate: {title(proof.node)} ({gloss}); checked {how}."
    else:
        yield f"Certificate: {title(proof.node)}; checked {how}."
    if not proof.risk:
        return
    if proof.problem.must_arrive and (split := _split(proof, {})):
        fails, late = split
        yield (
            f"The proof charges a risk of at most {format_risk(fails)} to failing, "
            f"and {format_risk(late)} to not arriving."
        )
    if limits := list(_limits(Branch(proof.problem, proof))):
        yield f"The bound is limited most by {', and there by '.join(limits)}."
    if inner := _confined(nodes, inner=True):
        yield (
            f"The bound may be loose: {listed(inner)} {'stand' if inner[1:] else 'stands'} inside "
            "a function or a guard, so the proof takes the worst value in an interval at each step."
        )


def _uses(nodes: Sequence[Checked], kind: type[Rule]) -> list[Checked]:
    return [c for c in nodes if isinstance(c.node, Inference) and isinstance(c.node.rule, kind)]


def _confined(nodes: Sequence[Checked], inner: bool = False) -> list[str]:
    """The noise that is confined somewhere; with `inner`, that which had to be."""
    names: dict[str, None] = {}
    for checked in _uses(nodes, Confinement):
        system, after = checked.problem.system, set(checked.parts[0].problem.system.noise_names)
        forced = system.inner_draws if Trait.INNER_NOISE in system.traits else ()
        own = (system.names[i] for i in (forced if inner else system.entries))
        names |= dict.fromkeys(name for name in own if name not in after)
    return list(names)


def _steps(nodes: Sequence[Checked]) -> Iterator[str]:
    if cuts := _uses(nodes, Starts):
        inner = {part for checked in cuts for part in checked.parts}
        most = max(len(Branch(c.problem, c).branches()) for c in cuts if c not in inner)
        yield f"the initial set is split into {counted(most, 'part')}"
    if sums := _uses(nodes, Failures):
        yield f"the failures are split into {counted(max(len(c.parts) for c in sums), 'group')}"
    if kept := [len(c.parts[0].problem.state.box) for c in _uses(nodes, Projection)]:
        size = len(nodes[0].problem.state.box)
        some = str(max(kept)) if len(set(kept)) == 1 else f"{min(kept)} to {max(kept)}"
        yield f"each part keeps {some} of the {size:,} variables"
    if names := _confined(nodes):
        yield f"the noise ({listed(names, ', ')}) is confined to an interval"
    if _uses(nodes, Region):
        yield "the state set is narrowed"


def _tally(leaves: Sequence[Leaf]) -> str:
    if len(leaves) == 1:
        return f"one certificate ({title(leaves[0])})"
    families = Counter(leaf.family for leaf in leaves)
    kinds = [f"{n:,} {name}" if len(families) > 1 else name for name, n in families.most_common()]
    sizes = (
        display(method).size([leaf for leaf in leaves if leaf.method == method])
        for method in sorted({leaf.method for leaf in leaves})
    )
    return f"{len(leaves):,} certificates ({', '.join([listed(kinds), *filter(None, sizes)])})"


def _split(checked: Checked, known: dict[Checked, FailingAndLate]) -> FailingAndLate:
    """The risks of failing and of not arriving, where the proof has them apart."""
    problem, node = checked.problem, checked.node
    if not problem.must_arrive or not checked.risk:
        return checked.risk, fmpq(0)
    if not (count := len(problem.ways_to_fail) - 1):
        return fmpq(0), checked.risk
    if not isinstance(node, Inference):
        # The shares are those of the piece of X0 that is worst in all, and maybe not in each.
        if not checked.shares or len(problem.initial) > 1:
            return None
        return sum(checked.shares[:count], fmpq(0)), sum(checked.shares[count:], fmpq(0))
    for part in checked.parts:
        known[part] = known[part] if part in known else _split(part, known)
    pairs = [pair for part in checked.parts if (pair := known[part])]
    if len(pairs) < len(checked.parts):
        return None
    fails, late = (node.rule.risk(problem, own) for own in zip(*pairs, strict=True))
    return fails, late


def _limits(root: Branch) -> Iterator[str]:
    """The starts and the failures on the way to the worst leaf."""
    path = list(root.worst_path())
    for whole, part in pairwise(path):
        risks, rule = [own.risk for own in whole.checked.parts], whole.rule
        if isinstance(rule, Starts) and len(risks) > 1:
            yield wording.starts(part.problem, whole.problem)
        elif isinstance(rule, Failures) and len(risks) > 1:
            yield wording.failures(whole.problem, rule.groups[part.index]) + _share(risks)
        elif isinstance(rule, Confinement) and whole.risk > 2 * part.risk:
            system = whole.problem.system
            i, side = max(rule.intervals, key=lambda pair: Confinement((pair,)).tails(system))
            yield f"draws of {system.names[i]} outside {wording.interval(side)}"
            return
    problem, leaf, shares = path[-1].problem, path[-1].checked.node, path[-1].checked.shares
    if len(shares) > 1:
        largest = shares.index(max(shares))
        yield display(leaf.method).share_name(problem, leaf, largest) + _share(shares)


def _share(risks: Sequence[fmpq]) -> str:
    worst = max(risks)
    others = sum(risk >= _ALIKE * worst for risk in risks) - 1
    whom = "1 other" if others == 1 else f"each of {others:,} others"
    alike = f", and about as much for {whom}" if others else ""
    return f" (a risk of {format_risk(worst)}{alike})"
