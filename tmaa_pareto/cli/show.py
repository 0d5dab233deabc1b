"""`tmaa-pareto show`."""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from tmaa_pareto.cli.options import PATH, json_option, where_option
from tmaa_pareto.cli.output import column_heading, print_json, print_table, print_text, say
from tmaa_pareto.spelling import counted

if TYPE_CHECKING:
    import pandas as pd


@click.command("show", short_help="List a front's solutions, and sum it up.")
@click.argument("path", metavar="FRONT", type=PATH)
@where_option
@click.option("--sort", metavar="METRIC", help="List the best in this metric first.")
@click.option(
    "-o",
    "--output",
    metavar="FILE",
    type=PATH,
    help="Write the table, with every metric, as .csv, .xlsx or .mat, and print only the summary.",
)
@json_option
def command(
    path: Path, where: tuple[str, ...], sort: str | None, output: Path | None, as_json: bool
) -> None:
    """List the solutions of FRONT, then its ranges, knee, goals and baselines."""
    from tmaa_pareto.analysis.front.data_files import write_solutions
    from tmaa_pareto.analysis.front.picking import filtered_metrics, some_matching
    from tmaa_pareto.analysis.front.summary import summary, table
    from tmaa_pareto.antenna.metrics import metric
    from tmaa_pareto.cli.summary import print_summary
    from tmaa_pareto.fronts.file import open_front
    from tmaa_pareto.fronts.schema import metric_named, study_of

    whole = open_front(path)
    front, study = some_matching(whole, where), study_of(whole)
    rows, brief = table(front), summary(front)
    shown = [*study.objectives, *study.constraints, *filtered_metrics(front, where)]
    if sort is not None:
        shown.append(name := metric_named(front, sort))
        rows = rows.sort_values(name, ascending=not metric(name).maximised, kind="stable")
    if output is not None:
        write_solutions(front.sel(solution=rows.index.values), output)
        say(f"Wrote {counted(len(rows), 'solution')} to {output}.")
    if as_json:
        print_json({"front": path, **brief, "table": rows.reset_index().to_dict("records")})
        return
    if output is None:
        _print_rows(rows[[name for name in dict.fromkeys(shown) if name in rows]])
    if where:
        print_text(f"{len(rows)} of {whole.sizes['solution']} match. The summary is of those.")
    print_summary(brief)


def _print_rows(rows: "pd.DataFrame") -> None:
    from tmaa_pareto.antenna.metrics import metric

    entries = [metric(name) for name in rows.columns]
    columns = [map(entry.number, rows[entry.name].tolist()) for entry in entries]
    print_table(["solution", *map(column_heading, entries)], zip(rows.index, *columns, strict=True))
    print_text()
