"""Reference directions for any number of objectives and any population."""

from math import comb

import numpy as np
from pymoo.util.ref_dirs import get_reference_directions

_SHRINK = 0.6  # The size of each lattice relative to the one around it.


def reference_directions(objectives: int, count: int) -> np.ndarray:
    """Exactly `count` points of the unit simplex: the finest lattice that fits, then inner ones."""
    layers = [np.empty((0, objectives))]
    missing, scaling = count, 1.0
    while missing >= objectives > 1:
        parts = 1
        while comb(parts + objectives, objectives - 1) <= missing:
            parts += 1
        layers.append(
            get_reference_directions("das-dennis", objectives, n_partitions=parts, scaling=scaling)
        )
        missing, scaling = missing - len(layers[-1]), scaling * _SHRINK
    directions = np.concatenate(layers)
    # Lattices may share points. What is left over is filled at random.
    directions = directions[np.sort(np.unique(directions.round(9), axis=0, return_index=True)[1])]
    rest = np.random.default_rng(0).dirichlet(np.ones(objectives), count - len(directions))
    return np.concatenate([directions, rest])
