"""The kinds of value that a study's keys take. Each reads what people write, or says why not."""

import math
import re
import unicodedata
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from decimal import Decimal
from functools import partial
from numbers import Integral, Real
from typing import Any

import numpy as np
from pydantic_core import CoreSchema, core_schema

from tmaa_pareto.antenna.limits import MAX_HARMONICS
from tmaa_pareto.antenna.metrics import METRICS, SERIES, find_metric, metric, metric_name
from tmaa_pareto.errors import InputError
from tmaa_pareto.formats.text import UNREADABLE
from tmaa_pareto.spelling import known_name, quoted
from tmaa_pareto.study.faults import Fault, StudyError
from tmaa_pareto.study.frozen import FrozenDict
from tmaa_pareto.study.schema import limits
from tmaa_pareto.study.schema.default_constraints import DEFAULT_CONSTRAINTS
from tmaa_pareto.units import parse_number

JsonSchema = dict[str, Any]
# The pattern of each series of numbered metrics, with one metric of that series.
_NUMBERED = {
    **{f"^{stem}[0-9]+$": f"{stem}1" for stem in SERIES},
    "^zone[0-9]+_built$": "zone1_built",
    **{f"^{name}_beam[0-9]+$": name for name, entry in METRICS.items() if entry.is_per_beam},
}


class Kind(ABC):
    """An annotation that gives pydantic both the reader of a value and its JSON Schema."""

    @abstractmethod
    def read(self, written: Any) -> Any:
        """The value that was meant, or an InputError."""

    @abstractmethod
    def json_schema(self) -> JsonSchema: ...

    def __get_pydantic_core_schema__(self, source: Any, handler: Any) -> CoreSchema:
        return core_schema.no_info_plain_validator_function(self.read)

    def __get_pydantic_json_schema__(self, schema: CoreSchema, handler: Any) -> JsonSchema:
        return self.json_schema()


def described(written: object) -> str:
    """A wrong value, in the words of a study file."""
    if written is None:
        return "nothing"
    if isinstance(written, bool):
        return str(written).lower()
    if isinstance(written, Mapping):
        return "a mapping"
    if is_list(written):
        return "a list"
    if isinstance(written, Integral) and abs(int(written)) > 10**30:
        return "a number of over 30 digits"
    return quoted(written.item() if isinstance(written, np.generic) else written)


def is_list(written: object) -> bool:
    return isinstance(written, list | tuple | range) or getattr(written, "ndim", 0) > 0


def read_each(read: Callable[[Any], Any], entries: Iterable[tuple[str | int, Any]]) -> list[Any]:
    """Read every (key, value) entry, and raise the faults of all of them together."""
    values, faults = [], []
    for key, written in entries:
        try:
            values.append(read(written))
        except InputError as error:
            faults += [fault.under(key) for fault in faults_of(error)]
    if faults:
        raise StudyError(faults)
    return values


def faults_of(error: Exception) -> list[Fault]:
    return error.faults if isinstance(error, StudyError) else [Fault((), str(error))]


def refuse_repeats(values: Iterable[object]) -> None:
    seen = set()
    for index, value in enumerate(values):
        if value in seen:
            raise StudyError([Fault((index,), f"{value} is listed twice")])
        seen.add(value)


@dataclass(frozen=True)
class Number(Kind):
    low: float = -limits.MAX_MAGNITUDE
    high: float = limits.MAX_MAGNITUDE
    unit: str = ""
    whole: bool = False
    above: bool = False  # Whether `low` itself is refused.

    def read(self, written: Any) -> Any:
        written = written.item() if getattr(written, "ndim", None) == 0 else written
        value = parse_number(written) if isinstance(written, str) else written
        if isinstance(value, str | None | bool) or not isinstance(value, Real):
            raise InputError(f"must be {self}, not {described(written)}{_number_hint(written)}")
        number = int(value) if isinstance(value, Integral) else float(value)
        if not self.low <= number <= self.high or (self.above and number == self.low):
            huge = limits.MAX_MAGNITUDE == self.high < abs(number) < math.inf
            bound = f"; the limit is {limits.MAX_MAGNITUDE:g}" if huge else ""
            raise InputError(f"must be {self}, not {described(number)}{bound}")
        if not self.whole:
            return number + 0.0  # Adding 0 turns -0 into 0.
        exact = Decimal(written) if isinstance(written, str) and written.isdigit() else number
        if exact != int(exact):
            raise InputError(f"must be {self}, not {number!r}")
        return int(exact)

    def json_schema(self) -> JsonSchema:
        schema: JsonSchema = {"type": "integer" if self.whole else "number"}
        if self.low > -limits.MAX_MAGNITUDE:
            schema["exclusiveMinimum" if self.above else "minimum"] = self.low
        if self.high != limits.MAX_MAGNITUDE:
            schema["maximum"] = self.high
        return schema

    def __str__(self) -> str:
        low, high = (f"{v:,}" if isinstance(v, int) else f"{v:g}" for v in (self.low, self.high))
        if self.low == -limits.MAX_MAGNITUDE:
            return "a finite number"
        if self.high == limits.MAX_MAGNITUDE:
            span = f"above {low}" if self.above else f"of {low} or more"
        else:
            span = f"above {low} and at most {high}" if self.above else f"from {low} to {high}"
        kind = "whole number" if self.whole else "number"
        return f"a {kind} {span} {self.unit}".rstrip()


