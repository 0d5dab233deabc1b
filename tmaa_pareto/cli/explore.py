"""`tmaa-pareto explore`."""

from pathlib import Path

import click

from tmaa_pareto.cli.options import PATH
from tmaa_pareto.cli.output import say


@click.command("explore", short_help="Explore fronts in the browser.")
@click.argument("paths", metavar="FRONT...", nargs=-1, required=True, type=PATH)
@click.option(
    "--port",
    metavar="N",
    type=click.IntRange(1, 65535),
    help="The port to listen on.  [default: the first free one from 5006]",
)
@click.option("--no-browser", is_flag=True, help="Print the address, and open no browser.")
def command(paths: tuple[Path, ...], port: int | None, no_browser: bool) -> None:
    """Filter, weigh, compare and export the designs of FRONT. Several fronts are overlaid.

    The page is served to this machine alone, on 127.0.0.1, until Ctrl-C.
    """
    from tmaa_pareto.fronts.file import open_front

    fronts = [open_front(path) for path in paths]
    say("Starting the explorer...")

    from tmaa_pareto.views import explore

    explore(*fronts).show(port, browser=not no_browser)
