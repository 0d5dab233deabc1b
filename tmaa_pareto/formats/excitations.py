"""Each port's complex drive, in the form that a solver takes."""

import csv
import io
from collections.abc import Iterable, Sequence
from numbers import Integral

import numpy as np

from tmaa_pareto.errors import InputError
from tmaa_pareto.formats.tables import safe_cell
from tmaa_pareto.spelling import known_name, quoted
from tmaa_pareto.units import SPEED_OF_LIGHT

FORMATS = ("csv", "hfss", "cst", "nec")
_MOST_SEGMENTS = 99_999
_MOST_NAMED = 8
_LEAST_VOLTS = 1e-12  # NEC takes a source of 0 V to mean 1 V


def excitations_text(
    format: str,
    drives: np.ndarray,
    position: np.ndarray,
    *,
    carrier: float | None = None,
    ports: Sequence[str] = (),
    segment: int | None = None,
    frame: np.ndarray | None = None,
) -> str:
    """A file of (N,) complex drives, as they are scaled, for (N, 2) positions in wavelengths.

    `cst` needs the carrier in hertz, and `nec` the segment that feeds each wire. Positions are
    written in the solver's frame, in which the rows of `frame` are the array's x, y and z.
    """
    format = known_name("format of excitations", format, FORMATS)
    drives, position = np.asarray(drives, complex) + 0.0, np.asarray(position, float)
    if position.shape != (len(drives), 2) or len(ports) not in (0, len(drives)):
        raise InputError(f"{len(drives)} drives need as many positions, and as many ports if any")
    if not np.isfinite(drives).all():
        raise InputError("every drive must be a finite number")
    if format == "nec":
        return _nec(drives, segment)
    if segment is not None:
        raise InputError(f"a segment is for NEC's cards, not for {format}")
    if format == "hfss":
        return _hfss(drives, ports)
    position = position @ (np.eye(3) if frame is None else frame)[:2]
    return _cst(drives, position, carrier) if format == "cst" else _csv(drives, position, ports)


def renamed_ports(format: str, ports: Sequence[str]) -> list[str]:
    """A warning if the file cannot hold some ports' names as they are."""
    renamed = [name for name in ports if safe_cell(name) != name]
    if not renamed or format not in ("csv", "hfss"):
        return []
    changes = ", ".join(
        f"{quoted(name)} as {quoted(safe_cell(name))}" for name in renamed[:_MOST_NAMED]
    )
    if len(renamed) > _MOST_NAMED:
        changes += f" and {len(renamed) - _MOST_NAMED} more"
    return [
        f"a spreadsheet would take some ports' names for formulas, so the file has {changes}. "
        "The solver does not know those names: restore them in a text editor, or rename the ports."
    ]


def _number(value: float) -> str:
    return f"{value + 0.0:.10g}"


def _phase(drive: complex) -> str:
    return _number(float(np.angle(drive, deg=True)) if drive else 0.0)


def _delimited(rows: Iterable[Sequence[object]], separator: str = ",") -> str:
    text = io.StringIO()
    csv.writer(text, delimiter=separator, lineterminator="\n").writerows(rows)
    return text.getvalue()


def _csv(drives: np.ndarray, position: np.ndarray, ports: Sequence[str]) -> str:
    columns: dict[str, Iterable[object]] = {
        "element": range(1, len(drives) + 1),
        "position": map(_number, position[:, 0]),
        "position_y": map(_number, position[:, 1]),
        "position_z": map(_number, position[:, 2]),
        "magnitude": map(_number, np.abs(drives)),
        "phase_deg": map(_phase, drives),
        "real": map(_number, drives.real),
        "imaginary": map(_number, drives.imag),
    }
    for axis, name in ((1, "position_y"), (2, "position_z")):
        if not position[:, axis].any():
            del columns[name]
    if ports:
        columns["port"] = map(safe_cell, ports)
    return _delimited([list(columns), *zip(*columns.values(), strict=True)])


def _hfss(drives: np.ndarray, ports: Sequence[str]) -> str:
    """The table for Edit Sources. A mode, named `port:mode`, takes watts; a terminal, volts."""
    rows = [["Source", "Magnitude", "Phase"]]
    names = ports or [f"{number}:1" for number in range(1, len(drives) + 1)]
    for name, drive in zip(names, drives, strict=True):
        is_mode = ":" in name and name.rpartition(":")[2].isdigit()
        magnitude = f"{_number(abs(drive) ** 2)}W" if is_mode else f"{_number(abs(drive))}V"
        rows.append([safe_cell(name), magnitude, f"{_phase(drive)}deg"])
    return _delimited(rows)


def _cst(drives: np.ndarray, position: np.ndarray, carrier: float | None) -> str:
    if carrier is None:
        raise InputError("CST's array file places elements in metres, which needs `array.carrier`")
    rows: list[Sequence[object]] = [
        ["# unit: meters"],
        [f"# design frequency: {carrier:.0f} Hz"],
        ["# Element", "X", "Y", "Z", "Magnitude", "Phase", "Phi", "Theta", "Gamma"],
    ]
    metres = position * SPEED_OF_LIGHT / carrier
    for number, (point, drive) in enumerate(zip(metres, drives, strict=True), 1):
        rows.append([number, *map(_number, (*point, abs(drive))), _phase(drive), 0, 0, 0])
    return _delimited(rows, "\t")


def _nec(drives: np.ndarray, segment: int | None) -> str:
    """A voltage source on tag n for element n."""
    if segment is None:
        raise InputError("NEC's cards need the segment that feeds each element: give --segment")
    if (
        isinstance(segment, bool)
        or not isinstance(segment, Integral)
        or not 1 <= segment <= _MOST_SEGMENTS
    ):
        raise InputError(
            f"the segment must be a whole number from 1 to {_MOST_SEGMENTS}, not {quoted(segment)}"
        )
    volts = np.where(np.abs(drives) < _LEAST_VOLTS, _LEAST_VOLTS, drives)
    return "".join(
        f"EX 0 {tag} {segment} 0 {each.real:.8E} {each.imag:.8E}\n"
        for tag, each in enumerate(volts, 1)
    )
