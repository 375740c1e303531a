"""A JSON Schema of the spec, for editors. It knows the keys and their shapes, and no more."""

from collections.abc import Iterable, Mapping

from bcverify.methods.tables import family_names
from bcverify.model.distributions import DISTRIBUTIONS, PROCESSES
from bcverify.model.problem import OnExit
from bcverify.spec.contents import law_keys
from bcverify.spec.sections.noise import SYNONYMS
from bcverify.spec.sections.search import COVERS, RANGES
from bcverify.spec.sections.system import TIMES

Schema = dict[str, object]

_NUMBER: Schema = {"type": ["number", "string"]}
_NUMBERS: Schema = {"type": ["number", "string", "array"], "items": _NUMBER}
_MATRIX: Schema = {"type": ["number", "string", "array"], "items": _NUMBERS}
_FLAG: Schema = {"type": ["boolean", "null"]}
_PIECE: Schema = {"$ref": "#/definitions/piece"}


def spec_schema() -> Schema:
    sets = {
        "state": _about("The set on which the conditions hold", _one_or_many(_PIECE, maxItems=1)),
        "initial": _about("Where runs start; a list is a union", _one_or_many(_PIECE, minItems=1)),
        "unsafe": _about("Where runs fail; a list is a union", _one_or_many(_PIECE)),
        "goal": _about(
            "Where runs must arrive; a list is a union", _one_or_many(_PIECE, minItems=1)
        ),
    }
    size: Schema = {"type": ["integer", "string"], "minimum": 1}
    vector: Schema = {"anyOf": [size, _object({"size": size, "ring": _FLAG}, ["size"])]}
    keys = {
        "$schema": {"type": "string"},
        "name": _about("A name for reports; the file's by default", _NUMBER),
        "time": _about("Whether the dynamics give next values or derivatives", _word(TIMES)),
        "clock": _about(
            "A name for the number of the step, or for the time", {"type": ["string", "null"]}
        ),
        "parameters": _about("Numbers and matrices; each may use earlier ones", _named(_MATRIX)),
        "vectors": _about("Each vector and its size; x stands for x1, x2, ...", _named(vector)),
        "define": _about("Named expressions; each may use earlier ones", _named(_MATRIX)),
        "dynamics": _about(
            "Each state variable and its next value, or its derivative in continuous time",
            {"type": "object", "minProperties": 1, "additionalProperties": _MATRIX},
        ),
        "noise": _about("Each noise variable and its distribution or process", _named(_law())),
        "disturbances": _about(
            "Unknowns that may take any value in an interval", _named(_interval())
        ),
        "inputs": _about("What a controller sets: an interval, or values", _named(_domain())),
        "sets": _object(sets, ["state", "initial"]),
        "horizon": _about(
            "The number of steps, or the length of continuous time; leave out for unbounded time",
            {"type": ["number", "string", "null"], "minimum": 0},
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
        "additionalProperties": _domain(),
    }


def _interval() -> Schema:
    ends = _one_or_many(_NUMBER, minItems=2, maxItems=2)
    return _about("An interval [low, high], or a point", ends)


def _domain() -> Schema:
    values = _about(
        "Whole numbers a..b; for an input, also any list", _one_or_many(_NUMBER, minItems=1)
    )
    return {"anyOf": [_interval(), _object({"values": values}, ["values"])]}


def _law() -> Schema:
    def form(name: str, keys: Mapping[str, Schema], own: str = "distribution") -> Schema:
        names = [name, *(other for other, meant in SYNONYMS.items() if meant == name)]
        return _object({own: _word(names), **keys}, [*keys] if name == "moments" else [own, *keys])

    forms = [
        form("normal", {"mean": _NUMBERS, "std": {**_NUMBERS, "minimum": 0}}),
        form("normal", {"mean": _NUMBERS, "covariance": _MATRIX}),
    ]
    for own, kinds in (("distribution", DISTRIBUTIONS), ("process", PROCESSES)):
        forms += [form(x, dict.fromkeys(law_keys(kinds[x]), _NUMBERS), own) for x in kinds]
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
        "family": _one_or_many(_word(family_names()), minItems=1),
        **{key: wholes(key) for key in RANGES},
        "alpha": multipliers,
        "beta": multipliers,
        "cover": _one_or_many(_word(COVERS), minItems=1),
        "refine": _about("Whether the search may split the problem by rules", _FLAG),
    }
    return {**_object(keys), "type": ["object", "null"]}
