"""From a table to a design."""

import re
from collections.abc import Callable, Mapping, Sequence, Sized
from typing import Any, NamedTuple

import numpy as np

from tmaa_pareto.antenna.beams import Beam
from tmaa_pareto.antenna.design import Design, checked_carrier
from tmaa_pareto.antenna.design_checks import read_ignored
from tmaa_pareto.antenna.geometry.angles import Angles
from tmaa_pareto.antenna.limits import MAX_ELEMENTS, MAX_HARMONICS, MAX_PULSES
from tmaa_pareto.antenna.model import DEFAULT_HARMONICS
from tmaa_pareto.antenna.waveforms.switch import State, read_states
from tmaa_pareto.errors import InputError
from tmaa_pareto.files import PathLike
from tmaa_pareto.formats.tables import harmonic_notes
from tmaa_pareto.formats.tables.cells import numbers_of
from tmaa_pareto.formats.tables.columns import DESIGN_TABLE, PER_PULSE, POSITIONS
from tmaa_pareto.formats.tables.faults import LineError
from tmaa_pareto.formats.tables.json_form import read_json
from tmaa_pareto.formats.tables.notes import BEAM_OPTIONS, beam_of, overridden_beams, read_settings
from tmaa_pareto.formats.tables.numbers import exact
from tmaa_pareto.formats.tables.raw_table import read_raw_table, table_text
from tmaa_pareto.formats.tables.scaling import wavelengths
from tmaa_pareto.formats.tables.sequences import check_agreement, pulse_arrays, read_matrix
from tmaa_pareto.spelling import quoted
from tmaa_pareto.units import Length

MAX_TABLE_BYTES = 32 << 20
_SAME_SPACING = 1e-6  # In wavelengths. It allows for positions that were rounded when printed.


class Fallback(NamedTuple):
    """What serves where neither the table nor the options say."""

    # Gives the columns of positions for a number of elements.
    positions: Callable[[int], dict[str, np.ndarray]]
    carrier: float | None
    states: tuple[State, ...]


class Table(NamedTuple):
    """A table as it is written. The notes on its hardware and its study are yet to be checked."""

    design: Design  # The design, with the table's beam but ideal hardware.
    notes: dict[str, Any]
    place: str  # What to call the table in a message.

    def refusal(self, note: str, message: object) -> InputError:
        line = self.notes.get("lines", {}).get(note)
        return InputError(f"{self.place}{f':{line}' if line else ''}: {message}")


def parse_table(
    path: PathLike, given: Mapping[str, Any], fallback: Fallback | None = None
) -> Table:
    """`given` holds keywords of `read_table`. Its carrier serves only if there is no other."""
    options = {key: value for key, value in given.items() if value is not None}
    if "angles" in options:
        options["angles"] = Angles.named(options["angles"])
    carrier = checked_carrier(options.pop("carrier", None))
    carrier = (fallback.carrier if fallback else None) or carrier
    place, text = table_text(path, DESIGN_TABLE, MAX_TABLE_BYTES)
    is_json = text.lstrip().startswith("{") or str(path).lower().endswith(".json")
    try:
        arrays, noted = read_json(text) if is_json else _read_csv(text, carrier)
        states = _checked_note(noted, "states", read_states) or None
        if fallback and arrays.keys() & {"state", "sequence"}:
            states = states or fallback.states or None
        matrix = _take_pulses(arrays, noted, len(states or ()))
        if fallback and not {*POSITIONS, "spacing"} & {*arrays, *noted, *options}:
            on_time = arrays["on_time"]
            arrays |= fallback.positions(len(on_time) if isinstance(on_time, Sized) else 1)
        noted["carrier"] = noted.get("carrier") or carrier
        design = _design(arrays | {"states": states}, noted, options)
        if matrix is not None:
            check_agreement(design, matrix)
        if noted.get("mentions_states") and not states:
            design = design.with_remarks(
                "the sequence is read as 1 for on and 0 for off. If its digits are states, add a "
                "note such as `# states: 2` or `# states: 0 180`."
            )
        return Table(design, noted, place)
    except InputError as error:
        line = f":{error.line}" if isinstance(error, LineError) else ""
        raise InputError(f"{place}{line}: {error}") from None


