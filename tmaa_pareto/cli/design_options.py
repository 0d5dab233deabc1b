"""The options of every command that takes a design table."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeVar

import click

from tmaa_pareto.cli.output import warnings_printed
from tmaa_pareto.errors import InputError

Command = TypeVar("Command", bound=Callable[..., Any])


def _number_or_text(written: str) -> float | str:
    try:
        return float(written)
    except ValueError:
        return written


_STUDY_HELP = (
    "Measure with the element, switch, tolerances, zones, beams and harmonics of this study or "
    "front. Its positions serve for a table that has none."
)
_OPTIONS: dict[str, dict[str, Any]] = {
    "spacing": {
        "metavar": "D",
        "help": "For a table without positions: in wavelengths, or as 15mm with --carrier.",
    },
    "carrier": {
        "metavar": "HZ",
        "help": "The carrier, such as 10GHz, for lengths that have units. If the design has one "
        "already: the same hardware at this frequency.",
    },
    "angles": {
        "metavar": "FROM",
        "help": "axis (0 to 180) or broadside (-90 to 90), for the options and the figures.  "
        "[default: the table's, or axis]",
    },
    "harmonics": {
        "type": int,
        "metavar": "H",
        "help": "How many harmonics sbl covers.  "
        "[default: the table's, or 5, or more if its states or beams need it]",
    },
    "beam": {
        "metavar": "SHAPE",
        "help": "pencil, difference, flat_top or cosecant_squared.  "
        "[default: the table's, or pencil]",
    },
    "direction": {
        "type": _number_or_text,
        "metavar": "DEG",
        "help": "Where the beam points; from the axis, broadside is 90. Planar: theta=30,phi=45.  "
        "[default: the table's, or the highest lobe]",
    },
    "region": {
        "type": float,
        "nargs": 2,
        "metavar": "A B",
        "help": "A shaped beam's ends, in degrees.",
    },
    "transition": {
        "type": float,
        "metavar": "DEG",
        "help": "Degrees between a shaped region and its sidelobes.",
    },
}


def design_options(command: Command) -> Command:
    """Add the options, named as the keywords of `design_under`."""
    for name, settings in reversed(_OPTIONS.items()):
        command = click.option(f"--{name}", **settings)(command)
    return click.option("--study", metavar="STUDY", help=_STUDY_HELP)(command)


def read_table_or_fronts(
    paths: Sequence[Any], options: dict[str, Any], front_suffixes: Sequence[str], refusal: str
) -> Any:
    """A Design, or a list of fronts. The table's options are taken out of `options`.

    With a front they are an error, worded by `refusal` with its fields `first` and `all`.
    `options["study"]` stays, as a Study or None. `options["carrier"]` stays too, as fronts take it.
    The figure of elements also takes a Study.
    """
    from tmaa_pareto.analysis.design.evaluation import as_study, design_under, is_study_path
    from tmaa_pareto.fronts.file import open_front
    from tmaa_pareto.fronts.netcdf import is_netcdf

    if options["study"] is not None:
        options["study"] = as_study(options["study"])
    of_table, (path, *others) = {name: options.pop(name) for name in _OPTIONS}, paths
    is_study = not others and str(options.get("kind")).lower() == "elements" and is_study_path(path)
    is_front = others or Path(path).suffix.lower() in front_suffixes or is_netcdf(path)
    if not (is_study or is_front):
        options["carrier"] = None
        return design_under(path, options["study"], **of_table)
    options["carrier"] = of_table.pop("carrier")
    if given := [f"--{name}" for name, value in of_table.items() if value is not None]:
        raise InputError(refusal.format(first=given[0], all=" and ".join(given)))
    return as_study(path) if is_study else [open_front(path) for path in paths]


@contextmanager
def advice_printed(wanted: bool = True) -> Iterator[None]:
    """Turn the warnings about a design into plain lines, or into nothing. Others pass as usual."""
    from tmaa_pareto.advice.design import DesignWarning

    with warnings_printed(DesignWarning, wanted):
        yield
