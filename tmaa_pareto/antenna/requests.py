"""Calling the kernels. They are imported on first use, as Numba is slow to load."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from tmaa_pareto.antenna.arrays import Designs, plain
from tmaa_pareto.antenna.beams import SHAPES, Beam, direction_cosine
from tmaa_pareto.antenna.geometry import linear_tables
from tmaa_pareto.antenna.groups import Groups, leaders
from tmaa_pareto.antenna.limits import MAX_ELEMENTS
from tmaa_pareto.antenna.metrics import metric, signs
from tmaa_pareto.antenna.tolerances.errors import Tolerances
from tmaa_pareto.antenna.waveforms.switch import Switch
from tmaa_pareto.antenna.zones import Zone
from tmaa_pareto.kernels import enums
from tmaa_pareto.kernels.enums import BeamSpec, ErrorVariances, Request, SwitchSpec

if TYPE_CHECKING:  # SciPy is slow to load
    from tmaa_pareto.antenna.elements.element import Element

NO_CEILINGS = np.empty((0, 0))
_MOST_PAIRS = 2**21  # of elements, over the layouts of a batch


def request(
    names: Sequence[str],
    beam: Beam,
    harmonics: int,
    switch: Switch,
    tolerances: Tolerances | None,
    zones: Sequence[Zone],
    groups: Groups,
) -> Request:
    entries = [metric(name) for name in names]
    columns = [entry.column for entry in entries]
    place = np.full(max([enums.SBL1 + harmonics - 1, *columns]) + 1, -1)
    place[columns] = np.arange(len(columns))
    facts = [columns, signs(names), [e.possible[1] for e in entries], [e.slopes for e in entries]]
    return Request(
        _beam_code(beam),
        SwitchSpec(switch.leak, abs(1 - switch.leak), float(switch.rise_time)),
        _error_code(tolerances or Tolerances()),
        np.array([*map(_zone_code, zones)], dtype=float).reshape(-1, 6).T.copy(),
        leaders(groups, MAX_ELEMENTS if groups else 0),
        harmonics,
        place,
        np.array(facts, dtype=float),
    )


def _zone_code(zone: Zone) -> list[float]:
    if zone.phi is None:
        return [*map(direction_cosine, zone.region[::-1]), zone.of_beam, zone.of_sidebands, 0, 0]
    return [*np.radians(zone.region), zone.of_beam, zone.of_sidebands, *np.radians(zone.phi)]


def _error_code(errors: Tolerances) -> ErrorVariances:
    gain, phase = (errors.amplitude * math.log(10) / 20) ** 2, math.radians(errors.phase) ** 2
    # Beside the mean field that they leave, large errors add more than their variance.
    growth = math.expm1(gain + phase) / (gain + phase) if gain + phase else 1.0
    return ErrorVariances(
        gain * growth, phase * growth, float(errors.timing) ** 2, float(errors.share)
    )


def _beam_code(beam: Beam) -> BeamSpec:
    u, v = (np.nan, np.nan) if beam.aim is None else beam.aim
    region = edges = [np.nan, np.nan]
    if beam.region is not None:
        region = [direction_cosine(angle) for angle in beam.region[::-1]]
        # An edge past the axis leaves no sidelobe region on that side.
        edges = [
            direction_cosine(edge) if 0 <= edge <= 180 else 2.0 if edge < 0 else -2.0
            for edge in beam.sidelobe_edges[::-1]
        ]
    return BeamSpec(SHAPES.index(beam.shape), float(u), float(v), *region, *edges)


def measure(
    designs: Designs, element: Element | None, wanted: Request, ceilings: np.ndarray | None
) -> np.ndarray:
    from tmaa_pareto.kernels.measuring import measure_designs

    results = np.zeros((designs.size, wanted.facts.shape[1]))
    if not results.size:
        return results
    if element is not None and (designs.position == designs.position[0]).all():
        designs = Designs(**designs.arrays | {"position": designs.position[:1]})  # so one G serves
    if ceilings is not None and ceilings.shape != results.shape:
        ceilings = np.broadcast_to(ceilings, results.shape)
    bars, arrays = NO_CEILINGS if ceilings is None else plain(ceilings), designs.for_kernels()
    most = max(1, _MOST_PAIRS // designs.elements**2)
    if element is not None and len(designs.position) > most:  # each layout has its own G
        parts = (slice(first, first + most) for first in range(0, len(results), most))
        return np.vstack(
            [
                measure(designs.rows(p), element, wanted, bars[p] if len(bars) else None)
                for p in parts
            ]
        )
    work = _workspace(designs, element, wanted)
    measure_designs(arrays, work, wanted, bars, results)
    if wanted.place[enums.SLL_BUILT : enums.SBL1].max() >= 0:
        from tmaa_pareto.kernels.tolerances.measuring import measure_further

        return with_envelope(measure_further, arrays, work, wanted, bars, results)
    return results


def with_envelope(
    kernel: Any, arrays: Any, work: Any, wanted: Request, bars: np.ndarray, results: np.ndarray
) -> np.ndarray:
    """The results once a kernel has added the built levels, whose list of places may need room."""
    from tmaa_pareto.kernels.jit.buffers import with_enough_room

    def fill(envelope: np.ndarray) -> np.ndarray:
        completed = results.copy()
        kernel(arrays, work._replace(envelope=envelope), wanted, bars, completed)
        return completed

    return with_enough_room(fill, work.envelope)


def main_beam(
    design: Designs, element: Element | None, wanted: Request
) -> tuple[float, float, float]:
    from tmaa_pareto.kernels.tolerances.measuring import main_beam_extent

    return main_beam_extent(design.for_kernels(), _workspace(design, element, wanted), wanted)


def _workspace(designs: Designs, element: Element | None, wanted: Request) -> Any:
    from tmaa_pareto.kernels.workspace import workspace

    if element is None:
        return workspace(designs.position, designs.on_time.shape[2])
    with_power = wanted.place[[enums.SIDEBAND_POWER, enums.DIRECTIVITY]].max() >= 0
    return linear_tables.workspace(element, designs.position, designs.on_time.shape[2], with_power)


def is_smooth(name: str) -> bool:
    return metric(name).slopes in (enums.SMOOTH, enums.SMOOTH_OVER_LOBES)


def linearise(
    designs: Designs, element: Element | None, wanted: Request, smooth: Request, values: np.ndarray
) -> np.ndarray:
    from tmaa_pareto.kernels.jacobians.linearised_constraints import SLOPES, fill_pieces
    from tmaa_pareto.kernels.jacobians.lobes import find_lobes

    arrays = designs.for_kernels()
    work = _workspace(designs.rows(slice(1)), element, wanted)
    table, fields = find_lobes(arrays, designs.size, work, wanted)
    # A lobe may be a piece of three metrics: `sbl1`, `sbl` and `sbl_built`.
    most = 3 * table.shape[1] + 2 * designs.elements + len(values)
    pieces = np.zeros((most, SLOPES + designs.size - 1))
    if not table.size:
        return pieces[:0]
    measured = measure(designs, element, smooth, None) * smooth.facts[enums.SIGN]
    amplitude = plain(designs.amplitude)
    return pieces[: fill_pieces(wanted, values, table, fields, measured, amplitude, pieces)]
