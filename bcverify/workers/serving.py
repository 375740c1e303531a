"""The life of a worker process: it reads calls on standard input and answers on standard output."""

import ctypes
import gc
import os
import pickle
import signal
import sys
from importlib import import_module
from queue import SimpleQueue
from threading import Thread
from typing import BinaryIO, NoReturn

from bcverify.spec.errors import InputError

ANSWER = b"bcverify answers\n"
"""Precedes each answer, because Python's start-up files may print before the worker has a say."""

_PR_SET_PDEATHSIG = 1


def serve(preload: str) -> NoReturn:
    requests, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    nowhere = os.open(os.devnull, os.O_RDWR)
    for number in (0, 1):  # a solver may print
        os.dup2(nowhere, number)
    libc = ctypes.CDLL(None) if sys.platform == "linux" else None
    if libc:  # this works even while a solver holds the interpreter's lock
        libc.prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
    calls: SimpleQueue[bytes] = SimpleQueue()
    Thread(target=_listen, args=[requests, calls], daemon=True).start()
    if preload:
        _load(preload)
    try:
        while True:
            answers.write(ANSWER + pickle.dumps(_answer(calls.get())))
            answers.flush()
            if trim := getattr(libc, "malloc_trim", None):  # glibc keeps what a task has freed
                trim(0)
    except BrokenPipeError:
        os._exit(1)


def _listen(requests: BinaryIO, calls: SimpleQueue[bytes]) -> None:
    """The pipe ends when the parent does, and then so does the worker, even in a call."""
    try:
        while True:
            calls.put(pickle.load(requests))
    finally:
        os._exit(1)


def _load(preload: str) -> None:
    gc.disable()  # imports make many objects and next to no garbage
    import_module(preload)
    gc.freeze()
    gc.enable()


def _answer(call: bytes) -> bytes:
    """What the call returned and what it raised. Any error but bad input travels as its text."""
    try:
        task, threads = pickle.loads(call)
        return pickle.dumps((task(threads), None))
    except InputError as error:
        return pickle.dumps((None, error))
    except Exception as error:
        return pickle.dumps((None, repr(error)))
