"""The elements that share each switch, and what can be wrong with `switching.groups`."""

import numpy as np

from tmaa_pareto.antenna.geometry import lattices
from tmaa_pareto.antenna.groups import Groups
from tmaa_pareto.study.faults import Fault, Faults
from tmaa_pareto.study.rules.layout import element_count, planar_coordinates
from tmaa_pareto.study.schema.array import ArraySection
from tmaa_pareto.study.schema.section import AlreadyRefused


def resolved_groups(
    array: ArraySection, written: str | tuple[tuple[int, ...], ...] | None
) -> Groups:
    """The elements behind each switch that several share, counted from 0."""
    if any(listing_faults(array, written)):
        raise AlreadyRefused
    if isinstance(written, str):
        found = _named_groups(array, written)
    else:
        found = tuple(tuple(sorted(number - 1 for number in group)) for group in written or ())
    return tuple(sorted(group for group in found if len(group) > 1))


def _named_groups(array: ArraySection, name: str) -> Groups:
    coordinates = planar_coordinates(array)
    assert coordinates is not None
    if name != "rings":
        return lattices.group_by_value(coordinates[:, 1 if name == "rows" else 0])
    if array.rings is not None:
        return lattices.group_by_value(
            np.repeat(np.arange(len(array.rings.counts)), array.rings.counts)
        )
    return lattices.group_by_value(np.hypot(*(coordinates - coordinates.mean(axis=0)).T))


def listing_faults(
    array: ArraySection, written: str | tuple[tuple[int, ...], ...] | None
) -> Faults:
    """The faults of the groups as written. Their key paths begin below `switching.groups`."""
    if written is None:
        return
    if not (count := element_count(array)):
        raise AlreadyRefused
    if isinstance(written, str):
        listed = "list the elements of each switch, as in [[1, 2], [3, 4]]"
        if not array.is_planar:
            yield Fault((), f"a linear array has no {written}; {listed}")
        elif array.grid is not None and written == "rings":
            yield Fault((), f"a grid has no rings; say rows or columns, or {listed}")
        elif array.rings is not None and written != "rings":
            yield Fault((), f"rings have no {written}; say rings, or {listed}")
        elif len(_named_groups(array, written)) == count:
            yield Fault((), f"no two elements are in one of the {written}; {listed}")
        return
    owner: dict[int, int] = {}
    for index, group in enumerate(written):
        for entry, element in enumerate(group):
            if element > count:
                yield Fault((index, entry), f"there is no element {element}; the last is {count}")
            elif (other := owner.setdefault(element, index)) != index:
                yield Fault(
                    (index, entry),
                    f"element {element} is also in group {other + 1}, but it has only one switch",
                )
