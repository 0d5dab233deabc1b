"""The entries of `zones`: directions in which a level is measured."""

from collections.abc import Mapping
from typing import Annotated, Any, ClassVar

from tmaa_pareto.antenna.geometry.angles import Angles
from tmaa_pareto.antenna.geometry.directions import checked_angle
from tmaa_pareto.antenna.zones import LINES, Zone
from tmaa_pareto.errors import InputError
from tmaa_pareto.study.schema.directions import (
    Interval,
    LinearOrPlanar,
    PlanarRegion,
    with_angles_under,
)
from tmaa_pareto.study.schema.section import Section, about
from tmaa_pareto.study.schema.values import Angle, Harmonics, JsonSchema, is_list, one_of
from tmaa_pareto.units import parse_number

_LINE_SYNONYMS = {"carrier": "beam", "sideband": "sidebands", "both": "all"}

Lines = str | tuple[int, ...]


class _NamedOrListed(Harmonics):
    _named = one_of("choice of lines", LINES, _LINE_SYNONYMS)

    def read(self, written: Any) -> Any:
        if isinstance(written, str) and parse_number(written) is None:
            return self._named.read(written)
        if is_list(written) and not len(written):
            raise InputError(f"must list a harmonic, as [1] does, or be one of {', '.join(LINES)}")
        return super().read(written)

    def json_schema(self) -> JsonSchema:
        return {"anyOf": [self._named.json_schema(), *super().json_schema()["anyOf"]]}


class ZoneSection(Section):
    """Directions whose highest level is a metric: zone1 for the first zone, and so on."""

    suggestions: ClassVar = dict.fromkeys(("direction", "angle", "angles", "range"), "region") | {
        "harmonic": "lines",
        "harmonics": "lines",
    }
    prefers_suggestions: ClassVar = True

    region: Annotated[
        tuple[float, float] | PlanarRegion,
        LinearOrPlanar(Interval(Angle()), PlanarRegion),
        about("Its two ends, such as [118, 124], or one direction. Planar: {theta: [20, 30]}."),
    ]
    lines: Annotated[
        Lines,
        _NamedOrListed(),
        about("The harmonics that are watched: beam, sidebands, all, or a list such as [1, -1]."),
    ] = "beam"

    @classmethod
    def _arranged(cls, written: Mapping[Any, Any]) -> Mapping[Any, Any]:
        return with_angles_under("region", written)

    def resolved(self, angles: Angles) -> Zone:
        if isinstance(self.region, PlanarRegion):
            return _planar_zone(self.region.theta, self.region.phi, self.lines)
        return _linear_zone(tuple(dict.fromkeys(self.region)), self.lines, angles)


def _linear_zone(ends: tuple[float, ...], lines: Lines, angles: Angles) -> Zone:
    """The zone of one direction or between two ends, counted as `angles` says."""
    checked = angles.checked("region", *ends)
    first, last = checked[0], checked[-1]
    if first > last:
        raise InputError(f"region must run from low to high: write [{last:g}, {first:g}]")
    return Zone(angles.interval((first, last)), lines)


def _planar_zone(theta: tuple[float, float], phi: tuple[float, float], lines: Lines) -> Zone:
    """Phi runs from x towards y, so [350, 10] is the 20 degrees about x."""
    low, high = (checked_angle("theta", end) for end in theta)
    shift = 360 if max(phi) > 360 else 0
    first, last = (checked_angle("phi", end - shift) for end in phi)
    if low > high:
        raise InputError(f"theta must run from low to high: write [{high:g}, {low:g}]")
    if not -360 < last - first <= 360:
        raise InputError(
            f"phi cannot run from {first:g} to {last:g}; for all round, write [0, 360] or no phi"
        )
    if first > last:
        first, last = (first - 360, last) if first >= 0 else (first, last + 360)
    return Zone((low, high), lines, (first, last))


def zone_words(zone: Zone, angles: Angles) -> str:
    if not zone.is_planar:
        return angles.words(*dict.fromkeys(zone.region))
    theta, phi = (
        " to ".join(f"{e:g}" for e in dict.fromkeys(p)) for p in (zone.region, zone.phi_range)
    )
    if zone.phi_range[1] - zone.phi_range[0] == 360:
        return f"theta {theta} degrees, all round"
    return f"theta {theta} and phi {phi} degrees"
