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
    spec_path,
    without_target,
)


def report_search(options: Options) -> bool:
    def rows() -> Iterator[Sequence[object]]:
        for path in sorted((ROOT / "specs").glob("*/*.yaml")):
            if options.wants(title := f"{path.parent.name}/{path.stem}"):
                spec = without_target(path.stem, options.folder)
                (proof,) = options.medians(partial(prove, spec))
                yield title, *proof.cells()

    return print_table("Default search, with no target", ("Spec", *PROOF_COLUMNS), rows())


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
