"""Lengths with units, which become wavelengths as a study is read."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from tmaa_pareto.spelling import find_name
from tmaa_pareto.study.schema.values import JsonSchema, Kind, Number, is_list
from tmaa_pareto.units import CARRIERS, Length, carrier_hertz, refuse_mixed_lengths

_WHERE = "array.carrier, such as `carrier: 3.5GHz`"
_LENGTH_KEYS = ("min", "max", "step", "spacing", "radii")
WITH_UNIT = {"type": "string", "pattern": r"^[-+]?[0-9.]+([eE][-+]?[0-9]+)? ?[^0-9]+$"}


class Carrier(Kind):
    def read(self, written: Any) -> float:
        return carrier_hertz(written.item() if getattr(written, "ndim", None) == 0 else written)

    def json_schema(self) -> JsonSchema:
        return {"anyOf": [Number(*CARRIERS).json_schema(), WITH_UNIT]}


class Wavelengths(Number):
    """A length. `in_wavelengths` has converted any unit by the time that it is read."""

    def json_schema(self) -> JsonSchema:
        return {"anyOf": [super().json_schema(), WITH_UNIT]}


def in_wavelengths(written: Any, carrier: float | None) -> Any:
    """A length, or a list or mapping of them, with units converted. The rest is left as it is."""
    lengths: list[Length] = []

    def converted(entry: Any) -> Any:
        length = Length.parse(str(entry)) if isinstance(entry, str | float) else None
        if type(entry) is int and abs(entry) < 1e15:
            length = Length(entry)
        if length is None:
            return entry
        lengths.append(length)
        return length.wavelengths(carrier, _WHERE) if length.unit else entry

    result = _each_length(converted, written)
    refuse_mixed_lengths(lengths)
    return result


def _each_length(convert: Callable[[Any], Any], written: Any, depth: int = 2) -> Any:
    inner = partial(_each_length, convert, depth=depth - 1)
    if depth and isinstance(written, Mapping):
        return {key: inner(v) if find_name(key, _LENGTH_KEYS) else v for key, v in written.items()}
    if depth and is_list(written) and not isinstance(written, range):
        return list(map(inner, written))
    return convert(written)
