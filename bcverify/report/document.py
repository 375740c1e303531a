"""A report as JSON text: laid out for reading, and parsed strictly and within limits."""

import json
from decimal import Decimal, InvalidOperation
from typing import NoReturn

from bcverify.spec.document.encoding import NOT_UTF_8, UNDECODABLE, require_size, tidy
from bcverify.spec.errors import InputError
from bcverify.spec.quoting import quote

FORMATS = ("bcverify/1", "bcverify/2", "bcverify/3")
"""A report is written in the first that can hold it."""

MAX_REPORT_BYTES = 64_000_000
MAX_VALUES = 5_000_000
MAX_CONTAINERS = 1_000_000
MAX_OPERATORS = 3_000_000

NOT_A_CERTIFICATE = (
    "this is not a certificate; if it is a spec, run 'bcverify synth' on it and check the "
    "NAME.cert.json that it writes"
)

_SHORT = 80
_COUNTED = (
    (",", MAX_VALUES, "values"),
    ("[{", MAX_CONTAINERS, "lists and objects"),
    ("+*/^(", MAX_OPERATORS, "operators"),
    ("-", MAX_VALUES, "minus signs"),
)


class Compact(str):
    """JSON text that `layout` leaves as it is."""

    @classmethod
    def of(cls, value: object) -> "Compact":
        return cls(json.dumps(value, separators=(",", ":"), allow_nan=False))


def layout(value: object, indent: str = "") -> str:
    """ASCII JSON in which whatever is short takes one line."""
    if isinstance(value, Compact):
        return value
    inner = indent + "  "
    if isinstance(value, dict):
        ends, lines = "{}", [f"{json.dumps(k)}: {layout(v, inner)}" for k, v in value.items()]
    elif isinstance(value, list):
        ends, lines = "[]", [layout(item, inner) for item in value]
    else:
        return json.dumps(value, allow_nan=False)
    if sum(len(line) + 2 for line in lines) + len(inner) <= _SHORT:
        return ends[0] + ", ".join(lines) + ends[1]
    return f"{ends[0]}\n{inner}" + f",\n{inner}".join(lines) + f"\n{indent}{ends[1]}"


def parse_json(text: str, source: str) -> object:
    """The data of a report. A number with a point or an exponent is an exact `Decimal`."""

    def refuse(cause: str, place: str = "") -> NoReturn:
        raise InputError(source, place, cause) from None

    def unique(pairs: list[tuple[str, object]]) -> dict[str, object]:
        entries: dict[str, object] = {}
        for key, value in pairs:
            if key in entries:
                refuse(f"the key {quote(key)} is given twice in one object")
            entries[key] = value
        return entries

    require_size(len(text), MAX_REPORT_BYTES, source)
    text = tidy(text).rstrip()
    if not text:
        refuse("the file is empty; run 'bcverify synth' to write a certificate")
    if not text.lstrip().startswith("{"):
        wrapped = '"format"' in text
        refuse("remove the text before the first '{'" if wrapped else NOT_A_CERTIFICATE, "line 1")
    if UNDECODABLE in text:
        line = text.count("\n", 0, text.index(UNDECODABLE)) + 1
        refuse(NOT_UTF_8, f"line {line}")
    for signs, limit, what in _COUNTED:
        if sum(map(text.count, signs)) > limit:
            refuse(f"the file has more {what} than the limit of {limit:,}")
    try:
        return json.loads(
            text,
            object_pairs_hook=unique,
            parse_float=Decimal,
            parse_constant=lambda word: refuse(f"{word} is not a JSON number"),
        )
    except json.JSONDecodeError as error:
        refuse(_syntax_fault(error, text), f"line {error.lineno}")
    except RecursionError:
        refuse("the nesting is far past the limit that a certificate has use for")
    except (ValueError, InvalidOperation):
        refuse("a JSON number is past the limit on digits or on its exponent")


def _syntax_fault(error: json.JSONDecodeError, text: str) -> str:
    unclosed = text.count("{") > text.count("}")
    if unclosed and (len(text) - error.pos <= len(r"\u0000") or "Unterminated" in error.msg):
        return "the file is cut short; copy it again, or run 'bcverify synth' again"
    if '"format"' not in text:
        return NOT_A_CERTIFICATE
    return f"this is not valid JSON: {error.msg.removesuffix(' at').lower()}, column {error.colno}"
