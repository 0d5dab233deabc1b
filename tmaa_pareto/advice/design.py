"""What looks unwise in one design, or in how it is to be measured."""

import math
import warnings
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from tmaa_pareto.advice import planar_beam
from tmaa_pareto.advice.linear_layout import Advice, LinearLayout, advise_layout
from tmaa_pareto.advice.planar_beam import MISPOINTED_DB, NULL_DB
from tmaa_pareto.advice.planar_layout import advise_planar_layout
from tmaa_pareto.antenna.beams import Beam, direction_cosine
from tmaa_pareto.antenna.design import Design
from tmaa_pareto.antenna.geometry.directions import Direction
from tmaa_pareto.antenna.model import Model
from tmaa_pareto.antenna.waveforms import ramps

_SHALLOW_NULL_DB = 10.0
_HIDDEN_SIDEBAND_DB = 3.0
_WATCHED_HARMONICS = 30
_SAMPLES_A_LOBE = 4  # which miss a peak by 3 % at most


class DesignWarning(UserWarning):
    """The design can be measured, but the figures may not mean what the user thinks."""


def advise_design(design: Design) -> list[str]:
    """The warnings that a study of this array would get, and those that only a design can."""
    weights = design.excitation * design.total_on_time  # of the carrier
    if design.elements < 2 or not weights.any():
        return list(design.remarks)
    advice = [*design.remarks, *_pointing(design, weights)]
    if design.model.planar:
        advice += advise_planar_layout(_as_steered(design), design.coordinates, is_study=False)
        advice += planar_beam.oblique_beam(design)
    else:
        advice += advise_layout(_layout(design, weights))
    return [*advice, *_hidden_sidebands(design), *short_pulses(design)]


def misses_beam(design: Design) -> bool:
    """Whether the carrier is plainly not the model's beam, through no fault of the elements."""
    isotropic = Design.of(design, replace(design.model, element=None))
    weights = design.excitation * design.total_on_time
    return any(_pointing(design, weights)) and any(_pointing(isotropic, weights))


def short_pulses(design: Design) -> list[str]:
    if not (ramp := design.model.switch.rise_time):
        return []
    intervals = ramps.shortest_intervals(design)
    if not (count := ramps.too_short(intervals, ramp).sum()):
        return []
    return [
        f"{count} of {design.elements} elements ha{'s' if count == 1 else 've'} a pulse or a gap "
        f"shorter than the ramp of {ramp:g} of the period; element {intervals.argmin() + 1} has "
        f"the shortest, {intervals.min():.3g}. {ramps.EFFECT}."
    ]


def issue(advice: Iterable[str]) -> None:
    """Warn the caller of the public function that calls this."""
    for warning in advice:
        warnings.warn(warning, DesignWarning, stacklevel=3)


def _as_steered(design: Design) -> Model:
    """Grating lobes depend on where the phases steer the beam, if no direction says."""
    if design.beam.direction is not None or not np.ptp(design.phase):
        return design.model
    top = replace(design.model, element=None).planar_beam(design).top
    return replace(design.model, beam=Beam(direction=Direction.at(*top)))


def _layout(design: Design, weights: np.ndarray) -> LinearLayout:
    beam, order = design.beam, design.position.argsort()
    gaps, phases = np.diff(design.position[order]), design.phase[weights != 0]
    symmetric = beam.shaped and all(np.allclose(v, v[::-1]) for v in (gaps, weights[order]))
    # Beyond half a wavelength, grating lobes depend on where the phases steer the beam.
    needs_aim = gaps.max() > 0.5001 or bool(design.model.zones)
    if not beam.shaped and beam.angle is None and phases.any() and needs_aim:
        beam = Beam(direction=_highest_lobe(*_carrier_pattern(design)))
    return LinearLayout(
        beam,
        design.angles,
        design.carrier,
        gaps,
        gaps,
        phases,
        symmetric,
        is_study=False,
        zones=design.model.zones,
        patterns=design.model.element.patterns if design.model.element else 0,
    )


def _carrier_pattern(design: Design) -> tuple[np.ndarray, np.ndarray]:
    """Angles from the axis, evenly spaced in u, and the field at each."""
    count = 2 * int(max(_SAMPLES_A_LOBE * np.ptp(design.position), 128)) + 1
    everywhere = np.degrees(np.arccos(np.linspace(-1, 1, count)))
    return everywhere, design.field(everywhere)


