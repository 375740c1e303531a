"""Taking turns at a file, among the processes and threads that write it."""

import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from zlib import crc32

from filelock import FileLock

_PATIENCE = 120
"""Seconds. The holder may be checking a large proof; after this long it is taken to be frozen."""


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
