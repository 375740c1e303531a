"""Whole commands, from start-up to exit, with the memory of all their processes."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from benchmarks.measure import (
    BCVERIFY,
    ROOT,
    print_table,
    run,
    shown,
    spec_path,
    synth,
    without_target,
)

_FIXED = (
    ("predator-prey-4d", "--family chain --degree 6 --ell 2"),
    ("sbjl-contraction", "--family chain --degree 8 --ell 10"),
    ("sbjl-contraction", "--family chain --degree 8 --ell 100 --horizon 100"),
)


def report_fixed(folder: Path) -> None:
    def rows() -> Iterator[Sequence[object]]:
        for name, options in _FIXED:
            made, report = synth(spec_path(name), options, folder / "fixed.json")
            checked = run([*BCVERIFY, "check", folder / "fixed.json"])
            figures = f"{made.seconds:.1f}", f"{made.megabytes:.0f}", f"{checked.seconds:.2f}"
            yield f"{name} `{options}`", shown(report["bound"]), *figures

    print_table("synth and check", ("Case", "Bound", "synth s", "Peak MB", "check s"), rows())


def report_search(folder: Path) -> None:
    def rows() -> Iterator[Sequence[object]]:
        for path in sorted((ROOT / "specs").glob("*/*.yaml")):
            aimed, _ = synth(path, "", folder / "search.json")
            made, report = synth(without_target(path.stem, folder), "", folder / "search.json")
            found = report["certificate"] or {}
            template = ", ".join(
                str(found.get(key, "")) for key in ("family", "degree", "ell", "k")
            )
            yield (
                path.stem,
                shown(report["bound"]),
                template,
                f"{made.seconds:.1f}",
                f"{aimed.seconds:.1f}",
            )

    header = ("Spec", "Bound", "Family, degree, ℓ, k", "Seconds", "Seconds to its target")
    print_table("Default search", header, rows())


def report_batch(folder: Path) -> None:
    base = spec_path("base").read_text()

    def rows() -> Iterator[Sequence[object]]:
        for count, jobs in ((200, 1), (200, 2), (20, 2)):
            specs = folder / f"specs-{count}"
            specs.mkdir(exist_ok=True)
            for i in range(count):
                (specs / f"s{i}.yaml").write_text(base.replace("0.5*x", f"0.{300 + i}*x"))
            out = folder / f"reports-{count}-{jobs}"
            done = run([*BCVERIFY, "synth", specs, "--jobs", jobs, "-o", out], cores=jobs)
            reports = len(list(out.glob("*.json")))
            yield count, jobs, reports, f"{done.seconds:.1f}", f"{done.megabytes:.0f}"

    print_table("Batches", ("Specs", "Jobs and cores", "Reports", "Seconds", "Peak MB"), rows())
