"""What an element radiates: a cosine model, one pattern for all, or an embedded pattern for each.

The array lies along x or in the xy plane, and its broadside is z. Lengths are in wavelengths. N is
the number of elements, and M of directions. An element also gives the power coupling matrix G, from
which weights W radiate the mean power sum over m and n of W_m G_mn conj(W_n).
"""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from numbers import Real
from typing import Any

import numpy as np
import scipy  # SciPy loads each of its subpackages only when it is used.

from tmaa_pareto.antenna.elements.digest import ROUND_OFF, digests, exact_digest
from tmaa_pareto.antenna.elements.power_coupling import (
    GapTable,
    Samples,
    along_x_axis,
    by_direct_sum,
    over_plane,
)
from tmaa_pareto.antenna.elements.samples import CutSamples, SphereSamples
from tmaa_pareto.antenna.groups import SAME_PLACE
from tmaa_pareto.errors import InputError
from tmaa_pareto.spelling import quoted

MAX_COSINE_POWER = 50
_FEW_ELEMENTS = 32  # Up to this many, a direct sum gives G more quickly than a table.
NEEDS_HEMISPHERE = (
    "the element pattern is a single cut or a few, but a planar array needs the whole front "
    "hemisphere: export theta and phi in full, or model the element with `cosine`"
)

Stored = tuple[dict[str, np.ndarray], dict[str, Any]]


class Element(ABC):
    """The patterns of an array's elements. It is immutable, and equal to any with its content."""

    position: np.ndarray | None = None  # (N, 2): the positions of embedded patterns' elements.

    @property
    def patterns(self) -> int:
        """1 if all elements share a pattern, or else the number of elements."""
        return 1

    @property
    def polarisations(self) -> int:
        return 1

    @property
    def is_one_cut(self) -> bool:
        """Whether only the cut through the axis and broadside is known."""
        return False

    @property
    def port_names(self) -> tuple[str, ...]:
        """The solver's name for each element's port, if known."""
        return ()

    @property
    def frame(self) -> np.ndarray:
        """The array's x, y and z axes as rows, in the frame of the solver that gave the pattern."""
        return np.eye(3)

    @abstractmethod
    def fields(self, directions: np.ndarray) -> np.ndarray:
        """The complex fields, (patterns, polarisations, M), at (M, 3) unit vectors.

        The peak is about 1. The phase of each element's position is left out, and the
        polarisations' powers add.
        """

    @abstractmethod
    def power_coupling_matrix(self, position: np.ndarray) -> np.ndarray:
        """The Hermitian (N, N) matrix G at (N, 2) positions p.

        G_mn is the mean over all directions r of g_m . conj(g_n), where g_n is element n's
        `fields` times exp(+j 2 pi r . p_n).
        """

    def power_coupling_at_gaps(self, gaps: np.ndarray) -> np.ndarray:
        """G_mn for a shared pattern on the x axis, at an array of gaps x_m - x_n of any shape."""
        if self.patterns > 1:
            raise InputError("embedded patterns belong to fixed positions: spacing cannot be free")
        return self._gap_table(gaps)

    def check_positions(self, position: np.ndarray) -> None:
        """Raise InputError if the element cannot serve an array at these (N, 2) positions."""
        if self.is_one_cut and np.ptp(position[:, 1]) > SAME_PLACE:
            raise InputError(NEEDS_HEMISPHERE)

    @abstractmethod
    def to_arrays(self) -> Stored:
        """The element as real arrays and attributes that JSON can hold, for `from_arrays`."""

    @staticmethod
    def from_arrays(arrays: Mapping[str, np.ndarray], attributes: Mapping[str, Any]) -> "Element":
        if attributes["kind"] == "cosine":
            return Cosine(attributes["q"])
        values = np.asarray(arrays["real"]).astype(np.complex64)
        values.imag = arrays["imaginary"]
        samples: Samples
        frame = np.array(attributes["frame"])
        if attributes["kind"] == "cut":
            samples = CutSamples(arrays["angle"], values, frame)
        else:
            is_vector = attributes["is_vector"]
            samples = SphereSamples(arrays["theta"], arrays["phi"], values, frame, is_vector)
        return Tabulated(samples, arrays.get("position"), tuple(attributes["ports"]))

    @cached_property
    def digest(self) -> str:
        """A hash of the content. Check a stored one with `has_digest`, which allows round-off."""
        return next(digests(*self.to_arrays()))

    def has_digest(self, stored: str) -> bool:
        """Whether any processor or release gave this element a digest that starts with `stored`."""
        if self.digest.startswith(stored):
            return True
        return any(each.startswith(stored) for each in (self.checksum, *digests(*self.to_arrays())))

    @cached_property
    def checksum(self) -> str:
        """Unlike the digest, this changes with the last bit of any sample."""
        return exact_digest(*self.to_arrays())

    def __eq__(self, other: object) -> bool:
        """Equality is to the last bit, because cached results are found by their element."""
        return isinstance(other, Element) and self.checksum == other.checksum

    def __hash__(self) -> int:
        return hash(self.checksum)

    def __reduce__(self) -> tuple[Any, ...]:
        return Element.from_arrays, self.to_arrays()  # Cached splines are left out of a pickle.

    @abstractmethod
    def _coupling_on_grid(self, step: float, count: int) -> np.ndarray:
        """G for a shared pattern, at `count` gaps along x: 0, step, 2 step and so on."""

    @cached_property
    def _gap_table(self) -> GapTable:
        return GapTable(self._coupling_on_grid)


