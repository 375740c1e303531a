"""The `modes` of a certificate: its trees of cases, to and from JSON."""

from bcverify.model.formula import Call, Formula
from bcverify.model.functions import SMOOTH
from bcverify.model.limits import MAX_BAND_DEGREE, MAX_LEAF_VARIABLES, MAX_PROOF_DEPTH
from bcverify.proof.certificate import Band, Case, Lump, Split
from bcverify.report.fields import naturals, read_interval, read_terms, write_numbers, write_terms
from bcverify.spec.document.node import Node
from bcverify.spec.expressions.scope import Scope
from bcverify.spec.printing import format_interval, format_number

MAX_BANDS = 256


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
