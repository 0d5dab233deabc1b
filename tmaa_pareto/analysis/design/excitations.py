"""A design's port drives, for checking it in a solver."""

import os
from contextlib import suppress
from numbers import Integral
from pathlib import Path

import numpy as np
import xarray as xr

from tmaa_pareto.advice.design import issue
from tmaa_pareto.analysis.design.evaluation import StudySource, advice_on, design_under
from tmaa_pareto.analysis.front.picking import pick
from tmaa_pareto.antenna.design import Design
from tmaa_pareto.antenna.limits import MAX_FREQUENCY, MAX_HARMONICS
from tmaa_pareto.errors import InputError
from tmaa_pareto.files import PathLike, as_path, write_text
from tmaa_pareto.formats.excitations import FORMATS, excitations_text, renamed_ports
from tmaa_pareto.fronts.file import refuse_to_replace_front
from tmaa_pareto.spelling import known_name, quoted
from tmaa_pareto.suffixes import checked_suffix

_SUFFIXES = {"csv": ".csv", "hfss": ".csv", "cst": ".tsv", "nec": ".nec"}
_FURTHEST_LINE = int(MAX_HARMONICS * MAX_FREQUENCY)
_NOTHING = 1e-12  # A drive below this fraction of a full one counts as zero.


def excitations(
    source: Design | xr.Dataset | PathLike,
    path: PathLike | None = None,
    *,
    format: str | None = None,
    harmonic: int | None = None,
    segment: int | None = None,
    study: StudySource | None = None,
    carrier: float | str | None = None,
) -> np.ndarray:
    """Each port's complex drive at one harmonic, also written to `path` if that is given.

    `source` is a Design, a picked solution, a front (for its knee) or a table's path. The drives
    lie `harmonic` times the base rate above or below the carrier; by default, where the first beam
    is. All harmonics share one scale, on which an element that is always on, with the largest
    amplitude and no loss, has 1. `format` is csv, hfss, cst or nec: by default cst for .tsv, nec
    for .nec, and else csv. nec needs the `segment` that feeds each wire. `study` and `carrier` are
    as in `evaluate`.

    >>> tp.excitations(front.tmaa.pick(best="sll"), "first.nec", harmonic=1, segment=5)
    """
    is_whole = isinstance(harmonic, Integral) and not isinstance(harmonic, bool)
    if harmonic is not None and (not is_whole or abs(harmonic) > _FURTHEST_LINE):
        raise InputError(
            f"harmonic must be a whole number within {_FURTHEST_LINE:,} of 0, "
            f"not {quoted(harmonic)}"
        )
    if isinstance(source, xr.Dataset) and "solution" in source.dims:
        source = pick(source)
    design = design_under(source, study, carrier=carrier)
    if not design.amplitude.any():
        raise InputError("nothing radiates: every element has an amplitude of 0")
    harmonic = design.beam.harmonic if harmonic is None else int(harmonic)
    drives = design.drives(harmonic) / design.amplitude.max()
    advice = [*advice_on(design), *_silence(design, drives, harmonic)]
    if path is not None:
        refuse_to_replace_source(source, path)
        advice += _write(design, drives, as_path(path), format, segment)
    issue(advice)
    return drives


def refuse_to_replace_source(source: object, path: PathLike) -> None:
    with suppress(OSError):
        if isinstance(source, str | os.PathLike) and as_path(path).samefile(source):
            raise InputError(f"{path} holds the design itself. Choose another output")


def _write(
    design: Design, drives: np.ndarray, path: Path, format: str | None, segment: int | None
) -> list[str]:
    """Returns warnings about what was written."""
    if format is None:
        format = next((name for name in FORMATS if _SUFFIXES[name] == path.suffix.lower()), "csv")
    format = known_name("format of excitations", format, FORMATS)
    refuse_to_replace_front(path)
    checked_suffix(path, f"the {format} form of excitations", [_SUFFIXES[format]])
    element = design.model.element
    ports, frame = (element.port_names, element.frame) if element else ((), None)
    text = excitations_text(
        format,
        drives,
        design.coordinates,
        carrier=design.carrier,
        ports=ports,
        segment=segment,
        frame=frame,
    )
    write_text(path, text)
    return renamed_ports(format, ports)


def _silence(design: Design, drives: np.ndarray, harmonic: int) -> list[str]:
    if np.abs(drives).max() > _NOTHING:
        return []
    advice = f"the design has no line at harmonic {harmonic}, so every drive is 0."
    if (rate := design.frequency.min()) > 1:
        advice += f" Lines count in the base rate, and its first sideband is at {rate}."
    return [advice]
