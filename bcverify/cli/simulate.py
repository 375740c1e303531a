"""`bcverify simulate`."""

from dataclasses import asdict
from pathlib import Path

import click
from flint import fmpq

from bcverify.cli.output import json_option, say, say_json
from bcverify.cli.problem import FILE, horizon_option, on_exit_option, overrides, time_limit_option
from bcverify.simulation import estimate
from bcverify.spec.errors import InputError
from bcverify.spec.quoting import label

_GRACE = 2.0
"""Seconds past the time limit at which the command ends even with no estimate."""


@click.command("simulate")
@click.argument("path", metavar="SPEC", type=FILE)
@click.option(
    "--runs",
    type=click.IntRange(min=1),
    metavar="N",
    help="Runs from the worst start found. [default: 100000; fewer if they would take long]",
)
@click.option(
    "--seed",
    type=click.IntRange(min=0),
    metavar="N",
    default=0,
    show_default=True,
    help="The seed of the random draws.",
)
@click.option(
    "--steps",
    type=click.IntRange(min=0),
    metavar="N",
    help="Cut each run here; in continuous time, after about this many steps of the integrator. "
    "[default: the horizon, up to 10000; 1000 for unbounded time]",
)
@horizon_option
@on_exit_option
@time_limit_option("Stop after this long, with fewer runs or shorter ones.")
@json_option
def command(
    path: Path,
    runs: int | None,
    seed: int,
    steps: int | None,
    time_limit: float | None,
    as_json: bool,
    **options: str | None,
) -> None:
    """Estimate a spec's probability of success by simulation.

    This is evidence, not a proof. The exit code is 0 whatever the estimate is, 1 if the time
    limit left none, and 2 for bad input.
    """
    from bcverify.simulation.monte_carlo import simulate
    from bcverify.spec.reader import read_spec
    from bcverify.workers.executor import Stopped
    from bcverify.workers.limit import TimeLimit

    limit, cut_short = TimeLimit(time_limit), False

    def late(share: float) -> bool:
        nonlocal cut_short
        passed = limit.seconds_left < (1 - share) * (time_limit or 0)
        cut_short |= passed
        return passed

    spec = limit.run(read_spec, path, overrides(options), grace=_GRACE)
    problem = spec.problem
    try:
        found = limit.run(simulate, problem, runs, seed, steps, late, grace=_GRACE)
    except InputError as error:
        raise InputError(spec.source, error.place, error.cause) from None
    if cut_short and not (found.steps if found.time is None else found.time):
        raise Stopped(f"the time limit of {time_limit:g} s left no time for a run")
    notes = estimate.caveats(found, problem)
    notes += estimate.exit_warnings(problem, found.left, estimate.followed(found, problem))
    notes += spec.warnings
    if cut_short:
        notes.insert(0, f"The simulation was shortened to fit the time limit of {time_limit:g} s.")
    if as_json:
        horizon = float(problem.horizon) if isinstance(problem.horizon, fmpq) else problem.horizon
        settings = {"horizon": horizon, "on_exit": problem.on_exit, "seed": seed}
        say_json(
            {
                "name": spec.name,
                **asdict(found),
                "confidence": estimate.CONFIDENCE,
                **settings,
                "notes": notes,
                "cut_short": cut_short,
            }
        )
        return
    headline, *details = estimate.summary(found, problem)
    say(f"{label(spec.name)}: {headline}", "bold")
    for sentence in details:
        say(sentence)
    for note in notes:
        say(note, "yellow")
