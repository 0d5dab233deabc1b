"""The arrays that make up one design, or a batch of them.

`DesignArrays` lists them once, with their units. Stored fronts, design tables and the kernels all
take their fields from that list.
"""

from collections import namedtuple
from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated, Any, NamedTuple, get_type_hints

import numpy as np


class Field(NamedTuple):
    """How one of a design's arrays is stored and described."""

    unit: str
    long_name: str
    per_pulse: bool = False  # If not, the array has one value for each element.
    dtype: type = np.float64


@dataclass(frozen=True, eq=False, kw_only=True)
class DesignArrays:
    """One design, unchecked. Each array is (elements,), or (elements, pulses) for the pulses."""

    position: Annotated[np.ndarray, Field("wavelength", "position along the array")]
    amplitude: Annotated[np.ndarray, Field("1", "static amplitude")]
    phase: Annotated[np.ndarray, Field("degree", "static phase")]
    frequency: Annotated[
        np.ndarray, Field("1", "multiple of the base modulation rate", dtype=np.int64)
    ]
    on_time: Annotated[
        np.ndarray, Field("1", "pulse width, as a fraction of the element's period", True)
    ]
    start: Annotated[
        np.ndarray, Field("1", "pulse start, as a fraction of the element's period", True)
    ]
    position_y: Annotated[np.ndarray | None, Field("wavelength", "position along y")] = None
    state: Annotated[
        np.ndarray | None, Field("1", "switch state of the pulse, from 0", True, np.int64)
    ] = None

    @property
    def is_planar(self) -> bool:
        return self.position_y is not None

    @property
    def arrays(self) -> dict[str, np.ndarray]:
        """The arrays that it has, by name. Only some have `position_y` or `state`."""
        return {name: array for name in FIELDS if (array := getattr(self, name)) is not None}

    @property
    def coordinates(self) -> np.ndarray:
        """Each element's x and y in wavelengths, (..., elements, 2)."""
        y = np.zeros_like(self.position) if self.position_y is None else self.position_y
        return np.stack([self.position, y], axis=-1)

    @property
    def elements(self) -> int:
        return self.amplitude.shape[-1]

    @property
    def excitation(self) -> np.ndarray:
        """The complex static excitation of each element."""
        return self.amplitude * np.exp(1j * np.radians(self.phase))

    @property
    def total_on_time(self) -> np.ndarray:
        """The fraction of the period for which each element is on, called tau in the formulas."""
        return self.on_time.sum(axis=-1)

    def _each(self, change: Callable[[np.ndarray], np.ndarray]) -> dict[str, np.ndarray]:
        return {name: change(array) for name, array in self.arrays.items()}

    def of_elements(self, order: np.ndarray) -> "DesignArrays":
        """One design, with only these elements, in this order."""
        return DesignArrays(**self._each(lambda array: array[order]))

    def as_batch(self) -> "Designs":
        return Designs(**self._each(lambda array: array[None]))


FIELDS: dict[str, Field] = {
    name: hint.__metadata__[0]
    for name, hint in get_type_hints(DesignArrays, include_extras=True).items()
}
COMMON_FIELDS = tuple(name for name in FIELDS if name not in ("position_y", "state"))
# Kernels take a batch as a tuple. A planar array's y is in their workspace instead.
KernelDesigns = namedtuple("KernelDesigns", COMMON_FIELDS)  # type: ignore[misc]
StateDesigns = namedtuple("StateDesigns", (*COMMON_FIELDS, "state"))  # type: ignore[misc]


class Designs(DesignArrays):
    """A batch, unchecked, with a row for each design. A field that all share may have one row.

    The designs of a planar batch all have the same positions.
    """

    @property
    def size(self) -> int:
        rows = [len(array) for array in vars(self).values() if array is not None]
        return max(rows) if all(rows) else 0

    def row(self, index: int) -> DesignArrays:
        return DesignArrays(**self._each(lambda array: array[index if len(array) > 1 else 0]))

    def rows(self, part: slice) -> "Designs":
        return Designs(**self._each(lambda array: array[part] if len(array) > 1 else array))

    def expanded(self) -> "Designs":
        """The same batch with a row for every design in every field."""
        size = self.size
        return Designs(**self._each(lambda a: np.broadcast_to(a, (size, *a.shape[1:])).copy()))

    def for_kernels(self) -> tuple[np.ndarray, ...]:
        kind: Any = KernelDesigns if self.state is None else StateDesigns
        return kind._make([plain(getattr(self, name), _DTYPES[name]) for name in kind._fields])


class Gradient(NamedTuple):
    """A cost's derivatives by each of a design's arrays that can vary smoothly."""

    position: np.ndarray
    amplitude: np.ndarray
    phase: np.ndarray
    on_time: np.ndarray
    start: np.ndarray


_DTYPES = {name: np.dtype(field.dtype) for name, field in FIELDS.items()}


def plain(array: np.ndarray, dtype: np.dtype = _DTYPES["position"]) -> np.ndarray:
    """The array in the one type and memory layout that the kernels are compiled for."""
    is_ready = array.flags.carray and array.dtype == dtype
    return array if is_ready else np.array(array, dtype, order="C")
