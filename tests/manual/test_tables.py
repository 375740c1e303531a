"""The manual's tables say what the code does."""

import re
import tomllib

import pytest

from bcverify import Estimate, Result
from bcverify.batch.summary import NoResult, Summary
from bcverify.cli.main import main
from bcverify.methods.tables import family_names
from bcverify.model.traits import FLOWS, Trait
from bcverify.proof.leaf import covered_by
from bcverify.rules import RULES
from tests.support.commands import ROOT


def section(page, heading):
    text = (ROOT / "docs" / page).read_text(encoding="utf-8")
    return text.split(f"\n## {heading}\n")[1].split("\n## ")[0]


def rows(text):
    lines = (line for line in text.splitlines() if line.startswith("|") and "---" not in line)
    return [[cell.strip() for cell in line.split("|")[1:-1]] for line in lines]


def names(cell):
    return re.findall(r"`([\w-]+)", cell)


def listed(page, heading):
    """The names in the first column."""
    return {name for row in rows(section(page, heading)) for name in names(row[0])}


def test_the_table_of_traits_is_what_the_checker_allows():
    (_, *headings), *body = rows(section("theory.md", "What serves what"))
    traits = [
        Trait(row[0][0].lower() + row[0][1:] if "`" not in row[0] else row[0][1:-1]) for row in body
    ]
    assert traits == list(Trait)
    shown = {
        name: {trait for trait, row in zip(traits, body, strict=True) if row[i] == "✓"}
        for i, heading in enumerate(headings, 1)
        for name in names(heading)
    }
    assert shown.keys() == {*family_names(), *RULES}
    for name, rule in RULES.items():
        assert shown[name] == rule.covers, name
    for name in family_names():
        assert shown[name] == covered_by(name, frozenset({Trait.CONTINUOUS})), name
        assert shown[name] - FLOWS == covered_by(name, frozenset()) - FLOWS, name


def test_every_family_and_rule_has_a_row():
    assert listed("theory.md", "Families") == {"family", *family_names()}
    assert listed("theory.md", "Rules") == set(RULES)


@pytest.mark.parametrize("command", ["synth", "check"])
def test_every_option_has_a_row(command):
    options = main.get_command(None, command).params
    flags = {flag for p in options for flag in (*p.opts, *p.secondary_opts) if flag[0] == "-"}
    assert listed("commands.md", command) == flags


def test_every_key_and_member_has_a_row():
    assert listed("commands.md", "JSON output") == Summary(NoResult.ERROR).document().keys()
    assert listed("api.md", "`Result`") == {name for name in dir(Result) if name[0] != "_"}
    assert listed("api.md", "`Estimate`") == Estimate.__annotations__.keys()


def test_the_packages_are_listed_by_their_layers():
    shown = [names(row[0])[0] for row in rows(section("architecture.md", "Packages"))[1:]]
    assert sorted(shown) == sorted(p.parent.name for p in ROOT.glob("bcverify/*/__init__.py"))
    settings = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
    layers = settings["tool"]["importlinter"]["contracts"][0]["layers"]
    layered = [name for layer in reversed(layers) for name in layer.split(" | ")]
    assert shown == [*layered, "methods"]
