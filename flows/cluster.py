"""Spreading independent work over a Dask cluster. Its workers need ssoa, and the same case and output paths."""

import logging
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from importlib.util import find_spec
from typing import Any

from ssoa.errors import InputError
from ssoa.flows.server import configure_prefect
from ssoa.parallel import running_on

_CONNECT_SECONDS = 10


@contextmanager
def dask_cluster(address: str) -> Iterator[None]:
    """In this block `parallel_map` runs on the cluster. Dask gives a lost worker's pieces to another."""
    if find_spec("prefect_dask") is None:
        raise InputError("--dask needs ssoa's `dask` extra: in the project's folder, `pip install '.[dask]'`.")
    configure_prefect()
    from prefect_dask.client import PrefectDaskClient

    logging.getLogger("distributed").setLevel(logging.CRITICAL)
    try:
        client = PrefectDaskClient(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"The Dask scheduler at {address} cannot be reached: {error}") from error

    def spread(work: Callable[[Any], Any], pieces: Sequence[Any]) -> list[Any]:
        return list(client.gather([client.submit(work, piece, pure=False) for piece in pieces]))

    with client:
        try:
            client.wait_for_workers(1, timeout=_CONNECT_SECONDS)
        except TimeoutError as error:
            raise InputError(f"The Dask cluster at {address} has no workers.") from error
        with running_on(spread):
            yield
