"""Small planar designs, made without a study."""

from dataclasses import replace

import numpy as np

from tmaa_pareto import Beam, Design
from tmaa_pareto.antenna.geometry.directions import Direction


def with_model(design, **fields):
    return Design.of(design, replace(design.model, **fields))


def in_groups(design, size):
    """So many neighbours behind each switch."""
    firsts = range(0, design.elements, size)
    return with_model(design, groups=tuple(tuple(range(n, n + size)) for n in firsts))


def grid(columns=6, rows=4, spacing=0.5, direction=None, **arrays):
    """Tapered in on-time, and steered to `direction`, which is (theta, phi)."""
    x, y = (a.ravel() for a in np.meshgrid(spacing * np.arange(columns), spacing * np.arange(rows)))
    across, up = (np.sin(np.pi * (np.arange(n) + 1) / (n + 1)) for n in (columns, rows))
    beam = Beam(direction=direction and Direction(*direction))
    on_time = np.round(np.outer(up, across).ravel() / (up.max() * across.max()), 6)
    arrays = {"on_time": on_time, "phase": beam.added_phase(x, y), "harmonics": 2} | arrays
    return Design(position=x, position_y=y, beam=beam, **arrays)


def rings(counts=(1, 6, 12, 18), on_time=(1, 0.83, 0.61, 0.33), **arrays):
    """Half a wavelength apart, each behind one switch."""
    turns = np.concatenate([np.arange(count) / count for count in counts])
    places = np.repeat(0.5 * np.arange(len(counts)), counts) * np.exp(2j * np.pi * turns)
    groups = tuple(
        tuple(g.tolist()) for g in np.split(np.arange(len(turns)), np.cumsum(counts)[:-1])
    )
    design = Design(
        np.repeat(on_time, counts),
        position=places.real,
        position_y=places.imag,
        harmonics=2,
        **arrays,
    )
    return with_model(design, groups=groups)
