"""Large problems: shipped specs with their sizes changed, each searched up to its target."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial

from benchmarks.measure import PROOF_COLUMNS, Options, print_table, prove, spec_path


@dataclass(frozen=True)
class _Case:
    """`edits` are pairs of a text in the shipped spec and what replaces it."""

    name: str
    variant: str = ""
    edits: tuple[tuple[str, str], ...] = ()
    flags: str = ""
    cores: int | None = None

    def text(self) -> str:
        text = spec_path(self.name).read_text()
        for old, new in self.edits:
            if old not in text:
                raise ValueError(f"{self.name} no longer holds {old!r}")
            text = text.replace(old, new)
        return text


def _springs(states: int, steps: int = 200) -> _Case:
    sizes = tuple((f"{key}: 50", f"{key}: {states // 2}") for key in ("size", "v", "w"))
    edits = (*sizes, ("target: 0.999999999", "target: 0.9999"))
    return _Case("spring-ring", f"{states:,} states, {steps:,} steps", edits, f"--horizon {steps}")


_DIFFERENT = (("N: 1000", "N: 200"), ("0.06*(-1 - T[i])", "(0.059 + 0.002*i/N)*(-1 - T[i])"))
_CASES = (
    _Case("predator-prey-4d", "for all time"),
    _Case("room-ring", "1,000 rooms"),
    _Case("room-ring", "10,000 rooms", (("N: 1000", "N: 10000"),)),
    _Case("room-ring", "200 rooms that differ, one job and core", _DIFFERENT, "--jobs 1", cores=1),
    _Case("room-ring", "200 rooms that differ, two jobs", _DIFFERENT, "--jobs 2", cores=2),
    _Case("spring-ring", "100 states, as shipped"),
    *map(_springs, (100, 300, 1000)),
    *(_springs(100, steps) for steps in (10**3, 10**6)),
    _Case("protect-ct-hi-ord-4d-as-coded"),
    _Case("protect-ct-det-hi-ord-8d-a"),
)


def report(options: Options) -> bool:
    def rows() -> Iterator[Sequence[object]]:
        for case in _CASES:
            if options.wants(title := ", ".join(filter(None, (case.name, case.variant)))):
                spec = options.folder / f"{case.name}.yaml"
                spec.write_text(case.text())
                (proof,) = options.medians(partial(prove, spec, case.flags, cores=case.cores))
                yield title, *proof.cells()

    return print_table("Scale", ("Case", *PROOF_COLUMNS), rows())
