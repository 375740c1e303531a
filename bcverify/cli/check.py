"""`bcverify check`."""

import sys
from pathlib import Path

import click

from bcverify.cli.output import json_option
from bcverify.cli.problem import FILE, time_limit_option


@click.command("check")
@click.argument("certificates", metavar="CERT...", nargs=-1, required=True, type=FILE)
@click.option("--spec", type=FILE, help="Also demand that it is about this spec's problem.")
@click.option("--target", metavar="P", help="Also demand a bound of at least P.")
@time_limit_option("Give up on a report after this long. It then counts as unknown.")
@json_option
def command(
    certificates: tuple[Path, ...],
    spec: Path | None,
    target: str | None,
    time_limit: float | None,
    as_json: bool,
) -> None:
    """Prove reports again in exact arithmetic, with no solver.

    A folder stands for every *.cert.json in it, at any depth. The exit code is 0 when each proves
    a bound above 0 and meets --target, 1 when one does not, and 2 for a malformed file.
    """
    from bcverify.batch.checking import check_files
    from bcverify.batch.paths import find_reports, is_batch
    from bcverify.cli.summary import show
    from bcverify.spec.document.node import Node
    from bcverify.spec.expressions.scope import Scope
    from bcverify.spec.reader import read_spec
    from bcverify.spec.sections.search import read_target
    from bcverify.workers.limit import TimeLimit

    wanted = None if target is None else read_target(Node(target, "--target"), Scope())
    files = find_reports(certificates)
    given = TimeLimit(time_limit).run(read_spec, spec) if spec else None
    summaries = list(check_files(files, given, wanted, time_limit))
    sys.exit(show(summaries, batch=is_batch(certificates), as_json=as_json, wrote=False))
