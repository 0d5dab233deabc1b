"""Measuring a design, in whatever form a user holds it."""

import os

import xarray as xr

from tmaa_pareto.antenna.design import Design
from tmaa_pareto.antenna.design import evaluate as all_metrics
from tmaa_pareto.antenna.design_advice import advise_design, issue
from tmaa_pareto.errors import InputError
from tmaa_pareto.files import PathLike
from tmaa_pareto.formats.tables import read_table
from tmaa_pareto.fronts.schema import design_of


def evaluate(design: Design | xr.Dataset | PathLike) -> dict[str, float]:
    """Every metric by name. `design` is a Design, a picked solution or a design table's path.

    For a table that needs options, such as a spacing, pass `read_table(path, spacing=...)`.
    What looks unwise in a Design or a table is reported through `warnings`.

    >>> tp.evaluate(tp.Design([0.4, 0.8, 1, 1, 0.8, 0.4], spacing=0.7))["sll"]
    """
    if isinstance(design, xr.Dataset):
        return all_metrics(design_of(design))
    if isinstance(design, str | os.PathLike):
        design = read_table(design)
    elif not isinstance(design, Design):
        raise InputError(
            "evaluate takes a Design, a picked solution or the path of a design table, not "
            f"{type(design).__name__}. For on-times alone: Design(on_time=[...], spacing=0.5)"
        )
    issue(advise_design(design))
    return all_metrics(design)
