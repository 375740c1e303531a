"""Options that change the problem of a spec, for the commands that read one spec."""

from collections.abc import Mapping
from pathlib import Path

import click

FILE = click.Path(path_type=Path, readable=False)
"""The readers say what is wrong with a path, so click does not test it."""

horizon_option = click.option(
    "--horizon", metavar="T", help="In place of the spec's: a number of steps, or inf."
)
on_exit_option = click.option(
    "--on-exit", metavar="stop|unsafe|assume", help="In place of the spec's rule for exits."
)


def overrides(options: Mapping[str, str | None]) -> dict[str, str]:
    return {key: text for key, text in options.items() if text is not None}