def _number_hint(written: object) -> str:
    if not isinstance(written, str):
        return ""
    if re.fullmatch(r"-?[0-9.]++([ ;]++-?[0-9.]++)+", written):  # MATLAB writes [1 2 3].
        return "; a list has square brackets, and commas between its entries"
    if re.fullmatch(r"\S?[0-9][0-9.]*(,[0-9]+)+(\.[0-9]+)?", written):
        return "; write a decimal point, and no separator between thousands"
    if re.fullmatch(r"\S?[0-9.]+ ?[^0-9\s]+", written):
        return "; write the number alone, with no unit"
    return ""


class Angle(Number):
    """An angle. A rule checks its range, which depends on where the study counts angles from."""

    def json_schema(self) -> JsonSchema:
        return Number(-90, 180).json_schema()


class Level(Kind):
    """A level in dB below the peak."""

    def read(self, written: Any) -> float:
        level = Number().read(written)
        if level > DEFAULT_CONSTRAINTS["sll"]:
            raise InputError(
                f"{level:g} dB would be above the main beam; is a minus sign missing? "
                f"Write -{level:g}"
            )
        return level

    def json_schema(self) -> JsonSchema:
        return {"type": "number", "maximum": DEFAULT_CONSTRAINTS["sll"]}


class Flag(Kind):
    def read(self, written: Any) -> bool:
        word = described(written).strip("'").lower()
        if word not in ("true", "yes", "on", "1", "false", "no", "off", "0"):
            raise InputError(f"must be true or false, not {described(written)}")
        return word in ("true", "yes", "on", "1")

    def json_schema(self) -> JsonSchema:
        return {"type": "boolean"}


class Label(Kind):
    """A name that the user chooses."""

    def read(self, written: Any) -> str:
        if isinstance(written, Real) and not isinstance(written, bool):
            written = described(written)
        if not isinstance(written, str) or not written.strip():
            raise InputError(f"must be some text, not {described(written)}")
        label = unicodedata.normalize("NFC", written).strip()
        if len(label) > limits.MAX_NAME_LENGTH:
            raise InputError(f"is too long; the limit is {limits.MAX_NAME_LENGTH} characters")
        if UNREADABLE in label:
            raise InputError("is in an unknown encoding; save the file as UTF-8")
        if not all(map(fits_label, label)):
            raise InputError(f"must be one line with no control characters, not {quoted(label)}")
        return label

    def json_schema(self) -> JsonSchema:
        return {"type": ["string", "number"], "minLength": 1, "maxLength": limits.MAX_NAME_LENGTH}


def fits_label(character: str) -> bool:
    is_control = unicodedata.category(character) in ("Cc", "Cs", "Zl", "Zp")
    return not is_control and character != UNREADABLE


@dataclass(frozen=True)
class Choice(Kind):
    names: tuple[str, ...]
    resolve: Callable[[object], str]

    def read(self, written: Any) -> str:
        if not isinstance(written, str):
            raise InputError(f"must be one of {', '.join(self.names)}, not {described(written)}")
        return self.resolve(written)

    def json_schema(self) -> JsonSchema:
        return {"enum": list(self.names)}


def one_of(kind: str, names: tuple[str, ...], synonyms: Mapping[str, str]) -> Choice:
    """A choice among `names` that also accepts `synonyms`. Messages call it a `kind`."""
    return Choice(names, partial(known_name, kind, known=names, synonyms=synonyms))


