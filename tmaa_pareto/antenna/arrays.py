"""The arrays that make up a design. Files, tables and the kernels all follow this list."""

from collections import namedtuple
from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated, NamedTuple, get_type_hints

import numpy as np


class Field(NamedTuple):
    unit: str
    long_name: str
    per_pulse: bool = False  # or else it has one value for each element
    dtype: type = np.float64


@dataclass(frozen=True, eq=False, kw_only=True)
class DesignArrays:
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

    @property
    def is_planar(self) -> bool:
        return self.position_y is not None

    @property
    def arrays(self) -> dict[str, np.ndarray]:
        """By name. Only a planar array has `position_y`."""
        return {name: array for name in FIELDS if (array := getattr(self, name)) is not None}

    @property
    def coordinates(self) -> np.ndarray:
        """(..., elements, 2): x and y, in wavelengths."""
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
        """tau: the share of the period for which each element is on."""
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
LINEAR_FIELDS = tuple(name for name in FIELDS if name != "position_y")
KernelDesigns = namedtuple("KernelDesigns", LINEAR_FIELDS)  # type: ignore[misc]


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

    def for_kernels(self) -> KernelDesigns:
        return KernelDesigns._make(
            plain(getattr(self, name), kind) for name, kind in _DTYPES.items()
        )


class Gradient(NamedTuple):
    """Of a cost, by each of a design's fields that can vary smoothly."""

    position: np.ndarray
    amplitude: np.ndarray
    phase: np.ndarray
    on_time: np.ndarray
    start: np.ndarray


_DTYPES = {name: np.dtype(FIELDS[name].dtype) for name in KernelDesigns._fields}


def plain(array: np.ndarray, dtype: np.dtype = _DTYPES["position"]) -> np.ndarray:
    """In the one memory layout that the kernels are compiled for."""
    is_plain = array.flags.carray and array.dtype == dtype
    return array if is_plain else np.array(array, dtype, order="C")
