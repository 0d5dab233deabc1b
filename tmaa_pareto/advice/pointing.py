"""Beams that peak away from their direction, and difference beams with no null in it.

Both come from one figure, the pointing loss: the pattern's peak over its level in the beam's
direction, in dB. It should be near 0, except for a difference beam, where it is the null's depth.

Directions are as the model takes them: degrees from a linear array's axis, or u and v.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from tmaa_pareto.advice.objectives import free_quantities
from tmaa_pareto.advice.wording import Advice, in_solutions
from tmaa_pareto.antenna.arrays import DesignArrays, Designs
from tmaa_pareto.antenna.beams import Beam
from tmaa_pareto.antenna.design import Design
from tmaa_pareto.antenna.geometry.directions import Direction
from tmaa_pareto.antenna.model import Model
from tmaa_pareto.study import Study, freedom

# The pointing loss that draws a warning. A study's is more than phases from a calibration give,
# and a front's is a squint of about a tenth of the half-power width.
_STUDY_LOSS_DB, _DESIGN_LOSS_DB, _FRONT_LOSS_DB = 0.5, 1.0, 0.1
# A difference beam's null draws a warning if it is less deep than this.
_DESIGN_NULL_DB, _FRONT_NULL_DB = 10.0, 30.0
# A greater pointing loss is described as a null.
_DEEP_NULL_DB = 60.0
# Elements are weak in a direction where they are this far below their own peak.
_WEAK_ELEMENTS_DB = 10.0
# So many samples show at least this fraction of each lobe's peak field.
_SAMPLES_PER_LOBE, _SAMPLED_FRACTION = 4, 0.96
# No harmonic vanishes for an on-time at this fraction of its range, as even ones would at half.
_ANY_FRACTION = 0.4142


class Pointing(NamedTuple):
    loss: float
    peak: np.ndarray


def measure_pointing(
    model: Model, design: DesignArrays, beam: Beam, directions: np.ndarray
) -> Pointing:
    """The pointing loss of a beam that has a direction or a region, and which direction peaks."""
    pattern = model.field(design, directions, beam.harmonic)
    in_beam = model.field(design, model.geometry.stated_directions(beam), beam.harmonic).max()
    if beam.region is not None:
        is_inside = (directions > beam.region[0]) & (directions < beam.region[1])
        in_beam = pattern[is_inside].max(initial=in_beam)
    return Pointing(_decibels(pattern.max(), in_beam), _peak_direction(model, directions, pattern))


def weak_elements_in_study(study: Study, beam: Beam) -> Advice:
    if study.element is None:
        return
    model, array = study.model, study.space.array
    stated = model.geometry.stated_directions(beam)
    survey = model.geometry.survey_directions(beam, array.coordinates(array.spacing.highest))[::5]
    power = (np.abs(model.own_fields(np.concatenate([stated, survey]))) ** 2).sum(axis=(0, 1))
    weakest = int(power[: len(stated)].argmin())
    fraction = power[weakest] / max(power.max(), 1e-300)
    if fraction < 10 ** (-_WEAK_ELEMENTS_DB / 10):
        level = "radiate nothing"
        if fraction > 1e-10:
            level = f"are {-10 * np.log10(fraction):.0f} dB down"
        direction = model.geometry.direction_words(stated[weakest], model.angles, both_ways=True)
        yield (
            f"the elements {level} at {direction}, where the beam is to be. It will fall short of "
            "that, and sidelobes elsewhere gain as much on it."
        )


def squint_in_study(study: Study, beam: Beam) -> Advice:
    """With fixed phases and timing, any one design shows where all point."""
    space, model, variables = study.space, study.model, study.space.variables
    is_switched, is_steered = beam in space.steering.switched, beam == space.steering.delayed
    if beam.shape != "pencil" or "phase" in free_quantities(study):
        return
    if is_switched and freedom.has_free_timing(space):
        return
    if study.element is None and not is_switched and not np.ptp(space.array.phase.highest):
        return
    # A switch that is always on, as at the highest on-time, has no harmonics.
    fraction = _ANY_FRACTION if is_switched else 1.0
    design = space.decode(variables.low + fraction * (variables.high - variables.low)[None]).row(0)
    directions = model.geometry.survey_directions(beam, design.coordinates)
    pointing = measure_pointing(model, design, beam, directions)
    if pointing.loss <= _STUDY_LOSS_DB:
        return
    peak = model.geometry.direction_words(pointing.peak, model.angles, both_ways=True)
    if measure_pointing(_isotropic(model), design, beam, directions).loss <= _STUDY_LOSS_DB:
        yield (
            f"the elements' pattern pulls the beam to {peak}, away from beam.direction. To hold "
            "it there, free the phases, as with `phase: {min: -180, max: 180}`."
        )
    elif is_switched and not is_steered:
        yield (
            f"the fixed timing points the beam to {peak}, away from beam.direction. To let the "
            "search steer it, use pulse_shifting or staircase with `start` left free."
        )
    else:
        fixed = "phases and starts" if is_switched else "phases"
        yield (
            f"the fixed {fixed} turn the beam to {peak}, away from beam.direction. The study adds "
            f"the steering itself: give the direction, and leave the steering out of the {fixed}."
        )


def squint_in_design(design: Design, beam: Beam) -> Advice:
    model = design.model
    if (pointing := _wrong_pointing(model, design, beam)) is None:
        return
    stated, peak = beam.direction_words(model.angles, both_ways=True), pointing.peak
    if model.is_planar:
        hint = " Theta is from broadside, phi from x."
    else:
        peak = peak.round()
        hint = _other_convention_hint(design, beam, float(peak))
    own = "timing and phases" if beam.harmonic or model.switch.states else "phases"
    if beam.shape == "difference":
        yield (
            f"this difference beam has no null at {stated}: the level there is "
            f"{max(pointing.loss, 0):.1f} dB below the peak. The design's own {own} must hold the "
            f"reversal and the steering.{hint}"
        )
        return
    cause = f"The design's own {own} must hold any steering.{hint}"
    if _adds_in_phase(model, design, beam):
        cause = f"Its {own} steer it there, but the elements' pattern pulls it away."
    level = "a null" if pointing.loss > _DEEP_NULL_DB else f"{pointing.loss:.1f} dB less"
    actual = model.geometry.direction_words(peak, model.angles)
    yield (
        f"the beam is not at {stated}: it peaks near {actual}, and has {level} where it should "
        f"point. {cause}"
    )


def squint_in_front(study: Study, designs: Designs, losses: np.ndarray) -> Advice:
    """With fixed phases, nothing holds a beam against the slope of the elements' pattern.

    `losses` is each solution's stored `pointing_loss`.
    """
    if study.element is None or "pointing_loss" in (*study.objectives, *study.constraints):
        return
    if (is_squinted := losses > _FRONT_LOSS_DB).any():
        worst = int(losses.argmax())
        (peak,), _ = study.model.sidelobe_directions(designs.row(worst))
        direction = study.model.geometry.direction_words(peak, study.angles)
        yield (
            f"{in_solutions(is_squinted)}, the beam peaks away from its direction. The worst is "
            f"solution {worst}, at {direction}. The elements' pattern pulls a steered beam: "
            "free the phases, and the search holds it"
        )


def filled_nulls_in_front(study: Study, depths: np.ndarray) -> Advice:
    """Symmetric drives give a difference beam its null only if the elements' patterns agree.

    `depths` is each solution's stored `null_depth`.
    """
    element = study.model.element
    if element is None or element.patterns == 1:
        return
    is_held = "null_depth" in (*study.objectives, *study.constraints)
    if not is_held and (is_filled := depths > -_FRONT_NULL_DB).any():
        yield (
            f"{in_solutions(is_filled)}, the elements' unequal patterns fill the difference "
            f"beam's null to above {-_FRONT_NULL_DB:g} dB. The worst is solution "
            f"{depths.argmax()}, at {depths.max():.2f} dB. Make null_depth an objective or a "
            "constraint"
        )


def misses_beam(design: Design) -> bool:
    """Whether a design plainly fails to form a beam of its model, even with isotropic elements."""
    models = design.model, _isotropic(design.model)
    return any(
        all(_wrong_pointing(model, design, beam) for model in models) for beam in design.model.beams
    )


def weight_phases(design: Design, beam: Beam) -> np.ndarray:
    """The radiating elements' phases on a beam's harmonic, in degrees."""
    model, phases = design.model, design.phase
    if model.has_switched_beams:
        phases = np.angle(model.weights(design, beam.harmonic)[0], deg=True).round(9)
    return phases[model.spectrum(design).radiates]


def beam_as_steered(design: Design, beam: Beam) -> Beam:
    """A beam with no direction is taken to point where the design's phases steer it."""
    model = design.model
    if beam.shaped or beam.direction is not None or not np.ptp(weight_phases(design, beam)):
        return beam
    if model.is_planar:
        (peak,) = _peak_candidates(_isotropic(model), design, beam)
        return replace(beam, direction=Direction.at(*peak))
    angles = _peak_candidates(model, design, beam)
    peak = _peak_direction(model, angles, design.field(angles, beam.harmonic))
    return replace(beam, shape="pencil", direction=float(peak.round()))


