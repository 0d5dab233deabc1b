"""Calling the kernels. They are imported on first use, as Numba is slow to load."""

from collections.abc import Sequence

import numpy as np

from tmaa_pareto.antenna.arrays import Designs, plain
from tmaa_pareto.antenna.beams import SHAPES, Beam, direction_cosine
from tmaa_pareto.antenna.metrics import metric, signs
from tmaa_pareto.kernels import codes
from tmaa_pareto.kernels.codes import BeamCode, Request

_NO_CEILINGS = np.empty((0, 0))


def request(beam: Beam, harmonics: int, names: Sequence[str]) -> Request:
    entries = [metric(name) for name in names]
    columns = [entry.column for entry in entries]
    place = np.full(max([codes.SBL1 + harmonics - 1, *columns]) + 1, -1)
    place[columns] = np.arange(len(columns))
    facts = [columns, signs(names), [e.possible[1] for e in entries], [e.slopes for e in entries]]
    return Request(_beam_code(beam), harmonics, place, np.array(facts, dtype=float))


def _beam_code(beam: Beam) -> BeamCode:
    direction = np.nan if beam.direction is None else direction_cosine(beam.direction)
    region = edges = [np.nan, np.nan]
    if beam.region is not None:
        region = [direction_cosine(angle) for angle in beam.region[::-1]]
        # An edge past the axis leaves no sidelobe region on that side.
        edges = [
            direction_cosine(edge) if 0 <= edge <= 180 else 2.0 if edge < 0 else -2.0
            for edge in beam.sidelobe_edges[::-1]
        ]
    return BeamCode(SHAPES.index(beam.shape), direction, *region, *edges)


def measure(designs: Designs, wanted: Request, ceilings: np.ndarray | None) -> np.ndarray:
    from tmaa_pareto.kernels.batch import measure_designs
    from tmaa_pareto.kernels.workspace import workspace

    results = np.empty((designs.size, wanted.facts.shape[1]))
    if results.size:
        if ceilings is not None and ceilings.shape != results.shape:
            ceilings = np.broadcast_to(ceilings, results.shape)
        work = workspace(designs.position, designs.on_time.shape[2])
        bars = _NO_CEILINGS if ceilings is None else plain(ceilings)
        measure_designs(designs.for_kernels(), work, wanted, bars, results)
    return results


def is_smooth(name: str) -> bool:
    return metric(name).slopes == codes.SMOOTH


def linearise(designs: Designs, wanted: Request, smooth: Request, values: np.ndarray) -> np.ndarray:
    from tmaa_pareto.kernels.lobes import find_lobes
    from tmaa_pareto.kernels.pieces import SLOPES, fill_pieces

    arrays = designs.for_kernels()
    table, fields = find_lobes(arrays, designs.size, wanted)
    most = 2 * (table.shape[1] + designs.elements) + len(values)
    pieces = np.zeros((most, SLOPES + designs.size - 1))
    if not table.size:
        return pieces[:0]
    measured = measure(designs, smooth, None) * smooth.facts[codes.SIGN]
    amplitude = plain(designs.amplitude)
    return pieces[: fill_pieces(wanted, values, table, fields, measured, amplitude, pieces)]
