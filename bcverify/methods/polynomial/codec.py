"""A certificate of polynomials and its trees of modes, to and from JSON.

Its form is tested here; what it says is left to the checker.
"""

from collections.abc import Sequence

from flint import fmpq

from bcverify.model.formula import Call, Formula
from bcverify.model.functions import SMOOTH
from bcverify.model.limits import (
    MAX_BAND_DEGREE,
    MAX_ELL,
    MAX_K,
    MAX_LEAF_VARIABLES,
    MAX_PROOF_DEPTH,
)
from bcverify.model.polynomial import Frame
from bcverify.model.problem import Problem
from bcverify.report.codec import Codec
from bcverify.report.document import Compact
from bcverify.report.fields import (
    exactly,
    flag,
    integer,
    natural,
    naturals,
    read_box,
    read_interval,
    read_terms,
    write_box,
    write_numbers,
    write_terms,
)
from bcverify.spec.document.node import Node
from bcverify.spec.expressions.scope import Scope
from bcverify.spec.printing import format_formula, format_interval, format_number
from bcverify.spec.quoting import label, printable
from .check.certificate import Band, Basis, Case, Certificate, Cover, Lump, Split, Term, Witness
from .check.families.scheme import Shape

KEYS = (
    *("family", "variables", "degree", "ell", "k", "alpha", "beta", "cover"),
    *("constants", "functions", "witnesses"),
)
MAX_CUTS = 256
MAX_WITNESSES = 100_000
MAX_TERMS = 2_000
MAX_DOMINANT = 500_000

_TERM_KEYS = ("multiplier", "scale", "gram_basis", "shift", "factor", "dominant")
MAX_BANDS = 256


def _read(node: Node, scope: Scope, version: int) -> Certificate:
    parts = node.fields(KEYS, ("regions", "modes") if version > 1 else ())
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
    return Certificate(
        family=_word(parts["family"].text("the name of a family")),
        shape=shape,
        cover=_cover(parts, variables, scope),
        constants={name: scope.number(node) for name, node in constants.items()},
        functions={name: scope.polynomial(node, variables) for name, node in functions.items()},
        witnesses=tuple(_witness(node, dimension, scope) for node in witnesses),
        cases=tuple(read_case(tree, scope) for tree in trees),
        stated_degree=integer(parts["degree"]),
    )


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
    optional = [] if dimension else ["mode"]
    parts = node.fields(["condition", "piece", "frame", "basis", "terms"], optional)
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


def _write(problem: Problem, certificate: Certificate) -> dict[str, object]:
    functions, cover, variables = certificate.functions, certificate.cover, problem.system.variables
    extensions = {
        "regions": {name: Compact.of(write_box(box)) for name, box in cover.regions.items()},
        "modes": [Compact.of(write_case(case)) for case in certificate.cases],
    }
    return {
        "family": certificate.family,
        "variables": list(variables),
        "degree": certificate.degree,
        "ell": certificate.shape.ell,
        "k": certificate.shape.k,
        "alpha": write_numbers(certificate.shape.alpha),
        "beta": write_numbers(certificate.shape.beta),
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


CODEC = Codec(_read, _write, lambda leaf: 2 if leaf.cover.regions or leaf.cases else 1)


def read_case(node: Node, scope: Scope, depth: int = 1) -> Case:
    if depth > MAX_PROOF_DEPTH:
        raise node.error(f"the tree is deeper than the limit of {MAX_PROOF_DEPTH}")
    splits = "guard" in node.entries()
    parts = node.fields(["bands", *(("guard", "yes", "no") if splits else ("lumps", "keep"))])
    bands = tuple(_band(item, scope) for item in parts["bands"].items(limit=MAX_BANDS))
    if splits:
        yes, no = (read_case(parts[side], scope, depth + 1) for side in ("yes", "no"))
        return Case(bands, Split(read_terms(parts["guard"], scope), yes, no))
    lumps = tuple(_lump(item, scope) for item in parts["lumps"].items(limit=MAX_BANDS))
    return Case(bands, None, lumps, naturals(parts["keep"]))


def _band(node: Node, scope: Scope) -> Band:
    parts = node.fields(["function", "of", "argument", "p", "epsilon"], ["exponent", "values"])
    function, arguments = parts["function"].choice([*SMOOTH, "pow"], "function"), []
    if (function == "pow") != ("exponent" in parts):
        raise node.error("pow has an exponent, and no other function has")
    if function == "pow":
        arguments.append(Formula.of(scope.number(parts["exponent"])))
    with node.blamed():
        call = Call(function, (read_terms(parts["of"], scope), *arguments))
    return Band(
        call,
        read_interval(parts["argument"], scope),
        tuple(map(scope.number, parts["p"].items(limit=MAX_BAND_DEGREE + 1))),
        scope.number(parts["epsilon"]),
        read_interval(parts["values"], scope) if "values" in parts else None,
    )


def _lump(node: Node, scope: Scope) -> Lump:
    parts = node.fields(["form", "values", "weights"])
    weights = (read_terms(item, scope) for item in parts["weights"].items(limit=MAX_LEAF_VARIABLES))
    form = read_terms(parts["form"], scope)
    return Lump(form, read_interval(parts["values"], scope), tuple(weights))


def write_case(case: Case) -> dict[str, object]:
    bands = list(map(_write_band, case.bands))
    if split := case.split:
        sides = {"yes": write_case(split.yes), "no": write_case(split.no)}
        return {"bands": bands, "guard": write_terms(split.guard), **sides}
    lumps = [
        {
            "form": write_terms(lump.form),
            "values": format_interval(lump.values),
            "weights": list(map(write_terms, lump.weights)),
        }
        for lump in case.lumps
    ]
    return {"bands": bands, "lumps": lumps, "keep": case.keep}


def _write_band(band: Band) -> dict[str, object]:
    z, *exponent = band.call.arguments
    return {
        "function": band.call.function,
        "of": write_terms(z),
        "exponent": format_number(exponent[0][()]) if exponent else None,
        "argument": format_interval(band.argument),
        "p": write_numbers(band.p),
        "epsilon": format_number(band.epsilon),
        "values": band.values and format_interval(band.values),
    }
