"""Elements that go together: behind one switch, or as each other's mirror images."""

from collections.abc import Iterable, Sequence

import numpy as np

Groups = tuple[tuple[int, ...], ...]  # elements count from 0; one in no group has its own switch

SAME_PLACE = 1e-4  # wavelengths: a table's rounding, and under 0.04 degree of phase


def leaders(groups: Iterable[Sequence[int]], count: int) -> np.ndarray:
    """For each element, the first of all that it is tied to. Groups that overlap are joined."""
    leader = np.arange(count)
    for group in groups:
        tied = leader[list(group)]
        leader[np.isin(leader, tied)] = tied.min()
    return leader


def mirror_images(coordinates: np.ndarray) -> np.ndarray:
    """(2, elements): each one's image in x and in y, about the array's middle; -1 for none."""
    centred = coordinates - (coordinates.min(axis=0) + coordinates.max(axis=0)) / 2
    points = centred @ (1, 1j)
    images = np.full((2, len(coordinates)), -1)
    for row, mirrored in enumerate((-points.conj(), points.conj())):
        for element, image in enumerate(mirrored):
            distance = np.abs(points - image)
            if distance.min() <= 3 * SAME_PLACE:
                images[row, element] = distance.argmin()
    return images
