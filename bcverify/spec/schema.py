"""A JSON Schema of the spec, for editors. It knows the keys and their shapes, and no more."""

from collections.abc import Iterable, Mapping

from bcverify.families import FAMILIES
from bcverify.model.distributions import DISTRIBUTIONS
from bcverify.model.problem import OnExit
from bcverify.spec.sections.noise import SYNONYMS, distribution_keys
from bcverify.spec.sections.search import COVERS, RANGES

Schema = dict[str, object]

_NUMBER: Schema = {"type": ["number", "string"]}
_PIECE: Schema = {"$ref": "#/definitions/piece"}


def spec_schema() -> Schema:
    sets = {
        "state": _about("The set on which the conditions hold", _one_or_many(_PIECE, maxItems=1)),
        "initial": _about("Where runs start; a list is a union", _one_or_many(_PIECE, minItems=1)),
        "unsafe": _about("Where runs fail; a list is a union", _one_or_many(_PIECE)),
    }
    keys = {
        "$schema": {"type": "string"},
        "name": _about("A name for reports; the file's by default", _NUMBER),
        "parameters": _about("Numbers, or expressions of earlier parameters", _named(_NUMBER)),
        "dynamics": _about(
            "Each state variable and its next value, a polynomial",
            {"type": "object", "minProperties": 1, "additionalProperties": _NUMBER},
        ),
        "noise": _about("Each noise variable and its distribution", _named(_distribution())),
        "sets": _object(sets, ["state", "initial"]),
        "horizon": _about(
            "The number of steps; leave out for unbounded time",
            {"type": ["integer", "string", "null"], "minimum": 0},
        ),
        "on_exit": _about("What becomes of a run that leaves the state set", _word(OnExit)),
        "target": _about(
            "The bound that counts as success",
            {"type": ["number", "string", "null"], "minimum": 0, "maximum": 1},
        ),
        "search": _about("The certificates to try", _search()),
    }
    return {
        "$schema": "http://json-schema.org/draft-07/schema#",
        "title": "bcverify spec",
        **_object(keys, ["dynamics", "sets"]),
        "definitions": {"piece": _piece()},
    }


def _about(description: str, schema: Schema) -> Schema:
    return {"description": description, **schema}


def _object(properties: Mapping[str, object], required: Iterable[str] = ()) -> Schema:
    return {
        "type": "object",
        "properties": dict(properties),
        "required": list(required),
        "additionalProperties": False,
    }


def _named(value: Schema) -> Schema:
    return {"type": ["object", "null"], "additionalProperties": value}


def _list(item: Schema, **rules: int) -> Schema:
    return {"type": "array", "items": item, **rules}


def _one_or_many(item: Schema, **rules: int) -> Schema:
    return {"anyOf": [item, _list(item, **rules)]}


def _word(words: Iterable[str]) -> Schema:
    """The list lets an editor complete a word, and the pattern accepts it in any case."""
    known = [str(word) for word in words]
    cases = ("".join(f"[{c}{c.upper()}]" for c in word) for word in known)
    return {"anyOf": [{"enum": known}, {"type": "string", "pattern": f"^({'|'.join(cases)})$"}]}


def _piece() -> Schema:
    where = _about("Inequalities, such as x^2 + y^2 <= 1", _one_or_many({"type": "string"}))
    return {
        "type": "object",
        "minProperties": 1,
        "properties": {"where": where},
        "additionalProperties": _about(
            "An interval [low, high], or a point", _one_or_many(_NUMBER, minItems=2, maxItems=2)
        ),
    }


def _distribution() -> Schema:
    def form(name: str, keys: Mapping[str, Schema]) -> Schema:
        names = [name, *(other for other, meant in SYNONYMS.items() if meant == name)]
        required = [*keys] if name == "moments" else ["distribution", *keys]
        return _object({"distribution": _word(names), **keys}, required)

    forms = [
        form("normal", {"mean": _NUMBER, "std": {**_NUMBER, "minimum": 0}}),
        form("normal", {"mean": _list(_NUMBER), "covariance": _list(_list(_NUMBER))}),
    ]
    for name, kind in DISTRIBUTIONS.items():
        keys = distribution_keys(kind).items()
        forms.append(form(name, {key: _list(_NUMBER) if many else _NUMBER for key, many in keys}))
    return {"anyOf": forms}


def _search() -> Schema:
    def wholes(key: str) -> Schema:
        least, most = RANGES[key]
        item = {"type": ["integer", "string"], "minimum": least, "maximum": most}
        return _about("A value, a list or a range a..b", _one_or_many(item, minItems=1))

    multipliers = _about(
        "One value, a list with one value per index, or a list of such lists to choose from",
        _one_or_many(_one_or_many({**_NUMBER, "exclusiveMinimum": 0}, minItems=1), minItems=1),
    )
    keys = {
        "family": _one_or_many(_word(FAMILIES), minItems=1),
        **{key: wholes(key) for key in RANGES},
        "alpha": multipliers,
        "beta": multipliers,
        "cover": _one_or_many(_word(COVERS), minItems=1),
    }
    return {**_object(keys), "type": ["object", "null"]}
