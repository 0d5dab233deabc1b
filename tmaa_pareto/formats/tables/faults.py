"""What is wrong with a table, and on which line."""

from tmaa_pareto.errors import InputError


class LineError(InputError):
    """`read_table` adds the file's name."""

    def __init__(self, line: int, message: str) -> None:
        super().__init__(message)
        self.line = line