def _wrong_pointing(model: Model, design: DesignArrays, beam: Beam) -> Pointing | None:
    """The pointing of one design's beam, or None if that is as it should be."""
    if beam.direction is None and beam.region is None:
        return None
    if model.element is None and _adds_in_phase(model, design, beam):
        return None  # No lobe can be much higher, which saves finding the peak.
    pointing = measure_pointing(model, design, beam, _peak_candidates(model, design, beam))
    if beam.shape == "difference":
        return pointing if pointing.loss < _DESIGN_NULL_DB else None
    return pointing if pointing.loss > _DESIGN_LOSS_DB else None


def _adds_in_phase(model: Model, design: DesignArrays, beam: Beam) -> bool:
    """Whether the array factor in a pencil beam's direction is nearly the sum of |weights|."""
    if beam.shape != "pencil":
        return False
    bound = np.abs(model.weights(design, beam.harmonic)).sum(axis=-1).max()
    stated = model.geometry.stated_directions(beam)
    (array_factor,) = _isotropic(model).field(design, stated, beam.harmonic)
    return _decibels(bound, array_factor) < _DESIGN_LOSS_DB


def _other_convention_hint(design: Design, beam: Beam, peak: float) -> str:
    """The remedy, if the beam's angles would suit the pattern when counted the other way."""
    angles, other, stated = design.angles, design.angles.other, beam.stated_angles
    meant = np.array([other.to_axis(angles.from_axis(angle)) for angle in stated])
    if meant.min() < 0 or meant.max() > 180:
        return ""
    at_meant = design.field(meant, beam.harmonic).max()
    at_stated, at_peak = design.field([stated[0], peak], beam.harmonic)
    if beam.shape == "difference":
        fits = 0 < meant[0] < 180 and at_meant < at_stated / 2
    else:
        fits = meant.min() <= peak <= meant.max() or at_meant > at_peak / 2
    if not fits:
        return ""
    return (
        f" Angles count from {angles.origin}, so broadside is {angles.from_axis(90.0):g}. "
        f"If yours are from {other.origin}, say --angles {other}, or `# angles: {other}` in the "
        "table."
    )


def _peak_candidates(model: Model, design: DesignArrays, beam: Beam) -> np.ndarray:
    """Directions that include a design's highest lobe: that alone, or angles evenly spaced in u."""
    if model.is_planar:
        return model.with_beams([replace(beam, direction=None)]).main_beam(design).peak[None]
    count = 2 * int(max(_SAMPLES_PER_LOBE * np.ptp(design.position), 128)) + 1
    return np.degrees(np.arccos(np.linspace(-1, 1, count)))


def _peak_direction(model: Model, directions: np.ndarray, pattern: np.ndarray) -> np.ndarray:
    """Samples hit a linear array's grating lobes unequally, so the nearest to broadside wins."""
    if model.is_planar:
        return directions[pattern.argmax()]
    padded = np.pad(pattern, 1)
    is_maximum = (pattern >= padded[:-2]) & (pattern >= padded[2:])
    peaks = directions[is_maximum & (pattern >= _SAMPLED_FRACTION * pattern.max())]
    return peaks[np.abs(peaks - 90).argmin()]


def _isotropic(model: Model) -> Model:
    return replace(model, element=None)


def _decibels(field: float, reference: float) -> float:
    return 20 * (math.log10(max(field, 1e-300)) - math.log10(max(reference, 1e-300)))
