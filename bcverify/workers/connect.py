"""Reaching a Dask scheduler, or saying promptly that there is none."""

import asyncio
from concurrent.futures import ThreadPoolExecutor
from importlib import import_module
from typing import Any

from bcverify.spec.errors import InputError

_CONNECT_SECONDS = 5
_dask: Any = import_module("distributed")  # most of it has no annotations


def connect(address: str) -> Any:
    """A Dask client. The address is tried first, for a client hangs on a bad or silent one."""
    try:
        with ThreadPoolExecutor(1) as thread:  # the caller's thread may have an event loop
            thread.submit(asyncio.run, _greet(address)).result()
        return _dask.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except Exception as error:  # whatever is at the address decides what is raised
        why = str(error) or f"no reply in {_CONNECT_SECONDS} s"
        cause = f"no Dask scheduler answers at {address} ({why})"
        fix = "Start one with `dask scheduler`, and give the address that it prints"
        raise InputError("--scheduler", "", f"{cause}. {fix}") from None


async def _greet(address: str) -> None:
    security = _dask.Security().get_connection_args("client")
    async with (
        asyncio.timeout(_CONNECT_SECONDS),
        _dask.rpc(address, connection_args=security) as peer,
    ):
        if (await peer.identity())["type"] != "Scheduler":
            raise OSError("a worker does")