def _highest_lobe(everywhere: np.ndarray, pattern: np.ndarray) -> float:
    """To a degree. Of grating lobes, which the samples hit unequally, the nearest to broadside."""
    beside = np.pad(pattern, 1)
    is_peak = (pattern >= beside[:-2]) & (pattern >= beside[2:]) & (pattern > 0.96 * pattern.max())
    return float(round(min(everywhere[is_peak], key=lambda angle: abs(angle - 90))))


def _pointing(design: Design, weights: np.ndarray) -> Advice:
    """Whether the carrier peaks where the beam is said to be, or has a difference's null there."""
    beam, angles = design.beam, design.angles
    if design.model.planar:
        yield from planar_beam.pointing(design)
        return
    if beam.angle is None and beam.region is None:
        return
    aims = beam.region or (beam.angle or 0.0,)
    is_in_phase = False
    if beam.shape != "difference" and len(aims) == 1:
        steering = np.exp(2j * np.pi * design.position * direction_cosine(aims[0]))
        is_in_phase = _decibels(np.abs(weights).sum(), abs(weights @ steering)) < MISPOINTED_DB
        if is_in_phase and design.model.element is None:
            return  # nearly all in phase there, so no lobe can be much higher

    everywhere, pattern = _carrier_pattern(design)
    stated = np.append(aims, everywhere[(everywhere > aims[0]) & (everywhere < aims[-1])])
    below = _decibels(pattern.max(), design.field(stated).max())
    if beam.shape == "difference":
        if below < _SHALLOW_NULL_DB:
            yield (
                f"this difference beam has no null at {angles.both_ways(*aims)}: the level there "
                f"is {max(below, 0):.1f} dB below the peak. The design's own phases must hold the "
                f"reversal and the steering.{_other_convention(design)}"
            )
    elif below > MISPOINTED_DB:
        peak = _highest_lobe(everywhere, pattern)
        there = "a null" if below > NULL_DB else f"{below:.1f} dB less"
        cause = "Its phases steer it there, but the elements' pattern pulls it away."
        if not is_in_phase:
            cause = (
                f"The design's own phases must hold any steering.{_other_convention(design, peak)}"
            )
        yield (
            f"the beam is not at {angles.both_ways(*aims)}: it peaks near {angles.words(peak)}, "
            f"and has {there} where it should point. {cause}"
        )


def _other_convention(design: Design, peak: float | None = None) -> str:
    """The cure, if the angles counted the other way would be at the `peak`, or else a null."""
    beam, angles, other = design.beam, design.angles, design.angles.other
    written = [angles.from_axis(aim) for aim in beam.region or (beam.angle or 0.0,)]
    meant = np.array([other.to_axis(angle) for angle in written])
    if meant.min() < 0 or meant.max() > 180:
        return ""
    if peak is None:
        there, here = design.field([meant[0], beam.angle or 0.0])
        fits = 0 < meant[0] < 180 and there < here / 2
    else:
        inside = meant.min() <= peak <= meant.max()
        fits = inside or design.field(meant).max() > design.field([peak])[0] / 2
    if not fits:
        return ""
    return (
        f" Angles count from {angles.origin}, so broadside is {angles.from_axis(90.0):g}. "
        f"If yours are from {other.origin}, say --angles {other}, or `# angles: {other}` in the "
        "table."
    )


def _decibels(field_strength: float, reference: float) -> float:
    return 20 * (math.log10(max(field_strength, 1e-300)) - math.log10(max(reference, 1e-300)))


def _hidden_sidebands(design: Design) -> Advice:
    """Repeated pulses can push sidebands above the harmonics that `sbl` covers."""
    if design.on_time.shape[1] < 2:
        return
    pulses = int(np.count_nonzero(design.on_time, axis=1).max())
    watched = max(_WATCHED_HARMONICS, 2 * pulses)
    if pulses < 2 or design.harmonics >= watched:
        return
    names = [f"sbl{order}" for order in range(1, watched + 1)]
    levels = design.model.measure(design.as_batch(), names)[0]
    if levels.max() > levels[: design.harmonics].max() + _HIDDEN_SIDEBAND_DB:
        yield (
            f"harmonic {levels.argmax() + 1} reaches {levels.max():.2f} dB, but sbl looks no "
            f"further than harmonic {design.harmonics}. Give --harmonics {watched} to count it."
        )
