"""Whole commands, from start-up to exit, with the memory of all their processes."""

import shutil
from collections.abc import Iterator, Sequence
from functools import partial

from benchmarks.measure import (
    BCVERIFY,
    PROOF_COLUMNS,
    ROOT,
    Options,
    Run,
    print_table,
    prove,
    run,
    shown,
    spec_path,
    without_target,
)

_FIXED = (
    ("predator-prey-4d", "--family chain --degree 6 --ell 2 --horizon 1000"),
    ("sbjl-contraction", "--family chain --degree 8 --ell 10"),
    ("sbjl-contraction", "--family chain --degree 8 --ell 100 --horizon 100"),
)


def report_fixed(options: Options) -> bool:
    def rows() -> Iterator[Sequence[object]]:
        for name, flags in _FIXED:
            if options.wants(title := f"{name} `{flags}`"):
                spec = without_target(name, options.folder)
                yield title, *options.medians(partial(prove, spec, flags))[0].cells()

    return print_table("synth and check", ("Case", *PROOF_COLUMNS), rows())


def report_search(options: Options) -> bool:
    def rows() -> Iterator[Sequence[object]]:
        for path in sorted((ROOT / "specs").glob("*/*.yaml")):
            if options.wants(title := f"{path.parent.name}/{path.stem}"):
                spec = without_target(path.stem, options.folder)
                (proof,) = options.medians(partial(prove, spec))
                yield title, shown(proof.report["bound"]), *proof.cells()

    return print_table("Default search, with no target", ("Spec", "Bound", *PROOF_COLUMNS), rows())


def report_batch(options: Options) -> bool:
    base = spec_path("base").read_text()
    specs, reports = options.folder / "specs", options.folder / "reports"

    def batch(count: int, jobs: int) -> Run:
        for folder in (specs, reports):
            shutil.rmtree(folder, ignore_errors=True)
            folder.mkdir()
        for i in range(count):
            (specs / f"s{i}.yaml").write_text(base.replace("0.5*x", f"0.{300 + i}*x"))
        return run([*BCVERIFY, "synth", specs, "--jobs", jobs, "-o", reports], cores=jobs)

    def rows() -> Iterator[Sequence[object]]:
        for count, jobs in ((200, 1), (200, 2), (20, 2)):
            if options.wants(title := f"{count} specs, jobs and cores: {jobs}"):
                (done,) = options.medians(partial(batch, count, jobs))
                written = len(list(reports.glob("*.json")))
                yield title, written, f"{done.seconds:.1f}", f"{done.megabytes:.0f}"

    return print_table("Batches", ("Batch", "Reports", "Seconds", "Peak MB"), rows())
