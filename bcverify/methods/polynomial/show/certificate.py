"""A certificate of polynomials: its conditions, regions, constants and functions."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import accumulate, pairwise

from flint import fmpq

from bcverify.model.formula import Formula
from bcverify.model.interval import Interval
from bcverify.model.operators import Generator
from bcverify.model.polynomial import Frame, coefficients, from_coefficients
from bcverify.model.problem import Problem
from bcverify.model.sets import Piece
from bcverify.model.traits import Trait
from bcverify.proof.node import Checked
from bcverify.show.display import Barriers, Display
from bcverify.show.notation import DIGITS, Chunks, Notation, rounded
from bcverify.show.section import Section
from bcverify.spec.printing import Printer
from ..check.certificate import Case, Certificate
from ..check.checker import scheme_of
from ..check.families import FAMILIES
from ..check.families.scheme import GAMMA, Role, Scheme, function_name
from ..check.modes import Mode, modes_of
from ..check.obligations import Obligation, obligations
from .modes import modes_section
from .python import module_text

_STEPS = "P B is the mean of B after one step"
_FLOWS = "L B is the mean rate of change of B (the generator)"


def _sections(checked: Checked, n: Notation, everything: bool) -> Iterator[Section]:
    problem, certificate = checked.problem, checked.node
    scheme, system = scheme_of(problem, certificate.family, certificate.shape), problem.system
    trees: list[tuple[Piece, Case]] = []

    def modes(piece: Piece) -> list[Mode]:
        trees.append((piece, certificate.cases[len(trees)]))
        return modes_of(system, *trees[-1])

    required = list(obligations(problem, scheme, certificate.cover, modes))
    if regions := certificate.cover.regions:
        boxes = [[f"{_region(b, n)}:", *n.constraints(Piece(box))] for b, box in regions.items()]
        yield Section("Regions, where leaving a function's own at its turn is a failure", boxes)
    if system.continuous and certificate.shape.alpha:
        heading = "Intervals of time, on each of which B is a polynomial in t"
        yield Section(heading, list(_intervals(certificate, scheme, n)))
    conditions = [*_starts(problem, scheme, n), *_steps(problem, certificate, required, n)]
    conditions += _levels(problem, certificate, required, n)
    yield Section(f"Conditions, where {_FLOWS if system.continuous else _STEPS}", conditions)
    if any(tree.bands or tree.split or tree.lumps for _, tree in trees):
        yield modes_section(system, trees, n, everything)
    yield Section("Constants, rounded up", list(_constants(problem, certificate, scheme, n)))
    yield Section(
        f"Functions, to {DIGITS} digits (the proof is of the exact ones in the certificate)",
        list(_functions(problem, certificate, n)),
    )


def _region(function: str, n: Notation) -> str:
    return n.symbol(function.replace("B", "R"))


def _intervals(certificate: Certificate, scheme: Scheme, n: Notation) -> Iterator[Chunks]:
    k, ends = certificate.shape.k, [fmpq(0), *accumulate(certificate.shape.alpha)]
    for i, (low, high) in enumerate(pairwise(ends)):
        *names, last = (n.symbol(function_name(i * k + j)) for j in range(k + 1))
        during = n.interval("t", Interval(low, high))
        yield [
            f"{during}:",
            n.words("its Bernstein coefficients are"),
            *(f"{b}," for b in names),
            last,
        ]
    if any(condition.role is Role.REPEAT for condition in scheme.conditions):
        yield [f"t {n.at_least} {n.number(ends[-1])}:", n.symbol(scheme.functions[-1])]


def _starts(problem: Problem, scheme: Scheme, n: Notation) -> Iterator[Chunks]:
    if scheme.starts_unchecked and problem.unsafe:
        yield [n.initial, n.words("and"), n.unsafe, n.words("do not meet")]
    if problem.fence.where:
        yield [n.initial, n.words("lies in"), n.state]


def _beside_goal(problem: Problem, name: str, n: Notation) -> str:
    return f"{name} {n.without} {n.goal}" if problem.goal else name


def _alive(problem: Problem, regions: Sequence[str], n: Notation) -> str:
    alive = _beside_goal(problem, f"{n.state} {n.without} {n.unsafe}", n)
    return f"({alive}) {n.meet} {_region(regions[0], n)}" if regions else alive


def _steps(
    problem: Problem, certificate: Certificate, required: Sequence[Obligation], n: Notation
) -> Iterator[Chunks]:
    """The family's own conditions."""
    hostile = [n.words("for every disturbance")] if problem.system.disturbances else []
    for o in {o.condition: o for o in required}.values():
        if o.role or o.condition.startswith("alive"):
            (_, _, steps), names = o.summands[0], [name for _, name, _ in o.summands]
            regions = [b for b in names[bool(o.role) :] if b in certificate.cover.regions]
            start = _beside_goal(problem, n.initial, n) if steps else n.initial
            place = start if o.role is Role.INITIAL else _alive(problem, regions, n)
            yield [inequality(o, n), f"{n.words('on')} {place}", *(hostile if steps else ())]


