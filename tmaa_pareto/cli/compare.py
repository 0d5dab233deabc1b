"""`tmaa-pareto compare`."""

import click

from tmaa_pareto.cli.options import json_option
from tmaa_pareto.cli.output import print_json, print_table, print_text, say


@click.command("compare")
@click.argument("paths", metavar="FRONT...", nargs=-1, required=True)
@click.option(
    "-o",
    "--output",
    "outputs",
    metavar="FILE",
    multiple=True,
    help="Also write a .csv, .tex or .json file. Repeat it for several.",
)
@json_option
def command(paths: tuple[str, ...], outputs: tuple[str, ...], as_json: bool) -> None:
    """Compare searches and baselines over their seeds.

    Gives each one's effort, hypervolume, IGD+, objectives and cost, and tests of which is better.
    """
    from tmaa_pareto.analysis.comparison import compare

    comparison = compare(*paths)
    for output in outputs:
        comparison.save(output)
        say(f"Wrote {output}")
    if as_json:
        print_json(comparison.to_mapping())
        return
    for title, headings, rows in comparison.tables():
        print_text(f"{title}\n")
        print_table(headings, rows)
        print_text()
    print_text("\n".join(comparison.remarks()))
