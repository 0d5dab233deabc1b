"""Elements that go together: behind one switch, or as each other's mirror images."""

from collections.abc import Iterable, Sequence

import numpy as np

# Each group lists its elements, counted from 0. An element in no group has a switch of its own.
Groups = tuple[tuple[int, ...], ...]

# Positions this close, in wavelengths, count as equal. It allows for a table's rounding, and is
# under 0.04 degree of phase.
SAME_PLACE = 1e-4


def leaders(groups: Iterable[Sequence[int]], count: int) -> np.ndarray:
    """For each element, the lowest index in its group. Groups that overlap are joined."""
    leader = np.arange(count)
    for group in groups:
        tied = leader[list(group)]
        leader[np.isin(leader, tied)] = tied.min()
    return leader


def mirror_images(coordinates: np.ndarray) -> np.ndarray:
    """The index of each element's mirror image in x and in y, (2, elements), or -1 for none.

    The mirrors pass through the array's middle.
    """
    centred = coordinates - (coordinates.min(axis=0) + coordinates.max(axis=0)) / 2
    points = centred @ (1, 1j)
    images = np.full((2, len(coordinates)), -1)
    for row, mirrored in enumerate((-points.conj(), points.conj())):
        for element, image in enumerate(mirrored):
            distance = np.abs(points - image)
            if distance.min() <= 3 * SAME_PLACE:
                images[row, element] = distance.argmin()
    return images