@dataclass(frozen=True)
class Numbers(Kind):
    """A list of numbers."""

    each: Number
    fewest: int
    most: int
    distinct: bool = False

    def read(self, written: Any) -> tuple[Any, ...]:
        if not is_list(written):
            raise InputError(f"must be a list in square brackets, not {described(written)}")
        if not self.fewest <= len(written) <= self.most:
            count = self.most if self.fewest == self.most else f"{self.fewest} to {self.most:,}"
            raise InputError(f"must list {count} numbers, not {len(written)}")
        values = read_each(self.each.read, enumerate(written))
        if self.distinct:
            refuse_repeats(values)
        return tuple(values)

    def json_schema(self) -> JsonSchema:
        sizes = {"minItems": self.fewest, "maxItems": self.most}
        sizes |= {"uniqueItems": True} if self.distinct else {}
        return {"type": "array", "items": self.each.json_schema(), **sizes}


HARMONIC = Number(-MAX_HARMONICS, MAX_HARMONICS, whole=True)


class Harmonics(Kind):
    """A list of signed harmonics, or one alone. They are kept in rising order."""

    _listed = Numbers(HARMONIC, 0, 2 * MAX_HARMONICS, distinct=True)

    def read(self, written: Any) -> tuple[int, ...]:
        if not is_list(written):
            return (HARMONIC.read(written),)
        return tuple(sorted(self._listed.read(written)))

    def json_schema(self) -> JsonSchema:
        return {"anyOf": [HARMONIC.json_schema(), self._listed.json_schema()]}


class Seeds(Kind):
    """A list of seeds, or how many."""

    _count = Number(1, limits.MAX_SEEDS, whole=True)
    _listed = Numbers(Number(0, limits.MAX_SEED, whole=True), 1, limits.MAX_SEEDS, distinct=True)

    def read(self, written: Any) -> tuple[int, ...]:
        if is_list(written):
            return self._listed.read(written)
        try:
            return tuple(range(1, self._count.read(written) + 1))
        except InputError as error:
            raise InputError(f"{error}. A bare number counts seeds; one seed is [7]") from None

    def json_schema(self) -> JsonSchema:
        return {"anyOf": [self._count.json_schema(), self._listed.json_schema()]}


class MetricNames(Kind):
    def read(self, written: Any) -> tuple[str, ...]:
        if isinstance(written, str):
            written = [name.strip() for name in written.split(",")]
        if not is_list(written):
            raise InputError(f"must be a list of metrics, not {described(written)}")
        if not 1 <= len(written) <= limits.MAX_OBJECTIVES:
            raise InputError(f"must list 1 to {limits.MAX_OBJECTIVES} metrics, not {len(written)}")
        names = read_each(Choice(tuple(METRICS), metric_name).read, enumerate(written))
        refuse_repeats(names)
        return tuple(names)

    def json_schema(self) -> JsonSchema:
        numbered = ({"type": "string", "pattern": pattern} for pattern in _NUMBERED)
        name = {"anyOf": [{"enum": list(METRICS)}, *numbered]}
        return {"type": "array", "items": name, "minItems": 1, "uniqueItems": True}


@dataclass(frozen=True)
class PerMetric(Kind):
    """A number for each of some metrics: a limit in the metric's own unit, or a weight."""

    weights: bool = False

    def read(self, written: Any) -> dict[str, float]:
        if not isinstance(written, Mapping):
            example = "{sll: 2, sbl: 1}" if self.weights else "{sll: -20, fnbw: 7}"
            raise InputError(f"must be a mapping such as {example}, not {described(written)}")
        found: dict[str, float] = {}

        def read_entry(key: object) -> None:
            if not find_metric(key) and (hint := key_hint(key, written[key])):
                raise InputError(hint)
            name = metric_name(key_text(key))
            if name in found:
                raise InputError(f"{name} is given twice")
            found[name] = self._kind(name).read(written[key])

        read_each(read_entry, ((key_text(key), key) for key in written))
        return FrozenDict(found)

    def _kind(self, name: str) -> Kind:
        if self.weights:
            return Number(0)
        return Level() if metric(name).is_level else Number()

    def json_schema(self) -> JsonSchema:
        return {
            "type": "object",
            "properties": {
                name: self._kind(name).json_schema() | {"description": entry.long_name}
                for name, entry in METRICS.items()
            },
            "patternProperties": {key: self._kind(n).json_schema() for key, n in _NUMBERED.items()},
            "additionalProperties": False,
        }


def key_text(key: object) -> str:
    """A key as text that pydantic can hold, which rules out half a surrogate pair."""
    return (
        key.encode(errors="backslashreplace").decode() if isinstance(key, str) else described(key)
    )


def key_hint(key: object, value: object) -> str | None:
    """Why YAML made a key with no value out of something that was meant otherwise."""
    if value is None and re.search("[:=]", key_text(key)):
        return "write a colon and a space between a key and its value"
    if value is None and key_text(key).isdigit():
        return "this follows a comma; write a decimal point, and no separator between thousands"
    return None
