"""Reaching a Dask cluster and leaving it, each within a deadline."""

import asyncio
import logging
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from importlib import import_module
from typing import Any

from bcverify.spec.errors import InputError
from bcverify.workers.version import installed, mismatch

_CONNECT_SECONDS = 5
_VERSION_SECONDS = 5
_CLOSE_SECONDS = 2
_dask: Any = import_module("distributed")  # most of it has no annotations


def connect(address: str, version: str) -> Any:
    """A client of a cluster that has this version of bcverify.

    The address is tried first, for a client hangs on a bad or silent one.
    """
    try:
        with ThreadPoolExecutor(1) as thread:  # the caller's thread may have an event loop
            thread.submit(asyncio.run, _greet(address)).result()
        client = _dask.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except Exception as error:  # whatever is at the address decides what is raised
        why = str(error) or f"no reply in {_CONNECT_SECONDS} s"
        cause = f"no Dask scheduler answers at {address} ({why})"
        fix = "Start one with `dask scheduler`, and give the address that it prints"
        raise InputError("--scheduler", "", f"{cause}. {fix}") from None
    for who, theirs in _versions(client).items():
        if theirs != version and not isinstance(theirs, OSError):
            disconnect(client)
            raise mismatch(who, theirs, version)
    return client


def disconnect(client: Any) -> None:
    # A client that has lost its scheduler logs tracebacks as it closes; the loss is reported.
    logger = logging.getLogger("distributed.client")
    was_disabled, logger.disabled = logger.disabled, True
    with suppress(OSError):
        client.close(timeout=_CLOSE_SECONDS)
    logger.disabled = was_disabled


async def _greet(address: str) -> None:
    security = _dask.Security().get_connection_args("client")
    async with (
        asyncio.timeout(_CONNECT_SECONDS),
        _dask.rpc(address, connection_args=security) as peer,
    ):
        if (await peer.identity())["type"] != "Scheduler":
            raise OSError("a worker does")


def _versions(client: Any) -> dict[str, str | Exception]:
    """What each part of the cluster has. If a worker is silent, each is checked at its tasks."""
    deadline = {"callback_timeout": _VERSION_SECONDS}
    found: dict[str, str | Exception] = {}
    try:
        found["the Dask scheduler"] = client.run_on_scheduler(installed, **deadline)
    except Exception as error:
        return {"the Dask scheduler": error}
    with suppress(OSError):
        workers = client.run(installed, on_error="return", **deadline)
        found |= {f"the Dask worker {address}": theirs for address, theirs in workers.items()}
    return found
