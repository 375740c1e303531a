"""Errors as exit codes. Code 1 means "not proved", so no failure to print may end in it."""

import errno
import io
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager

from bcverify.cli.output import discard, say_error
from bcverify.spec.errors import InputError
from bcverify.workers.executor import Stopped

_CLOSED_PIPE = 141
"""What a shell reports of a command that SIGPIPE ended."""
_WRITE_FAULTS = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.EBADF, errno.EIO)


def prepare_streams() -> None:
    """Python drops what is printed to a closed standard output. Here it fails, as in a shell."""
    if sys.stdout is None:
        sys.stdout = os.fdopen(os.open(os.devnull, os.O_RDONLY), "w")
    if sys.stderr is None:
        sys.stderr = os.fdopen(os.open(os.devnull, os.O_WRONLY), "w", errors="backslashreplace")
    if isinstance(sys.stdout, io.TextIOWrapper):  # a variable named θ must not stop an ASCII pipe
        sys.stdout.reconfigure(errors="backslashreplace")


@contextmanager
def exit_codes() -> Iterator[None]:
    """Readers and writers of files raise `InputError`, so a failed write here is of a stream."""
    try:
        yield
    except InputError as error:
        say_error(str(error))
        sys.exit(2)
    except Stopped as reason:
        say_error(f"there is no result: {reason}")
        sys.exit(1)
    except BrokenPipeError:
        discard(sys.stdout)
        discard(sys.stderr)
        sys.exit(_CLOSED_PIPE)
    except OSError as error:
        printing = error.errno in _WRITE_FAULTS and error.filename is None
        say_error(f"cannot write to standard output: {error.strerror}" if printing else str(error))
        if printing:
            discard(sys.stdout)
        sys.exit(2)
