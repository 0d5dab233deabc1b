"""A planar array's coordinates, and what can be wrong with the keys that give them."""

import numpy as np

from tmaa_pareto.antenna.geometry import lattices
from tmaa_pareto.antenna.groups import SAME_PLACE, mirror_images
from tmaa_pareto.antenna.limits import MAX_APERTURE, MAX_ELEMENTS, MAX_PLANAR_APERTURE
from tmaa_pareto.spelling import counted
from tmaa_pareto.study.faults import Fault, Faults
from tmaa_pareto.study.schema.array import LAYOUTS, ArraySection, GridSection, RingsSection
from tmaa_pareto.study.schema.section import AlreadyRefused

# A grid with more cells is refused without laying it out and cutting its outline.
_MOST_CELLS = 64 * MAX_ELEMENTS


def planar_coordinates(array: ArraySection) -> np.ndarray | None:
    """A planar array's x and y; None for a linear one."""
    if not array.is_planar:
        return None
    if any(_key_faults(array)):
        raise AlreadyRefused
    if array.grid is not None:
        return array.grid.coordinates(bool(array.symmetric))
    if array.rings is not None:
        return lattices.ring_coordinates(array.rings.counts, array.rings.radii)
    return np.array(array.positions)


def element_count(array: ArraySection) -> int:
    """The number of elements, or 0 if the study does not say."""
    if (coordinates := planar_coordinates(array)) is not None:
        return len(coordinates)
    return array.elements or len(array.positions or ())


def planar_faults(array: ArraySection) -> Faults:
    """The faults of a planar layout. Their key paths begin below `array`."""
    if array.is_planar:
        yield from _key_faults(array)
    if (coordinates := planar_coordinates(array)) is None:
        return
    key = next(key for key in LAYOUTS if getattr(array, key) is not None)
    if array.elements not in (None, len(coordinates)):
        yield Fault(
            ("elements",), f"is {array.elements}, but {key} gives {len(coordinates)}; leave it out"
        )
    if (aperture := float(np.ptp(coordinates, axis=0).max())) > MAX_PLANAR_APERTURE:
        yield Fault((key,), aperture_too_long(aperture, MAX_PLANAR_APERTURE))
        return
    if key != "grid":
        nearest, gaps = lattices.nearest_neighbours(coordinates)
        if (coincides := gaps <= 6 * SAME_PLACE).any():
            first = int(coincides.argmax())
            key_path = (key, int(nearest[first])) if key == "positions" else (key,)
            yield Fault(key_path, f"elements {first + 1} and {nearest[first] + 1} are in one place")
            return
    if array.symmetric and (cause := _why_not_symmetric(array, coordinates)):
        yield Fault(("symmetric",), f"mirrors the array in x and in y, but {cause}")


def aperture_too_long(aperture: float, limit: float = MAX_APERTURE) -> str:
    return (
        f"the aperture reaches {aperture:g} wavelengths; the limit is {limit:g}. "
        "Lengths with no unit are in wavelengths"
    )


def _key_faults(array: ArraySection) -> Faults:
    """The faults that leave a planar array with no coordinates."""
    first, *others = (key for key in LAYOUTS if getattr(array, key) is not None)
    for key in others:
        remedy = f"is for linear arrays; leave it out, as {first} places the elements"
        yield Fault((key,), remedy if key == "spacing" else f"give {first} or {key}, not both")
    if array.grid is not None:
        yield from (f.under("grid") for f in _grid_faults(array.grid, bool(array.symmetric)))
    if array.rings is not None:
        yield from (fault.under("rings") for fault in _ring_faults(array.rings))


def _grid_faults(grid: GridSection, symmetric: bool) -> Faults:
    cells = grid.columns * grid.rows
    yield from _count_faults(cells if cells > _MOST_CELLS else len(grid.coordinates(symmetric)))


def _ring_faults(rings: RingsSection) -> Faults:
    counts, radii = rings.counts, rings.radii
    if len(counts) != len(radii):
        yield Fault(
            ("radii",), f"lists {len(radii)}, but counts has {counted(len(counts), 'ring')}"
        )
    if (falls := np.diff(radii) <= 0).any():
        ring = int(falls.argmax())
        yield Fault(
            ("radii", ring + 1), f"radii must rise, but {radii[ring + 1]:g} follows {radii[ring]:g}"
        )
    if radii[0] == 0 and counts[0] > 1:
        yield Fault(("counts", 0), f"a ring of radius 0 is one element, not {counts[0]}")
    yield from _count_faults(sum(counts))


def _count_faults(count: int) -> Faults:
    if not 2 <= count <= MAX_ELEMENTS:
        yield Fault((), f"has {counted(count, 'element')}; an array has 2 to {MAX_ELEMENTS:,}")


def _why_not_symmetric(array: ArraySection, coordinates: np.ndarray) -> str | None:
    if (grid := array.grid) is not None:
        if grid.is_triangular and grid.rows % 2 == 0:
            return (
                "a triangular lattice has a mirror image in y only with an odd number of rows. "
                f"Use {grid.rows - 1} or {grid.rows + 1}, or leave this out"
            )
        return None
    if (rings := array.rings) is not None:
        for ring, (count, radius) in enumerate(zip(rings.counts, rings.radii, strict=True)):
            if radius and count % 2:
                return f"ring {ring + 1} has {count}, and only an even count has both images"
        return None
    if missing := np.argwhere(mirror_images(coordinates) < 0).tolist():
        axis, element = missing[0]
        image = coordinates[element].copy()
        image[axis] = coordinates[:, axis].min() + coordinates[:, axis].max() - image[axis]
        return (
            f"element {element + 1} has no image in {'xy'[axis]}: nothing stands at "
            f"[{image[0]:.6g}, {image[1]:.6g}] wavelengths"
        )
    return None
