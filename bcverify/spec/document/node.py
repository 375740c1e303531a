"""One view of YAML, JSON and Python data, in which every value can say where it is."""

import re
import unicodedata
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from decimal import Decimal
from numbers import Rational, Real
from pathlib import Path
from types import MappingProxyType

from flint import fmpq, fmpz

from bcverify.model.limits import LimitError
from bcverify.spec.document.encoding import NOT_UTF_8, UNDECODABLE, read_text, require_size, tidy
from bcverify.spec.document.markup import Located, parse_markup
from bcverify.spec.errors import InputError
from bcverify.spec.limits import MAX_LIST, MAX_NODES, MAX_SPEC_BYTES, require_short
from bcverify.spec.quoting import printable, quote, suggest

Hints = Mapping[str, str]
"""Remedies for wrong words, in lower case, where the nearest right one would mislead."""

_NO_HINTS: Hints = MappingProxyType({})
_FLAGS = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}
_WORDS = re.compile(r"[^\s()*+,^-]{1,500}")


@dataclass(frozen=True)
class Node:
    """A value with its place. Each method raises `InputError` if the value is of another kind."""

    value: object
    source: str
    path: str = ""
    line: int | None = None

    def error(self, cause: str) -> InputError:
        place = [f"line {self.line}" if self.line else "", self.path]
        return InputError(self.source, ", ".join(filter(None, place)), cause)

    @contextmanager
    def blamed(self) -> Iterator[None]:
        """Give this place to errors that have none."""
        try:
            yield
        except LimitError as error:
            raise self.error(str(error)) from None
        except InputError as error:
            raise error if error.source or error.place else self.error(error.cause) from None

    @property
    def is_mapping(self) -> bool:
        return isinstance(self.value, Mapping)

    @property
    def is_list(self) -> bool:
        return isinstance(self.value, list | tuple | range)

    def expected(self, what: str) -> InputError:
        value = self.value
        if value is None or (isinstance(value, str) and not value.strip()):
            return self.error(f"the value is missing; give {what}")
        if self.is_mapping or self.is_list:
            found = "a mapping" if self.is_mapping else "a list"
        elif isinstance(value, str):
            found = f"the text {quote(value)}"
        elif isinstance(value, bool | float | Decimal):
            found = printable(str(value).lower())
        else:
            found = f"a value of type {type(value).__name__}"
        return self.error(f"expected {what}, not {found}")

    def text(self, what: str = "a value") -> str:
        """A scalar as it was written. A float is its shortest decimal."""
        value = self.value
        if isinstance(value, str) and value.strip():
            return self._clean(value)
        if isinstance(value, Rational | fmpq | fmpz) and not isinstance(value, bool):
            number = fmpq(int(value.numerator), int(value.denominator))
            with self.blamed():
                require_short(number.height_bits())
            return str(number)
        if isinstance(value, Real | Decimal) and not isinstance(value, bool):
            return str(value)
        raise self.expected(what)

    def choice(self, known: Collection[str], what: str, hints: Hints = _NO_HINTS) -> str:
        """One of the known lower-case words, in any case."""
        word = self.text(f"one of {', '.join(known)}")
        if word.lower() not in known:
            fix = hints.get(word.lower()) or suggest(word, known)
            raise self.error(f"there is no {what} {quote(word)}; {fix}")
        return word.lower()

    def flag(self) -> bool:
        word = str(self.value) if isinstance(self.value, bool) else self.text("true or false")
        if word.lower() not in _FLAGS:
            raise self.expected("true or false")
        return _FLAGS[word.lower()]

    def items(self, what: str = "a list", limit: int = MAX_LIST) -> list["Node"]:
        if not isinstance(self.value, list | tuple | range):
            raise self.expected(what)
        if self.value[limit:]:
            raise self.error(f"the list is longer than the limit of {limit:,} entries")
        return [self._child(item, f"{self.path}[{i}]") for i, item in enumerate(self.value)]

    def sparse_items(self, limit: int) -> dict[int, "Node"]:
        """By position, without those that are plainly 0: a large matrix has little else."""
        if not isinstance(self.value, list | tuple | range) or self.value[limit:]:
            return dict(enumerate(self.items("a row, as a list of numbers", limit)))
        return {
            i: self._child(item, f"{self.path}[{i}]")
            for i, item in enumerate(self.value)
            if type(item) not in (int, float) or item
        }

    @property
    def length(self) -> int:
        return len(self.value) if isinstance(self.value, list | tuple | range) else 1

    def one_or_many(self, limit: int = MAX_LIST) -> list["Node"]:
        return self.items(limit=limit) if self.is_list else [self]

    def entries(self, what: str = "a mapping", limit: int = MAX_NODES) -> dict[str, "Node"]:
        if not isinstance(self.value, Mapping):
            raise self.expected(what)
        if len(self.value) > limit:
            raise self.error(f"there are more entries than the limit of {limit:,}")
        entries: dict[str, Node] = {}
        for key, item in self.value.items():
            parts = key if isinstance(key, tuple) else (key,)
            if not all(isinstance(part, str) for part in parts):
                raise self.error("every key must be a string")
            written = ", ".join(parts)
            prefix = f"{self.path}." if self.path else ""
            child = self._child(item, prefix + printable(written))
            name = child._clean(written)
            if entries.setdefault(name, child) is not child:
                raise child.error(f"{quote(name)} is given twice; keep one")
        return entries

    def fields(
        self, required: Sequence[str], optional: Sequence[str] = (), hints: Hints = _NO_HINTS
    ) -> dict[str, "Node"]:
        """The entries of a mapping with fixed keys. An optional key that is null is left out."""
        known = dict.fromkeys([*required, *optional])
        entries = self.entries(f"a mapping with the keys {', '.join(known)}")
        for key, child in entries.items():
            if key not in known:
                fix = "put a space after ':'" if ":" in key else suggest(key, known)
                raise child.error(f"unknown key {quote(key)}; {hints.get(key.lower(), fix)}")
        for key in required:
            if key not in entries:
                raise self.error(f"the key '{key}' is missing")
        return {
            k: child for k, child in entries.items() if child.value is not None or k in required
        }

    def _child(self, item: object, path: str) -> "Node":
        if isinstance(item, Located):
            return Node(item.value, self.source, path, item.line)
        if hasattr(item, "tolist") and not isinstance(item, Real):  # a NumPy array
            item = item.tolist()
        return Node(item, self.source, path, self.line)

    def _clean(self, text: str) -> str:
        if UNDECODABLE in text:
            raise self.error(NOT_UTF_8)
        return _composed(text).strip()


def _composed(text: str) -> str:
    """An accented letter as one character. Long runs of accents are slow to sort, and no word."""
    if text.isascii():
        return text
    return _WORDS.sub(lambda word: unicodedata.normalize("NFC", word[0]), text)


def parse_tree(text: str, source: str) -> Node:
    require_size(len(text), MAX_SPEC_BYTES, source)
    root = parse_markup(tidy(text), source)
    return Node(root.value, source, line=root.line)


def read_tree(path: Path) -> Node:
    """The contents of a YAML or JSON file."""
    return parse_tree(read_text(path, MAX_SPEC_BYTES), str(path))
