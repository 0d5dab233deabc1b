"""Reference directions for any number of objectives and any population."""

from math import comb

import numpy as np
from pymoo.util.ref_dirs import get_reference_directions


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
        missing, scaling = missing - len(layers[-1]), scaling * 0.6
    layers.append(np.random.default_rng(0).dirichlet(np.ones(objectives), missing))
    return np.concatenate(layers)
