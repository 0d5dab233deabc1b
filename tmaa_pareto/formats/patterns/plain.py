"""A plain table of angle, level and phase, such as a measurement gives."""

import re

import numpy as np

from tmaa_pareto.antenna.geometry.angles import Angles
from tmaa_pareto.errors import InputError
from tmaa_pareto.formats.patterns.far_field import (
    FarField,
    degrees,
    magnitudes,
    phasors,
    pick_frequency,
)
from tmaa_pareto.formats.patterns.plain_columns import (
    DIRECTIONS,
    EXAMPLE,
    PLAIN_PATTERN,
    level_scale,
    words,
)
from tmaa_pareto.formats.patterns.source import Source
from tmaa_pareto.formats.tables.cells import read_cells
from tmaa_pareto.formats.tables.faults import LineError
from tmaa_pareto.formats.tables.kind import Column
from tmaa_pareto.formats.tables.raw_table import read_raw_table
from tmaa_pareto.spelling import quoted
from tmaa_pareto.units import FREQUENCY

_LARGEST = 1e30


def read(source: Source, carrier: float | None, angles: Angles) -> FarField:
    headed, column, lines, header_line = _table(source)
    frequency = None
    if "frequency" in column:
        if not (known := FREQUENCY.unit(headed["frequency"].unit)):
            raise source.fault("give the frequency's unit, as in `frequency [GHz]`", header_line)
        hertz = column["frequency"] * FREQUENCY.sizes[known]
        held = np.unique(hertz).tolist()
        frequency = held[pick_frequency(source, held, carrier)]
        column = {role: values[hertz == frequency] for role, values in column.items()}
        lines = lines[hertz == frequency]
    # Beside a column such as `azimuth`, one such as `scan angle` describes the measurement.
    names = [name for name in DIRECTIONS if name in headed]
    names = [name for name in names if not headed[name].is_fallback] or names
    given = {
        name: degrees(source, column[name], f"the {name}", headed[name].unit) for name in names
    }
    theta, phi = _theta_and_phi(source, given, headed, header_line)
    if is_array_cut := phi is None:
        theta = _from_broadside(source, theta, angles)
    if (scale := level_scale(headed["level"])) is None:
        raise source.fault(
            f"the column {quoted(headed['level'].heading)} could be dB, a field or a power: "
            "head it `level [dB]`, `field [linear]` or `power [linear]`",
            header_line,
        )
    level = column["level"]
    if (
        scale == "dB"
        and 0 <= level.min() < 0.5 < 3 < level.max()
        and abs(theta[level.argmin()]) < 30
    ):
        raise source.fault(
            f"the level rises from 0 dB near broadside to {level.max():g} dB: "
            "have the levels lost their minus signs?",
            lines[level.argmax()],
        )
    field = magnitudes(source, level, lines, "the level", scale) + 0j
    if "phase" in column:
        field *= phasors(source, column["phase"], "the phase", headed["phase"].unit)
    return FarField(
        "plain table",
        theta,
        np.zeros(len(theta)) if phi is None else phi,
        field[None],
        lines,
        f"level in {headed['level'].unit}",
        frequency,
        has_phase="phase" in column,
        gain_scale=1.0 if headed["level"].unit == "dbi" else None,
        is_array_cut=is_array_cut,
    )


def _table(source: Source) -> tuple[dict[str, Column], dict[str, np.ndarray], np.ndarray, int]:
    """The columns and their numbers by name, each row's line, and the header's line."""
    if not any(re.search(r"(?<!\w)[0-9]", text) for _, text in source.lines):
        raise source.fault(
            "it is no pattern that can be read. These can: HFSS .ffd and report CSV, CST ASCII "
            f"and .ffs, FEKO .ffe, NEC-2 output, and a table headed {EXAMPLE}"
        )
    try:
        # Network analysers begin a comment with an exclamation mark.
        grid = read_raw_table(re.sub(r"(?m)^ *!", "# ", source.text), PLAIN_PATTERN)
        cells = read_cells(grid)
    except InputError as error:
        line = error.line if isinstance(error, LineError) else None
        raise source.fault(str(error), line) from None
    lines = np.array([row.line for row in grid.rows])
    headed, values = {}, {}
    for column in grid.columns:
        numbers, units = zip(*cells[column.name], strict=True)
        # Each cell may repeat the unit, or give the one that the heading leaves out.
        unit = column.unit or next(filter(None, units), "")
        for line, number, written in zip(lines.tolist(), numbers, units, strict=True):
            if written != unit and not (unit == "deg" and not written):
                raise source.fault(f"the {column.name} must be in {unit} in every row", line)
            if _LARGEST < abs(number) < np.inf:
                raise source.fault(f"the {column.name} is too large: {number:g}", line)
        headed[column.name], values[column.name] = column._replace(unit=unit), np.array(numbers)
    return headed, values, lines, grid.header_line


def _theta_and_phi(
    source: Source, given: dict[str, np.ndarray], headed: dict[str, Column], line: int
) -> tuple[np.ndarray, np.ndarray | None]:
    """Phi is None if the table is one cut, whose angle counts as the study's angles do."""
    if not given:
        raise source.fault(f"no column is the angle: head the table like {EXAMPLE}", line)
    if len(given) == 1 and "phi" not in given:
        return next(iter(given.values())), None
    match list(given):
        case ["angle" | "azimuth" as name, "phi"]:
            return given[name], given["phi"]
        case ["angle", "azimuth"] if "angle" not in words(headed["angle"].heading)[:1]:
            return given["angle"], given["azimuth"]
        case ["azimuth", "elevation"] if not given["elevation"].any():
            return given["azimuth"], None
        case ["azimuth", "elevation"] | ["elevation", "phi"]:
            theta = _theta_from_elevation(source, given["elevation"], headed, line)
            return theta, given["phi" if "phi" in given else "azimuth"]
    names = " and ".join(quoted(headed[name].heading) for name in given)
    raise source.fault(
        f"cannot tell the direction from {names}: give one `angle`, or `theta` and `phi`", line
    )


def _theta_from_elevation(
    source: Source, elevation: np.ndarray, headed: dict[str, Column], line: int
) -> np.ndarray:
    """People say elevation both for theta and for 90 - theta, so the heading must say which."""
    heading = headed["elevation"].heading
    if "horizon" in words(heading):
        return 90 - elevation
    if "phi" in headed and np.abs(elevation).max() > 90.5:  # No angle from the horizon is so large.
        return elevation
    raise source.fault(
        f"{quoted(heading)} may count down from the z axis or up from the xy plane. If down, "
        "head it `theta`. If up, head it `elevation from horizon`, which is read as 90 - theta. "
        "If azimuth and elevation are both 0 at boresight, head it so too, and give the element "
        "`axis: y` and `broadside: x`",
        line,
    )


def _from_broadside(source: Source, angle: np.ndarray, angles: Angles) -> np.ndarray:
    broadside = angles.from_axis(90.0)
    low, high = angle.min(), angle.max()
    other_low, other_high = angles.other.span
    fits_other = other_low <= low < angles.other.from_axis(90.0) < high <= other_high
    if fits_other and not low < broadside < high and high - low > 2 * np.pi:
        raise source.fault(
            f"its angles run from {low:g} to {high:g}, as if from {angles.other.origin}, but the "
            f"study counts from {angles.origin}: convert them, or say `angles: {angles.other}`"
        )
    return 90 - angles.to_axis(angle)
