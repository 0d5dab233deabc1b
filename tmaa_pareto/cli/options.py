"""Options that several commands share."""

from pathlib import Path
from typing import Any

import click

from tmaa_pareto.units import FREQUENCY, TIME, Dimension

PATH = click.Path(path_type=Path, readable=False)  # Whoever opens it words the refusal.
json_option = click.option(
    "--json", "as_json", is_flag=True, help="Print one JSON object in place of text."
)
where_option = click.option(
    "--where",
    metavar="CONDITION",
    multiple=True,
    help="Keep the solutions that meet a condition, such as 'sll<=-20'. May be repeated.",
)


class WithUnit(click.ParamType):
    """A number, with or without its unit: 100e6, 100MHz."""

    name = "number"

    def __init__(self, dimension: Dimension) -> None:
        self._dimension = dimension

    def convert(self, value: Any, param: Any, ctx: Any) -> float:
        base, example = self._dimension.base, self._dimension.example
        number = self._dimension.parse(str(value))
        if number is None:
            self.fail(f"{value!r} is not a number of {base}, or one such as {example}")
        return number


HERTZ = WithUnit(FREQUENCY)
SECONDS = WithUnit(TIME)
