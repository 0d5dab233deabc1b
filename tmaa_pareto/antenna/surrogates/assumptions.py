"""The shortcuts that hold for every design of a search: symmetries, and harmonics that vanish.

One design cannot show these, since it may be symmetric by chance, or have a width at which some
harmonic happens to vanish. So where switching forms the beams, they are read from a generic design:
one whose variables have unrelated values, none of them special.
"""

from typing import NamedTuple

import numpy as np

from tmaa_pareto.antenna.arrays import DesignArrays
from tmaa_pareto.antenna.elements.element import Cosine
from tmaa_pareto.antenna.model import Model

_ROUNDING = 1e-9
_PROBES = np.array([[0.137, 0.291], [0.618, 0.414]])  # Two arbitrary directions, as (u, v).


class Assumptions(NamedTuple):
    folded: tuple[bool, bool]  # Whether all that is read is the same at -u as at u, and likewise v.
    is_symmetric_in_h: bool  # Whether harmonic -h always has the mirror image of the pattern of +h.
    silent_harmonics: frozenset[int]  # Signed harmonics that never radiate.
    positions_vary: bool


def assumptions_for(
    model: Model,
    generic: DesignArrays,
    *,
    is_symmetric: bool,
    has_real_feed: bool,
    positions_vary: bool,
) -> Assumptions:
    """`is_symmetric` says that the array and its feed are their own mirror images."""
    has_even_elements = model.element is None or isinstance(model.element, Cosine)
    folded = _folded_axes(model, is_symmetric and has_even_elements)
    is_symmetric_in_h = has_real_feed and has_even_elements and model.switch.has_conjugate_harmonics
    if not model.has_switched_beams:
        return Assumptions(folded, is_symmetric_in_h, frozenset(), positions_vary)

    in_zones = [harmonic for zone in model.zones for harmonic in model.harmonics_in(zone)]
    # The power needs a staircase's first few sidebands, even if `sbl` stops short of them.
    highest = max(model.harmonics, 2 * len(model.switch.states) + 1)
    harmonics = [*range(-highest, highest + 1), *in_zones, *model.wanted_harmonics]
    weights = np.vstack([model.weights(generic, harmonic) for harmonic in harmonics])
    radiates = np.abs(weights).max(axis=1) > _ROUNDING * generic.amplitude.max()
    silent = {h for h, does in zip(harmonics, radiates, strict=True) if not does}

    # A symmetric array may still have delays or codes that are not mirrored.
    folded = (
        folded[0] and _is_even(weights, generic.coordinates, mirror=(-1, 1)),
        folded[1] and _is_even(weights, generic.coordinates, mirror=(1, -1)),
    )
    silent.difference_update(model.wanted_harmonics)
    return Assumptions(folded, is_symmetric_in_h, frozenset(silent), positions_vary)


def _folded_axes(model: Model, is_symmetric: bool) -> tuple[bool, bool]:
    """The axes about which the array, its beams and its zones are all symmetric."""
    directions = [beam.uv for beam in model.beams]
    if not is_symmetric or model.zones or any(uv is None for uv in directions):
        return False, False
    u, v = np.array(directions).T
    return not u.any(), not v.any()


def _is_even(weights: np.ndarray, coordinates: np.ndarray, mirror: tuple[int, int]) -> bool:
    """Whether each row of weights has the same |array factor| in mirrored directions."""
    here, there = (
        np.abs(weights @ np.exp(2j * np.pi * coordinates @ directions.T))
        for directions in (_PROBES, _PROBES * mirror)
    )
    return bool(np.abs(here - there).max() <= _ROUNDING * here.max())
