"""Zones that reach into a main beam, and so measure the beam rather than a sidelobe."""

import numpy as np

from tmaa_pareto.advice.layout import BeamLayout
from tmaa_pareto.advice.wording import Advice
from tmaa_pareto.antenna.beams import direction_cosine
from tmaa_pareto.antenna.geometry.directions import direction_cosines
from tmaa_pareto.antenna.zones import Zone

# The distance in u from an untapered beam's direction to its first null, times the array's length.
# A shaped beam's is counted from the end of its region.
_FIRST_NULL = {"pencil": 1, "difference": 2, "flat_top": 0.5, "cosecant_squared": 0.5}
# `distance_from_beam` puts a small array's first null a little too far out, so a planar beam is
# taken to end at this fraction of it.
_PLANAR_BEAM_EDGE = 0.85
_SAMPLES_PER_EDGE = 721


def zones_in_beam(layout: BeamLayout) -> Advice:
    model = layout.model
    for number, zone in enumerate(model.zones, start=1):
        if layout.beam.harmonic not in model.harmonics_in(zone):
            continue
        if model.is_planar:
            overlaps, extent = _overlaps_planar_beam(layout, zone), " even with no taper"
        else:
            first, last = _first_nulls(layout)
            overlaps = zone.region[0] <= last and first <= zone.region[1]
            span = model.angles.words(round(first, 1), round(last, 1))
            extent = f", which even with no taper spans {span}"
        if overlaps:
            yield (
                f"zone{number} reaches into the main beam{extent}, so it measures the beam and "
                "not a sidelobe. Move the zone, or make its lines `sidebands`."
            )


def _first_nulls(layout: BeamLayout) -> list[float]:
    """Those of a linear array's untapered beam, in degrees from the axis."""
    angles, gaps = layout.beam_angles, layout.largest_gaps
    # The margin lets a zone begin on the null itself.
    half_width = _FIRST_NULL[layout.beam.shape] / float(gaps.sum() + gaps.mean()) - 1e-4
    u = [direction_cosine(angles[0]) + half_width, direction_cosine(angles[-1]) - half_width]
    return np.degrees(np.arccos(np.clip(u, -1, 1))).tolist()


def _overlaps_planar_beam(layout: BeamLayout, zone: Zone) -> bool:
    """Unless the zone holds the beam's direction, its nearest point to the beam is on its edge."""
    theta, phi = (np.linspace(*ends, _SAMPLES_PER_EDGE) for ends in (zone.region, zone.phi_range))
    arcs = direction_cosines(np.array(zone.region)[:, None], phi)
    sides = direction_cosines(theta, np.array(zone.phi_range)[:, None])
    nearest = layout.distance_from_beam(np.vstack([*arcs, *sides])).min()
    return bool(zone.holds(layout.beam_uv) or nearest < _PLANAR_BEAM_EDGE)
