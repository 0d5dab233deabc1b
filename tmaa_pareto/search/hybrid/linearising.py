"""The slopes of a design's metrics, by differences, so that any strategy has them."""

import numpy as np

from tmaa_pareto.antenna.design import Designs
from tmaa_pareto.antenna.measuring import Meter, beam_code
from tmaa_pareto.antenna.metrics import metric, signs
from tmaa_pareto.kernels import codes
from tmaa_pareto.kernels.batch import plain_designs
from tmaa_pareto.kernels.lanes import WIDTH
from tmaa_pareto.kernels.lobe_table import LINE, ROWS
from tmaa_pareto.kernels.lobes import list_lobes, lobe_changes
from tmaa_pareto.kernels.pieces import SLOPES, fill_pieces
from tmaa_pareto.kernels.workspace import workspace
from tmaa_pareto.search.hybrid.landscape import Landscape

_PROBE = 1e-7  # of a variable's range
_SMOOTH = ("fnbw", "hpbw", "sideband_power", "directivity", "efficiency")


class Lineariser:
    def __init__(self, landscape: Landscape) -> None:
        study, names = landscape.study, landscape.names
        self._space, self._variables = landscape.space, landscape.variables
        self._probe = _PROBE * (self._variables.high - self._variables.low)
        self._beam = beam_code(study.beam)
        self._tilted = study.beam.shape == "cosecant_squared"
        self._columns = np.array([metric(name).column for name in names], dtype=np.int64)
        self._wanted = np.isin(np.arange(codes.SBL1 + study.harmonics), self._columns)
        smooth = [name for name in names if name in _SMOOTH]
        self._meter, self._signs = Meter(study.beam, study.harmonics, smooth), signs(smooth)

    def __call__(self, vector: np.ndarray, values: np.ndarray, free: np.ndarray) -> np.ndarray:
        """The pieces of `kernels.pieces`, with a slope per range of each `free` variable.

        There are none if fewer than two elements radiate.
        """
        probe = self._probe[free]
        side = np.where(vector[free] + probe > self._variables.high[free], -1.0, 1.0)
        vectors = vector[None].repeat(len(free) + 1, axis=0)
        vectors[np.arange(1, len(vectors)), free] += side * probe
        designs = plain_designs(self._space.decode_as_given(vectors))
        table, fields = find_lobes(designs, self._beam, self._wanted)
        most = 2 * (table.shape[1] + designs.position.shape[1]) + len(values)
        pieces = np.zeros((most, SLOPES + len(free)))
        if not table.size:
            return pieces[:0]
        smooth = self._meter(designs) * self._signs
        found = fill_pieces(
            self._columns, values, table, fields, smooth, designs.amplitude, self._tilted, pieces
        )
        pieces = pieces[:found]
        pieces[:, SLOPES:] *= side / _PROBE
        return pieces


def find_lobes(
    designs: Designs, beam: np.ndarray, wanted: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The first design's table of lobes, and their fields, as `kernels.lobes` defines them."""
    count = designs.position.shape[1]
    work = workspace(designs.position, designs.on_time.shape[2])
    table = np.zeros((ROWS, 256 + 8 * count))
    listed = list_lobes(designs, work, beam, wanted, table)
    table = table[:, : listed + WIDTH].copy()
    lines = 1 + np.count_nonzero(table[LINE, 1:] != table[LINE, :-1])
    fields = np.zeros((designs.size, 2, listed + WIDTH))
    lobe_changes(designs, work, table, np.empty((lines, count), dtype=complex), fields)
    return table[:, :listed].copy(), fields
