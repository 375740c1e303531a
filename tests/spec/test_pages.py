"""The specs that the manual shows are read, and fit the schema."""

import pytest
import yaml

from bcverify.spec.reader import parse_spec, spec_from_data
from tests.manual.pages import blocks
from tests.spec.generate import ROOT
from tests.spec.test_schema import VALIDATOR


def snippets(page):
    found = blocks((ROOT / "docs" / page).read_text(encoding="utf-8"))
    return [text for language, text in found if language == "yaml"]


BASE, *RECIPES = snippets("recipes.md")


@pytest.mark.parametrize("text", [BASE, *snippets("models.md")], ids=lambda text: text[:30])
def test_a_whole_spec(text):
    VALIDATOR.validate(yaml.safe_load(text))
    assert parse_spec(text, "page").warnings == ()


@pytest.mark.parametrize("text", RECIPES, ids=lambda text: text[:30])
def test_a_recipe(text):
    base, change = yaml.safe_load(BASE), yaml.safe_load(text)
    data = base | change | {"sets": base["sets"] | change.get("sets", {})}
    VALIDATOR.validate(data)
    spec = spec_from_data(data, "recipe")
    assert spec.warnings == () and spec.problem != parse_spec(BASE, "base").problem