@dataclass(frozen=True, eq=False)
class Cosine(Element):
    """The field is cos^q of the angle from broadside, and zero behind the array."""

    q: float

    def __post_init__(self) -> None:
        is_number = isinstance(self.q, Real) and not isinstance(self.q, bool)
        if not (is_number and 0 <= self.q <= MAX_COSINE_POWER):
            raise InputError(
                f"the cosine's power must be from 0 to {MAX_COSINE_POWER}, not {quoted(self.q)}"
            )
        object.__setattr__(self, "q", float(self.q) + 0.0)  # This turns -0.0 into 0.0.

    def fields(self, directions: np.ndarray) -> np.ndarray:
        z = np.asarray(directions, float)[:, 2]
        return np.where(z > -1e-9, np.maximum(z, 0) ** self.q, 0.0).astype(complex)[None, None]

    def power_coupling_matrix(self, position: np.ndarray) -> np.ndarray:
        x, y = np.asarray(position, float).T
        distances, index = np.unique(np.hypot(x[:, None] - x, y[:, None] - y), return_inverse=True)
        return self._coupling_at(distances)[index].reshape(len(x), len(x))

    def to_arrays(self) -> Stored:
        return {}, {"kind": "cosine", "q": self.q}

    def _coupling_at(self, distance: np.ndarray) -> np.ndarray:
        """G at a distance d, by Sonine's integral: 0F1(; q + 3/2; -(pi d)^2) / (2 (2q + 1))."""
        series = scipy.special.hyp0f1(self.q + 1.5, -((np.pi * distance) ** 2))
        return series / (4 * self.q + 2) + 0j

    def _coupling_on_grid(self, step: float, count: int) -> np.ndarray:
        return self._coupling_at(np.arange(count) * step)


@dataclass(frozen=True, eq=False, repr=False)
class Tabulated(Element):
    """Patterns given as samples. Embedded ones also have their elements' (N, 2) `position`."""

    samples: Samples
    position: np.ndarray | None = None
    ports: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        # Single precision is finer than any solver, and halves a stored front.
        arrays: dict[str, Any] = {"values": _read_only(self.samples.values, np.complex64)}
        for name in ("theta", "phi", "angle", "frame"):
            if hasattr(self.samples, name):
                arrays[name] = _read_only(getattr(self.samples, name), float)
        object.__setattr__(self, "samples", replace(self.samples, **arrays))
        if self.position is not None:
            object.__setattr__(self, "position", _read_only(self.position, float))
        if self.patterns != (1 if self.position is None else len(self.position)):
            raise InputError("embedded patterns need one position for each")

    def __repr__(self) -> str:
        return f"Tabulated(patterns={self.patterns}, digest={self.digest[:12]})"

    @property
    def patterns(self) -> int:
        return len(self.samples.values)

    @property
    def polarisations(self) -> int:
        return self.samples.values.shape[1]

    @property
    def is_one_cut(self) -> bool:
        return isinstance(self.samples, CutSamples)

    @property
    def port_names(self) -> tuple[str, ...]:
        return self.ports

    @property
    def frame(self) -> np.ndarray:
        return self.samples.frame

    def fields(self, directions: np.ndarray) -> np.ndarray:
        return self.samples.at(np.asarray(directions, float))

    def check_positions(self, position: np.ndarray) -> None:
        """Embedded patterns need their own positions, though the whole array may be shifted."""
        super().check_positions(position)
        if self.position is None:
            return
        if len(position) != self.patterns:
            raise InputError(
                f"there are embedded patterns for {self.patterns} elements, "
                f"but the array has {len(position)}"
            )
        moved = np.hypot(*(position - position[0] - self.position + self.position[0]).T)
        if moved.max() > SAME_PLACE:
            raise InputError(
                f"embedded patterns hold only at the positions that they were read for, and "
                f"element {moved.argmax() + 1} has moved by {moved.max():.3g} wavelengths"
            )

    def power_coupling_matrix(self, position: np.ndarray) -> np.ndarray:
        position = np.asarray(position, float)
        self.check_positions(position)
        if self.patterns == 1 and np.ptp(position[:, 1]) == 0:
            return self.power_coupling_at_gaps(position[:, :1] - position[:, 0])
        if self.patterns == 1 and len(position) > _FEW_ELEMENTS:
            return over_plane(self.samples, position)
        return by_direct_sum(self.samples, position)

    def to_arrays(self) -> Stored:
        samples = self.samples
        arrays = {"real": samples.values.real, "imaginary": samples.values.imag}
        frame = samples.frame.astype(int).tolist()
        attributes: dict[str, Any] = {"kind": "cut", "ports": list(self.ports), "frame": frame}
        if isinstance(samples, CutSamples):
            arrays["angle"] = samples.angle
        else:
            arrays |= {"theta": samples.theta, "phi": samples.phi}
            attributes |= {"kind": "sphere", "is_vector": samples.is_vector}
        if self.position is not None:
            arrays["position"] = self.position
        return arrays, attributes

    def _coupling_on_grid(self, step: float, count: int) -> np.ndarray:
        return along_x_axis(self.samples, step, count)


def are_alike(first: Element | None, second: Element | None) -> bool:
    """Whether two elements differ by no more than two processors' round-off."""
    if not (isinstance(first, Tabulated) and isinstance(second, Tabulated)):
        return first == second
    ours, attributes = first.to_arrays()
    theirs, other_attributes = second.to_arrays()
    if attributes != other_attributes or ours.keys() != theirs.keys():
        return False
    return first.digest == second.digest or all(
        array.shape == theirs[name].shape and np.abs(array - theirs[name]).max() <= ROUND_OFF
        for name, array in ours.items()
    )


def _read_only(array: np.ndarray, dtype: type) -> np.ndarray:
    array = np.array(array, dtype, order="C")
    array.flags.writeable = False
    return array
