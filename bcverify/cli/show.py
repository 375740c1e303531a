"""`bcverify show`."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING

import click

from bcverify.cli.output import printable, say_error
from bcverify.cli.problem import FILE
from bcverify.spec.errors import InputError
from bcverify.spec.quoting import label

if TYPE_CHECKING:
    from bcverify.report.result import Result


@click.command("show")
@click.argument("path", metavar="CERT", type=FILE)
@click.option(
    "--format",
    "style",
    type=click.Choice(["text", "latex", "python"]),
    default="text",
    show_default=True,
    help="python gives a module that evaluates the functions.",
)
@click.option(
    "--part",
    metavar="N|whole",
    help="One part of the proof, or the polynomials for the whole problem.",
)
@click.option("--all", "everything", is_flag=True, help="Give every part, and shorten no list.")
def command(path: Path, style: str, part: str | None, everything: bool) -> None:
    """Check a report, then print its proof as text, LaTeX or Python.

    A run that fails is printed too, with exit code 1.
    """
    from bcverify.cli.verified import verified
    from bcverify.show import latex, python, section
    from bcverify.show.notation import Notation
    from bcverify.show.parts import chosen
    from bcverify.show.theorem import Theorem, claim

    name, result = verified(path)
    proof, run = result.best, result.counterexample
    if proof is None:
        said = claim(result, None)
        say_error(f"{label(path)}: there is no certificate to show. {' '.join(said)}")
        if not (run and run.step):
            sys.exit(1)
        if style == "python":
            click.echo(python.render_run(name, said, result.problem, run))
    elif style == "python":
        click.echo(_module(path, name, result, part))
    elif part is not None:
        proof = chosen(result, part)
    if style != "python":
        notation, render = (
            (Notation, section.render) if style == "text" else (latex.Latex, latex.render)
        )
        sections = Theorem(result, notation, everything).sections(label(name), proof)
        click.echo(printable(render(sections)))
    if proof is None:
        sys.exit(1)


def _module(path: Path, name: str, result: "Result", part: str | None) -> str:
    from bcverify.report.tree import numbered
    from bcverify.show.display import display
    from bcverify.show.parts import WHOLE, chosen, no_polynomials, whole_of
    from bcverify.show.python import statement
    from bcverify.show.theorem import claim
    from bcverify.show.wording import listed

    proof = whole_of(result) if part is None else chosen(result, part)
    if proof and proof.is_leaf and (write := display(proof.node.method).python):
        theorem = statement(name, claim(result, proof), proof.problem)
        return write(proof.problem, proof.node, theorem)
    nodes = numbered(result.tree) if result.tree else {}
    others = [str(i) for c, i in nodes.items() if c.is_leaf and display(c.node.method).python]
    if whole_of(result):
        others.append(WHOLE)
    cause = no_polynomials(result) if part is None else f"part {part} holds no polynomials itself"
    if others:
        cause += f". Those of a part are printed with --part {listed(others, ' or ')}"
    raise InputError(str(path), "--format python", cause)
