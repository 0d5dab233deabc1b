"""The `array` section: where the elements stand, and their static excitations."""

import math
import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import partial
from typing import Annotated, Any, ClassVar

import numpy as np

from tmaa_pareto.antenna.geometry import lattices
from tmaa_pareto.antenna.limits import MAX_APERTURE, MAX_ELEMENTS
from tmaa_pareto.errors import InputError
from tmaa_pareto.spelling import find_name
from tmaa_pareto.study.faults import Fault
from tmaa_pareto.study.schema.lengths import Carrier, Wavelengths, in_wavelengths
from tmaa_pareto.study.schema.quantities import GRAMMARS, Written
from tmaa_pareto.study.schema.section import Refused, Section, about
from tmaa_pareto.study.schema.values import (
    Flag,
    JsonSchema,
    Kind,
    Number,
    Numbers,
    described,
    is_list,
    one_of,
    read_each,
)

LAYOUTS = ("grid", "rings", "positions", "spacing")  # A study gives one of these.
_LATTICES = ("rectangular", "triangular")
_LATTICE_SYNONYMS = {"square": "rectangular", "hexagonal": "triangular", "triangle": "triangular"}
_OUTLINES = ("rectangle", "circle")
_OUTLINE_SYNONYMS = {"circular": "circle", "rectangular": "rectangle", "square": "rectangle"}
_COUNT = Number(1, MAX_ELEMENTS, whole=True)


class _ElementCount(Number):
    def read(self, written: Any) -> int:
        try:
            return super().read(written)
        except InputError as error:
            if is_list(written) or re.fullmatch(
                r"[0-9]+ ?(x|\u00d7|by) ?[0-9]+", described(written).strip("'")
            ):
                example = "`grid: {columns: 12, rows: 8, spacing: 0.5}`"
                raise InputError(f"{error}. A planar array has {example} instead") from None
            raise


class _Pitch(Kind):
    _each = Wavelengths(1e-3, MAX_APERTURE, "wavelengths")
    _both = Numbers(_each, 2, 2)

    def read(self, written: Any) -> float | tuple[float, ...]:
        if isinstance(written, Mapping):
            raise InputError("must be one length, or [x, y]; a planar array's cannot be free")
        return (self._both if is_list(written) else self._each).read(written)

    def json_schema(self) -> JsonSchema:
        return {"anyOf": [self._each.json_schema(), self._both.json_schema()]}


class _Positions(Kind):
    """A list of x, or of [x, y]. `with_table_read` has replaced a table's name by this time."""

    _along = Numbers(Wavelengths(-1e6, 1e6, "wavelengths"), 2, MAX_ELEMENTS)
    _pair = Numbers(_along.each, 2, 2)

    def read(self, written: Any) -> tuple[Any, ...]:
        if not (is_list(written) and any(map(is_list, written[:MAX_ELEMENTS]))):
            return self._along.read(written)
        if not 2 <= len(written) <= MAX_ELEMENTS:
            raise InputError(f"must list 2 to {MAX_ELEMENTS:,} elements, not {len(written):,}")
        return tuple(read_each(self._read_pair, enumerate(written)))

    def _read_pair(self, written: Any) -> tuple[float, ...]:
        if not is_list(written) or len(written) != 2:
            found = f"a list of {len(written)}" if is_list(written) else described(written)
            raise InputError(f"must be one element's [x, y], not {found}")
        return self._pair.read(written)

    def json_schema(self) -> JsonSchema:
        along = self._along.json_schema()
        pairs = along | {"items": self._pair.json_schema()}
        return {"anyOf": [along, pairs, {"type": "string", "minLength": 1}]}


