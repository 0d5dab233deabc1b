"""Serving the explorer to this machine alone."""

import asyncio
import errno
import signal
from collections.abc import Callable, Sequence
from typing import Any

import xarray as xr
from panel.io.server import get_server

from tmaa_pareto.antenna.measuring import warm_up
from tmaa_pareto.errors import InputError
from tmaa_pareto.views.catalogue import Catalogue
from tmaa_pareto.views.explorer.app import Page

ADDRESS = "127.0.0.1"
_USUAL_PORTS = range(5006, 5106)


def serve(fronts: Sequence[xr.Dataset], port: int | None, ready: Callable[[str], None]) -> None:
    """Serve until Ctrl-C. `ready` gets the address. With no port, the first free one is taken."""
    catalogue = Catalogue(fronts)
    warm_up()
    asyncio.run(_serve(catalogue, port, ready))


async def _serve(catalogue: Catalogue, port: int | None, ready: Callable[[str], None]) -> None:
    server = _bound_server(catalogue, port)
    # Panel takes Ctrl-C for itself, and would stop the loop under asyncio.run.
    stopped, loop = asyncio.Event(), asyncio.get_running_loop()
    signal.signal(signal.SIGINT, lambda *_: loop.call_soon_threadsafe(stopped.set))
    server.start()
    ready(f"http://{ADDRESS}:{server.port}/")
    await stopped.wait()
    server.unlisten()


def _bound_server(catalogue: Catalogue, port: int | None) -> Any:
    for candidate in _USUAL_PORTS if port is None else [port]:
        try:
            return get_server(
                lambda: Page(catalogue).view,
                port=candidate,
                address=ADDRESS,
                websocket_origin=[f"{host}:{candidate}" for host in (ADDRESS, "localhost")],
                title=f"{' / '.join(catalogue.names)} · tmaa-pareto",
                location=False,
            )
        except OSError as error:
            if error.errno not in (errno.EADDRINUSE, errno.EACCES):
                raise
            cause = error.strerror
    tried = f"ports {_USUAL_PORTS[0]} to {_USUAL_PORTS[-1]}" if port is None else f"port {port}"
    raise InputError(f"cannot listen on {tried}: {cause}. Choose another with --port")
