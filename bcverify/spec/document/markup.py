"""YAML or JSON text to nested data in which every scalar is still text and knows its line.

Both are read as a stream of events, so that nesting and aliases meet their limits before anything
is built, and so that `on`, `010` and `0.1` stay as they were written.
"""

import json
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import yaml

from bcverify.spec.errors import InputError
from bcverify.spec.limits import MAX_NESTING, MAX_NODES, MAX_SPEC_BYTES
from bcverify.spec.quoting import DECIMAL_COMMA, printable, quote

_LOADER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
_NULLS = ("null", "Null", "NULL", "~")
_TAGS = [f"tag:yaml.org,2002:{kind}" for kind in ("str", "int", "float", "seq", "map")]
_JSON_TOKEN = re.compile(r'"[^"\\]*(?:\\.[^"\\]*)*"|[][{}\n]|[^][{}\s,:]+')
_NOT_YAML = re.compile(
    "[^\t\n\x20-\x7e\x85\xa0-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]",
)


@dataclass(frozen=True, slots=True)
class Located:
    value: object
    line: int


@dataclass(slots=True)
class _Part:
    """A value, and its size once aliases are written out. A mapping alternates keys and values."""

    line: int
    value: object = None
    anchor: str | None = None
    is_mapping: bool = False
    is_plain: bool = False
    nodes: int = 1
    characters: int = 0
    children: list["_Part"] = field(default_factory=list)


def parse_markup(text: str, source: str) -> Located:
    if bad := _NOT_YAML.search(text):
        line = text.count("\n", 0, bad.start()) + 1
        cause = f"the character {quote(bad[0])} is not text; save the file as plain UTF-8"
        raise InputError(source, f"line {line}", cause)
    builder = _Builder(source)
    for line, event in _json_events(text) if _is_json(text) else _yaml_events(text, source):
        builder.take(event, line)
    documents = [part for part in builder.open[0].children if part.value != ""]
    if not documents:
        raise InputError(
            source, "", "the file is empty; 'bcverify init' prints a spec to start from"
        )
    if len(documents) > 1:
        raise builder.error(documents[1].line, "a second document starts here; keep one to a file")
    return Located(documents[0].value, documents[0].line)


def _is_json(text: str) -> bool:
    try:
        return isinstance(json.loads(text, parse_int=str, parse_float=str), dict)
    except (ValueError, RecursionError):
        return False


def _json_events(text: str) -> Iterator[tuple[int, yaml.Event]]:
    """Valid JSON is not always valid YAML: it may have tabs, surrogate escapes and long keys."""
    line = 1
    for match in _JSON_TOKEN.finditer(text):
        token = match[0]
        if token == "\n":
            line += 1
        elif token in ("{", "["):
            start = yaml.MappingStartEvent if token == "{" else yaml.SequenceStartEvent
            yield line, start(None, None, True)
        elif token in ("}", "]"):
            yield line, yaml.CollectionEndEvent()
        else:
            plain = not token.startswith('"')
            value = token if plain else json.loads(token)
            yield line, yaml.ScalarEvent(None, None, (plain, not plain), value)


def _yaml_events(text: str, source: str) -> Iterator[tuple[int, yaml.Event]]:
    try:
        for event in yaml.parse(text, Loader=_LOADER):
            yield (event.start_mark.line if event.start_mark else 0) + 1, event
    except yaml.MarkedYAMLError as error:
        raise _syntax_error(error, text, source) from None
    except (yaml.YAMLError, ValueError):
        raise InputError(source, "", "this is not valid YAML") from None


def _syntax_error(error: yaml.MarkedYAMLError, text: str, source: str) -> InputError:
    lines = text.split("\n")
    number = min(error.problem_mark.line if error.problem_mark else 0, len(lines) - 1)
    cause = f"this is not valid YAML: {printable(error.problem or 'it cannot be read')}"
    if error.context and error.context_mark and error.context_mark.line != number:
        cause += f" ({error.context} from line {error.context_mark.line + 1})"
    if "\t" in lines[number]:
        fix = "indent with spaces, not tabs"
    elif lines[number].startswith("```"):
        fix = "remove the lines with ```"
    elif re.search(r": +\|[^|]+\|", lines[number]):
        fix = "write the absolute value |x| as abs(x)"
    elif re.search(r"\[[-+.\d]++ +[-+.\d]", lines[number]):
        fix = "write a matrix under 'parameters', with commas: [[1, 0], [0, 1]]"
    elif re.match(r"[^{[]*[{[].*\w\[", lines[number]):
        fix = 'between { } or [ ], put an expression with an index in quotes, as in "x[1]"'
    else:
        fix = "check the brackets, the indentation and the space after ':', or quote the expression"
    return InputError(source, f"line {number + 1}", f"{cause}; {fix}")


