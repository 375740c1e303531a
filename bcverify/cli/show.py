"""`bcverify show`."""

import sys
from pathlib import Path

import click

from bcverify.cli.output import printable, say_error
from bcverify.cli.problem import FILE
from bcverify.spec.quoting import label


@click.command("show")
@click.argument("path", metavar="CERT", type=FILE)
@click.option(
    "--format",
    "style",
    type=click.Choice(["text", "latex", "python"]),
    default="text",
    show_default=True,
)
def command(path: Path, style: str) -> None:
    """Check a certificate, then print it as text, LaTeX or Python."""
    from bcverify.cli.verified import verified
    from bcverify.show import latex, python, text
    from bcverify.show.claim import conditions, describe

    name, result = verified(path)
    claim = list(describe(result))
    if result.certificate is None or result.bound == 0:
        say_error(f"{label(path)}: there is no certificate to show. {' '.join(claim)}")
        sys.exit(1)
    if warning := conditions(result):
        claim.append(warning)
    render = {"text": text.render, "latex": latex.render, "python": python.render}[style]
    title = name if style == "python" else label(name)  # there it is data
    click.echo(printable(render(title, claim, result.problem, result.certificate)))
