"""`tmaa-pareto evaluate`."""

from typing import Any

import click

from tmaa_pareto.cli.design_options import design_options
from tmaa_pareto.cli.options import json_option
from tmaa_pareto.cli.output import print_json, say, warn
from tmaa_pareto.errors import InputError


@click.command("evaluate", short_help="Measure any design.")
@click.argument("path", metavar="TABLE")
@design_options
@json_option
def command(path: str, as_json: bool, **options: Any) -> None:
    """Measure any design, and list its strongest harmonics.

    TABLE is a CSV file with a row per pulse, or what pick and export write. Its columns are
    element, position, amplitude, phase, on_time, start and frequency; only on_time is required.
    A planar array has position_y too, and a switch with states has state. A coding matrix is a
    sequence column, in place of on_time, start and state.
    """
    from tmaa_pareto.advice.limits import missed_limits
    from tmaa_pareto.analysis.design.evaluation import (
        advice_on,
        design_under,
        is_as_found,
        measuring_study,
    )
    from tmaa_pareto.analysis.design.spectrum_table import spectrum_entries
    from tmaa_pareto.antenna.design import evaluate
    from tmaa_pareto.cli.design_summary import print_metrics, print_spectrum

    design = design_under(path, **options)
    try:
        metrics = evaluate(design)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    spectrum = spectrum_entries(design)
    if as_json:
        print_json({**metrics, "spectrum": spectrum})
    else:
        print_metrics(metrics, design.model)
        print_spectrum(spectrum, design.model)
    for warning in advice_on(design):
        warn(warning)
    if (study := measuring_study(design)) and not is_as_found(design):
        for miss in missed_limits(study, metrics):
            say(f"Under {study.name}, {miss}.")
