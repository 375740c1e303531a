"""`bcverify completion`."""

import click
from click.shell_completion import BashComplete, FishComplete, ZshComplete

_SHELLS = {"bash": BashComplete, "zsh": ZshComplete, "fish": FishComplete}


@click.command("completion")
@click.argument("shell", type=click.Choice(list(_SHELLS)))
@click.pass_context
def command(ctx: click.Context, shell: str) -> None:
    """Print the tab-completion script for a shell.

    \b
    In ~/.bashrc:  eval "$(bcverify completion bash)"
    """
    completion = _SHELLS[shell](ctx.find_root().command, {}, "bcverify", "_BCVERIFY_COMPLETE")
    click.echo(completion.source())