def _levels(
    problem: Problem, certificate: Certificate, required: Sequence[Obligation], n: Notation
) -> Iterator[Chunks]:
    """Where the functions are at least 0 and at least 1, as every family asks."""
    pieces: dict[tuple[str, str], list[Piece]] = defaultdict(list)
    for o in required:
        kind, _, name = o.condition.partition(" ")
        if kind in ("nonnegative", "unsafe", "outside", "exit", "border"):
            pieces[kind, name].append(o.region)
    shared: dict[tuple[int, str], list[str]] = defaultdict(list)
    for (kind, name), own in pieces.items():
        place = _place(problem, kind, own, name in certificate.cover.regions, n)
        shared[int(kind != "nonnegative"), place].append(n.symbol(name))
    for (level, place), names in shared.items():
        yield [*(f"{name}," for name in names[:-1]), f"{names[-1]} {n.at_least} {level}", place]
    if sealed := [b for b in certificate.cover.regions if ("outside", b) not in pieces]:
        *names, last = (_region(name, n) for name in sealed)
        never = [n.words("no step can land in"), n.state, n.words("outside")]
        yield [*never, *(f"{name}," for name in names), last, n.words("at its turn")]
    if not any(level for level, _ in shared) and not problem.must_arrive:
        yield [n.words("no run can get to a failure from where these conditions hold")]


def _place(problem: Problem, kind: str, pieces: list[Piece], boxed: bool, n: Notation) -> str:
    on, landing, system = n.words("on"), n.words("where a run can land"), problem.system
    which = "" if problem.faces is None else " " + n.words("and fail")
    if kind == "unsafe":
        whole = all(any(piece <= own for own in pieces) for piece in problem.unsafe)
        return f"{on} {n.unsafe}" if whole else f"{on} {n.unsafe} {landing}"
    if kind == "outside":
        return f"{n.words('where a run can land in')} {n.state} {n.words('outside its region')}"
    if kind == "exit":
        return f"{n.words('where a run can land outside')} {n.state}{which}"
    if kind == "border":
        leaves = n.words("where a run can leave")
        return f"{leaves} {_beside_goal(problem, n.state, n)} {n.words('by its border')}{which}"
    if system.continuous and Trait.JUMPS not in problem.traits:
        return f"{on} {_beside_goal(problem, n.state, n)}"
    if pieces == [problem.state]:
        return f"{on} {n.state}"
    if (system.is_polynomial and not boxed) or set(pieces[0].box) == {Interval()}:
        return f"{on} {n.piece(pieces[0])}"
    home = n.words("its region") if boxed else n.state
    return f"{on} {home} {n.words('and wherever a run can land')}"


def _constants(
    problem: Problem, certificate: Certificate, scheme: Scheme, n: Notation
) -> Iterator[Chunks]:
    for name in scheme.constants:
        exact = certificate.constants[name]
        shown = rounded(exact, up=True)
        yield [f"{n.symbol(name)} {'=' if shown == exact else n.about} {n.number(shown)}"]
    late = " or of not arriving" if problem.must_arrive else ""
    risk = n.total((weight, [n.symbol(name)]) for name, weight in scheme.risk.items())
    yield [n.words(f"probability of failure{late}"), n.at_most, *risk]
    if problem.system.is_deterministic:
        yield [n.words("and without noise, a probability below 1 is 0")]


def _functions(problem: Problem, certificate: Certificate, n: Notation) -> Iterator[Chunks]:
    """Rounding would ruin a polynomial written about a far origin, so the origin is moved."""
    sides = zip(problem.state.box, problem.initial[0].box, strict=True)
    origin = tuple(_origin(whole if whole.ends else start) for whole, start in sides)
    bases = [
        f"({' '.join(n.total([(fmpq(1), [name]), (-c, [])]))})" if c else name
        for name, c in zip(n.variables, origin, strict=True)
    ]
    for name, function in certificate.functions.items():
        exact = Frame(origin, (fmpq(1),) * len(origin)).to_local(function)
        shown = from_coefficients(
            len(origin), {a: rounded(c) for a, c in coefficients(exact).items()}
        )
        yield [
            f"{n.symbol(name)} {'=' if shown == exact else n.about}",
            *Printer(bases, n).chunks(Formula.of(shown)),
        ]


def _origin(side: Interval) -> fmpq:
    if side.ends is None:
        return fmpq(0)
    low, high = side.ends
    return (low + high) / 2 if abs(low + high) > 2 * (high - low) else fmpq(0)


def inequality(obligation: Obligation, n: Notation) -> str:
    if obligation.role is None:
        terms = [(weight, [n.symbol(name)]) for weight, name, _ in obligation.summands]
        left, right = n.total(terms), n.formula(-Formula.of(obligation.offset))
        return " ".join([*left, n.at_least, *right])
    (_, function, steps), *bound = obligation.summands
    letter = "L" if isinstance(obligation.operator, Generator) else "P"
    operator = [] if steps == 0 else [letter if steps == 1 else n.power(letter, steps)]
    terms = [(weight, [n.symbol(name)]) for weight, name, _ in bound]
    right = n.total([*terms, (Formula.of(obligation.offset)[()], [])])
    return " ".join([*operator, n.symbol(function), n.at_most, *right])


def _title(leaf: Certificate) -> str:
    return FAMILIES[leaf.family].title(leaf.degree, leaf.shape, bool(leaf.cover.regions))


def _size(leaves: Sequence[Certificate]) -> str:
    degree = max(leaf.degree for leaf in leaves)
    return f"degree up to {degree}" if degree else ""


def _barriers(leaf: Certificate) -> Barriers:
    """`kbc` has a level λ_i for each function, and every other family one level γ for all."""
    levels = {
        name: GAMMA if GAMMA in leaf.constants else name.replace("B", "lambda")
        for name in leaf.functions
    }
    return Barriers(leaf.functions, leaf.constants, leaf.cover.regions, levels)


DISPLAY = Display(_sections, title=_title, size=_size, barriers=_barriers, python=module_text)
