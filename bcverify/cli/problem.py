"""Options that change the problem of a spec, for the commands that read one spec."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import click


class _Path(click.Path):
    """A path that is not empty, which would be the current folder. Readers test the rest."""

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        if value == "":
            self.fail("the path is empty. Is a variable unset?", param, ctx)
        return super().convert(value, param, ctx)


FILE = _Path(path_type=Path, readable=False)
OUTPUT = _Path(readable=False)
"""This stays text, because a last slash makes it a folder."""

horizon_option = click.option(
    "--horizon", metavar="T", help="In place of the spec's: steps, a length of time, or inf."
)
on_exit_option = click.option(
    "--on-exit", metavar="stop|unsafe|assume", help="In place of the spec's rule for exits."
)


def time_limit_option(text: str) -> Callable[[Any], Any]:
    return click.option("--time-limit", type=float, callback=_seconds, metavar="SECONDS", help=text)


def _seconds(_: click.Context, __: click.Parameter, value: float | None) -> float | None:
    if value is not None and not value > 0:  # FloatRange lets nan through
        raise click.BadParameter("it must be a number of seconds above 0")
    return value


def overrides(options: Mapping[str, str | None]) -> dict[str, str]:
    return {key: text for key, text in options.items() if text is not None}
