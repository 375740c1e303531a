"""`bcverify synth`."""

import atexit
import gc
import os
import sys
from contextlib import closing, nullcontext
from functools import partial
from pathlib import Path
from typing import Any

import click

from bcverify.cli.output import json_option, say
from bcverify.cli.problem import FILE, OUTPUT, overrides, time_limit_option
from bcverify.methods.tables import PRELOAD
from bcverify.solvers import SOLVERS
from bcverify.spec.quoting import label

_OVERRIDES = {
    "--family": ("NAMES", "Families to try, such as chain, ibc,kbc or gaussian."),
    "--degree": ("N", "Degrees of the functions, as in 4 or 4,6 or 2..8."),
    "--ell": ("N", "Steps, or intervals of time, with functions of their own, as in 0..3."),
    "--k": ("N", "Induction depths, as in 1..2; in continuous time, degrees in time."),
    "--alpha": ("X", "The factor of each step, as in 0.44; in continuous time, its length."),
    "--beta": ("X", "The factors of kibc2, or the rate of invariant or decay."),
    "--cover": ("state|safe", "Impose the conditions on all of the state set, or its safe part."),
    "--horizon": ("T", "A number of steps or a length of time, or inf for unbounded time."),
    "--on-exit": ("stop|unsafe|assume", "What becomes of a run that leaves the state set."),
    "--target": ("P", "The bound that counts as success. The search stops when it is met."),
}


def _override_options(function: Any) -> Any:
    for flag, (metavar, text) in reversed(_OVERRIDES.items()):
        function = click.option(flag, metavar=metavar, help=text)(function)
    return function


def _explain(batch: bool, spec: Path, line: str) -> None:
    say(f"{label(spec)}: {line}" if batch else line, err=True)


@click.command("synth")
@click.argument("specs", metavar="SPEC...", nargs=-1, required=True, type=FILE)
@click.option(
    "-o",
    "--output",
    type=OUTPUT,
    help="The report's file, or a folder for several. [default: NAME.cert.json, here]",
)
@_override_options
@click.option(
    "--refine/--no-refine",
    default=None,
    help="Whether a proof may be made of parts. [default: unless family, degree or ell is given]",
)
@click.option(
    "--solver",
    type=click.Choice(SOLVERS),
    default="auto",
    help="The solver of the semidefinite programs. [default: auto]",
)
@click.option(
    "-j",
    "--jobs",
    type=click.IntRange(min=1),
    metavar="N",
    help="Tasks to run at once. [default: one spec at a time on every core, or the whole cluster]",
)
@time_limit_option("Stop each spec's search after this long, and write its best proof.")
@click.option("--scheduler", metavar="ADDRESS", help="Run the tasks on this Dask cluster.")
@click.option(
    "--resume", is_flag=True, help="Skip a spec whose stored proof checks and meets its target."
)
@click.option("--junit", type=FILE, help="Write JUnit XML to this file.")
@click.option(
    "--explain",
    is_flag=True,
    help="Print a line for each decision of the search, on standard error.",
)
@json_option
def command(
    specs: tuple[Path, ...],
    output: str | None,
    refine: bool | None,
    solver: str,
    jobs: int | None,
    time_limit: float | None,
    scheduler: str | None,
    resume: bool,
    junit: Path | None,
    explain: bool,
    as_json: bool,
    **options: str | None,
) -> None:
    """Find a proof, check it exactly, and write the report.

    A folder stands for every spec in it, at any depth. The options from --family to --refine
    override the spec. The exit code is 0 when each spec has a bound above 0 that meets its target,
    1 when one has not, and 2 for bad input.
    """
    from bcverify.workers.interrupt import interrupted_by_signals

    with interrupted_by_signals() as interrupt:
        from bcverify.workers.executor import SINGLE_THREADED_BLAS
        from bcverify.workers.placement import open_executor

        os.environ.update(SINGLE_THREADED_BLAS)
        atexit.register(gc.freeze)  # collecting every object at exit takes up to 0.1 s
        # A worker loads the solvers while this process loads the rest.
        with closing(open_executor(jobs, scheduler, partial(say, err=True), PRELOAD)) as executor:
            from bcverify.batch.paths import find_specs, is_batch, report_paths
            from bcverify.batch.synthesis import Synthesis
            from bcverify.cli.progress import progress
            from bcverify.cli.summary import junit_cases, show
            from bcverify.report.junit import require_junit_path, write_junit

            batch, found = is_batch(specs), find_specs(specs)
            reports = report_paths(list(found), output, batch)
            if junit:
                require_junit_path(junit, taken=reports.values())
            options["refine"] = None if refine is None else str(refine).lower()
            work = Synthesis(
                found, reports, overrides(options), solver, time_limit, resume, interrupt
            )
            if explain:
                work.explain = partial(_explain, batch)
            with nullcontext() if explain else progress(work.summaries, len(found)) as watch:
                summaries = work.run(executor, watch, None if jobs or scheduler else 1)
        try:
            if junit:
                write_junit(junit, [case for summary in summaries for case in junit_cases(summary)])
        finally:
            code = show(summaries, batch=batch, as_json=as_json, wrote=True)
    sys.exit(code)
