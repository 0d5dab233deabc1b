"""`tmaa-pareto excitations`."""

from pathlib import Path
from typing import Any

import click

from tmaa_pareto.cli.choosing import RULE_OPTIONS, chosen_design
from tmaa_pareto.cli.design_options import advice_printed, design_options
from tmaa_pareto.cli.options import PATH
from tmaa_pareto.cli.output import say


@click.command("excitations", short_help="Write port drives for a solver.", params=[*RULE_OPTIONS])
@click.argument("path", metavar="FRONT|TABLE", type=PATH)
@click.option("-o", "--output", metavar="FILE", type=PATH, required=True, help="The file to write.")
@click.option(
    "--format",
    metavar="F",
    help="csv, hfss, cst or nec.  [default: cst for .tsv, nec for .nec, else csv]",
)
@click.option(
    "--harmonic",
    metavar="H",
    type=int,
    help="The line, in base rates from the carrier; it may be negative.  "
    "[default: the first beam's]",
)
@click.option("--segment", metavar="S", type=int, help="For nec: the fed segment of each wire.")
@design_options
def command(
    path: Path,
    output: Path,
    format: str | None,
    harmonic: int | None,
    segment: int | None,
    **options: Any,
) -> None:
    """Write each port's complex drive at one line, for checking a design in a solver.

    All lines share one scale. A front's design is chosen as by `pick`.
    """
    from tmaa_pareto.analysis.design.evaluation import model_of
    from tmaa_pareto.analysis.design.excitations import excitations, refuse_to_replace_source

    chosen, origin = chosen_design(path, options)
    refuse_to_replace_source(path, output)
    if harmonic is None:
        harmonic = model_of(chosen, options["study"]).beam.harmonic
    with advice_printed():
        excitations(
            chosen,
            output,
            format=format,
            harmonic=harmonic,
            segment=segment,
            study=options["study"],
        )
    harmonic_name = f"harmonic {harmonic}" if harmonic else "the carrier"
    which = ", ".join(f"{key} {value}" for key, value in origin.items()) or path
    say(f"Wrote {output}: {harmonic_name} of {which}.")
