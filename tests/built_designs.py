"""Designs and errors on which the estimates of the built levels are held to Monte Carlo."""

import numpy as np

from tests.planar_designs import grid, in_groups, rings, with_model
from tmaa_pareto.antenna.design import Design
from tmaa_pareto.antenna.tapers.classical import chebyshev
from tmaa_pareto.antenna.tolerances.errors import Tolerances

ERRORS = [
    Tolerances(0.25, 2),
    Tolerances(amplitude=0.5),
    Tolerances(phase=4),
    Tolerances(timing=0.003),
    Tolerances(1, 8, 0.001, 0.98),
    Tolerances(0.05, 0.3, 0.0002, 0.5),
]


def product(count, sll, **arrays):
    return grid(count, count, on_time=np.outer(*[chebyshev(count, sll)] * 2).ravel(), **arrays)


def mirrored(design):
    first = design.model.geometry.mirror_leaders(design.coordinates)
    groups = (tuple(np.flatnonzero(first == n).tolist()) for n in np.unique(first))
    return with_model(design, groups=tuple(groups))


def subarrays(taper, size):
    """On-times that step from group to group, and amplitudes that make up the taper."""
    on_time = taper.reshape(-1, size).mean(axis=1).repeat(size)
    return in_groups(Design(on_time, amplitude=taper / on_time, spacing=0.5, harmonics=2), size)


def with_frequencies(design, count):
    """The elements take turns at this many modulation frequencies, as with `npm`."""
    return design.replace(frequency=np.arange(design.elements) % count + 1)


TWO_SWITCHES = Design(
    np.where(np.isin(np.arange(20), [5, 14]), 0.989, 1),
    spacing=0.63,
    phase=-113.4 * np.arange(20),
    harmonics=3,
)
GROUPED = [
    subarrays(chebyshev(32, -50), 4),
    mirrored(Design(chebyshev(16, -45), spacing=0.5, harmonics=2)),
    subarrays(np.repeat([0.99, 0.98, 1, 1, 0.98, 0.99], 4), 4),
]
PLANAR = {
    "steered": product(8, -35, direction=(35, 30)),
    "small": product(5, -35),
    "corners": grid(8, 8, on_time=np.where(np.isin(range(64), [0, 7, 56, 63]), 0.5, 1)),
    "rings": rings((1, 6, 12, 18, 25), (1, 0.9, 0.7, 0.45, 0.2)),
    "mirror images": mirrored(product(8, -45)),
}
NPM = {
    "a frequency each": with_frequencies(Design(chebyshev(16, -30), spacing=0.5, harmonics=2), 16),
    "four frequencies": with_frequencies(Design(chebyshev(16, -30), spacing=0.7, harmonics=2), 4),
    "planar": with_frequencies(product(5, -30, harmonics=1), 3),
}
