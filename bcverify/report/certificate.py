"""A certificate made of polynomials, to and from JSON.

Its form is tested here; what it says is left to the checker.
"""

from collections.abc import Sequence

from flint import fmpq

from bcverify.families.scheme import Shape
from bcverify.model.formula import Formula
from bcverify.model.limits import MAX_ELL, MAX_K, MAX_LEAF_VARIABLES
from bcverify.model.polynomial import Frame
from bcverify.proof.certificate import Basis, Certificate, Cover, Term, Witness
from bcverify.report.cases import read_case, write_case
from bcverify.report.document import Compact
from bcverify.report.fields import (
    exactly,
    flag,
    integer,
    natural,
    read_box,
    write_box,
    write_numbers,
)
from bcverify.spec.document.node import Node
from bcverify.spec.expressions.scope import Scope
from bcverify.spec.printing import format_formula, format_number
from bcverify.spec.quoting import label, printable

KEYS = (
    *("family", "variables", "degree", "ell", "k", "alpha", "beta", "cover"),
    *("constants", "functions", "witnesses"),
)
MAX_CUTS = 256
MAX_WITNESSES = 100_000
MAX_TERMS = 2_000
MAX_DOMINANT = 500_000

_TERM_KEYS = ("multiplier", "scale", "gram_basis", "shift", "factor", "dominant")


def read_certificate(node: Node, scope: Scope, extended: bool) -> tuple[Certificate, int]:
    """With the degree that it states. Only an `extended` one may have regions and modes."""
    parts = node.fields(KEYS, ("regions", "modes") * extended)
    names = parts["variables"].items("a list of state variables", MAX_LEAF_VARIABLES)
    variables = [name.text("a state variable") for name in names]
    if not 0 < len(set(variables)) == len(variables):
        raise parts["variables"].error("this must list each variable once")
    shape = Shape(
        ell=_size(parts["ell"], MAX_ELL),
        k=_size(parts["k"], MAX_K),
        alpha=scope.numbers(parts["alpha"]),
        beta=scope.numbers(parts["beta"]),
    )
    constants, functions = (_named(parts[key]) for key in ("constants", "functions"))
    witnesses = parts["witnesses"].items(limit=MAX_WITNESSES)
    trees = parts["modes"].items(limit=MAX_WITNESSES) if "modes" in parts else []
    dimension = None if trees else len(variables)
    certificate = Certificate(
        family=_word(parts["family"].text("the name of a family")),
        shape=shape,
        cover=_cover(parts, variables, scope),
        constants={name: scope.number(node) for name, node in constants.items()},
        functions={name: scope.polynomial(node, variables) for name, node in functions.items()},
        witnesses=tuple(_witness(node, dimension, scope) for node in witnesses),
        cases=tuple(read_case(tree, scope) for tree in trees),
    )
    return certificate, integer(parts["degree"])


def _word(text: str) -> str:
    return label(printable(text))


def _size(node: Node, limit: int) -> int:
    """One that is too small is left to the checker, which knows the family."""
    return min(integer(node), 0) or natural(node, limit)


def _named(node: Node) -> dict[str, Node]:
    """Names reach the checker's messages, so they must be fit to print."""
    entries = node.entries(limit=MAX_ELL + MAX_K)
    for name, child in entries.items():
        if _word(name) != name:
            raise child.error("this is not the name of a function or a constant")
    return entries


def _cover(given: dict[str, Node], variables: Sequence[str], scope: Scope) -> Cover:
    parts, cuts = given["cover"].fields(["skips_unsafe", "cuts"]), []
    for cut in parts["cuts"].items(limit=MAX_CUTS):
        name, value = exactly(cut, 2, "[variable, value]")
        if name.text("a state variable") not in variables:
            raise name.expected("a state variable")
        cuts.append((variables.index(name.text()), scope.number(value)))
    boxes = _named(given["regions"]) if "regions" in given else {}
    regions = {name: read_box(box, scope) for name, box in boxes.items()}
    return Cover(flag(parts["skips_unsafe"]), tuple(cuts), regions)


def _witness(node: Node, dimension: int | None, scope: Scope) -> Witness:
    """With modes the dimension is not known yet, and the checker tests it."""
    parts = node.fields(
        ["condition", "piece", "frame", "basis", "terms"], ["mode"] * (not dimension)
    )
    frame = parts["frame"].fields(["centre", "radius"])
    dimension = dimension or len(frame["centre"].items(limit=MAX_LEAF_VARIABLES)) or 1
    centre, radius = (
        tuple(map(scope.number, exactly(frame[key], dimension, "one number per variable")))
        for key in ("centre", "radius")
    )
    return Witness(
        condition=_word(parts["condition"].text("the name of a condition")),
        piece=integer(parts["piece"]),
        frame=Frame(centre, radius),
        basis=Basis(parts["basis"].choice([basis.value for basis in Basis], "basis")),
        terms=tuple(
            _term(item, dimension, scope) for item in parts["terms"].items(limit=MAX_TERMS)
        ),
        mode=integer(parts["mode"]) if "mode" in parts else 0,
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
    i, j, value = exactly(node, 3, "[row, column, value]")
    return integer(i), integer(j), scope.number(value)


def write_shape(shape: Shape) -> dict[str, object]:
    multipliers = {"alpha": write_numbers(shape.alpha), "beta": write_numbers(shape.beta)}
    return {"ell": shape.ell, "k": shape.k, **multipliers}


def write_certificate(certificate: Certificate, variables: Sequence[str]) -> dict[str, object]:
    functions, cover = certificate.functions, certificate.cover
    extensions = {
        "regions": {name: Compact.of(write_box(box)) for name, box in cover.regions.items()},
        "modes": [Compact.of(write_case(case)) for case in certificate.cases],
    }
    return {
        "family": certificate.family,
        "variables": list(variables),
        "degree": certificate.degree,
        **write_shape(certificate.shape),
        "cover": {
            "skips_unsafe": cover.skips_unsafe,
            "cuts": [[variables[i], format_number(at)] for i, at in cover.cuts],
        },
        **{key: value for key, value in extensions.items() if value},
        "constants": {name: format_number(c) for name, c in certificate.constants.items()},
        "functions": {
            name: format_formula(Formula.of(p), variables) for name, p in functions.items()
        },
        "witnesses": [Compact.of(_write_witness(witness)) for witness in certificate.witnesses],
    }


def _write_witness(witness: Witness) -> dict[str, object]:
    frame = witness.frame
    return {
        "condition": witness.condition,
        "piece": witness.piece,
        **({"mode": witness.mode} if witness.mode else {}),
        "frame": {"centre": write_numbers(frame.centre), "radius": write_numbers(frame.radius)},
        "basis": witness.basis.value,
        "terms": [_write_term(term) for term in witness.terms],
    }


def _write_term(term: Term) -> dict[str, object]:
    return {
        "multiplier": term.multiplier,
        "scale": format_number(term.scale),
        "gram_basis": term.gram_basis,
        "shift": term.shift,
        "factor": term.factor,
        "dominant": [(i, j, format_number(value)) for i, j, value in term.dominant],
    }
