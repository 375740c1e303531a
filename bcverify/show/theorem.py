"""The parts of a theorem: system, sets, conditions, constants and functions, in any notation."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields

from flint import fmpq

from bcverify.families.scheme import Role, Scheme
from bcverify.model.interval import Interval
from bcverify.model.noise import Noise
from bcverify.model.polynomial import Frame, coefficients, from_coefficients
from bcverify.model.problem import OnExit, Problem
from bcverify.proof.certificate import Certificate, Cover
from bcverify.proof.checker import scheme_of
from bcverify.proof.obligations import landing, obligations
from bcverify.show.notation import DIGITS, Notation, rounded

Formula = list[str]
"""Chunks, between which a line may break."""


@dataclass(frozen=True)
class Section:
    heading: str
    formulas: list[Formula]


def sections(problem: Problem, certificate: Certificate, notation: Notation) -> list[Section]:
    scheme = scheme_of(problem, certificate.family, certificate.shape)
    return [
        Section("System", list(_system(problem, notation))),
        Section("Sets", list(_sets(problem, notation))),
        Section(
            "Conditions, where P B is the mean of B after one step",
            list(_conditions(problem, scheme, notation)),
        ),
        Section("Constants, rounded up", list(_constants(problem, certificate, scheme, notation))),
        Section(
            f"Functions, to {DIGITS} digits (the proof is of the exact ones in the certificate)",
            list(_functions(problem, certificate, notation)),
        ),
    ]


def _system(problem: Problem, n: Notation) -> Iterator[Formula]:
    system = problem.system
    bases = [*n.variables, *map(n.variable, system.noise_names)]
    for name, f in zip(n.variables, system.dynamics, strict=True):
        yield [f"{name}' =", *n.polynomial(f.polynomial(range(len(bases))), bases)]
    for noise in system.noise:
        yield _noise(noise, n)


def _noise(noise: Noise, n: Notation) -> Formula:
    def value(x: fmpq | Sequence[fmpq]) -> str:
        return n.number(x) if isinstance(x, fmpq) else f"[{', '.join(map(value, x))}]"

    law = noise.distribution
    kind = type(law).__name__.lower().replace("correlated", "")
    keys = [field.name for field in fields(law)]  # type: ignore[arg-type]
    given = n.between.join(f"{n.words(key)} = {value(getattr(law, key))}" for key in keys)
    return [
        ", ".join(map(n.variable, noise.names)),
        n.words(f"is drawn from {kind}") + f"({given})",
    ]


def _sets(problem: Problem, n: Notation) -> Iterator[Formula]:
    named = ((n.state, (problem.state,)), (n.initial, problem.initial), (n.unsafe, problem.unsafe))
    for name, pieces in named:
        parts = [f"{n.words('or')} {n.piece(p)}" if i else n.piece(p) for i, p in enumerate(pieces)]
        yield [f"{name}:", *(parts or [n.words("empty")])]


def _conditions(problem: Problem, scheme: Scheme, n: Notation) -> Iterator[Formula]:
    on = n.words("on")
    if scheme.starts_unchecked and problem.unsafe:
        yield [n.initial, n.words("and"), n.unsafe, n.words("do not meet")]
    if problem.on_exit is OnExit.UNSAFE and problem.state.where:
        yield [n.initial, n.words("lies in"), n.state]
    near = landing(problem, 1)
    trimmed = not all(i <= j for p in problem.unsafe for i, j in zip(p.box, near, strict=True))
    places = {
        "unsafe": f"{on} {n.unsafe}" + f" {n.words('where a run can land')}" * trimmed,
        "exit": f"{n.words('where a run can land outside')} {n.state}",
    }
    shared: dict[tuple[int, str], list[str]] = defaultdict(list)
    for o in {o.condition: o for o in obligations(problem, scheme, Cover())}.values():
        if o.role:
            yield [n.inequality(o), f"{on} {n.initial if o.role is Role.INITIAL else n.alive}"]
        elif o.summands:
            own = n.state if o.region == problem.state else n.piece(o.region)
            place = places.get(o.condition.split()[0], f"{on} {own}")
            shared[int(not o.offset.is_zero()), place].append(n.symbol(o.summands[0][1]))
    for (level, place), names in shared.items():
        yield [*(f"{name}," for name in names[:-1]), f"{names[-1]} {n.at_least} {level}", place]


def _constants(
    problem: Problem, certificate: Certificate, scheme: Scheme, n: Notation
) -> Iterator[Formula]:
    for name in scheme.constants:
        exact = certificate.constants[name]
        shown = rounded(exact, up=True)
        yield [f"{n.symbol(name)} {'=' if shown == exact else n.about} {n.number(shown)}"]
    risk = n.total((weight, [n.symbol(name)]) for name, weight in scheme.risk.items())
    yield [n.words("probability of failure"), n.at_most, *risk]
    if problem.system.is_deterministic:
        yield [n.words("and without noise, a probability below 1 is 0")]


def _functions(problem: Problem, certificate: Certificate, n: Notation) -> Iterator[Formula]:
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
            *n.polynomial(shown, bases),
        ]


def _origin(side: Interval) -> fmpq:
    if side.ends is None:
        return fmpq(0)
    low, high = side.ends
    return (low + high) / 2 if abs(low + high) > 2 * (high - low) else fmpq(0)


def lines(formula: Formula, width: int) -> list[str]:
    """The chunks, joined into lines of about this width."""
    filled = formula[:1]
    for chunk in formula[1:]:
        if len(filled[-1]) + len(chunk) < width:
            filled[-1] += f" {chunk}"
        else:
            filled.append(chunk)
    return filled
