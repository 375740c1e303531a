"""Printing. Text is never read as markup, and is wrapped and coloured on a terminal only."""

import json
import os
import sys
from collections.abc import Iterable, Sequence
from contextlib import suppress
from typing import TYPE_CHECKING, TextIO

import click

if TYPE_CHECKING:
    from rich.console import Console

json_option = click.option("--json", "as_json", is_flag=True, help="Print the result as JSON.")


def printable(text: str) -> str:
    """The text, with each character that could steer a terminal written as an escape."""
    return "".join(c if c.isprintable() or c == "\n" else ascii(c)[1:-1] for c in text)


def console(*, err: bool = False) -> "Console":
    from rich.console import Console

    return Console(stderr=err, markup=False, emoji=False, highlight=False)


def say(text: str = "", style: str = "", *, err: bool = False) -> None:
    """Print a paragraph in a rich style such as "bold green"."""
    try:
        if (sys.stderr if err else sys.stdout).isatty():
            console(err=err).print(printable(text), style=style)
        else:
            click.echo(printable(text), err=err)
    except OSError:
        if not err:
            raise
        discard(sys.stderr)  # the results and the exit code can still be had


def discard(stream: TextIO) -> None:
    """Drop what a broken stream holds. Python would try it again at exit, and end with code 120."""
    with suppress(OSError), open(os.devnull, "wb") as nowhere:  # noqa: PTH123
        os.dup2(nowhere.fileno(), stream.fileno())


def say_error(text: str) -> None:
    say(f"error: {text}", "red", err=True)


def say_json(document: object) -> None:
    click.echo(json.dumps(document, indent=2, allow_nan=False))


def say_table(headings: Sequence[str], rows: Iterable[tuple[Sequence[str], str]]) -> None:
    """Print rows, each given as its cells and its style."""
    table = [(headings, "bold"), *(([*map(printable, cells)], style) for cells, style in rows)]
    widths = [max(len(cells[i]) for cells, _ in table) for i in range(len(headings))]
    for cells, style in table:
        say("  ".join(map(str.ljust, cells, widths)).rstrip(), style)
