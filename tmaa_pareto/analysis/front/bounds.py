"""Proven bounds on a study's SLL, and how near a front comes to them."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr

from tmaa_pareto.antenna.beams import Beam
from tmaa_pareto.antenna.tapers import shaping
from tmaa_pareto.antenna.tapers.dolph import chebyshev_sll
from tmaa_pareto.fronts.schema import held_metrics, study_of, values_of
from tmaa_pareto.study import Study
from tmaa_pareto.study.usable import is_usable

_FIRST_PROGRAMS = 7  # The number of linear programs from which a curve is first drawn.
# The budget for refining a curve, in linear programs times elements squared.
_FURTHER_WORK = {"flat_top": 40_000, "cosecant_squared": 10_000}
_LEAST_RIPPLE, _MOST_RIPPLE = 0.01, 10.0  # In dB.


@dataclass(frozen=True)
class Bound:
    """No design of this array has a lower SLL, unless it is worse in `metric`."""

    beam: Beam
    elements: int
    spacing: float
    in_phase: bool

    @classmethod
    def of(cls, study: Study) -> "Bound | None":
        """The bound for one beam of a linear array of isotropic elements at one fixed spacing."""
        array, model = study.space.array, study.model
        if model.is_planar or model.element is not None or study.beam.shape == "difference":
            return None
        if model.other_beams or np.ptp([array.spacing.low, array.spacing.highest]) > 1e-9:
            return None
        spacing, phases = (
            round(float(array.spacing.low[0]), 9),
            [array.phase.low, array.phase.highest],
        )
        if study.beam.shaped and (array.elements > shaping.MOST_ELEMENTS or spacing < 0.5):
            return None
        # A leak, the states and the timing of a harmonic can each turn an element's phase.
        in_phase = not (np.ptp(phases) or model.switch.leakage_phase or model.has_switched_beams)
        return cls(study.beam, array.elements, spacing, in_phase)

    @property
    def metric(self) -> str:
        return "ripple" if self.beam.shaped else "fnbw"

    @property
    def proof(self) -> str:
        return "linear program" if self.beam.shaped else "Dolph-Chebyshev"

    def at(self, value: float, rough: bool = False) -> float:
        """The SLL at this value of `metric`; NaN where none is proven."""
        if not self.beam.shaped:
            return float(self.curve(np.array(value)))
        if not _LEAST_RIPPLE <= value <= _MOST_RIPPLE:
            return np.nan
        optimum = shaping.lowest_sidelobes(self.beam, self.elements, self.spacing, value, rough)
        return np.nan if optimum is None or optimum.sll is None else optimum.sll

    def curve(self, values: np.ndarray) -> np.ndarray:
        """The bound as a curve. A shaped beam's is interpolated in the ripple's logarithm."""
        if not self.beam.shaped:
            direction = 90.0 if self.beam.angle is None else self.beam.angle
            return chebyshev_sll(values, self.elements, self.spacing, direction, self.in_phase)
        least, most = np.clip([values.min(), values.max()], _LEAST_RIPPLE, _MOST_RIPPLE)
        logs = np.linspace(np.log(least), np.log(most), _FIRST_PROGRAMS)
        further = np.clip(_FURTHER_WORK[self.beam.shape] // self.elements**2, 4, 40)
        for _ in range(further):  # Each further program goes where the level changes most.
            falls = np.abs(np.diff(np.nan_to_num(self._rough(logs))))
            logs = np.union1d(logs, logs[falls.argmax() :][:2].mean()) if len(falls) else logs
        return np.interp(np.log(values.clip(1e-9)), logs, self._rough(logs), np.nan, np.nan)

    def _rough(self, logs: np.ndarray) -> list[float]:
        ripples = np.exp(logs).clip(_LEAST_RIPPLE, _MOST_RIPPLE)
        return [self.at(ripple, rough=True) for ripple in ripples.tolist()]


def nearness_to_bound(front: xr.Dataset) -> dict[str, Any] | None:
    """The usable solution with the best SLL, beside the bound: at the constraint, or at its own."""
    study, names = study_of(front), held_metrics(front)
    if "sll" not in study.objectives or (bound := Bound.of(study)) is None:
        return None
    usable = np.flatnonzero(is_usable(study, names, values_of(front, names)))
    if not len(usable):
        return None
    best = front.isel(solution=usable[front["sll"].values[usable].argmin()])
    sll, own = best["sll"].item(), best[bound.metric].item()
    for value in dict.fromkeys([study.constraints.get(bound.metric, own), own]):
        if np.isfinite(level := bound.at(value)):
            return {
                "proof": bound.proof,
                "sll": level,
                "at": {bound.metric: value},
                "solution": best["solution"].item(),
                "gap": sll - level,
            }
    return None
