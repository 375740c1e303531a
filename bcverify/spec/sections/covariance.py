"""Correlated normal noise: its means and its covariance matrix."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress

from flint import fmpq

from bcverify.model.distributions import Normal, ParameterError
from bcverify.model.noise import CorrelatedNormal, Noise
from bcverify.spec.document.node import Node
from bcverify.spec.expressions.matrices import Matrix, size_of
from bcverify.spec.expressions.names import Entry, Vector
from bcverify.spec.expressions.reading import FULL, SCALAR
from bcverify.spec.expressions.scope import Scope
from bcverify.spec.limits import Budget

Covariance = Mapping[tuple[int, int], fmpq]
"""The entries other than 0."""

_ZERO = fmpq(0)
_ROUNDINGS = (14, 11, 7, 3)
"""A matrix printed to about so many digits can miss being a covariance by as much."""
_EXACTLY = "or let the spec work it out exactly, as in covariance: G*G' with G under 'parameters'"


def read_correlated(parts: Mapping[str, Node], entry: Entry, scope: Scope) -> list[Noise]:
    """Variables that are listed in a key stay one entry. A vector is split where it can be."""
    count = entry.vector.size if entry.vector else len(entry.names)
    node = parts["covariance"]
    if parts["mean"].is_list and parts["mean"].length != count:
        fix = "" if entry.vector else "; name each in the key, as in 'w1, w2'"
        raise parts["mean"].error(f"{parts['mean'].length} means do not fit {count} variables{fix}")
    whole = entry.vector or Vector(", ".join(entry.names), count, False, entry.node)
    positions = entry.positions if entry.vector else range(count)
    group = Entry(entry.node, entry.names, whole, positions)
    mean = scope.each(group, [parts["mean"]], scope.constants.value)
    if node.is_list and {row.length for row in node.items(limit=max(count, node.length))} != {
        count
    }:
        raise node.error(f"the sizes do not fit: covariance must be {count} by {count}")
    value = scope.value(node, constant=True, ranks=FULL if count > 1 else SCALAR)
    given = value if isinstance(value, Matrix) else Matrix(1, 1, {(0, 0): value} if value else {})
    if (given.rows, given.columns) != (count, count):
        cause = f"covariance must be {count} by {count}, and this is {size_of(value)}"
        raise node.error(f"the sizes do not fit: {cause}")
    kept = {position: i for i, position in enumerate(positions)}
    with node.blamed():
        covariance = {
            (kept[i], kept[j]): scope.constants.value(terms)
            for (i, j), terms in given.entries.items()
            if i in kept and j in kept
        }
        _require_symmetric(covariance, node)

        def law(block: Sequence[int]) -> CorrelatedNormal:
            return _tested(block, mean, covariance, node, scope.budget)

        if entry.vector is None:
            return [Noise(tuple(entry.names), law(positions))]
        return independent_parts(entry.names, mean, covariance, law)


def independent_parts(
    names: Sequence[str],
    mean: Sequence[fmpq],
    covariance: Covariance,
    law: Callable[[Sequence[int]], CorrelatedNormal] | None = None,
) -> list[Noise]:
    """One entry for each block of a symmetric covariance."""
    neighbours: dict[int, list[int]] = {i: [] for i in range(len(names))}
    for (i, j), c in covariance.items():
        neighbours[i] += [j] if c else []
    parts, seen = [], set()
    for first in range(len(names)):
        if first in seen:
            continue
        block = [first]
        seen.add(first)
        for i in block:
            new = [j for j in neighbours[i] if j not in seen]
            seen.update(new)
            block += new
        block.sort()
        joint = law(block) if law else _restricted(block, mean, covariance)
        alone = Normal(mean[first], joint.covariance[0][0])
        parts.append(Noise(tuple(names[i] for i in block), joint if block[1:] else alone))
    return parts


def charge(numbers: Sequence[fmpq], passes: int, budget: Budget) -> None:
    """Pay for an elimination that tests the numbers: they grow with each pass over them."""
    bits = budget.common_denominator(numbers).bit_length()
    bits += max((number.p.bit_length() for number in numbers), default=0)
    budget.spend(len(numbers) * passes, bits * passes // 2)


def _restricted(
    block: Sequence[int], mean: Sequence[fmpq], covariance: Covariance
) -> CorrelatedNormal:
    rows = tuple(tuple(covariance.get((i, j), _ZERO) for j in block) for i in block)
    return CorrelatedNormal(tuple(mean[i] for i in block), rows)


def _tested(
    block: Sequence[int], mean: Sequence[fmpq], covariance: Covariance, node: Node, budget: Budget
) -> CorrelatedNormal:
    budget.spend(len(block) ** 2 // 4)
    charge([covariance.get((i, j), _ZERO) for i in block for j in block], len(block), budget)
    with suppress(ParameterError):
        return _restricted(block, mean, covariance)
    cause = "covariance must be positive semidefinite"
    for digits in _ROUNDINGS:
        factor = 1 + fmpq(1, 10**digits)
        diagonal = {(i, i): covariance.get((i, i), _ZERO) * factor for i in block}
        with suppress(ParameterError):
            _restricted(block, mean, {**covariance, **diagonal})
            raise node.error(
                f"{cause}, and this misses by rounding only; multiply each entry of its diagonal "
                f"by (1 + 1e-{digits}), {_EXACTLY}"
            )
    raise node.error(f"{cause}; its diagonal holds variances, and no correlation may pass 1")


def _require_symmetric(covariance: Covariance, node: Node) -> None:
    for (i, j), c in covariance.items():
        if gap := c - covariance.get((j, i), _ZERO):
            scale = abs(covariance.get((i, i), _ZERO) * covariance.get((j, j), _ZERO))
            slight = gap**2 * 10 ** (2 * _ROUNDINGS[-2]) <= scale
            how = " by rounding only" if slight else ""
            raise node.error(
                f"covariance must be symmetric, and row {i + 1}, column {j + 1} differs from its "
                f"mirror{how}; make them equal, as (Q + Q')/2 does with "
                f"Q under 'parameters', {_EXACTLY}"
            )
