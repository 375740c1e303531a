"""Files on disk: telling a report from the rest, and writing one whole, in turn with others."""

import os
import re
import shutil
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from zlib import crc32

from filelock import FileLock

from bcverify.report.document import MAX_REPORT_BYTES
from bcverify.spec.errors import InputError

_FORMAT = re.compile(rb'"format"\s*:\s*"bcverify/[0-9]+"')
_PATIENCE = 120
"""Seconds. The holder may be checking a large proof; after this long it is taken to be frozen."""


def is_report(path: Path) -> bool:
    """Whether a file says that it is a report of ours, in any format. It may be a damaged one."""
    with suppress(OSError):
        if path.is_file():
            with path.open("rb") as file:
                head = file.read(4096)
                return bool(
                    _FORMAT.search(head) or _FORMAT.search(head + file.read(MAX_REPORT_BYTES))
                )
    return False


def write_atomically(path: Path, data: str | bytes) -> None:
    """Text is written as UTF-8. A link is followed, and a device or a pipe is written in place."""
    content = data.encode(errors="backslashreplace") if isinstance(data, str) else data
    with _explained(path):
        if _is_stream(path):
            path.write_bytes(content)
            return
        with _scratch(path) as (scratch, target):
            with scratch.open("wb") as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
            if target.exists():
                shutil.copymode(target, scratch)
            scratch.replace(target)


def require_writable(path: Path) -> None:
    """Raise now what `write_atomically` would raise later, and leave nothing behind."""
    with _explained(path):
        if not _is_stream(path):
            with _scratch(path):
                pass


def _is_stream(path: Path) -> bool:
    if path.is_dir():
        raise InputError(str(path), "", "cannot write the file: this is a folder; name a file")
    if path.exists() and not os.access(path, os.W_OK):
        raise InputError(str(path), "", "cannot write the file: it is read-only")
    return path.exists() and not path.is_file()


@contextmanager
def _scratch(path: Path) -> Iterator[tuple[Path, Path]]:
    """A new empty file beside the one that `path` leads to, and that one."""
    target = Path(os.path.realpath(path))
    scratch = target.with_name(f".bcverify-{os.urandom(8).hex()}.tmp")
    scratch.touch(exist_ok=False)
    try:
        yield scratch, target
    finally:
        scratch.unlink(missing_ok=True)


@contextmanager
def _explained(path: Path) -> Iterator[None]:
    try:
        yield
    except FileNotFoundError:
        cause = "cannot write the file: its folder does not exist; create it, or name another"
        raise InputError(str(path), "", cause) from None
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(str(path), "", f"cannot write the file: {reason}") from None


@contextmanager
def locked(path: Path) -> Iterator[None]:
    """Where no lock can be had, the caller goes ahead without one rather than lose its result."""
    target = Path(os.path.realpath(path))
    mark = target.parent / f".bcverify-{crc32(os.fsencode(target.name.casefold())):08x}.lock"
    with ExitStack() as stack:
        if target.is_file() or not path.exists():  # a device or a pipe holds nothing to compare
            with suppress(OSError):
                stack.enter_context(FileLock(mark, timeout=_PATIENCE))
            stack.callback(_remove, mark)
        yield


def _remove(mark: Path) -> None:
    """This is safe while the lock is held: filelock tries again if it wins a removed file."""
    with suppress(OSError):  # Windows refuses, and there filelock removes it on release
        mark.unlink()
