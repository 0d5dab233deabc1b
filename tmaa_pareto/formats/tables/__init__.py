"""Design tables: CSV with a row per pulse, and the same design in JSON."""

from tmaa_pareto.formats.tables.columns import EXPORT_COLUMNS
from tmaa_pareto.formats.tables.json_form import design_document, design_mapping
from tmaa_pareto.formats.tables.writing import format_table, safe_cell, write_table

__all__ = [
    "EXPORT_COLUMNS",
    "design_document",
    "design_mapping",
    "format_table",
    "safe_cell",
    "write_table",
]
