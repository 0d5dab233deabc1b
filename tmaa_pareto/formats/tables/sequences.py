"""The `sequence` column, which has a row of a coding matrix for each element.

A cell is `10011010`, or `1 0 0 1 1 0 1 0`, and `-` is off. With no states, 1 is on and 0 is off.
"""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from tmaa_pareto.antenna.arrays import DesignArrays
from tmaa_pareto.antenna.design import Design
from tmaa_pareto.antenna.limits import MAX_LEVELS
from tmaa_pareto.antenna.waveforms.coding import OFF, coding_matrix, pulses_of
from tmaa_pareto.errors import InputError
from tmaa_pareto.formats.tables.faults import LineError
from tmaa_pareto.spelling import counted, quoted

_DIGITS = 10  # More states than this need a separator between the slots.
_DASHES = str.maketrans(dict.fromkeys("\u2010\u2011\u2012\u2013\u2014\u2212", "-"))
_SEPARATOR = re.compile(r" *[,;\t] *|\s+")
_ROUNDED_NUMBER = re.compile(r"-?[0-9]+([.,][0-9]*)?[eE][-+]?[0-9]+|-?[0-9]+\.[0-9]+")
_KEEP_AS_TEXT = "Format the column as text, or put spaces between the slots, as in `0 1 1 0`"


def read_matrix(cells: Sequence[str], states: int, lines: Sequence[int] = ()) -> np.ndarray:
    """The coding matrix of some cells, for a switch that has so many states, or 0 if it is on/off.

    A refusal names the cell's line, or with no `lines` its element.
    """

    def refusal(index: int, complaint: object) -> InputError:
        if lines:
            return LineError(lines[index], f"sequence {complaint}")
        return InputError(f"sequence of element {index + 1} {complaint}")

    rows = []
    for index, cell in enumerate(cells):
        try:
            rows.append(_read_row(cell, states))
        except InputError as error:
            raise refusal(index, error) from None
    lengths = [len(row) for row in rows]
    tally = Counter(lengths)
    # Rows that have lost their leading zeros are short, and may well be the majority.
    usual = max(tally, key=lambda length: (tally[length] > 1, length))
    for index, length in enumerate(lengths):
        if length != usual:
            raise refusal(
                index,
                f"{quoted(cells[index])} has {counted(length, 'slot')}, but another has {usual}. "
                f"A spreadsheet may have dropped leading zeros. {_KEEP_AS_TEXT}",
            )
    return np.array(rows)


def _read_row(cell: str, states: int) -> list[int]:
    # Spreadsheets keep text behind an apostrophe or as ="0110", and programs print brackets.
    text = cell.translate(_DASHES).strip(" ='\"[](){}")
    if not text:
        raise InputError("is empty")
    if _ROUNDED_NUMBER.fullmatch(text):
        raise InputError(
            f"{quoted(cell)} has been turned into a number, and may have lost digits. Enter it "
            f"again. {_KEEP_AS_TEXT}"
        )
    symbols = _SEPARATOR.split(text)
    if len(symbols) == 1 and states <= _DIGITS:
        symbols = list(text)
    if len(symbols) > MAX_LEVELS:
        raise InputError(f"has {len(symbols):,} slots; the limit is {MAX_LEVELS:,}")
    meanings = {str(state): state for state in range(states)} if states else {"0": OFF, "1": 0}
    meanings |= {"-": OFF, "-1": OFF} if states else {"-": OFF}
    for slot, symbol in enumerate(symbols, start=1):
        if symbol not in meanings:
            raise InputError(f"has {quoted(symbol)} in slot {slot}. {_allowed_symbols(states)}")
    return [meanings[symbol] for symbol in symbols]


def _allowed_symbols(states: int) -> str:
    if not states:
        return "With no note such as `# states: 4`, a slot is 1 for on or 0 for off"
    spaces = ", and the slots need spaces between them" if states > _DIGITS else ""
    return f"A slot is a state from 0 to {states - 1}, or - for off{spaces}"


def sequence_cell(row: Iterable[object]) -> str:
    """A row of states as text. The spaces stop a spreadsheet from reading it as a number."""
    return " ".join("-" if code == OFF else str(code) for code in row)


def pulse_arrays(matrix: np.ndarray, has_states: bool) -> dict[str, Any]:
    """The arguments of a `Design` that a coding matrix stands for."""
    pulses = pulses_of(matrix)
    return pulses._asdict() | {"state": pulses.state if has_states else None}


def check_agreement(design: DesignArrays, matrix: np.ndarray) -> None:
    """A table may have both pulses and a sequence, as export writes, if they say the same."""
    slots = matrix.shape[1]
    if len(matrix) != design.elements:
        raise InputError(f"sequence needs a row per element ({design.elements}), not {len(matrix)}")
    ends = np.stack([design.start, design.start + design.on_time]) * slots
    is_off_slots = (np.abs(ends - np.rint(ends)) > 0.01) & (design.on_time % 1 > 0)
    differs = is_off_slots.any(axis=(0, 2)) | np.any(coding_matrix(design, slots) != matrix, axis=1)
    if differs.any():
        raise InputError(
            f"the sequence of element {differs.argmax() + 1} disagrees with its on_time, start or "
            "state. Keep either the sequence or those"
        )


def matrix_in_study(design: Design) -> np.ndarray | None:
    """The coding matrix of a design whose study searches for one, in that study's slots."""
    study = design.provenance.study
    if design.state is None or study is None or study.switching.strategy != "bots":
        return None
    fewest, slots = coding_matrix(design), study.switching.levels
    if fewest is None or slots % fewest.shape[1]:
        return None  # The design has been edited, and does not keep to the slots.
    return coding_matrix(design, slots)
