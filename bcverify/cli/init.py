"""`bcverify init`."""

import click

from bcverify.cli.output import say_table
from bcverify.spec.errors import InputError

_DEFAULT = "thermostat"


def _starters() -> dict[str, str]:
    """The text of each starter by name. Its first line is a comment that says what it shows."""
    from importlib.resources import files

    found = sorted(files("bcverify").joinpath("starters").iterdir(), key=lambda file: file.name)
    return {
        file.name.removesuffix(".yaml"): file.read_text("utf-8")
        for file in found
        if file.name.endswith(".yaml")
    }


def _complete(_: click.Context, __: click.Parameter, typed: str) -> list[str]:
    return [name for name in _starters() if name.startswith(typed)]


@click.command("init")
@click.argument("example", default=_DEFAULT, shell_complete=_complete)
@click.option("--list", "listing", is_flag=True, help="List the examples.")
def command(example: str, listing: bool) -> None:
    """Print a commented spec to start from.

    \b
      bcverify init > system.yaml
    """
    starters = _starters()
    if listing:
        shows = {name: text.splitlines()[0].lstrip("# ") for name, text in starters.items()}
        titles = {name: f"{name} (default)" if name == _DEFAULT else name for name in shows}
        rows = [([titles[name], shows[name]], "") for name in shows]
        say_table(["example", "shows"], rows)
    elif example in starters:
        click.echo(starters[example], nl=False)
    else:
        cause = f"there is no such example; choose from {', '.join(starters)}"
        raise InputError(example, "", f"{cause}. To make a file: bcverify init > system.yaml")
