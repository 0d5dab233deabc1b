"""What goes into each format, for a list of solutions and for one design."""

import csv
from collections.abc import Iterable, Mapping
from typing import Any

import pandas as pd
import xarray as xr

from tmaa_pareto.analysis.front.summary import table
from tmaa_pareto.antenna.design import Design
from tmaa_pareto.antenna.metrics import metric
from tmaa_pareto.errors import InputError
from tmaa_pareto.files import PathLike, as_path, write_text
from tmaa_pareto.formats import tables
from tmaa_pareto.formats.matlab import write_mat
from tmaa_pareto.formats.tables.model_notes import as_written_to
from tmaa_pareto.formats.tables.sequences import matrix_in_study
from tmaa_pareto.formats.workbook import Rows, write_workbook
from tmaa_pareto.fronts.file import refuse_to_replace_front
from tmaa_pareto.fronts.schema import (
    as_front,
    design_of,
    metrics_of,
    solution_of,
    study_of,
)
from tmaa_pareto.suffixes import checked_suffix
from tmaa_pareto.units import parse_number

_LIST_SUFFIXES = (".csv", ".xlsx", ".mat")
_DESIGN_SUFFIXES = (*_LIST_SUFFIXES, ".json")


def write_solutions(front: xr.Dataset, path: PathLike) -> None:
    """Every metric of every solution, in the front's order. A .mat file holds the designs too."""
    refuse_to_replace_front(path)
    suffix, rows = checked_suffix(path, "a list of solutions", _LIST_SUFFIXES), table(front)
    if suffix == ".mat":
        write_mat(path, _variables(as_front(front)))
    elif suffix == ".xlsx":
        listing = [["solution", *rows.columns], *rows.itertuples(name=None)]
        write_workbook(path, {"solutions": listing, "metrics": _described(rows.columns)})
    else:
        write_text(path, rows.to_csv(lineterminator="\n"))


def write_columns(columns: pd.DataFrame, path: PathLike, title: str) -> None:
    """Columns of numbers under their names. In a .mat file each is a variable."""
    refuse_to_replace_front(as_path(path))
    suffix = checked_suffix(path, f"a {title}", _LIST_SUFFIXES)
    if suffix == ".mat":
        write_mat(path, {name: columns[name].to_numpy() for name in columns})
    elif suffix == ".xlsx":
        write_workbook(path, {title: [list(columns), *columns.to_numpy().tolist()]})
    else:
        write_text(path, columns.to_csv(index=False, lineterminator="\n"))


def write_picked(front: xr.Dataset, path: PathLike, solution: int | None = None) -> None:
    """Write one solution's design. A .mat file and a workbook hold its metrics too."""
    picked, suffix = solution_of(front, solution), _design_suffix(path)
    if suffix == ".mat":
        matrix = matrix_in_study(design_of(picked))
        write_mat(path, _variables(picked) | ({} if matrix is None else {"sequence": matrix}))
    elif suffix == ".xlsx":
        metrics, design = metrics_of(picked), _cells(design_of(picked), None, path)
        values: list[str | float] = ["value", *metrics.values()]
        described = zip(_described(metrics), values, strict=True)
        figures = [[name, value, *rest] for (name, *rest), value in described]
        write_workbook(path, {"design": design, "metrics": figures})
    else:
        tables.write_table(design_of(picked), path)


def write_table(design: Design, path: PathLike, notes: Mapping[str, object] | None = None) -> None:
    """Write a design as .csv, .json or .xlsx, which `read_table` gives back, or as .mat.

    The suffix of `path` picks the format. `notes` are remarks to keep beside the design.

    >>> tp.write_table(tp.Design([0.5, 1, 0.5], spacing=0.5), "design.csv", {"board": "B"})
    """
    if not isinstance(design, Design):
        raise InputError(f"write_table takes a Design, not a {type(design).__name__}")
    suffix = _design_suffix(path)
    if suffix == ".mat":
        lines = [f"{key}: {value}" for key, value in (notes or {}).items()]
        write_mat(path, tables.design_mapping(design) | ({"notes": lines} if lines else {}))
    elif suffix == ".xlsx":
        write_workbook(path, {"design": _cells(design, notes, path)})
    else:
        tables.write_table(design, path, notes)


def _design_suffix(path: PathLike) -> str:
    refuse_to_replace_front(path)
    return checked_suffix(path, "a design", _DESIGN_SUFFIXES)


def _variables(designs: xr.Dataset) -> dict[str, Any]:
    """A front's variables and coordinates under their own names, and its study as JSON."""
    arrays = {
        str(name): variable.values if variable.ndim else variable.values.item()
        for name, variable in designs.variables.items()
    }
    return arrays | {"objectives": study_of(designs).objectives, "study": designs.attrs["study"]}


def _described(names: Iterable[str]) -> Rows:
    entries = ([entry.name, entry.unit, entry.long_name] for entry in map(metric, names))
    return [["metric", "unit", "meaning"], *entries]


def _cells(design: Design, notes: Mapping[str, object] | None, path: PathLike) -> Rows:
    """A design table's lines as a sheet's rows. A note stays whole, in the first column."""

    def typed(cell: str) -> str | float:
        number = parse_number(cell)
        return cell if number is None else number

    return [
        [line] if line.startswith("#") else [*map(typed, next(csv.reader([line])))]
        for line in tables.format_table(as_written_to(path, design), notes).splitlines()
    ]
