"""From a file to its text, however an editor saved it."""

import json
import re
from pathlib import Path

from bcverify.spec.errors import InputError

UNDECODABLE = "\ufffd"
"""Stands for bytes that are not in the file's encoding. They do no harm in a comment."""
NOT_UTF_8 = "this is not UTF-8 text; save the file as UTF-8"

_INVISIBLE = re.compile("[\u00ad\u200b\u200e\u200f\u2060\ufeff]")
_SPACES = re.compile("[\u00a0\u2000-\u200a\u202f\u205f\u3000]")


def read_text(path: Path, limit: int) -> str:
    """The text of a UTF-8, UTF-16 or UTF-32 file of at most `limit` bytes."""
    try:
        if path.is_dir():
            raise InputError(str(path), "", "this is a folder; name a file")
        with path.open("rb") as file:
            data = file.read(limit + 1)
    except FileNotFoundError:
        raise InputError(str(path), "", "there is no such file") from None
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(str(path), "", f"cannot read the file: {cause}") from None
    require_size(len(data), limit, str(path))
    return data.decode(json.detect_encoding(data), errors="replace")


def require_size(size: int, limit: int, source: str) -> None:
    if size > limit:
        raise InputError(source, "", f"the file is larger than the limit of {limit:,} bytes")


def tidy(text: str) -> str:
    """The text with plain line ends and spaces, and without marks that cannot be seen."""
    if not text.isascii():
        text = _SPACES.sub(" ", _INVISIBLE.sub("", text))
    return text.rstrip("\0\x1a").replace("\r\n", "\n").replace("\r", "\n")
