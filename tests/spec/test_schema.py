import json
from dataclasses import replace

import pytest
import yaml
from jsonschema import Draft7Validator

from bcverify.spec.reader import read_spec
from bcverify.spec.schema import spec_schema
from bcverify.spec.sections.search import SEARCH_KEYS
from bcverify.spec.writer import problem_document
from tests.spec.base import HORIZON, STATE, UNSAFE, edited
from tests.spec.generate import SHIPPED

SCHEMA = json.loads(json.dumps(spec_schema()))
VALIDATOR = Draft7Validator(SCHEMA)


def test_the_schema_is_one_and_has_every_search_key():
    Draft7Validator.check_schema(SCHEMA)
    assert tuple(SCHEMA["properties"]["search"]["properties"]) == SEARCH_KEYS


@pytest.mark.parametrize("path", SHIPPED, ids=lambda path: path.stem)
def test_shipped_and_written_specs_validate(path):
    VALIDATOR.validate(yaml.safe_load(path.read_text(encoding="utf-8")))
    problem = replace(read_spec(path).problem, enclosed=())  # only a report names those
    VALIDATOR.validate(problem_document(problem))


def test_words_may_have_capitals():
    VALIDATOR.validate(yaml.safe_load(edited("normal", "Gaussian")))


@pytest.mark.parametrize(
    "changes",
    [
        ("horizon", "horizn"),
        ("initial", "inital"),
        ("normal", "nromal"),
        ("std", "sigma"),
        ("std: 1", "std: -1"),
        ("std: 1", "std: 1, variance: 1"),
        (STATE, "{x: [0, 0, 5]}"),
        (UNSAFE, "{wehre: [x >= 1]}"),
        (HORIZON, "on_exit: halt"),
        (HORIZON, "target: 99"),
        (HORIZON, "search: {degre: 4}"),
        (HORIZON, "search: {degree: 0}"),
        (HORIZON, "search: {family: [ibc, chian]}"),
    ],
)
def test_typos_do_not(changes):
    assert not VALIDATOR.is_valid(yaml.safe_load(edited(*changes)))
