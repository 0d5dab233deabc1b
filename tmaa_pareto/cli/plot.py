"""`tmaa-pareto plot`."""

from pathlib import Path
from typing import Any

import click

from tmaa_pareto.cli.design_options import advice_printed, design_options, read_table_or_fronts
from tmaa_pareto.cli.options import PATH
from tmaa_pareto.cli.output import say


@click.command("plot", short_help="Draw a figure for print.")
@click.argument("paths", metavar="FRONT|TABLE...", nargs=-1, required=True, type=PATH)
@click.option(
    "-o",
    "--output",
    "outputs",
    multiple=True,
    metavar="FIGURE",
    required=True,
    type=PATH,
    help="The file to write: .png, .svg, .pdf or .eps. May be repeated.",
)
@click.option("--kind", metavar="K", help="See above.  [default: front; for a table, pattern]")
@click.option(
    "--solution",
    metavar="ID",
    type=int,
    multiple=True,
    help="A design to draw, or the one to ring.",
)
@click.option("--baseline", metavar="NAME", multiple=True, help="Draw this baseline's best design.")
@click.option("--name", metavar="TEXT", multiple=True, help="For each design or front, in order.")
@click.option(
    "--harmonic", metavar="H", type=int, multiple=True, help="A signed order; 0 is the carrier."
)
@click.option(
    "--x",
    metavar="METRIC",
    help="What runs across: a metric, or for a pattern axis, broadside or u.  "
    "[default: the first objective; the study's angles]",
)
@click.option("--y", metavar="METRIC", help="The metric up.  [default: the second objective]")
@click.option("--xlim", metavar="A B", type=float, nargs=2, help="The limits across.")
@click.option("--ylim", metavar="A B", type=float, nargs=2, help="The limits up.")
@click.option("--color", metavar="METRIC", help="A metric, or front, or reach (of a weighted sum).")
@click.option("--levels", metavar="Q", type=int, help="Quantise the design, as `export` does.")
@click.option("--size", metavar="W H", type=float, nargs=2, help="In inches.  [default: 5.6 3.8]")
@click.option("--dpi", metavar="N", type=int, default=300, show_default=True, help="For a PNG.")
@design_options
def command(paths: tuple[Path, ...], outputs: tuple[Path, ...], **options: Any) -> None:
    """Draw fronts, or designs, with no browser. Several are overlaid.

    \b
    Kinds for fronts:
      front        the trade-offs, with goals, knee and baseline results
      weights      the same, coloured by whether a weighted sum reaches each solution
      parallel     parallel coordinates
      convergence  progress against evaluations, a line per seed
      baselines    the baselines' results and costs, against the front's

    \b
    Kinds for one design: a TABLE, or a front's --solution, --baseline or knee:
      pattern      the beams and the strongest sidebands
      polar        the same, on a half circle. Both take several designs
      switching    when each element is on, and in which state
      coding       the coding matrix: each element's state in each time slot
      excitations  static amplitudes and phases
      harmonics    SBL by harmonic; with states or harmonic beams, the signed spectrum
      map          level by angle and harmonic

    \b
    Of a planar array:
      pattern, polar  the two cuts through each beam's peak
      excitations     the aperture, coloured by on-time, amplitude and phase
      map             the beams and the strongest sideband, or each --harmonic, over u and v

    The kind `elements` draws the elements' own patterns, of a front, a table or a study file.
    """
    for repeated in ("solution", "baseline", "name", "harmonic"):
        options[repeated] = options[repeated] or None
    sources = _sources(paths, options)

    from tmaa_pareto.views import plot

    with advice_printed():
        plot(sources, path=outputs, **options)
    for output in outputs:
        say(f"Wrote {output}.")


def _sources(paths: tuple[Path, ...], options: dict[str, Any]) -> list[Any]:
    """Fronts and tables' designs, in order. The tables' options are taken out of `options`."""
    from tmaa_pareto.analysis.design.evaluation import is_table_path
    from tmaa_pareto.fronts.file import open_front

    refusal = "{first} is for a design table; a front's study settles it"
    if not (tables := list(filter(is_table_path, paths))):
        if options["x"] is None and options["kind"] in ("pattern", "polar", "map"):
            options["x"], options["angles"] = options["angles"], None
        return read_table_or_fronts(paths, options, [".nc"], refusal)
    given = dict(options)
    designs = {}
    for path in tables:
        options |= given
        designs[path] = read_table_or_fronts([path], options, [".nc"], refusal)
    options["carrier"] = given["carrier"] if len(tables) < len(paths) else None
    stems = [path.stem for path in paths]
    chooses = options["solution"] or options["baseline"]
    if len(set(stems)) == len(stems) > 1 and not chooses:
        options["name"] = options["name"] or stems
    return [designs.get(path) or open_front(path) for path in paths]