class GridSection(Section):
    """A planar lattice about the origin. Elements count along x first."""

    suggestions: ClassVar = {
        **dict.fromkeys(("nx", "cols"), "columns"),
        "ny": "rows",
        **dict.fromkeys(("d", "dx", "dy", "pitch"), "spacing"),
        **dict.fromkeys(("shape", "aperture", "boundary"), "outline"),
        "type": "lattice",
    }
    prefers_suggestions: ClassVar = True

    columns: Annotated[int, _COUNT, about("How many elements a row has, along x.")]
    rows: Annotated[int, _COUNT, about("How many rows there are, along y.")]
    spacing: Annotated[
        float | tuple[float, float],
        _Pitch(),
        about("Between neighbours, in wavelengths or as 15mm; or [along a row, between rows]."),
    ]
    lattice: Annotated[
        str,
        one_of("lattice", _LATTICES, _LATTICE_SYNONYMS),
        about("Triangular shifts every second row by half a spacing."),
    ] = "rectangular"
    outline: Annotated[
        str,
        one_of("outline", _OUTLINES, _OUTLINE_SYNONYMS),
        about("Circle keeps the elements inside the largest circle that the grid's cells hold."),
    ] = "rectangle"

    @property
    def pitch(self) -> tuple[float, float]:
        """The spacing along a row and between rows. One makes a triangular lattice equilateral."""
        if isinstance(self.spacing, tuple):
            return self.spacing
        return self.spacing, self.spacing * (math.sqrt(0.75) if self.is_triangular else 1)

    @property
    def is_triangular(self) -> bool:
        return self.lattice == "triangular"

    @property
    def diameter(self) -> float:
        return min(self.columns * self.pitch[0], self.rows * self.pitch[1])

    def coordinates(self, symmetric: bool) -> np.ndarray:
        is_round = self.outline == "circle"
        coordinates = lattices.grid_coordinates(
            self.columns,
            self.rows,
            self.pitch,
            shifted=self.is_triangular,
            trimmed=symmetric or is_round,
        )
        return lattices.inside_circle(coordinates, self.diameter) if is_round else coordinates


class RingsSection(Section):
    """Concentric rings about the origin. Elements count ring by ring, each from +x towards +y."""

    suggestions: ClassVar = {"radius": "radii", "spacing": "radii", "elements": "counts"}
    prefers_suggestions: ClassVar = True

    counts: Annotated[
        tuple[int, ...],
        Numbers(_COUNT, 1, MAX_ELEMENTS),
        about("How many elements each ring has, such as [1, 6, 12]."),
    ]
    radii: Annotated[
        tuple[float, ...],
        Numbers(Wavelengths(0, MAX_APERTURE, "wavelengths"), 1, MAX_ELEMENTS),
        about("Each ring's radius, rising, in wavelengths or as 15mm, such as [0, 0.5, 1]."),
    ]


class ArraySection(Section):
    """Where the elements stand, and their static excitations."""

    suggestions: ClassVar = {
        "n": "elements",
        **dict.fromkeys(("d", "distance"), "spacing"),
        **dict.fromkeys(("freq", "f0", "fc", "carrier frequency", "wavelength"), "carrier"),
    }

    elements: Annotated[
        int | None,
        _ElementCount(2, MAX_ELEMENTS, whole=True),
        about("How many elements. Needed only with spacing."),
    ] = None
    spacing: Annotated[
        Written | None,
        GRAMMARS["spacing"],
        about("Over the gaps, in wavelengths or as 15mm. A range frees one common spacing."),
    ] = None
    positions: Annotated[
        tuple[float, ...] | tuple[tuple[float, float], ...] | None,
        _Positions(),
        about("Every element's x, rising, or its [x, y], in wavelengths or as 15mm; or a table."),
    ] = None
    grid: GridSection | None = None
    rings: RingsSection | None = None
    carrier: Annotated[
        float | None,
        Carrier(),
        about("The carrier frequency, such as 3.5GHz. It lets lengths have units."),
    ] = None
    symmetric: Annotated[
        bool | None,
        Flag(),
        about("Mirrors everything in x, and in y. Default: only for a difference beam."),
    ] = None
    amplitude: Annotated[Written, GRAMMARS["amplitude"], about("Static amplitudes.")] = 1.0
    phase: Annotated[Written, GRAMMARS["phase"], about("Static phases in degrees.")] = 0.0

    @property
    def is_planar(self) -> bool:
        if self.grid is not None or self.rings is not None:
            return True
        return self.positions is not None and isinstance(self.positions[0], tuple)

    @classmethod
    def _arranged(cls, written: Mapping[Any, Any]) -> Mapping[Any, Any]:
        arranged = dict(written)
        for key in (key for key in written if find_name(key, LAYOUTS)):
            arranged[key] = read_with_carrier(written, partial(in_wavelengths, written[key]))
        return arranged


def read_with_carrier(array: Mapping[Any, Any], read: Callable[[float | None], Any]) -> Any:
    """What `read` gives for the section's carrier frequency, or else a refused value."""
    given = next((value for key, value in array.items() if find_name(key, ["carrier"])), None)
    carrier = None
    with suppress(InputError):
        carrier = None if given is None else Carrier().read(given)
    try:
        return read(carrier)
    except InputError as error:
        # A wrong carrier has its own fault, and needs no second one here.
        is_carrier_wrong = given is not None and carrier is None
        return Refused([] if is_carrier_wrong else [Fault((), str(error))])
