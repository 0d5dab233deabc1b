"""Options whose numbers may have a unit."""

from typing import Any

import click

from tmaa_pareto.units import FREQUENCY, TIME, Dimension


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
