"""Solutions and designs as files for other programs. The suffix picks the format."""

from tmaa_pareto.fronts.data_files.writing import write_picked, write_solutions, write_table

__all__ = ["write_picked", "write_solutions", "write_table"]