class _Builder:
    def __init__(self, source: str) -> None:
        self.source = source
        self.open = [_Part(1)]
        self.anchors: dict[str, _Part] = {}

    def error(self, line: int, cause: str) -> InputError:
        return InputError(self.source, f"line {line}", cause)

    def take(self, event: Any, line: int) -> None:
        if getattr(event, "tag", None) not in (None, *_TAGS):
            raise self.error(line, f"the tag {quote(event.tag)} has no meaning here; remove it")
        if isinstance(event, yaml.ScalarEvent):
            value = None if event.implicit[0] and event.value in _NULLS else event.value
            plain = event.implicit[0] and value is not None
            self._add(_Part(line, value, event.anchor, False, plain, characters=len(event.value)))
        elif isinstance(event, yaml.AliasEvent):
            if event.anchor not in self.anchors:
                raise self.error(line, f"no anchor {quote(event.anchor or '')} ends before here")
            known = self.anchors[event.anchor]
            self._add(_Part(line, known.value, nodes=known.nodes, characters=known.characters))
        elif isinstance(event, yaml.CollectionStartEvent):
            if len(self.open) > MAX_NESTING:
                raise self.error(line, f"the nesting is past the limit of {MAX_NESTING} levels")
            is_mapping = isinstance(event, yaml.MappingStartEvent)
            self.open.append(_Part(line, None, event.anchor, is_mapping))
        elif isinstance(event, yaml.CollectionEndEvent):
            part = self.open.pop()
            self._require_uncut(part.children)
            items = [Located(child.value, child.line) for child in part.children]
            part.value = self._mapping(items) if part.is_mapping else items
            part.children.clear()
            self._add(part)

    def _require_uncut(self, parts: list[_Part]) -> None:
        """Between { } or [ ], YAML ends a value at a comma, even at that of max(0, x)."""
        opened = None
        for part in parts:
            text = str(part.value) if part.is_plain else ""
            if (excess := text.count("(") - text.count(")")) > 0:
                opened = opened or part
            elif excess < 0 and opened and opened.line == part.line:
                cause = f"between {{ }} or [ ], a comma ends {quote(str(opened.value))}"
                raise self.error(opened.line, f"{cause}; put the whole expression in quotes")

    def _add(self, part: _Part) -> None:
        if part.anchor:
            self.anchors[part.anchor] = part
        parent = self.open[-1]
        parent.children.append(part)
        parent.nodes += part.nodes
        parent.characters += part.characters
        if parent.nodes > MAX_NODES or parent.characters > MAX_SPEC_BYTES:
            limit = f"{MAX_NODES:,} values or {MAX_SPEC_BYTES:,} characters"
            raise self.error(
                part.line, f"with aliases written out, this is past the limit of {limit}"
            )

    def _mapping(self, items: list[Located]) -> dict[str, Located]:
        entries: dict[str, Located] = {}
        for key, item in zip(items[::2], items[1::2], strict=True):
            name = self._key(key)
            if name in entries:
                cause = f"{quote(name)} is given twice, first on line {entries[name].line}"
                raise self.error(key.line, f"{cause}; keep one")
            if item.value == "" and re.match("[0-9]", name):
                raise self.error(key.line, f"a comma cuts off {quote(name)}; {DECIMAL_COMMA}")
            entries[name] = Located(item.value, key.line)
        return self._merged(entries.pop("<<")) | entries if "<<" in entries else entries

    def _key(self, key: Located) -> str:
        """A list of names is the same key as those names with commas between."""
        names = [item.value for item in key.value] if isinstance(key.value, list) else [key.value]
        if not all(isinstance(name, str) for name in names):
            raise self.error(key.line, "a key must be a name; put it in quotes if it is one")
        return ", ".join(map(str, names))

    def _merged(self, merge: Located) -> dict[str, Located]:
        """The entries that YAML's `<<` brings in. The first mapping to have a key gives it."""
        entries: dict[str, Located] = {}
        for other in merge.value if isinstance(merge.value, list) else [merge]:
            if not isinstance(other.value, dict):
                raise self.error(merge.line, "'<<' takes a mapping or a list of mappings")
            for name, item in other.value.items():
                entries.setdefault(name, item)
        return entries
