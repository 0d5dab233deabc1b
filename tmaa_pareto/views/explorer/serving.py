"""Serving the explorer to this machine alone."""

import asyncio
import errno
import logging
import signal
import sys
import threading
import webbrowser
from typing import Any
from urllib.parse import urlencode

import panel as pn
from panel.io.server import get_server
from threadpoolctl import threadpool_limits

from tmaa_pareto.errors import InputError
from tmaa_pareto.views.explorer.app import Page
from tmaa_pareto.views.front_set import FrontSet

ADDRESS = "127.0.0.1"
_USUAL_PORTS = range(5006, 5106)


def serve(front_set: FrontSet, port: int | None, browser: bool) -> None:
    """Print the address, and serve until Ctrl-C. With no port, the first free one is taken."""
    if port is not None and not (isinstance(port, int) and 0 < port < 2**16):
        raise InputError(f"port must be a whole number from 1 to 65535, not {port!r}")
    if _loop_is_running():
        raise InputError("in a notebook the explorer shows itself: end a cell with it, not show()")
    for study in front_set.studies:
        study.model.warm_up()
    logging.getLogger("bokeh.server.views.ws").addFilter(_is_worth_saying)
    # A pattern's products are small: BLAS threads would only fight the browser for the cores.
    with threadpool_limits(1, "blas"):
        asyncio.run(_serve(front_set, port, browser))


def _is_worth_saying(record: logging.LogRecord) -> bool:
    """A reader may reload or close the page while an update is on its way."""
    return "connection was closed" not in record.getMessage()


def _loop_is_running() -> bool:
    try:
        return asyncio.get_running_loop().is_running()
    except RuntimeError:
        return False


async def _serve(front_set: FrontSet, port: int | None, browser: bool) -> None:
    server = _bound_server(front_set, port)
    stopped, loop = asyncio.Event(), asyncio.get_running_loop()
    if threading.current_thread() is threading.main_thread():
        # Panel has taken Ctrl-C for itself, and would stop the loop under asyncio.run.
        signal.signal(signal.SIGINT, lambda *_: loop.call_soon_threadsafe(stopped.set))
    server.start()
    address = f"http://{ADDRESS}:{server.port}/"
    print(address, flush=True)
    print("Press Ctrl-C to stop.", file=sys.stderr, flush=True)
    if browser:  # A text-mode browser would hold up the server that it waits for.
        threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
    await stopped.wait()
    signal.signal(signal.SIGINT, signal.default_int_handler)
    server.unlisten()


def _query() -> str:
    return urlencode(pn.state.session_args, doseq=True)


def _bound_server(front_set: FrontSet, port: int | None) -> Any:
    for candidate in _USUAL_PORTS if port is None else [port]:
        try:
            return get_server(
                lambda: Page(front_set, query=_query()).view,
                port=candidate,
                address=ADDRESS,
                websocket_origin=[f"{host}:{candidate}" for host in (ADDRESS, "localhost")],
                title=f"{' / '.join(front_set.names)} · tmaa-pareto",
                location=False,
            )
        except OSError as error:
            if error.errno not in (errno.EADDRINUSE, errno.EACCES):
                raise
            cause = error.strerror
    tried = f"ports {_USUAL_PORTS[0]} to {_USUAL_PORTS[-1]}" if port is None else f"port {port}"
    raise InputError(f"cannot listen on {tried}: {cause}. Choose another with --port")
