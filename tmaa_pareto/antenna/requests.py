"""Turning a model and some names of metrics into the `Request` that kernels take."""

import math
from collections.abc import Sequence
from typing import Protocol

import numpy as np

from tmaa_pareto.antenna.beams import SHAPES, Beam, direction_cosine
from tmaa_pareto.antenna.groups import Groups, leaders
from tmaa_pareto.antenna.limits import MAX_ELEMENTS
from tmaa_pareto.antenna.metrics import metric, signs
from tmaa_pareto.antenna.tolerances.errors import Tolerances
from tmaa_pareto.antenna.waveforms.switch import Switch
from tmaa_pareto.antenna.zones import Zone
from tmaa_pareto.kernels import enums
from tmaa_pareto.kernels.request import (
    BeamSpec,
    ErrorVariances,
    Request,
    StateSwitchSpec,
    SwitchSpec,
)

_NEED_POWER = {enums.SIDEBAND_POWER, enums.TOTAL_EFFICIENCY, enums.POWER_SHARE, enums.DIRECTIVITY}
_NEED_NO_PATTERN = {enums.EFFICIENCY, enums.DRR, enums.SWITCHES} | _NEED_POWER - {enums.DIRECTIVITY}


class Settings(Protocol):
    """What a request needs of a `Model`."""

    @property
    def beams(self) -> tuple[Beam, ...]: ...
    @property
    def sidebands(self) -> tuple[int, ...]: ...
    @property
    def switch(self) -> Switch: ...
    @property
    def tolerances(self) -> Tolerances | None: ...
    @property
    def zones(self) -> tuple[Zone, ...]: ...
    @property
    def groups(self) -> Groups: ...
    def unwanted(self, order: int) -> tuple[int, ...]: ...
    def harmonics_in(self, zone: Zone) -> tuple[int, ...]: ...


def make_request(model: Settings, names: Sequence[str]) -> Request:
    """With several beams, a metric that each has must name one of them, as `sll_beam2` does."""
    entries = [metric(name) for name in names]
    metrics = [entry.kernel_id for entry in entries]
    # A slot is the column of the results in which the kernel records a metric.
    slots = np.full((len(model.beams), max([enums.SBL0, *metrics]) + 1), -1)
    slots[[entry.beam or 0 for entry in entries], metrics] = np.arange(len(metrics))
    uses = _uses(model, metrics)
    # A sole beam's zones are read from its own samples. Several are sampled again, as sidebands.
    zone_uses = uses.pop(model.beams[0].harmonic, 0) if len(model.beams) == 1 else 0
    beams = [_beam_spec(beam, zone_uses, model.switch) for beam in model.beams]
    sidebands = [
        (order, uses.get(order, 0), uses.get(-order, 0) if order else 0)
        for order in sorted({abs(harmonic) for harmonic in uses})
    ]
    properties = [
        metrics,
        signs(names),
        [entry.extremes[1] for entry in entries],
        [entry.linearisation for entry in entries],
        [enums.ANY_BEAM if entry.beam is None else entry.beam for entry in entries],
    ]
    return Request(
        beams=np.array(beams, dtype=float),
        sidebands=np.array(sidebands, dtype=np.int64).reshape(-1, 3),
        needs_patterns=not _NEED_NO_PATTERN.issuperset(metrics),
        needs_power=not _NEED_POWER.isdisjoint(metrics),
        switch=_switch_spec(model.switch),
        errors=_error_variances(model.tolerances or Tolerances()),
        zones=np.array([*map(_zone_bounds, model.zones)], dtype=float).reshape(-1, 4).T.copy(),
        # The array's size is not known here, so this covers the largest that there can be.
        switches=leaders(model.groups, MAX_ELEMENTS if model.groups else 0),
        slots=slots,
        built_slot=int(slots[0, enums.SLL_BUILT : enums.ZONE1_BUILT].max()),
        built_zone_slot=int(slots[0, enums.ZONE1_BUILT : enums.ZONE1].max()),
        properties=np.array(properties, dtype=float),
    )


def _uses(model: Settings, metrics: Sequence[int]) -> dict[int, int]:
    """For each signed harmonic that these metrics need, the bits that say which of them do.

    In `enums`, the plain metrics come first, then zones as built and as designed, then orders.
    """
    uses: dict[int, int] = {}
    for wanted in metrics:
        harmonics: Sequence[int] = ()
        if wanted in (enums.SBL, enums.SBL_BUILT):
            bit = enums.IN_SBL if wanted == enums.SBL else enums.IN_SBL_BUILT
            harmonics = model.sidebands
        elif (order := wanted - enums.SBL0) >= 0:
            bit, harmonics = enums.IN_OWN_ORDER, model.unwanted(order)
        elif wanted >= enums.ZONE1_BUILT:
            zone = (wanted - enums.ZONE1_BUILT) % enums.MAX_ZONES
            bit, harmonics = enums.IN_ZONE1 << zone, model.harmonics_in(model.zones[zone])
        for harmonic in harmonics:
            uses[harmonic] = uses.get(harmonic, 0) | bit
    return uses


def _zone_bounds(zone: Zone) -> list[float]:
    """A linear zone's ends change places, since u = cos(theta) falls as theta rises."""
    if not zone.is_planar:
        return [*map(direction_cosine, zone.region[::-1]), 0, 0]
    return [*np.radians(zone.region), *np.radians(zone.phi_range)]


def _error_variances(errors: Tolerances) -> ErrorVariances:
    gain, phase, feed = errors.gain_variance, errors.phase_variance, errors.feed_variance
    # Large errors also weaken the mean field, so relative to it they add more than their variance.
    growth = math.expm1(feed) / feed if feed else 1.0
    timing = float(errors.timing) ** 2
    return ErrorVariances(gain * growth, phase * growth, timing, float(errors.required_yield))


def _switch_spec(switch: Switch) -> SwitchSpec | StateSwitchSpec:
    shared = switch.leak, abs(1 - switch.leak), float(switch.rise_time)
    if not switch.states:
        return SwitchSpec(*shared)
    return StateSwitchSpec(*shared, switch.gains, switch.has_conjugate_harmonics)


def _beam_spec(beam: Beam, zone_uses: int, switch: Switch) -> BeamSpec:
    u, v = (np.nan, np.nan) if beam.uv is None else beam.uv
    region = edges = [np.nan, np.nan]
    if beam.region is not None:
        region = [direction_cosine(angle) for angle in beam.region[::-1]]
        # An edge past the axis leaves no sidelobe region on that side, so its u is put beyond 1.
        edges = [
            direction_cosine(edge) if 0 <= edge <= 180 else 2.0 if edge < 0 else -2.0
            for edge in beam.sidelobe_edges[::-1]
        ]
    is_switched = bool(beam.harmonic or switch.states)
    return BeamSpec(
        beam.harmonic, zone_uses, is_switched, SHAPES.index(beam.shape), u, v, *region, *edges
    )
