"""The options of every command that takes a design table."""

from collections.abc import Callable
from typing import Any, TypeVar

import click

Command = TypeVar("Command", bound=Callable[..., Any])

_OPTIONS = (
    click.option(
        "--spacing",
        type=float,
        metavar="D",
        help="Element spacing in wavelengths, for a table without positions.",
    ),
    click.option(
        "--harmonics",
        type=int,
        metavar="H",
        help="How many harmonics sbl covers.  [default: the table's, or 5]",
    ),
    click.option(
        "--beam",
        metavar="SHAPE",
        help="pencil, difference, flat_top or cosecant_squared.  [default: the table's, or pencil]",
    ),
    click.option(
        "--direction",
        type=float,
        metavar="DEG",
        help="Where the beam points; broadside is 90.  [default: the table's, or the highest lobe]",
    ),
    click.option(
        "--region", type=float, nargs=2, metavar="A B", help="A shaped beam's ends, in degrees."
    ),
    click.option(
        "--transition",
        type=float,
        metavar="DEG",
        help="Degrees between a shaped region and its sidelobes.",
    ),
)


def design_options(command: Command) -> Command:
    """Add the options, named as the keywords of `read_table`."""
    for option in reversed(_OPTIONS):
        command = option(command)
    return command
