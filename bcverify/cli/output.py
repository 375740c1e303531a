"""Printing. Text is never read as markup, and is wrapped and coloured on a terminal only."""

import json
import sys
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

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
    if (sys.stderr if err else sys.stdout).isatty():
        console(err=err).print(printable(text), style=style)
    else:
        click.echo(printable(text), err=err)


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
