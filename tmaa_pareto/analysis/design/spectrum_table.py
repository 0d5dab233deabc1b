"""A design's radiated spectrum as numbers."""

from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from tmaa_pareto.advice.design import issue
from tmaa_pareto.analysis.design.evaluation import StudySource, advice_on, design_under
from tmaa_pareto.analysis.front.picking import pick
from tmaa_pareto.antenna.design import Design, evaluate
from tmaa_pareto.antenna.geometry.directions import Direction
from tmaa_pareto.antenna.harmonic_peaks import harmonic_peaks
from tmaa_pareto.files import PathLike

_DECIMALS = 3  # A peak is flat, so its direction in degrees is known no more finely.


def spectrum(
    source: Design | xr.Dataset | PathLike,
    study: StudySource | None = None,
    *,
    carrier: float | str | None = None,
) -> pd.DataFrame:
    """A row for each signed `harmonic` up to `harmonics`, with its peak and its power.

    `level` is in dB from the weakest beam's peak, and `power` in percent of all that is radiated.
    `direction` is in degrees, as the design's `angles` counts them, or NaN if nothing radiates
    there. A planar design has `theta` and `phi` in its place.

    `source` is a front (its knee is taken), a picked solution, a Design or a design table's path.
    `study` and `carrier` are as in `evaluate`.

    >>> tp.spectrum("design.csv").nlargest(3, "level")
    """
    if isinstance(source, xr.Dataset) and "solution" in source.dims:
        source = pick(source)
    design = design_under(source, study, carrier=carrier)
    evaluate(design)  # This refuses a design that does not radiate.
    issue(advice_on(design))
    table = pd.DataFrame(spectrum_entries(design))
    if not design.is_planar:
        return table.astype({"direction": float})
    angles = pd.DataFrame([each or {} for each in table["direction"]], columns=Direction._fields)
    return table.join(angles)[["harmonic", "level", *Direction._fields, "power"]]


def spectrum_entries(design: Design) -> list[dict[str, Any]]:
    """The spectrum of a design that radiates, as `evaluate --json` has it."""
    return [
        {
            "harmonic": peak.harmonic,
            "level": peak.level,
            "direction": None if peak.uv is None else _direction(design, peak.uv),
            "power": peak.power,
        }
        for peak in harmonic_peaks(design.model, design)
    ]


def _direction(design: Design, uv: np.ndarray) -> float | dict[str, float]:
    if design.is_planar:
        # Rounding u and v first keeps noise from giving a peak at broadside an arbitrary phi.
        angles = Direction.at(*uv.round(_DECIMALS + 3))._asdict()
        return {name: round(angle, _DECIMALS) + 0.0 for name, angle in angles.items()}
    from_axis = float(design.model.geometry.direction_at(uv))
    return round(design.angles.from_axis(from_axis), _DECIMALS) + 0.0
