"""The `bcverify` command. A subcommand's module is imported only when it is needed."""

from importlib import import_module
from typing import Any

import click

from bcverify.cli.exits import exit_codes, prepare_streams

COMMANDS = ("init", "synth", "check", "simulate", "audit", "plot", "show", "schema", "completion")
"""Each is the click command `command` of the module of that name in this package."""


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        command: click.Command = import_module(f"bcverify.cli.{cmd_name}").command
        return command

    def main(self, *arguments: Any, **options: Any) -> Any:
        prepare_streams()
        with exit_codes():
            return super().main(*arguments, **options)

    # click's `main` turns a closed pipe in either of these into exit code 1.
    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        with exit_codes():
            return super().parse_args(ctx, args)

    def invoke(self, ctx: click.Context) -> object:
        with exit_codes():
            return super().invoke(ctx)


@click.group("bcverify", cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="bcverify", message="bcverify %(version)s")
def main() -> None:
    """Prove lower bounds on the probability that a system stays safe, or reaches a goal safely.

    Every bound is checked in exact arithmetic. To start:

    \b
      bcverify init > system.yaml
      bcverify synth system.yaml
      bcverify check system.cert.json
    """
