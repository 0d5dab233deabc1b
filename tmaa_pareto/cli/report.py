"""`tmaa-pareto report`."""

from pathlib import Path

import click

from tmaa_pareto.cli.options import PATH
from tmaa_pareto.cli.output import say


@click.command("report", short_help="Write a front as one offline HTML page.")
@click.argument("paths", metavar="FRONT...", nargs=-1, required=True, type=PATH)
@click.option("-o", "--output", metavar="HTML", required=True, type=PATH, help="The page to write.")
def command(paths: tuple[Path, ...], output: Path) -> None:
    """Write FRONT, its patterns, its goals and its study as a page that needs no network.

    Several fronts are overlaid.
    """
    from tmaa_pareto.fronts.file import open_front

    front, *others = map(open_front, paths)

    from tmaa_pareto.views import report

    say(f"Wrote {report(front, output, *others)}.")
