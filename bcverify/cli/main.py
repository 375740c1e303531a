"""The `bcverify` command. A subcommand's module is imported only when it is needed."""

import io
import sys
from importlib import import_module

import click

from bcverify.cli.output import say_error
from bcverify.spec.errors import InputError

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

    def invoke(self, ctx: click.Context) -> object:
        try:
            return super().invoke(ctx)
        except InputError as error:
            say_error(str(error))
            ctx.exit(2)


@click.group("bcverify", cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="bcverify", message="bcverify %(version)s")
def main() -> None:
    """Prove lower bounds on the probability that a stochastic polynomial system stays safe.

    Every bound is checked in exact arithmetic. To start:

    \b
      bcverify init > system.yaml
      bcverify synth system.yaml
      bcverify check system.cert.json
    """
    if isinstance(sys.stdout, io.TextIOWrapper):  # a variable named θ must not stop an ASCII pipe
        sys.stdout.reconfigure(errors="backslashreplace")
