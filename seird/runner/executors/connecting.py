"""Reaching a Dask scheduler."""

import asyncio
import contextlib
import logging
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import distributed

from seird.errors import ConfigError
from seird.runner.executors.cluster import Cluster

CONNECT_SECONDS = 5


@contextlib.contextmanager
def _quiet(name: str) -> Iterator[None]:
    logger = logging.getLogger(name)
    level = logger.level
    logger.setLevel(logging.CRITICAL + 1)
    try:
        yield
    finally:
        logger.setLevel(level)


async def _greet(address: str) -> None:
    """A client would wait for good on a port that takes the call and then says nothing."""
    arguments = distributed.Security().get_connection_args("client")
    async with asyncio.timeout(CONNECT_SECONDS):
        comm = await distributed.comm.connect(address, CONNECT_SECONDS, **arguments)
        await comm.close()


@contextlib.contextmanager
def connect(scheduler: Any) -> Iterator[Cluster]:
    """`scheduler` is an address, or a client, which stays open."""
    if isinstance(scheduler, distributed.Client):
        yield Cluster(scheduler)
        return
    if not isinstance(scheduler, str):
        raise ConfigError("scheduler: needs an address such as tcp://host:8786, or a Dask client")
    with _quiet("distributed"):
        try:
            with ThreadPoolExecutor(1) as thread:  # A notebook's own thread has a loop already.
                thread.submit(asyncio.run, _greet(scheduler)).result()
            client = distributed.Client(scheduler, set_as_default=False)
        except Exception:  # What a stranger on that port provokes has no bounds.
            raise ConfigError(
                f"no Dask scheduler answers at {scheduler}. Start one with `dask scheduler`, "
                "and give the address that it prints, such as tcp://host:8786"
            ) from None
        with contextlib.closing(client):
            yield Cluster(client)
