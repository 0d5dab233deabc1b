"""Writing a design as a table that reads back exactly."""

import csv
import io
import json
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from tmaa_pareto.antenna.design import Design
from tmaa_pareto.files import PathLike, write_text
from tmaa_pareto.formats.tables import study_note
from tmaa_pareto.formats.tables.columns import COLUMNS, PER_PULSE
from tmaa_pareto.formats.tables.json_form import design_document
from tmaa_pareto.formats.tables.model_notes import as_written_to
from tmaa_pareto.formats.tables.notes import settings_of, would_contradict
from tmaa_pareto.formats.tables.numbers import exact
from tmaa_pareto.formats.tables.sequences import matrix_in_study, pulse_arrays, sequence_cell
from tmaa_pareto.units import parse_number

# A spreadsheet may split at either separator, whatever we quote, so each begins a cell.
_FORMULA = re.compile(r'(?:^|(?<=[,;]))([\s"]*+)([=+\-@\uff1d\uff0b\uff0d\uff20][^,;]*)')
# Octave's importdata takes the first mark that it finds between two numbers for the separator,
# even in a note. If a note has such a mark, this line goes first and shows it the comma.
_BETWEEN_NUMBERS = re.compile(r"[0-9][ijIJ]?([^-+.0-9])\1*[-+]?\.?[0-9]")
_SEPARATOR_NOTE = "# separator: 0.5,1 is two cells"
_CONTROLS = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff]")


def safe_cell(text: object) -> str:
    """Text on one line that no spreadsheet takes for a formula. Numbers are left as they are."""

    def defused(match: re.Match[str]) -> str:
        return match[0] if parse_number(match[2]) is not None else f"{match[1]}'{match[2]}"

    return _FORMULA.sub(defused, _CONTROLS.sub(" ", str(text)))


def format_table(
    design: Design,
    notes: Mapping[str, object] | None = None,
    extra_columns: Mapping[str, Sequence[Any] | np.ndarray] | None = None,
) -> str:
    """A design as CSV, with a row for each pulse, and one for an element that has none.

    `notes` become `# key: value` lines. An extra column has a value for each element, or for each
    row, or is shaped like `design.on_time`. With no extra columns, a design whose study searches
    for a coding matrix has a row for each element, with its `sequence`.
    """
    arrays: dict[str, Any] = design.arrays
    used = design.on_time > 0
    if not extra_columns and (matrix := matrix_in_study(design)) is not None:
        # The study's checksum must be that of the pulses which are read back.
        design = design.replace(**pulse_arrays(matrix, True)).with_provenance(design.provenance)
        arrays = {name: array for name, array in arrays.items() if name not in PER_PULSE}
        arrays["sequence"] = list(map(sequence_cell, matrix))
        used[:] = False
    used[:, 0] |= ~used.any(axis=1)
    element, pulse = np.nonzero(used)

    def cells(values: Any) -> list[str]:
        values = np.asarray(values)
        if values.ndim == 2:
            values = values[element, pulse]
        elif len(values) == design.elements:
            values = values[element]
        write = exact if values.dtype.kind in "fb" else safe_cell
        return [write(value) for value in values.tolist()]

    columns = {
        "element": np.arange(1, design.elements + 1),
        **{name: arrays[name] for name in COLUMNS if name in arrays},
        **(extra_columns or {}),
    }
    text = io.StringIO()
    text.writelines(f"{line}\n" for line in _note_lines(design, notes or {}))
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(map(safe_cell, columns))
    writer.writerows(zip(*map(cells, columns.values()), strict=True))
    return text.getvalue()


def _note_lines(design: Design, notes: Mapping[str, object]) -> list[str]:
    lines = [_note(*setting) for setting in settings_of(design).items()]
    remarks = (_note(*remark) for remark in {**_source_of(design), **notes}.items())
    lines += [remark for remark in remarks if not would_contradict(design, remark)]
    if record := study_note.study_record(design):
        lines += [_note(study_note.KEY, text) for text in study_note.record_lines(record)]
    return [_SEPARATOR_NOTE, *lines] if any(map(_BETWEEN_NUMBERS.search, lines)) else lines


def _source_of(design: Design) -> dict[str, object]:
    """Remarks that tell a reader at a glance where the design is from."""
    study, origin = design.provenance.study, design.provenance.origin
    return {"study": study.name, **origin} if study else {}


def _note(key: str, value: object) -> str:
    # A number after a comma would make a note look like the first row, and an odd quotation mark
    # would make a spreadsheet swallow the lines below.
    return safe_cell(f"# {key}: {value}".replace(",", ";")).replace('"', "'")


def write_table(design: Design, path: PathLike, notes: Mapping[str, object] | None = None) -> None:
    """Write a design so that `read_table` gives it back: as JSON if the suffix says so, or CSV."""
    design = as_written_to(path, design)
    if Path(path).suffix.lower() == ".json":
        document = {**_source_of(design), **(notes or {}), **design_document(design)}
        write_text(path, json.dumps(document, indent=2, default=str) + "\n")
    else:
        write_text(path, format_table(design, notes))