def _checked_note(noted: dict[str, Any], key: str, read: Callable[[Any], Any]) -> Any:
    """What `read` makes of a note, or None if there is no such note."""
    try:
        return read(noted[key]) if key in noted else None
    except InputError as error:
        line = noted.get("lines", {}).get(key)
        message = f"{key}: {error}"
        raise (LineError(line, message) if line else InputError(message)) from None


def _take_pulses(arrays: dict[str, Any], noted: dict[str, Any], states: int) -> np.ndarray | None:
    """Put pulses in the place of a `sequence`. If there are both, give back its coding matrix."""
    if "state" in arrays and not states:
        raise InputError(
            "there is a state column, so say what the states are: `# states: 4` for equal steps "
            "of phase, or the phases, as in `# states: 0 180`"
        )
    if "sequence" not in arrays:
        if states and "state" not in arrays:
            raise InputError("the switch has states, so give a state or a sequence column")
        return None
    matrix = read_matrix(arrays.pop("sequence"), states, noted.get("sequence_lines", ()))
    if "on_time" in arrays:
        return matrix
    if others := [name for name in PER_PULSE if name in arrays]:
        raise InputError(f"sequence takes the place of {' and '.join(others)}: leave that out")
    arrays |= pulse_arrays(matrix, states > 0)
    return None


def _beams(noted: dict[str, Any], options: dict[str, Any], angles: Angles) -> Sequence[Beam]:
    def read(written: Any) -> list[Beam]:
        if others := [key for key in BEAM_OPTIONS if key in noted]:
            raise InputError(f"this takes the place of {' and '.join(others)}, so delete that")
        return harmonic_notes.read_beams(written, noted.get("angles", angles))

    beams = _checked_note(noted, "beams", read)
    if beams is None:
        return [beam_of(noted, options, angles)]
    return overridden_beams(beams, options, angles)


def _default_harmonics(beams: Sequence[Beam], states: Sized | None) -> int:
    """As in a study. The table may be a staircase, whose first sidebands are far out."""
    orders = [2 * abs(beam.harmonic) + 1 for beam in beams]
    return min(max(DEFAULT_HARMONICS, 4 * len(states or ()) + 1, *orders), MAX_HARMONICS)


def _design(arrays: dict[str, Any], noted: dict[str, Any], options: dict[str, Any]) -> Design:
    settings = noted | options
    angles, carrier = settings.get("angles", Angles.AXIS), checked_carrier(settings.get("carrier"))
    spacing = settings.get("spacing")
    if isinstance(spacing, str | Length):
        bare_unit = "" if "spacing" in options else noted.get("units", "")
        (spacing,) = wavelengths([_length(spacing)], bare_unit, carrier)
    if "position_y" in arrays and "position" not in arrays:
        raise InputError("there is a position_y column, but none of position, which is x")
    if "position_y" in arrays and spacing is not None:
        raise InputError("a planar table has its positions, and takes no spacing: leave that out")
    if spacing is None and "position" not in arrays:
        raise InputError("there is no position column, so give --spacing, such as 0.5 wavelengths")
    beams = _beams(noted, options, angles)
    design = Design(
        **arrays,
        spacing=None if "position" in arrays else spacing,
        beams=beams,
        ignore_harmonics=_checked_note(noted, "ignore_harmonics", read_ignored) or (),
        harmonics=settings.get("harmonics", _default_harmonics(beams, arrays["states"])),
        angles=angles,
        carrier=carrier,
    )
    if spacing is not None and "position" in arrays:
        stated = np.diff(design.replace(spacing=spacing).position)
        if np.any(np.abs(np.diff(np.sort(design.position)) - stated) > _SAME_SPACING):
            raise InputError(
                "the spacing disagrees with the position column; leave out one or the other"
            )
    return design


