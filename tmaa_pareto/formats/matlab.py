"""MAT-files, which MATLAB and Octave `load`."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from tmaa_pareto.files import PathLike, replacing

_WHOLE_DOUBLES = 2**53


def write_mat(path: PathLike, variables: Mapping[str, Any]) -> None:
    """Vectors become columns, mappings structs, and lists of text or of mappings cell arrays."""
    from scipy.io import savemat

    with replacing(path) as scratch, scratch.open("wb") as stream:
        savemat(stream, _converted(variables), oned_as="column", do_compression=True)


def _converted(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {name: _converted(item) for name, item in value.items()}
    if isinstance(value, str):
        return value
    if isinstance(value, list) and value and isinstance(value[0], Mapping):
        return np.array(list(map(_converted, value)), dtype=object)
    array = np.asarray(value)
    if array.dtype.kind == "U":
        return array.astype(object)
    # MATLAB rounds whatever is computed from an integer type. Only a huge seed needs one.
    is_huge = array.dtype.kind in "iu" and (array > _WHOLE_DOUBLES).any()
    return array if is_huge else array.astype(float)
