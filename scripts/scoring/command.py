"""The command line of `scripts/scoreboard`."""

import os
import re
import shlex
import shutil
import sys
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor, ProcessPoolExecutor, ThreadPoolExecutor, as_completed
from functools import partial
from pathlib import Path
from typing import Any

import click

from . import tables
from .models import FIELDS
from .problems import KINDS, SIZES, TIMES, VERSION, Case, cached, spec_path
from .runs import Result, Settings, append_result, read_results, synthesize

HELP = """Score `bcverify synth` on random problems of the kind that engineers write.

A seed gives a model with random parameters, a controller, and limits that put its risk between 1e-1
and 1e-5, or below. The truth is the share of fresh runs that fail from the worst start found. The
tables give the share of bounds above 0.9, and the share whose risk is within 10 times the truth, or
1e-4 where no run failed. A bound is false if it lies beyond the truth's confidence interval.

Tune on some seeds, and report on others. ARGUMENTS, after `--`, go to synth. Exits with 1 after a
false bound or a crash.
"""
FOLDER = click.Path(file_okay=False, path_type=Path)


def _seeds(context: click.Context, option: click.Parameter, text: str) -> list[int]:
    seeds = set()
    for part in text.split(","):
        found = re.fullmatch(r"(\d+)(?:-(\d+))?", part)
        if not found or int(found[2] or found[1]) < int(found[1]):
            raise click.BadParameter(f"{part!r} is not a seed, or a range such as 0-199")
        seeds.update(range(int(found[1]), int(found[2] or found[1]) + 1))
    return sorted(seeds)


def _command(context: click.Context, option: click.Parameter, text: str | None) -> list[str]:
    """The command's words, with its program's full path, as it runs in another folder."""
    program, *rest = shlex.split(text or "") or [sys.executable, "-m", "bcverify"]
    found = shutil.which(program)
    if not found:
        raise click.BadParameter(f"there is no program {program}")
    return [str(Path(found).absolute()), *rest]


def _default_cache() -> Path:
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "bcverify-scoreboard"


@click.command(help=HELP)
@click.argument("arguments", nargs=-1)
@click.option("--seeds", default="0-199", show_default=True, callback=_seeds, help="As in 3,10-19.")
@click.option(
    "--kind",
    "kinds",
    multiple=True,
    type=click.Choice([*FIELDS, *KINDS]),
    help="Only this field, or this kind of model.",
)
@click.option(
    "--size",
    "sizes",
    multiple=True,
    type=click.Choice(list(SIZES)),
    help="Only this number of states.",
)
@click.option("--time", type=click.Choice(TIMES), help="Only this kind of time.")
@click.option(
    "--command", callback=_command, help="The bcverify to score. [default: this environment's]"
)
@click.option(
    "--time-limit",
    default=60.0,
    show_default=True,
    type=click.FloatRange(0, min_open=True),
    help="Seconds for each search.",
)
@click.option(
    "-j",
    "--jobs",
    default=1,
    show_default=True,
    type=click.IntRange(1),
    help="Problems at once. Above 1, give synth `-- --jobs 1`.",
)
@click.option(
    "--cache",
    type=FOLDER,
    default=_default_cache,
    envvar="SCOREBOARD_CACHE",
    show_envvar=True,
    help="The folder for problems and their truths.",
)
@click.option(
    "--results",
    type=click.Path(dir_okay=False, path_type=Path),
    help="A file of JSON lines to add to. Seeds that it holds are not run again.",
)
@click.option(
    "--no-run", is_flag=True, help="Only summarise --results, or without it, list the problems."
)
@click.option("--worst", default=0, type=click.IntRange(0), help="List this many loosest bounds.")
@click.option("--write-specs", type=FOLDER, help="Copy the specs to this folder.")
def main(
    arguments: tuple[str, ...],
    seeds: list[int],
    kinds: tuple[str, ...],
    sizes: tuple[str, ...],
    time: str | None,
    command: list[str],
    time_limit: float,
    jobs: int,
    cache: Path,
    results: Path | None,
    no_run: bool,
    worst: int,
    write_specs: Path | None,
) -> None:
    def is_wanted(case: Case) -> bool:
        return (
            case.seed in seeds
            and (not kinds or case.kind in kinds or case.field in kinds)
            and (not sizes or case.size in sizes)
            and time in (None, case.time)
        )

    settings = Settings(command, list(arguments), time_limit)
    stored = _stored(results, None if no_run else settings) if results else []
    scored = [result for result in stored if is_wanted(result.case)]
    if no_run and results:
        seeds = [result.case.seed for result in scored] if write_specs else []
    made = _each(ProcessPoolExecutor(jobs), partial(cached, cache=cache), seeds)
    cases = sorted(filter(is_wanted, made), key=lambda case: case.seed)
    if not cases and not scored:
        raise click.UsageError("no problem matches")
    if write_specs:
        write_specs.mkdir(parents=True, exist_ok=True)
        for case in cases:
            (write_specs / f"{case.name}.yaml").write_bytes(spec_path(case, cache).read_bytes())
    if no_run and not results:
        click.echo("\n".join(map(tables.describe_case, cases)))
        return

    def score(case: Case) -> Result:
        return Result(case, synthesize(spec_path(case, cache), settings), settings)

    done = {result.case.seed for result in scored}
    for result in _each(ThreadPoolExecutor(jobs), score, [c for c in cases if c.seed not in done]):
        scored.append(result)
        if results:
            append_result(results, result)
        click.echo(tables.describe_result(result), err=True)
    click.echo("\n".join(tables.summary(scored)))
    if worst:
        click.echo("\n".join(tables.worst(scored, worst)))
    sys.exit(int(any(result.is_false or result.answer.error for result in scored)))


def _stored(path: Path, settings: Settings | None) -> list[Result]:
    """The file's results. To be added to under `settings`, they must have been made under them."""
    try:
        stored = read_results(path)
        if settings:
            path.parent.mkdir(parents=True, exist_ok=True)
            path.touch()
    except (OSError, ValueError, KeyError, TypeError) as error:
        raise click.UsageError(f"{path} cannot serve as a file of results: {error}") from error
    for result in stored:
        if settings and result.case.version != VERSION:
            raise click.UsageError(f"{path} is from another version of the problems")
        if settings and result.settings != settings:
            raise click.UsageError(f"{path} was made with other settings: {result.settings}")
    return stored


def _each(executor: Executor, function: Callable, items: Iterable) -> Iterator[Any]:
    """The function's values as they come. An interrupt drops what has not started."""
    try:
        for future in as_completed([executor.submit(function, item) for item in items]):
            yield future.result()
    finally:
        executor.shutdown(cancel_futures=True)
