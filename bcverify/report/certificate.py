"""The `certificate` of a report. Its form is tested here; what it says is left to the checker."""

from collections.abc import Sequence

from flint import fmpq

from bcverify.families.scheme import Shape
from bcverify.model.limits import MAX_ELL, MAX_K
from bcverify.model.polynomial import Frame
from bcverify.proof.certificate import Basis, Certificate, Cover, Term, Witness
from bcverify.spec.document.node import Node
from bcverify.spec.expressions.scope import Scope
from bcverify.spec.quoting import printable

KEYS = (
    *("family", "variables", "degree", "ell", "k", "alpha", "beta", "cover"),
    *("constants", "functions", "witnesses"),
)
MAX_CUTS = 256
MAX_WITNESSES = 100_000
MAX_TERMS = 2_000
MAX_DOMINANT = 500_000

_TERM_KEYS = ("multiplier", "scale", "gram_basis", "shift", "factor", "dominant")


def read_certificate(parts: dict[str, Node], variables: Sequence[str], scope: Scope) -> Certificate:
    shape = Shape(
        ell=_size(parts["ell"], MAX_ELL),
        k=_size(parts["k"], MAX_K),
        alpha=scope.numbers(parts["alpha"]),
        beta=scope.numbers(parts["beta"]),
    )
    constants, functions = (_named(parts[key]) for key in ("constants", "functions"))
    witnesses = parts["witnesses"].items(limit=MAX_WITNESSES)
    return Certificate(
        family=printable(parts["family"].text("the name of a family")),
        shape=shape,
        cover=_cover(parts["cover"], variables, scope),
        constants={name: scope.number(node) for name, node in constants.items()},
        functions={name: scope.polynomial(node, variables) for name, node in functions.items()},
        witnesses=tuple(_witness(node, len(variables), scope) for node in witnesses),
    )


def integer(node: Node) -> int:
    if type(node.value) is not int:
        raise node.expected("a JSON integer")
    if node.value.bit_length() > 53:
        raise node.error("the integer is past the limit of 2^53")
    return node.value


def _size(node: Node, limit: int) -> int:
    if integer(node) > limit:
        raise node.error(f"{integer(node):,} is past the limit of {limit:,}")
    return integer(node)


def _named(node: Node) -> dict[str, Node]:
    """Names reach the checker's messages, so they must be fit to print."""
    entries = node.entries(limit=MAX_ELL + MAX_K)
    for name, child in entries.items():
        if printable(name) != name:
            raise child.error("this is not the name of a function or a constant")
    return entries


def _exactly(node: Node, count: int, what: str) -> list[Node]:
    items = node.items(what)
    if len(items) != count:
        raise node.error(f"expected {what}, not a list of {len(items)}")
    return items


def _cover(node: Node, variables: Sequence[str], scope: Scope) -> Cover:
    parts = node.fields(["skips_unsafe", "cuts"])
    skips_unsafe = parts["skips_unsafe"].value
    if not isinstance(skips_unsafe, bool):
        raise parts["skips_unsafe"].expected("true or false")
    cuts = []
    for cut in parts["cuts"].items(limit=MAX_CUTS):
        name, value = _exactly(cut, 2, "[variable, value]")
        if name.text("a state variable") not in variables:
            raise name.expected("a state variable")
        cuts.append((variables.index(name.text()), scope.number(value)))
    return Cover(skips_unsafe, tuple(cuts))


def _witness(node: Node, dimension: int, scope: Scope) -> Witness:
    parts = node.fields(["condition", "piece", "frame", "basis", "terms"])
    frame = parts["frame"].fields(["centre", "radius"])
    centre, radius = (
        tuple(map(scope.number, _exactly(frame[key], dimension, "one number per variable")))
        for key in ("centre", "radius")
    )
    return Witness(
        condition=printable(parts["condition"].text("the name of a condition")),
        piece=integer(parts["piece"]),
        frame=Frame(centre, radius),
        basis=Basis(parts["basis"].choice([basis.value for basis in Basis], "basis")),
        terms=tuple(
            _term(item, dimension, scope) for item in parts["terms"].items(limit=MAX_TERMS)
        ),
    )


def _term(node: Node, dimension: int, scope: Scope) -> Term:
    parts = node.fields(_TERM_KEYS)
    gram_basis = _rows(parts["gram_basis"])
    if any(len(powers) != dimension or min(powers) < 0 for powers in gram_basis):
        raise parts["gram_basis"].error("each entry must have one power ≥ 0 per variable")
    return Term(
        multiplier=tuple(map(integer, parts["multiplier"].items())),
        scale=scope.number(parts["scale"]),
        gram_basis=gram_basis,
        shift=integer(parts["shift"]),
        factor=_rows(parts["factor"]),
        dominant=tuple(_entry(item, scope) for item in parts["dominant"].items(limit=MAX_DOMINANT)),
    )


def _rows(node: Node) -> tuple[tuple[int, ...], ...]:
    """These hold most of a file, so their entries get no nodes of their own."""
    rows = []
    for row in node.items("a list of lists of integers"):
        if not isinstance(row.value, list) or not set(map(type, row.value)) <= {int}:
            raise row.error("expected a list of JSON integers")
        rows.append(tuple(row.value))
    return tuple(rows)


def _entry(node: Node, scope: Scope) -> tuple[int, int, fmpq]:
    i, j, value = _exactly(node, 3, "[row, column, value]")
    return integer(i), integer(j), scope.number(value)
