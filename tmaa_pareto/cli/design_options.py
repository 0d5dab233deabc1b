"""The options of every command that takes a design table."""

import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

import click

from tmaa_pareto.cli.output import warn

Command = TypeVar("Command", bound=Callable[..., Any])

TABLE_OPTIONS = (
    "spacing",
    "carrier",
    "angles",
    "harmonics",
    "beam",
    "direction",
    "region",
    "transition",
)
_OPTIONS = (
    click.option(
        "--spacing",
        metavar="D",
        help="For a table without positions: in wavelengths, or as 15mm with --carrier.",
    ),
    click.option(
        "--carrier", metavar="HZ", help="The carrier, such as 10GHz, for lengths that have units."
    ),
    click.option(
        "--angles",
        metavar="FROM",
        help="axis (0 to 180) or broadside (-90 to 90), for the options and the figures.  "
        "[default: the table's, or axis]",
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
        help="Where the beam points; from the axis, broadside is 90.  "
        "[default: the table's, or the highest lobe]",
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


@contextmanager
def advice_printed(wanted: bool = True) -> Iterator[None]:
    """Turn the warnings about a design into plain lines, or into nothing. Others pass as usual."""
    from tmaa_pareto.antenna.design_advice import DesignWarning

    usual = warnings.showwarning

    def show(message: Warning | str, category: type[Warning], *place: Any, **more: Any) -> None:
        if not issubclass(category, DesignWarning):
            usual(message, category, *place, **more)
        elif wanted:
            warn(str(message))

    with warnings.catch_warnings():
        warnings.simplefilter("always", DesignWarning)
        warnings.showwarning = show
        yield
