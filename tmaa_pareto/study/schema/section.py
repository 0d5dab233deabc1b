"""The base of every mapping in a study, which lets one pass report all faults.

A wrong value does not stop validation: it is set aside with its faults. The rules that tie keys
together then run on the rest, and a rule that touches such a value ends quietly.
"""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar

from pydantic import BaseModel, ConfigDict, Field, ValidationError, field_validator, model_validator
from pydantic.fields import FieldInfo

from tmaa_pareto.antenna.beams import Beam
from tmaa_pareto.antenna.geometry.angles import Angles
from tmaa_pareto.errors import InputError
from tmaa_pareto.spelling import find_name, unknown_name
from tmaa_pareto.study.faults import Fault, Faults
from tmaa_pareto.study.schema.values import described, faults_of, is_list, key_hint, key_text


@dataclass(frozen=True)
class Refused:
    """The placeholder for a wrong value."""

    faults: list[Fault]


class AlreadyRefused(Exception):
    """A rule asked for a value whose fault has been reported."""


def about(description: str) -> Any:
    return Field(description=description)


class Section(BaseModel):
    model_config = ConfigDict(
        frozen=True,
        extra="allow",  # `take_faults` refuses unknown keys, with suggestions.
        json_schema_extra={"additionalProperties": False},
        defer_build=True,
    )

    # A bare word in place of the whole section is the value of this key.
    shorthand: ClassVar[str | None] = None
    # These wrong keys are refused with "did you mean" and the right key.
    suggestions: ClassVar[Mapping[str, str]] = {}
    # Whether a suggestion is preferred to saying that the key belongs in another section.
    prefers_suggestions: ClassVar = False

    @classmethod
    def fields_by_key(cls) -> dict[str, FieldInfo]:
        """A key differs from its attribute only where it is a word of Python's, as `yield` is."""
        return {field.alias or name: field for name, field in cls.model_fields.items()}

    def _values_by_key(self) -> dict[str, Any]:
        fields = type(self).model_fields
        return {fields[name].alias or name: value for name, value in vars(self).items()}

    @model_validator(mode="before")
    @classmethod
    def _match_keys(cls, written: Any) -> dict[str, Any]:
        if isinstance(written, Section | Beam):
            written = plain(written)
        if isinstance(written, str) and cls.shorthand:
            written = {cls.shorthand: written}
        if not isinstance(written, Mapping):
            keys = ", ".join(cls.fields_by_key())
            hint = isinstance(written, str) and ":" in written and key_hint(written, None)
            raise InputError(
                hint or f"must be a mapping with keys among {keys}; not {described(written)}"
            )
        matched: dict[str, Any] = {}
        for key, value in cls._arranged(written).items():
            name = find_name(key, cls.fields_by_key())
            if name is None:
                matched[key_text(key)] = value
            elif name in matched:
                matched[name] = Refused([Fault((), "is given twice")])
            elif value is not None:
                matched[name] = value
        for name, field in cls.fields_by_key().items():
            if field.is_required() and name not in matched:
                matched[name] = Refused([Fault((), f"is missing. {field.description}")])
        return matched

    @classmethod
    def _arranged(cls, written: Mapping[Any, Any]) -> Mapping[Any, Any]:
        """The written keys, regrouped where the fields differ from them."""
        return written

    @field_validator("*", mode="wrap")
    @classmethod
    def _set_faults_aside(cls, written: Any, read: Any) -> Any:
        if isinstance(written, Refused):
            return written
        try:
            return read(written)
        except ValidationError as error:
            return Refused(
                [
                    fault.under(*entry["loc"])
                    for entry in error.errors()
                    for fault in faults_of(entry.get("ctx", {}).get("error", entry["msg"]))
                ]
            )

    def take_faults(self, homes: Mapping[str, str]) -> Iterator[Fault]:
        """The faults of single values and keys, here and below. Those values are removed.

        `homes` says where each key belongs, for one that is indented under the wrong section.
        """
        known = self.fields_by_key()
        for key, value in (self.model_extra or {}).items():
            is_suggested = self.prefers_suggestions and find_name(key, self.suggestions)
            home = None if is_suggested else find_name(key, homes)
            hint = f"belongs {homes[home]}" if home else key_hint(key, value)
            yield Fault((key,), hint or unknown_name("key", key, known, self.suggestions))
        by_key = self._values_by_key().items()
        for attribute, (name, value) in zip(list(vars(self)), by_key, strict=True):
            if isinstance(value, Refused):
                del vars(self)[attribute]
                yield from (fault.under(name) for fault in value.faults)
            elif isinstance(value, Section):
                yield from (fault.under(name) for fault in value.take_faults(homes))
            elif isinstance(value, tuple) and value and isinstance(value[0], Section):
                for index, entry in enumerate(value):
                    yield from (fault.under(name, index) for fault in entry.take_faults(homes))

    def to_mapping(self) -> dict[str, Any]:
        """The keys that have a value, ready for JSON or YAML."""
        return {key: plain(v) for key, v in self._values_by_key().items() if v is not None}

    if not TYPE_CHECKING:

        def __getattr__(self, name: str) -> Any:
            if name in type(self).model_fields:
                raise AlreadyRefused(name)
            return super().__getattr__(name)


def plain(value: Any) -> Any:
    """A validated value as dicts, lists and scalars."""
    if isinstance(value, Section | Beam):
        return value.to_mapping()
    if isinstance(value, Angles):
        return value.value
    if isinstance(value, Mapping):
        return {key: plain(entry) for key, entry in value.items()}
    return [plain(entry) for entry in value] if is_list(value) else value


def until_refused(rule: Faults) -> Faults:
    """The faults that a rule finds before it touches a value that has been refused."""
    with suppress(AlreadyRefused):
        yield from rule
