"""Design tables: CSV with a row per pulse, and the same design in JSON."""

from tmaa_pareto.antenna.tables.columns import EXPORT_COLUMNS
from tmaa_pareto.antenna.tables.json_form import design_mapping
from tmaa_pareto.antenna.tables.reading import read_table
from tmaa_pareto.antenna.tables.writing import format_table, safe_cell, write_table

__all__ = [
    "EXPORT_COLUMNS",
    "design_mapping",
    "format_table",
    "read_table",
    "safe_cell",
    "write_table",
]