def _length(written: str | Length) -> Length:
    length = Length.parse(written) if isinstance(written, str) else written
    if length is None:
        raise InputError(
            "spacing must be a finite number of wavelengths, or a length such as 15mm, "
            f"not {quoted(written)}"
        )
    return length


def _read_csv(text: str, fallback: float | None) -> tuple[dict[str, Any], dict[str, Any]]:
    if re.search("^array:", text, re.MULTILINE) and re.search("^switching:", text, re.MULTILINE):
        raise InputError("this is a study, not a design table; `run` makes a front from it")
    raw_table = read_raw_table(text, DESIGN_TABLE)
    settings = read_settings(raw_table.remarks)
    lines = [row.line for row in raw_table.rows]
    numbered = any(column.name == "element" for column in raw_table.columns)
    if not numbered and len(lines) > MAX_ELEMENTS:
        raise InputError(f"{len(lines)} elements are too many; the limit is {MAX_ELEMENTS}")
    carrier = settings.get("carrier")
    raw_table, sequences = raw_table.without("sequence")
    columns, settings["carrier"] = numbers_of(
        raw_table, settings.get("units", ""), carrier, fallback
    )
    element = _element_indices(columns.pop("element")) if numbered else np.arange(len(lines))
    if sequences:
        columns["sequence"] = np.array(sequences, dtype=object)
        remarks = " ".join(line.text for line in raw_table.remarks).lower()
        settings["mentions_states"] = bool(re.search(r"state|bit\b|180", remarks))
        _, first_rows = np.unique(element, return_index=True)
        settings["sequence_lines"] = [lines[row] for row in first_rows]
    return _by_element(element, columns, lines) if numbered else columns, settings


def _element_indices(numbers: np.ndarray) -> np.ndarray:
    """Each row's element, from 0. The table may count from 0 or from 1."""
    origin = min(1, int(numbers.min()))
    missing = np.setdiff1d(np.arange(origin, numbers.max()), numbers).astype(int).tolist()
    if missing:
        listed = ", ".join(map(str, missing[:8])) + (", ..." if len(missing) > 8 else "")
        subject = f"element {listed} is" if len(missing) == 1 else f"elements {listed} are"
        raise InputError(f"{subject} missing. An element that is off needs a row with on_time 0")
    return numbers.astype(int) - origin


def _by_element(
    element: np.ndarray, columns: dict[str, np.ndarray], lines: list[int]
) -> dict[str, np.ndarray]:
    """Gather the rows of each element into its pulses."""
    _, first_row, pulses = np.unique(element, return_index=True, return_counts=True)
    if pulses.max() > MAX_PULSES:
        raise InputError(f"an element has {pulses.max()} rows; the limit is {MAX_PULSES} pulses")
    order = np.lexsort((columns.get("start", element), element))
    pulse = np.arange(len(order)) - (pulses.cumsum() - pulses)[element[order]]
    if "start" not in columns and np.any(pulse > 0):
        row = order[pulse > 0][0]
        remedy = "Several pulses need a start column"
        if "on_time" not in columns:
            remedy = "Give each element one row"
        raise LineError(
            lines[row],
            f"this element is also on line {lines[first_row[element[row]]]}, so its pulses "
            f"would overlap. {remedy}",
        )
    arrays = {}
    for name, values in columns.items():
        if name in PER_PULSE:
            arrays[name] = np.zeros((len(pulses), pulses.max()))
            arrays[name][element[order], pulse] = values[order]
            continue
        arrays[name] = values[first_row]
        conflicting = np.flatnonzero(values != arrays[name][element])
        if len(conflicting):
            row = conflicting[0]
            other = first_row[element[row]]
            shown = quoted if name == "sequence" else exact
            raise LineError(
                lines[row],
                f"{name} is {shown(values[row])} here but {shown(values[other])} on line "
                f"{lines[other]}, for the same element",
            )
    return arrays
