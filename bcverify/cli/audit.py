"""`bcverify audit`."""

import sys
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

import click

from bcverify.cli.output import json_option, say, say_json
from bcverify.cli.problem import (
    FILE,
    OUTPUT,
    horizon_option,
    on_exit_option,
    overrides,
    time_limit_option,
)
from bcverify.spec.quoting import label

if TYPE_CHECKING:
    from bcverify.batch.auditing import Audit
    from bcverify.batch.summary import Summary


@click.command("audit")
@click.argument("spec_path", metavar="SPEC", type=FILE)
@click.argument("candidate", type=FILE)
@click.option(
    "-o",
    "--output",
    type=OUTPUT,
    help="Where a certificate goes. [default: CANDIDATE's name with .cert.json, here]",
)
@horizon_option
@on_exit_option
@click.option("--target", metavar="P", help="In place of the spec's: the bound to reach.")
@time_limit_option("Stop after this long, with the best proof so far, or else undecided.")
@json_option
def command(
    spec_path: Path,
    candidate: Path,
    output: str | None,
    time_limit: float | None,
    as_json: bool,
    **options: str | None,
) -> None:
    """Prove or refute polynomials that came from elsewhere.

    CANDIDATE is a YAML file such as:

    \b
      family: ibc
      constants: {alpha: 0.7}
      functions: {B_0: x^2 + 0.1, B_1: x^2}

    The exit code is 0 when they prove a bound above 0 that meets the target, 1 when they do not,
    and 2 for bad input.
    """
    from bcverify.batch.auditing import Audit, audit
    from bcverify.batch.paths import report_paths
    from bcverify.batch.stored import require_replaceable, save, seal
    from bcverify.batch.summary import Summary
    from bcverify.report.result import Result
    from bcverify.spec.reader import read_spec
    from bcverify.workers.executor import Stopped
    from bcverify.workers.limit import TimeLimit

    limit = TimeLimit(time_limit)
    spec = limit.run(read_spec, spec_path, overrides(options))
    report = report_paths([candidate], output, batch=False)[candidate]
    try:
        require_replaceable(report)
        found = audit(spec.problem, candidate, limit)
    except Stopped as reason:
        note = f"The audit was cut short: {reason}."
        found = Audit(Result(spec.problem, notes=(note,)), [], refuted=False)
    cut_short = bool(limit.reason)
    sealed = seal(spec, found.result, limit)
    summary = Summary.of(sealed.result, spec.name, spec.target, spec.warnings)
    summary = replace(summary, spec=spec_path, notes=sealed.result.notes, cut_short=cut_short)
    if summary.bound > 0 or sealed.cut_short:
        saved = save(sealed, report, limit)
        notes = summary.notes + saved.notes
        summary = replace(summary, report=saved.path, kept=saved.kept, notes=notes)
    _show(found, summary, as_json)
    sys.exit(summary.exit_code)


def _show(found: "Audit", summary: "Summary", as_json: bool) -> None:
    from bcverify.cli.summary import show

    word = "certified" if summary.bound > 0 else "refuted" if found.refuted else "undecided"
    sentences = tuple(violation.sentence for violation in found.violations)
    if as_json:
        violations = [violation.document() for violation in found.violations]
        say_json({"verdict": word, **summary.document(), "violations": violations})
    elif summary.bound > 0:
        lead = ("A claimed constant fails; the bound uses the best constants that hold.",)
        notes = (lead + sentences if sentences else ()) + summary.notes
        show([replace(summary, notes=notes)], batch=False, as_json=False, wrote=True)
    else:
        meaning = (
            "these functions prove no bound" if found.refuted else "neither proved nor refuted"
        )
        say(f"{label(summary.name)}: {word}: {meaning}", "bold red")
        for sentence in sentences + summary.notes + summary.doubts:
            say(sentence)
