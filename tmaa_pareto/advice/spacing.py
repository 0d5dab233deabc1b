"""Elements that are too close together or too far apart: mutual coupling and grating lobes."""

import math

import numpy as np

from tmaa_pareto.advice.layout import ROUNDING, BeamLayout, steps_to_horizon
from tmaa_pareto.advice.wording import Advice, length_words
from tmaa_pareto.antenna.beams import direction_cosine
from tmaa_pareto.antenna.geometry import lattices
from tmaa_pareto.antenna.geometry.directions import uv_words
from tmaa_pareto.antenna.geometry.separable_sum import SeparableSum
from tmaa_pareto.study import Study
from tmaa_pareto.units import in_millimetres

# Elements couple strongly below this spacing, in wavelengths.
_CLOSEST_GAP = 0.25
# A spacing of more wavelengths than this was probably meant as millimetres.
_WIDEST_LIKELY_GAP = 2.0
_SAMPLES_PER_LOBE = 6
# Each pair is a distance from the beam, in first-null distances, and a level in dB that no
# ordinary sidelobe beyond it reaches. A single ring has the highest: -7.9 dB at 1.5, and -10.5 dB
# at 2.7.
_ORDINARY_SIDELOBES = ((1.2, -6.0), (3.0, -10.0))
# The elements' patterns are read in only this many directions, where the array factor is highest.
_CANDIDATE_DIRECTIONS = 1000


def close_elements(layout: BeamLayout) -> Advice:
    element, closest = layout.model.element, float(layout.smallest_gaps.min())
    has_embedded_patterns = element is not None and element.patterns > 1
    if closest >= _CLOSEST_GAP - ROUNDING or has_embedded_patterns:
        return
    are_all_close = np.median(layout.largest_gaps) < _CLOSEST_GAP
    hint = _unit_hint(layout, closest, "metres", "m") if are_all_close else ""
    yield (
        f"elements {length_words(closest, layout.model.carrier, digits=4)} apart couple strongly, "
        f"and the model has no coupling.{hint}"
    )


def grating_lobes(layout: BeamLayout) -> Advice:
    if not layout.model.is_planar:
        warning = _linear_grating_lobes(layout)
    elif lattices.is_on_one_line(layout.coordinates):
        warning = _fan_beam(layout)
    else:
        warning = _lattice_grating_lobes(layout) or _sampled_grating_lobes(layout)
    if warning is None:
        return
    if (typical_gap := float(np.median(layout.smallest_gaps))) > _WIDEST_LIKELY_GAP:
        warning += _unit_hint(layout, typical_gap, "millimetres", "mm")
    if not layout.model.is_planar and layout.beam.angle in (0, 180):
        warning += _endfire_hint(layout)
    yield warning


def unused_grid_cells(study: Study) -> Advice:
    """A circular outline fits the grid's shorter side, so the longer one may be partly empty."""
    if (grid := study.array.grid) is None or grid.outline != "circle":
        return
    sides = np.multiply((grid.columns, grid.rows), grid.pitch)
    if np.any(sides - grid.diameter >= 2 * np.array(grid.pitch) - 1e-9):
        columns, rows = np.ceil(sides.max() / grid.pitch - 0.5).astype(int)
        larger, unused = ("taller", "columns") if sides[0] > sides[1] else ("wider", "rows")
        yield (
            f"the circle is only {grid.diameter:.4g} wavelengths across, as the grid is no "
            f"{larger}, so it leaves whole {unused} out. One of {sides.max():.4g} needs "
            f"{columns} columns and {rows} rows."
        )


def _unit_hint(layout: BeamLayout, gap: float, unit_name: str, unit: str) -> str:
    remedy = f"write {gap:.4g}{unit}"
    if not layout.is_study:
        remedy += f" or head the column `position ({unit})`"
    if layout.model.carrier is None:
        remedy += f", and give {'array.carrier' if layout.is_study else '--carrier'}"
    return f" A length with no unit is in wavelengths: if you meant {unit_name}, {remedy}."


def _endfire_hint(layout: BeamLayout) -> str:
    angles = layout.model.angles
    setting = f"`angles: {angles.other}`" if layout.is_study else f"--angles {angles.other}"
    return (
        f" That direction is along the axis: broadside is {angles.from_axis(90.0):g}, "
        f"or say {setting}."
    )


def _lobe_height_words(layout: BeamLayout) -> str:
    if layout.model.element is None:
        return "as high as the main beam"
    return "that only the elements' pattern lowers"


def _linear_grating_lobes(layout: BeamLayout) -> str | None:
    """A beam at the direction cosine u has a grating lobe from a spacing of 1 / (1 + |u|)."""
    model, angles = layout.model, layout.beam_angles
    limit = 1 / (1 + max(abs(direction_cosine(angle)) for angle in angles))
    # One wide gap makes no grating lobe, so the median gap decides.
    smallest = float(np.median(layout.smallest_gaps))
    largest = float(np.median(layout.largest_gaps))
    # A free spacing may range up to the limit itself.
    if smallest < limit - ROUNDING and largest < limit + ROUNDING:
        return None

    def words(gap: float) -> str:
        if model.carrier is None:
            return f"{gap:g}"
        return f"{gap:.4g} wavelengths{in_millimetres(model.carrier, gap)}"

    if smallest == largest and np.ptp(layout.largest_gaps) < ROUNDING:
        effect = f"a spacing of {words(largest)} has a grating lobe {_lobe_height_words(layout)}"
    elif smallest >= limit - ROUNDING:
        effect = f"most gaps are {words(smallest)} or more, so expect grating lobes"
    else:
        effect = f"spacings up to {words(largest)} allow grating lobes"
    beam = "this beam" if angles == (90,) else f"a beam at {model.angles.both_ways(*angles)}"
    return f"{effect}. For {beam}, keep the spacing below {length_words(limit, model.carrier)}."


