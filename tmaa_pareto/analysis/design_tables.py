"""A chosen solution as a design table."""

import xarray as xr

from tmaa_pareto.files import PathLike
from tmaa_pareto.formats import tables
from tmaa_pareto.fronts.file import refuse_to_replace_front
from tmaa_pareto.fronts.schema import design_of, origin_of, solution_of, study_of


def write_table(front: xr.Dataset, path: PathLike, solution: int | None = None) -> None:
    """Write what `evaluate` reads, noting the study and the solution that it came from."""
    picked = solution_of(front, solution)
    refuse_to_replace_front(path)
    notes = {"study": study_of(picked).name, **origin_of(picked)}
    tables.write_table(design_of(picked), path, notes=notes)
