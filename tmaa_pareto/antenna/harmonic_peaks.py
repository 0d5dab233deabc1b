"""The radiated spectrum of one design: each harmonic's peak, its direction and its power.

Weights W radiate the power W G conj(W), where G is the power coupling matrix.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from tmaa_pareto.antenna.arrays import DesignArrays
from tmaa_pareto.antenna.beams import Beam
from tmaa_pareto.antenna.metrics import FLOOR_DB
from tmaa_pareto.antenna.model import Model

_FLOOR = 10 ** (FLOOR_DB / 20)
_COUPLING_ROWS = 256  # The rows of G that are computed at a time, to limit memory.


class HarmonicPeak(NamedTuple):
    harmonic: int
    level: float  # In dB from the reference, which is the weakest beam's peak.
    uv: np.ndarray | None  # The peak's direction cosines, or None if the level is at the floor.
    power: float  # The percentage of all the radiated power.


def harmonic_peaks(model: Model, design: DesignArrays) -> list[HarmonicPeak]:
    """An entry for each signed harmonic up to the model's `harmonics`, in rising order.

    A wanted harmonic has its beam's peak, and any other its highest lobe. The beams must radiate.
    """
    highest = max(model.harmonics, *map(abs, model.wanted_harmonics))
    harmonics = range(-highest, highest + 1)
    beam_models = dict(zip(model.wanted_harmonics, model.beam_models, strict=True))
    reference, shares = model.peak_fields(design).min(), _power_shares(model, design, harmonics)
    lobe_finder = replace(model.with_beams([Beam()]), ignored_harmonics=())
    peaks = []
    for harmonic in harmonics:
        field, uv = _FLOOR * reference, None
        for weights in model.weights(design, harmonic):
            if harmonic in beam_models:
                peak = beam_models[harmonic].main_beam(design).peak
            elif np.abs(weights).sum() > _FLOOR**2 * design.amplitude.sum():
                peak = lobe_finder.main_beam(_static(design, weights)).peak
            else:
                continue
            direction = model.geometry.direction_at(peak)
            at_peak = np.linalg.norm(model.combine(weights, design.coordinates, direction))
            if at_peak > field:
                field, uv = at_peak, peak
        level = FLOOR_DB if uv is None else float(20 * np.log10(field / reference))
        peaks.append(HarmonicPeak(harmonic, level, uv, shares[harmonic]))
    return peaks


def _static(design: DesignArrays, weights: np.ndarray) -> DesignArrays:
    """The same array, never switched, with a carrier that has the pattern of these weights."""
    pulse = np.ones((design.elements, 1))
    return DesignArrays(
        position=design.position,
        position_y=design.position_y,
        amplitude=np.abs(weights) / np.abs(weights).max(),
        phase=np.angle(weights, deg=True),
        frequency=np.ones_like(design.frequency),
        on_time=pulse,
        start=0 * pulse,
        state=None if design.state is None else np.zeros(pulse.shape, dtype=np.int64),
    )


def _power_shares(model: Model, design: DesignArrays, harmonics: range) -> dict[int, float]:
    """Each harmonic's percentage of the total, which includes the harmonics beyond these.

    With several modulation frequencies, two harmonics may share an offset. The lower order has it.
    """
    spectrum = model.spectrum(design)
    owners: dict[int, int] = {}
    for harmonic in sorted(harmonics, key=abs, reverse=True):
        owners |= dict.fromkeys(spectrum.offsets(harmonic).tolist(), harmonic)
    weights = np.array([spectrum.weights(offset) for offset in owners])
    powers = dict.fromkeys(harmonics, 0.0)
    for harmonic, power in zip(owners.values(), _powers(model, design, weights), strict=True):
        powers[harmonic] += max(float(power), 0.0)
    wanted_percent = 100 - model.measure(design.as_batch(), ["sideband_power"]).item()
    scale = wanted_percent / sum(powers[harmonic] for harmonic in model.wanted_harmonics)
    return {harmonic: scale * power for harmonic, power in powers.items()}


def _powers(model: Model, design: DesignArrays, weights: np.ndarray) -> np.ndarray:
    """The power that each row of weights radiates. Isotropic elements have G = sinc(2 distance)."""
    if model.element is not None:
        coupled = weights @ model.element.power_coupling_matrix(design.coordinates)
    else:
        points = design.coordinates @ (1, 1j)
        blocks = np.array_split(points, 1 + len(points) // _COUPLING_ROWS)
        coupled = np.hstack([weights @ np.sinc(2 * abs(points[:, None] - each)) for each in blocks])
    return (coupled * weights.conj()).sum(axis=1).real