def _fan_beam(layout: BeamLayout) -> str:
    remedy = "elements and spacing, or one position each" if layout.is_study else "no position_y"
    return (
        "all the elements lie on one line, so the beam is a fan and not a pencil, and sll and "
        f"the widths read along its ridge too. A linear array suits them: give {remedy}."
    )


def _lattice_grating_lobes(layout: BeamLayout) -> str | None:
    """A lattice's array factor repeats its main beam at every point of the reciprocal lattice."""
    if (basis := lattices.basis(layout.coordinates)) is None:
        return None
    beam_uv, carrier = layout.beam_uv, layout.model.carrier
    indices = np.array([(m, n) for m in range(-3, 4) for n in range(-3, 4) if m or n])
    reciprocal = indices @ np.linalg.inv(basis).T
    # Each lobe lies on the horizon if the lattice is shrunk by this factor.
    oversize = steps_to_horizon(beam_uv, reciprocal)
    if oversize.max() < 1 - ROUNDING:
        return None
    sides = np.hypot(*basis.T)
    if np.all(np.abs(basis).min(axis=1) < ROUNDING):
        # A rectangular lattice has a limit along each axis. Across a beam on the horizon, the
        # lobes leave the visible region at once, and any spacing will do.
        forwards, backwards = (steps_to_horizon(beam_uv, sign * np.eye(2)) for sign in (1, -1))
        limits = 1 / np.maximum(forwards, backwards).clip(ROUNDING)
        exceeded = [
            f"below {length_words(limit, carrier)} along {axis}"
            for axis, pitch, limit in zip("xy", np.abs(basis).max(axis=0), limits, strict=True)
            if pitch > limit * (1 - ROUNDING)
        ]
        remedy = f"keep the spacing {' and '.join(exceeded)}"
    elif np.ptp(sides) < 1e-3 * sides[0] and _meet_at_60_degrees(*basis):
        remedy = f"keep the spacing below {length_words(sides[0] / oversize.max(), carrier)}"
    else:
        remedy = f"shrink the spacing both ways to under {100 / oversize.max():.3g} % of what it is"
    lobe = beam_uv + reciprocal[oversize.argmax()]
    return (
        f"the lattice has a grating lobe {_lobe_height_words(layout)}, at {uv_words(lobe)}. "
        f"For a beam at {uv_words(beam_uv)}, {remedy}."
    )


def _meet_at_60_degrees(first: np.ndarray, second: np.ndarray) -> bool:
    """Whether two vectors of equal length span an equilateral lattice."""
    return math.isclose(abs(first @ second), first @ first / 2, rel_tol=1e-3)


def _sampled_grating_lobes(layout: BeamLayout) -> str | None:
    """The untapered pattern shows lobes that no lattice predicts, or whose peak is not visible."""
    uv, array_factor = _untapered_array_factor(layout.coordinates, layout.beam_uv)
    distance, ordinary = layout.distance_from_beam(uv), np.full(len(uv), np.inf)
    for beyond, level in _ORDINARY_SIDELOBES:
        ordinary[distance > beyond] = 10 ** (level / 20)
    highest = np.argsort(-array_factor / ordinary)[:_CANDIDATE_DIRECTIONS]
    uv, array_factor, ordinary = uv[highest], array_factor[highest], ordinary[highest]
    fields = layout.model.own_fields(np.vstack([layout.beam_uv, uv]))
    gain = np.sqrt((np.abs(fields) ** 2).sum(axis=(0, 1)))
    levels = array_factor * gain[1:] / max(gain[0], 1e-3 * gain.max(), 1e-300)
    levels[np.minimum(levels, array_factor) <= ordinary] = 0
    if not levels.any():
        return None
    return (
        f"with no taper, a grating lobe reaches {20 * np.log10(levels.max()):.1f} dB "
        f"at {uv_words(uv[levels.argmax()])}, and a taper is no cure. "
        f"For a beam at {uv_words(layout.beam_uv)}, move the elements closer together."
    )


def _untapered_array_factor(
    coordinates: np.ndarray, beam_uv: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Directions over the visible region and its horizon, (M, 2), and |AF| / its peak at each."""
    samples_per_unit = np.ceil(_SAMPLES_PER_LOBE * (np.ptp(coordinates, axis=0) + 1)).astype(int)
    u, v = (np.linspace(-1, 1, 2 * count + 1) for count in samples_per_unit)
    uniform = np.ones((1, len(coordinates)))
    on_grid = SeparableSum(coordinates, u - beam_uv[0], v - beam_uv[1]).envelope(uniform)
    grid = np.stack(np.meshgrid(u, v, indexing="ij"), axis=-1)
    is_visible = np.linalg.norm(grid, axis=-1) < 1
    phi = np.linspace(0, 2 * np.pi, 4 * samples_per_unit.max(), endpoint=False)
    horizon = np.column_stack([np.cos(phi), np.sin(phi)])
    on_horizon = [np.exp(2j * np.pi * coordinates @ (uv - beam_uv)).sum() for uv in horizon]
    array_factor = np.abs(np.append(on_grid.T[is_visible], on_horizon)) / len(coordinates)
    return np.vstack([grid[is_visible], horizon]), array_factor
