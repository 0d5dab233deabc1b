"""What looks unwise in an array and its beam. Studies and single designs share these warnings."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from tmaa_pareto.antenna.beams import Beam, direction_cosine
from tmaa_pareto.antenna.geometry.angles import Angles
from tmaa_pareto.antenna.zones import Zone
from tmaa_pareto.units import in_millimetres

Advice = Iterator[str]

CLOSEST_GAP = 0.25  # wavelengths; below it, coupling is strong
WIDEST_LIKELY_GAP = 2.0  # wavelengths; a larger number was probably millimetres
_ROUNDING = 1e-9


@dataclass(frozen=True, eq=False)
class LinearLayout:
    """The arrays that a study allows, or the one that a design has."""

    beam: Beam
    angles: Angles
    carrier: float | None
    least_gaps: np.ndarray  # wavelengths
    most_gaps: np.ndarray
    phases: np.ndarray | None  # degrees; None where they are free
    symmetric: bool
    is_study: bool  # the cures differ
    zones: tuple[Zone, ...] = ()
    patterns: int = 0  # of elements: 0 if they are isotropic, 1 if they share one

    def setting(self, key: str, value: object) -> str:
        """How the user would state a setting."""
        return f"`{key}: {value}`" if self.is_study else f"--{key} {value}"


def advise_layout(layout: LinearLayout) -> list[str]:
    """Warnings, each a few sentences that say what will happen and what to change."""
    checks = (_grating_lobes, _close_spacing, _mirror_beam, _narrow_transition, _zones_in_beam)
    return [warning for check in checks for warning in check(layout)]


def _grating_lobes(layout: LinearLayout) -> Advice:
    beam = layout.beam
    aims = beam.region or (90.0 if beam.angle is None else beam.angle,)
    widest = 1 / (1 + max(abs(direction_cosine(angle)) for angle in aims))
    if layout.most_gaps.max() < widest - _ROUNDING:
        return
    # One wide gap makes no grating lobe, so the typical gap decides.
    least, most = float(np.median(layout.least_gaps)), float(np.median(layout.most_gaps))
    if least < widest - _ROUNDING and most < widest + _ROUNDING:  # a range may end on the limit
        return
    if least == most and np.ptp(layout.most_gaps) < _ROUNDING:
        size = (
            "that only the elements' pattern lowers"
            if layout.patterns
            else "as high as the main beam"
        )
        effect = f"a spacing of {_length(layout, most)} has a grating lobe {size}"
    elif least >= widest - _ROUNDING:
        effect = f"most gaps are {_length(layout, least)} or more, so expect grating lobes"
    else:
        effect = f"spacings up to {_length(layout, most)} allow grating lobes"
    aim = "this beam" if aims == (90,) else f"a beam at {layout.angles.both_ways(*aims)}"
    limit = f"{widest:.3g} wavelength{in_millimetres(layout.carrier, widest)}"
    hint = _other_unit(layout, least, "millimetres", "mm") if least > WIDEST_LIKELY_GAP else ""
    if beam.angle in (0, 180):
        hint += (
            f" That direction is along the axis: broadside is {layout.angles.from_axis(90.0):g}, "
            f"or say {layout.setting('angles', layout.angles.other)}."
        )
    yield f"{effect}. For {aim}, keep the spacing below {limit}.{hint}"


def _length(layout: LinearLayout, wavelengths: float) -> str:
    if layout.carrier is None:
        return f"{wavelengths:g}"
    return f"{wavelengths:.4g} wavelengths{in_millimetres(layout.carrier, wavelengths)}"


def _other_unit(layout: LinearLayout, gap: float, name: str, unit: str) -> str:
    return other_unit(gap, name, unit, layout.carrier, layout.is_study)


def other_unit(gap: float, name: str, unit: str, carrier: float | None, is_study: bool) -> str:
    cure = f"write {gap:.4g}{unit}"
    if not is_study:
        cure += f" or head the column `position ({unit})`"
    if carrier is None:
        cure += f", and give {'array.carrier' if is_study else '--carrier'}"
    return f" A length with no unit is in wavelengths: if you meant {name}, {cure}."


def _close_spacing(layout: LinearLayout) -> Advice:
    closest = float(layout.least_gaps.min())
    if closest < CLOSEST_GAP - _ROUNDING and layout.patterns < 2:  # embedded ones have the coupling
        all_close = np.median(layout.most_gaps) < CLOSEST_GAP
        yield (
            f"elements {closest:.4g} wavelength{in_millimetres(layout.carrier, closest)} apart "
            "couple strongly, and the model has no coupling."
            + (_other_unit(layout, closest, "metres", "m") if all_close else "")
        )


def _mirror_beam(layout: LinearLayout) -> Advice:
    beam, phases = layout.beam, layout.phases
    if beam.region is None:
        return
    turns = None if phases is None else np.exp(1j * np.radians(phases - phases[0]))
    is_real = turns is not None and np.allclose(turns.imag, 0)
    first, last = beam.sidelobe_edges
    mirror = 180 - beam.region[1], 180 - beam.region[0]
    new_phases, no_symmetry = "give the elements their own phases", "break the symmetry"
    if layout.is_study:
        new_phases = "free the phases with `phase: {min: -180, max: 180}`"
        no_symmetry = "set `symmetric: false`"
    if (is_real or layout.symmetric) and (mirror[0] < first or mirror[1] > last):
        causes = ["a symmetric array"] * layout.symmetric + ["real excitations"] * is_real
        cures = [no_symmetry] * layout.symmetric + [new_phases] * is_real
        yield (
            f"with {' and '.join(causes)}, the pattern is its own mirror image about broadside: "
            f"this {beam.shape} beam reappears from {layout.angles.words(*mirror)}, among the "
            f"sidelobes, so no such design can be good. To shape it, {' and '.join(cures)}."
        )
    elif turns is not None and np.allclose(turns, 1):
        yield (
            "elements that are all in phase give a peak at broadside, not a flat top. "
            f"To shape the beam, {new_phases}."
        )


def _zones_in_beam(layout: LinearLayout) -> Advice:
    beam, gaps = layout.beam, layout.most_gaps
    aims = beam.region or (90.0 if beam.angle is None else beam.angle,)
    # From its aim to its first null, in u, a beam with no taper spans this many 1 / length.
    lobes = {"pencil": 1, "difference": 2}.get(beam.shape, 0.5)
    reach = lobes / float(gaps.sum() + gaps.mean()) - 1e-4
    edges = [direction_cosine(aims[0]) + reach, direction_cosine(aims[-1]) - reach]
    first, last = np.degrees(np.arccos(np.clip(edges, -1, 1))).tolist()
    for number, zone in enumerate(layout.zones, start=1):
        if zone.of_beam and zone.region[0] <= last and first <= zone.region[1]:
            yield (
                f"zone{number} reaches into the main beam, which even with no taper spans "
                f"{layout.angles.words(round(first, 1), round(last, 1))}, so it measures the beam "
                "and not a sidelobe. Move the zone, or make its lines `sidebands`."
            )


def _narrow_transition(layout: LinearLayout) -> Advice:
    beam = layout.beam
    if beam.region is None:
        return
    aperture = float(layout.most_gaps.sum())
    falls = [
        abs(direction_cosine(edge) - direction_cosine(end))
        for edge, end in zip(beam.sidelobe_edges, beam.region, strict=True)
        if 0 <= edge <= 180
    ]
    # No pattern falls from its peak to a null in less than half of 1 / aperture, in u.
    if falls and min(falls) < 0.5 / aperture:
        yield (
            f"an aperture of {aperture:g} wavelengths{in_millimetres(layout.carrier, aperture)} "
            f"cannot fall to its sidelobes within a transition of {beam.transition:g} degrees, so "
            "sll will measure the beam's own skirt. Widen the transition, or add elements."
        )
