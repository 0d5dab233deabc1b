"""MAT-files, which MATLAB and Octave `load`."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from tmaa_pareto.files import PathLike, replacing

_WHOLE_DOUBLES = 2**53


def write_mat(path: PathLike, variables: Mapping[str, Any]) -> None:
    """Vectors become columns, mappings structs, and lists that are no matrix cell arrays."""
    from scipy.io import savemat

    with replacing(path) as scratch, scratch.open("wb") as stream:
        savemat(stream, _converted(variables), oned_as="column", do_compression=True)


def _converted(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {name: _converted(item) for name, item in value.items()}
    if isinstance(value, str):
        return value
    if value is None:
        return np.zeros((0, 0))
    if isinstance(value, list | tuple):
        items = [_converted(item) for item in value]
        if not _stack_as_numbers(items):
            cells = np.empty(len(items), dtype=object)
            for index, item in enumerate(items):
                cells[index] = item
            return cells
    array = np.asarray(value)
    if array.dtype.kind == "U":
        return array.astype(object)
    # MATLAB rounds whatever is computed from an integer type. Only a huge seed needs one.
    is_huge = array.dtype.kind in "iu" and (array > _WHOLE_DOUBLES).any()
    return array if is_huge else array.astype(float)


def _stack_as_numbers(items: list[Any]) -> bool:
    """Whether all are numbers, or arrays of numbers with one shape."""
    numeric = all(isinstance(item, np.ndarray) and item.dtype != object for item in items)
    return numeric and len({item.shape for item in items}) <= 1
