"""`tmaa-pareto plot`."""

from pathlib import Path
from typing import Any

import click

from tmaa_pareto.cli.design_options import advice_printed, design_options, read_table_or_fronts
from tmaa_pareto.cli.options import PATH
from tmaa_pareto.cli.output import say


@click.command("plot", short_help="Draw a figure for print.")
@click.argument("paths", metavar="FRONT...|TABLE", nargs=-1, required=True, type=PATH)
@click.option(
    "-o",
    "--output",
    "outputs",
    multiple=True,
    metavar="FIGURE",
    required=True,
    type=PATH,
    help="The file to write: .png, .svg or .pdf. May be repeated.",
)
@click.option("--kind", metavar="K", help="See above.  [default: front; for a table, pattern]")
@click.option("--solution", metavar="ID", type=int, help="The design to draw, or to ring.")
@click.option("--baseline", metavar="NAME", help="Draw this baseline's best design.")
@click.option("--x", metavar="METRIC", help="The metric across.  [default: the first objective]")
@click.option("--y", metavar="METRIC", help="The metric up.  [default: the second objective]")
@click.option("--color", metavar="METRIC", help="A metric, or front, or reach (of a weighted sum).")
@click.option("--levels", metavar="Q", type=int, help="Quantise the design, as `export` does.")
@click.option("--size", metavar="W H", type=float, nargs=2, help="In inches.  [default: 5.6 3.8]")
@click.option("--dpi", metavar="N", type=int, default=300, show_default=True, help="For a PNG.")
@design_options
def command(paths: tuple[Path, ...], outputs: tuple[Path, ...], **options: Any) -> None:
    """Draw fronts, or one design, with no browser. Several fronts are overlaid.

    \b
    Kinds for fronts:
      front        the trade-offs, with goals, knee and baseline results
      weights      the same, coloured by whether a weighted sum reaches each solution
      parallel     parallel coordinates
      convergence  progress against evaluations, a line per seed
      baselines    the baselines' results and costs, against the front's

    \b
    Kinds for one design: a TABLE, or a front's --solution, --baseline or knee:
      pattern      the carrier and the sidebands
      switching    when each element is on
      excitations  static amplitudes and phases
      harmonics    SBL by harmonic
      map          level by angle and harmonic
    """
    refusal = "{first} is for a design table; a front's study settles it"
    source = read_table_or_fronts(paths, options, [".nc"], refusal)

    from tmaa_pareto.views import plot

    with advice_printed():
        plot(source, path=outputs, **options)
    for output in outputs:
        say(f"Wrote {output}.")
