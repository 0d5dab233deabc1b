"""Lists that kernels fill, and whose length is not known beforehand.

A kernel cannot allocate memory. So a list is a buffer with a column for each entry. A kernel that
finds it full sets a flag in `buffer[0, -1]`, and the caller runs it again with a larger buffer.
"""

from collections.abc import Callable
from typing import TypeVar

import numpy as np

from tmaa_pareto.errors import InputError
from tmaa_pareto.kernels.jit.compiling import inlined

Result = TypeVar("Result")

_MOST_VALUES = 2**28  # The most numbers in one buffer, which then takes 2 GB.


@inlined
def has_room(buffer: np.ndarray, columns: int) -> bool:
    """Whether the buffer can hold this many columns. If it cannot, it is flagged as full."""
    if columns < buffer.shape[1]:
        return True
    buffer[0, -1] = 1.0
    return False


def with_enough_room(fill: Callable[[np.ndarray], Result], buffer: np.ndarray) -> Result:
    """Call `fill` with this buffer, and then with larger ones until one is not flagged as full."""
    while True:
        buffer[0, -1] = 0.0
        result = fill(buffer)
        if not buffer[0, -1]:
            return result
        if 4 * buffer.size > _MOST_VALUES:
            raise InputError(
                f"this design has too many lobes of about equal height: listing them would take "
                f"over {_MOST_VALUES * buffer.itemsize / 2**30:g} GB. Use fewer `harmonics`"
            )
        buffer = np.zeros((len(buffer), 4 * buffer.shape[1]))
