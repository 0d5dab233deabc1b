"""Directions and regions: one angle on a linear array, and theta and phi on a planar one."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Any

from pydantic_core import CoreSchema, core_schema

from tmaa_pareto.antenna.geometry.azimuth_elevation import angle_name, refuse_azimuth_elevation
from tmaa_pareto.antenna.geometry.directions import RANGES, Direction, checked_angle
from tmaa_pareto.errors import InputError
from tmaa_pareto.spelling import find_name
from tmaa_pareto.study.schema.section import Section, about
from tmaa_pareto.study.schema.values import (
    Angle,
    JsonSchema,
    Kind,
    Number,
    Numbers,
    is_list,
)


@dataclass(frozen=True)
class _PlanarAngle(Number):
    name: str = ""

    def read(self, written: Any) -> float:
        return checked_angle(self.name, Number().read(written))

    def json_schema(self) -> JsonSchema:
        return Number(*RANGES[self.name]).json_schema()


@dataclass(frozen=True)
class Interval(Kind):
    """Two ends, or one number that stands for both."""

    each: Number

    def read(self, written: Any) -> tuple[float, float]:
        if not is_list(written):
            return (self.each.read(written),) * 2
        ends = Numbers(self.each, 1, 2).read(written)
        return ends[0], ends[-1]

    def json_schema(self) -> JsonSchema:
        return {"anyOf": [self.each.json_schema(), Numbers(self.each, 1, 2).json_schema()]}


@dataclass(frozen=True)
class LinearOrPlanar(Kind):
    """A value that is a mapping of theta and phi on a planar array, and plain on a linear one."""

    linear: Kind
    planar: type[Section]

    def read(self, written: Any) -> Any:
        written = written._asdict() if isinstance(written, Direction) else written
        if isinstance(written, Mapping):
            refuse_azimuth_elevation(written)
        if isinstance(written, Mapping | Section):
            return self.planar.model_validate(written)
        try:
            return self.linear.read(written)
        except InputError as error:
            if is_list(written) and isinstance(self.linear, Angle):
                raise InputError(f"{error}. On a planar array, write {DIRECTION_EXAMPLE}") from None
            raise

    def json_schema(self) -> JsonSchema:
        return self.linear.json_schema()

    def __get_pydantic_core_schema__(self, source: Any, handler: Any) -> CoreSchema:
        return core_schema.no_info_plain_validator_function(
            self.read, json_schema_input_schema=handler.generate_schema(self.planar)
        )

    def __get_pydantic_json_schema__(self, schema: CoreSchema, handler: Any) -> JsonSchema:
        linear = self.json_schema()
        return {"anyOf": [*linear.get("anyOf", [linear]), handler(schema)]}


class PlanarDirection(Section):
    """A direction in front of a planar array, in degrees."""

    theta: Annotated[float, _PlanarAngle(name="theta"), about("Degrees from broadside.")]
    phi: Annotated[float, _PlanarAngle(name="phi"), about("Degrees from x towards y.")] = 0.0


class PlanarRegion(Section):
    """Directions in front of a planar array, in degrees."""

    theta: Annotated[
        tuple[float, float],
        Interval(_PlanarAngle(name="theta")),
        about("Degrees from broadside: two ends, such as [20, 30], or one angle."),
    ]
    phi: Annotated[
        tuple[float, float],
        Interval(Number(-360, 720, "degrees")),
        about("Degrees from x towards y, from the first end to the second. Default: all round."),
    ] = (0.0, 360.0)


DIRECTION = LinearOrPlanar(Angle(), PlanarDirection)
DIRECTION_EXAMPLE = "{theta: 30, phi: 45}"


def with_angles_under(name: str, written: Mapping[Any, Any]) -> Mapping[Any, Any]:
    """Theta and phi may stand in place of the key that holds them."""
    angles = {key: value for key, value in written.items() if angle_name(key)}
    if not angles or any(find_name(key, [name]) for key in written):
        return written
    return {name: angles} | {key: value for key, value in written.items() if key not in angles}
