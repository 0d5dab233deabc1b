"""`tmaa-pareto pattern`."""

from pathlib import Path
from typing import Any

import click

from tmaa_pareto.cli.choosing import RULE_OPTIONS, chosen_design
from tmaa_pareto.cli.design_options import advice_printed, design_options
from tmaa_pareto.cli.options import PATH
from tmaa_pareto.cli.output import say


@click.command(
    "pattern", short_help="Write a design's patterns as a table.", params=[*RULE_OPTIONS]
)
@click.argument("path", metavar="FRONT|TABLE", type=PATH)
@click.option(
    "-o",
    "--output",
    "outputs",
    multiple=True,
    metavar="FILE",
    required=True,
    type=PATH,
    help="The table to write: .csv, .xlsx or .mat. May be repeated.",
)
@click.option(
    "--harmonic",
    metavar="H",
    type=int,
    multiple=True,
    help="0 for the carrier, or a signed order. May be repeated.  "
    "[default: the beams', then all that sbl covers]",
)
@click.option(
    "--step",
    metavar="DEG",
    type=float,
    help="Between angles.  [default: 0.1, or 1 over a hemisphere; finer if needed]",
)
@click.option(
    "--phi",
    metavar="DEG",
    type=float,
    multiple=True,
    help="Of a planar array, only this cut. May be repeated.  [default: the front hemisphere]",
)
@design_options
def command(
    path: Path,
    outputs: tuple[Path, ...],
    harmonic: tuple[int, ...],
    step: float | None,
    phi: tuple[float, ...],
    **options: Any,
) -> None:
    """Write the angle, then each harmonic's level in dB from the beam's peak, and its phase.

    With several beams, levels are from the weakest. A planar array has theta, phi, u and v in
    place of the angle. A front's design is chosen as by `pick`.
    """
    from tmaa_pareto.advice.design import issue
    from tmaa_pareto.analysis.design.excitations import refuse_to_replace_source
    from tmaa_pareto.analysis.design.pattern_table import written_pattern

    chosen, origin = chosen_design(path, options)
    for output in outputs:
        refuse_to_replace_source(path, output)
    with advice_printed():
        table, advice = written_pattern(
            chosen, outputs, harmonic or None, step, phi or None, options["study"]
        )
        issue(advice)
    whose = ", ".join(f"{key} {value}" for key, value in origin.items()) or path
    spans = ", ".join(
        ("" if name == "angle" else f"{name} ")
        + f"from {table[name].min():g} to {table[name].max():g}"
        for name in ("angle", "theta", "phi")[: 2 if phi else 3]
        if name in table
    )
    for output in outputs:
        say(f"Wrote {output}: {whose}, {spans} degrees.")
