"""`bcverify plot`."""

import sys
from collections.abc import Sequence
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING

import click

from bcverify.cli.output import say
from bcverify.cli.problem import FILE
from bcverify.spec.errors import InputError
from bcverify.spec.quoting import label

if TYPE_CHECKING:
    from flint import fmpq

_FORMATS = ("png", "svg", "pdf")


def _items(texts: Sequence[str]) -> list[str]:
    return [item.strip() for text in texts for item in text.split(",")]


def _assignments(option: str, texts: Sequence[str], form: str) -> dict[str, list["fmpq"]]:
    """From name=value or name=low..high, whichever `form` shows, to the values of each name."""
    from bcverify.spec.document.node import Node
    from bcverify.spec.expressions.scope import Scope

    found = {}
    for item in _items(texts):
        name, equals, value = (part.strip() for part in item.partition("="))
        if not equals or value.count("..") != form.count(".."):
            raise InputError(option, "", f"write {form}, not '{item}'")
        if name in found:
            raise InputError(option, "", f"'{name}' is given twice")
        found[name] = [Scope().number(Node(part, option, name)) for part in value.split("..")]
    return found


def _time(text: str) -> "fmpq":
    from bcverify.spec.document.node import Node
    from bcverify.spec.expressions.scope import Scope

    if not 0 < (time := Scope().number(Node(text, "--until"))) < 10**100:
        raise InputError("--until", "", "give a time above 0 and below 1e100")
    return time


@click.command("plot")
@click.argument("path", metavar="CERT", type=FILE)
@click.option("-o", "--output", type=FILE, required=True, help="A .png, .svg or .pdf file.")
@click.option("--axes", metavar="X,Y", multiple=True, help="One or two variables to plot along.")
@click.option(
    "--slice",
    "slices",
    metavar="NAME=VALUE",
    multiple=True,
    help="Hold another variable here. [default: at a central start]",
)
@click.option("--range", "ranges", metavar="NAME=LOW..HIGH", multiple=True, help="An axis's ends.")
@click.option("--functions", metavar="B_1,B_2", multiple=True, help="The functions to draw.")
@click.option(
    "--steps", type=click.IntRange(0, 100_000), metavar="N", help="The length of the sample runs."
)
@click.option("--until", metavar="TIME", help="The same in continuous time.")
@click.option(
    "--part",
    metavar="N|whole",
    help="The part of the proof to draw, as in `show`. [default: the one that limits the bound]",
)
def command(
    path: Path,
    output: Path,
    axes: tuple[str, ...],
    slices: tuple[str, ...],
    ranges: tuple[str, ...],
    functions: tuple[str, ...],
    steps: int | None,
    until: str | None,
    part: str | None,
) -> None:
    """Check a report, then draw its sets, functions and sample runs.

    A report with no proof gets its sets and runs drawn, and exit code 1.
    """
    file_format = output.suffix.lower().removeprefix(".")
    if file_format not in _FORMATS:
        raise InputError(str(output), "", "the picture's name must end in .png, .svg or .pdf")
    if find_spec("matplotlib") is None:
        cause = "in bcverify's source folder, run: pip install '.[plot]'"
        raise InputError("plot", "", f"matplotlib is not installed; {cause}")
    from bcverify.cli.verified import verified
    from bcverify.plot.picture import Choices, render
    from bcverify.report.files import require_writable, write_atomically

    held = _assignments("--slice", slices, "name=value")
    ends = _assignments("--range", ranges, "name=low..high")
    choices = Choices(
        _items(axes),
        {name: value for name, (value,) in held.items()},
        {n: (low, high) for n, (low, high) in ends.items()},
        _items(functions),
        steps,
        None if until is None else _time(until),
        part,
    )
    require_writable(output)
    name, result = verified(path)
    write_atomically(output, render(name, result, choices, file_format))
    say(f"Picture: {label(output)}")
    if result.bound == 0:
        say(f"{label(path)} proves no bound above 0.", err=True)
        sys.exit(1)
