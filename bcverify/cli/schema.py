"""`bcverify schema`."""

import click

from bcverify.cli.output import say_json


@click.command("schema")
def command() -> None:
    """Print the JSON Schema of a spec, for editors."""
    from bcverify.spec.schema import spec_schema

    say_json(spec_schema())
