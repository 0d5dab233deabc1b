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
from tmaa_pareto.kernels.request import BeamSpec, ErrorVariances, Request, SwitchSpec

_NEED_NO_PATTERN = {enums.SIDEBAND_POWER, enums.EFFICIENCY, enums.DRR, enums.SWITCHES}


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
    def harmonics_in(self, zone: Zone) -> tuple[int, ...]: ...


def make_request(model: Settings, names: Sequence[str]) -> Request:
    entries = [metric(name) for name in names]
    metrics = [entry.kernel_id for entry in entries]
    # A slot is the column of the results in which the kernel records a metric.
    slots = np.full((len(model.beams), max([enums.SBL0, *metrics]) + 1), -1)
    slots[0, metrics] = np.arange(len(metrics))
    worst, linearisations = [e.extremes[1] for e in entries], [e.linearisation for e in entries]
    uses, switch = _uses(model, metrics), model.switch
    # The beams take their harmonics out of `uses`, which leaves those of the sidebands.
    beams = [_beam_spec(beam, uses.pop(beam.harmonic, 0)) for beam in model.beams]
    orders = sorted({abs(harmonic) for harmonic in uses})
    sidebands = [(order, uses.get(order, 0), uses.get(-order, 0)) for order in orders]
    return Request(
        beams=np.array(beams, dtype=float),
        sidebands=np.array(sidebands, dtype=np.int64).reshape(-1, 3),
        needs_patterns=not _NEED_NO_PATTERN.issuperset(metrics),
        switch=SwitchSpec(switch.leak, abs(1 - switch.leak), float(switch.rise_time)),
        errors=_error_variances(model.tolerances or Tolerances()),
        zones=np.array([*map(_zone_bounds, model.zones)], dtype=float).reshape(-1, 4).T.copy(),
        # The array's size is not known here, so this covers the largest that there can be.
        switches=leaders(model.groups, MAX_ELEMENTS if model.groups else 0),
        slots=slots,
        properties=np.array([metrics, signs(names), worst, linearisations], dtype=float),
    )


def _uses(model: Settings, metrics: Sequence[int]) -> dict[int, int]:
    """For each signed harmonic that these metrics need, the bits that say which of them do.

    In `enums`, the zones come after all the plain metrics, and the sideband orders after the zones.
    """
    uses: dict[int, int] = {}
    for wanted in metrics:
        harmonics: Sequence[int] = ()
        if wanted in (enums.SBL, enums.SBL_BUILT):
            bit = enums.IN_SBL if wanted == enums.SBL else enums.IN_SBL_BUILT
            harmonics = model.sidebands
        elif (order := wanted - enums.SBL0) >= 0:
            bit, harmonics = enums.IN_OWN_ORDER, (order, -order)
        elif (zone := wanted - enums.ZONE1) >= 0:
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


def _beam_spec(beam: Beam, zone_uses: int) -> BeamSpec:
    u, v = (np.nan, np.nan) if beam.uv is None else beam.uv
    region = edges = [np.nan, np.nan]
    if beam.region is not None:
        region = [direction_cosine(angle) for angle in beam.region[::-1]]
        # An edge past the axis leaves no sidelobe region on that side, so its u is put beyond 1.
        edges = [
            direction_cosine(edge) if 0 <= edge <= 180 else 2.0 if edge < 0 else -2.0
            for edge in beam.sidelobe_edges[::-1]
        ]
    return BeamSpec(beam.harmonic, zone_uses, SHAPES.index(beam.shape), u, v, *region, *edges)
