"""The one grammar of a quantity: a number, a list, a taper or a range."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np
from pydantic import Field
from pydantic_core import CoreSchema, core_schema

from tmaa_pareto.antenna.limits import MAX_APERTURE, MAX_ELEMENTS, MAX_FREQUENCY
from tmaa_pareto.antenna.metrics import FLOOR_DB
from tmaa_pareto.errors import InputError
from tmaa_pareto.spelling import find_name, unknown_name
from tmaa_pareto.study.faults import Fault, StudyError
from tmaa_pareto.study.schema.entries import Entries
from tmaa_pareto.study.schema.lengths import Wavelengths
from tmaa_pareto.study.schema.limits import MAX_NBAR, MAX_STEPS
from tmaa_pareto.study.schema.section import Section, plain
from tmaa_pareto.study.schema.values import (
    Flag,
    JsonSchema,
    Kind,
    Level,
    Number,
    Numbers,
    is_list,
    key_hint,
    key_text,
    read_each,
)
from tmaa_pareto.switching.variables import SLACK, Quantity

MIRROR_TOLERANCE = 1e-9  # This allows for rounding, as in gaps taken from positions.
_STEPS = "Allows only min, min + step, and so on."
_INDICES = Numbers(Number(1, MAX_ELEMENTS, whole=True), 1, MAX_ELEMENTS, distinct=True)


class TaperLevel(Level):
    def read(self, written: Any) -> float:
        return Number(2.5 * FLOOR_DB, -1, "dB").read(super().read(written))


class Range(Section):
    """Free between two bounds."""

    min: Annotated[float, Number(), Field(description="The lowest value.")]
    max: Annotated[float, Number(), Field(description="The highest value.")]
    step: Annotated[float | None, Number(1e-9), Field(description=_STEPS)] = None
    only: Annotated[
        tuple[int, ...] | None,
        _INDICES,
        Field(description="Frees these elements, counted from 1, and holds the rest at max."),
    ] = None
    uniform: Annotated[
        bool | None, Flag(), Field(description="For spacing: false frees each gap on its own.")
    ] = None


class SpacingRange(Range):
    """Free between two lengths."""

    min: Annotated[float, Wavelengths(), Field(description="The shortest spacing.")]
    max: Annotated[float, Wavelengths(), Field(description="The longest spacing.")]
    step: Annotated[float | None, Wavelengths(1e-9), Field(description=_STEPS)] = None


class Chebyshev(Section):
    """A Dolph-Chebyshev taper whose largest value is 1."""

    chebyshev: Annotated[float, TaperLevel(), Field(description="The sidelobe level in dB.")]

    def values(self, entries: Entries) -> np.ndarray:
        return entries.geometry.chebyshev_taper(entries.coordinates, self.chebyshev)


class Taylor(Section):
    """A Taylor taper whose largest value is 1."""

    taylor: Annotated[float, TaperLevel(), Field(description="The sidelobe level in dB.")]
    nbar: Annotated[
        int,
        Number(1, MAX_NBAR, whole=True),
        Field(description="One more than the number of nearly equal sidelobes."),
    ] = 4

    def values(self, entries: Entries) -> np.ndarray:
        return entries.geometry.taylor_taper(entries.coordinates, self.taylor, self.nbar)


Taper = Chebyshev | Taylor
Written = float | tuple[float, ...] | Range | Chebyshev | Taylor
_FORMS: tuple[type[Section], ...] = (Chebyshev, Taylor, Range)
_SUGGESTIONS = {"low": "min", "lower": "min", "high": "max", "upper": "max", "dolph": "chebyshev"}


@dataclass(frozen=True)
class Grammar(Kind):
    """A quantity whose values are all of one kind."""

    each: Number
    per_gap: bool = False

    def read(self, written: Any) -> Any:
        if isinstance(written, Section):
            written = plain(written)
        if isinstance(written, Mapping):
            return self._form(written).model_validate(written)
        if is_list(written):
            if len(written) and all(map(is_list, written)):
                raise InputError("must be one list, with no lists inside; a grid's goes row by row")
            return self._list.read(written)
        try:
            return self.each.read(written)
        except InputError as error:
            if not isinstance(written, str) or ";" in str(error):
                raise
            forms = "a list [1, 0.5], a range {min: 0.2, max: 1} or a taper {chebyshev: -30}"
            raise InputError(f"{error}. It may also be {forms}") from None

    @property
    def _list(self) -> Numbers:
        return Numbers(self.each, 1, MAX_ELEMENTS)

    @staticmethod
    def _form(written: Mapping[Any, Any]) -> type[Section]:
        for form in _FORMS:
            required = [name for name, field in form.model_fields.items() if field.is_required()]
            if any(find_name(key, required) for key in written):
                return form
        known = [name for form in _FORMS for name in form.model_fields]
        faults = [
            Fault(
                (key_text(key),),
                key_hint(key, value) or unknown_name("key", key, known, _SUGGESTIONS),
            )
            for key, value in written.items()
            if not find_name(key, known)
        ]
        raise StudyError(faults or [Fault((), "needs min and max, or chebyshev, or taylor")])

    def json_schema(self) -> JsonSchema:
        return {"anyOf": [self.each.json_schema(), self._list.json_schema()]}

    def __get_pydantic_core_schema__(self, source: Any, handler: Any) -> CoreSchema:
        bounds = SpacingRange if self.per_gap else Range
        forms = handler.generate_schema(bounds if self.each.whole else bounds | Taper)
        return core_schema.no_info_plain_validator_function(
            self.read, json_schema_input_schema=forms
        )

    def __get_pydantic_json_schema__(self, schema: CoreSchema, handler: Any) -> JsonSchema:
        forms = handler(schema)
        return {"anyOf": self.json_schema()["anyOf"] + forms.get("anyOf", [forms])}

    def faults(self, written: Written, entries: Entries) -> Iterator[Fault]:
        """What is wrong with a quantity on this array."""
        if isinstance(written, tuple):
            yield from self._list_faults(written, entries)
        elif isinstance(written, Range):
            yield from self._range_faults(written, entries.count)
        elif isinstance(written, Taper) and self.each.whole:
            yield Fault((), "takes whole numbers, so it cannot be a taper")

    @property
    def _item(self) -> str:
        return "gap" if self.per_gap else "element"

    def _list_faults(self, values: tuple[float, ...], entries: Entries) -> Iterator[Fault]:
        count, is_linear = entries.count, not entries.is_planar
        half = (count + 1) // 2
        if (index := entries.list_indices(len(values))) is None:
            wanted = f"{count}, one per {self._item}"
            if entries.groups:
                wanted += f", or {len(np.unique(entries.switch_leaders))}, one per switch"
            if entries.symmetric and is_linear:
                wanted += f", or the first {half}"
            elif len(values) == half and is_linear:
                wanted += "; the first half suffices with `symmetric: true`"
            yield Fault((), f"lists {len(values)} values, but needs {wanted}")
            return
        each = np.array(values)[index].tolist()
        if pair := _first_difference(each, entries.mirror_leaders):
            first, other = pair
            can_halve = is_linear and len(values) == count
            yield Fault(
                (int(index[other]),),
                f"the array is symmetric, but {self._item} {first + 1} has {each[first]!r} "
                f"and its mirror image, {self._item} {other + 1}, has {each[other]!r}"
                + (f"; the first {half} values suffice" if can_halve else ""),
            )
        if pair := _first_difference(each, entries.switch_leaders):
            first, other = pair
            yield Fault(
                (int(index[other]),),
                f"elements {first + 1} and {other + 1} are behind one switch, but have "
                f"{each[first]!r} and {each[other]!r}; one value for each switch suffices",
            )

    def _range_faults(self, written: Range, count: int) -> Iterator[Fault]:
        try:
            read_each(self.each.read, [("min", written.min), ("max", written.max)])
        except StudyError as error:
            yield from error.faults
        span = written.max - written.min
        if span < 0:
            yield Fault(
                (), f"the range is reversed: min {written.min:g} is above max {written.max:g}"
            )
        elif written.step and span:
            if self.each.whole and written.step % 1:
                yield Fault(("step",), f"must be a whole number, not {written.step:g}")
            elif span / written.step < 1 - SLACK:
                yield Fault(("step",), f"{written.step:g} is larger than the range, {span:g}")
            elif span / written.step > MAX_STEPS:
                yield Fault(("step",), f"is too fine; the limit is {MAX_STEPS:,} steps")
        if written.only and max(written.only) > count:
            yield Fault(
                ("only",),
                f"there is no {self._item} {max(written.only)}; they run from 1 to {count}",
            )
        if written.uniform and not self.per_gap:
            yield Fault(("uniform",), "only a spacing can be one common variable")

    def resolve(self, written: Written, entries: Entries) -> Quantity:
        """The bounds of every element or gap, for a quantity that has no faults."""
        count = entries.count
        if isinstance(written, Range):
            free = np.full(count, written.only is None)
            if written.only:
                free[np.array(written.only) - 1] = True
                free = entries.any_tied(free)
            high = np.full(count, written.max)
            shared = self.per_gap and written.uniform is not False
            return Quantity(np.where(free, written.min, high), high, written.step or 0.0, shared)
        if isinstance(written, Taper):
            if not np.all((values := taper_values(written, entries)) > 0):
                raise InputError(
                    f"this taper is not positive throughout on {count} {self._item}s; "
                    "try another level, or a smaller nbar"
                )
            return Quantity.fixed(values, count)
        if isinstance(written, tuple):
            each = np.array(written)[entries.list_indices(len(written))]
            return Quantity.fixed(each[entries.tied], count)
        return Quantity.fixed(written, count)


def taper_values(taper: Taper, entries: Entries) -> np.ndarray:
    """The taper, scaled to a peak of 1. Elements behind one switch take their mean."""
    values = entries.tied_means(taper.values(entries))
    return values / values.max()


def _first_difference(values: list[float], leaders: np.ndarray) -> tuple[int, int] | None:
    """The first two entries that must have the same value but do not, if there are any."""
    differ = np.flatnonzero(np.abs(values - np.take(values, leaders)) > MIRROR_TOLERANCE)
    return min(((int(leaders[other]), int(other)) for other in differ), default=None)


GRAMMARS = {
    "spacing": Grammar(Wavelengths(1e-6, MAX_APERTURE, "wavelengths"), per_gap=True),
    "amplitude": Grammar(Number(0)),
    "phase": Grammar(Number(-1e6, 1e6, "degrees")),
    "on_time": Grammar(Number(0, 1)),
    "start": Grammar(Number(0, 1)),
    "frequency": Grammar(Number(1, MAX_FREQUENCY, whole=True)),
}
