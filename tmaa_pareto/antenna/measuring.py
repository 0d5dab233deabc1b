"""Measuring designs with the kernels."""

from collections.abc import Sequence

import numpy as np

from tmaa_pareto.antenna.beams import SHAPES, Beam, direction_cosine
from tmaa_pareto.antenna.design import Design, Designs
from tmaa_pareto.antenna.metrics import metric, metric_names
from tmaa_pareto.errors import InputError
from tmaa_pareto.kernels import codes


class Meter:
    """Measures the named metrics of batches of designs, and computes nothing else."""

    def __init__(self, beam: Beam, harmonics: int, names: Sequence[str]) -> None:
        self.names = tuple(names)
        for name in names:
            if not metric(name).suits(beam):
                aimless = " with no direction" * (beam.shape in metric(name).shapes)
                raise InputError(f"{name} has no meaning for a {beam.shape} beam{aimless}")
        columns = [metric(name).column for name in names]
        self._place = np.full(max([codes.SBL1 + harmonics - 1, *columns]) + 1, -1)
        self._place[columns] = np.arange(len(columns))
        if len(set(names)) < len(names):
            raise ValueError(f"a metric is named twice in {self.names}")
        self._harmonics = harmonics
        self._beam = beam_code(beam)

    def __call__(self, designs: Designs, ceilings: np.ndarray | None = None) -> np.ndarray:
        """The metrics, (designs, names). A design that radiates nothing gets the worst values.

        With `ceilings`, of the same shape, work on a design may stop as soon as one metric is
        known to be worse than its ceiling. All of that design's metrics are then NaN.
        """
        from tmaa_pareto.kernels.batch import measure_batch  # loads Numba

        results = np.empty((designs.size, len(self.names)))
        if results.size:
            measure_batch(designs, self._beam, self._harmonics, self._place, ceilings, results)
        return results


def beam_code(beam: Beam) -> np.ndarray:
    """A beam as the kernels take it: shape, then direction, region and sidelobe edges in u."""
    code = np.full(6, np.nan)
    code[0] = SHAPES.index(beam.shape)
    if beam.direction is not None:
        code[1] = direction_cosine(beam.direction)
    if beam.region is not None:
        code[2:4] = [direction_cosine(angle) for angle in beam.region[::-1]]
        # An edge past the axis leaves no sidelobe region on that side.
        code[4:6] = [
            direction_cosine(edge) if 0 <= edge <= 180 else np.sign(90 - edge) * 2
            for edge in beam.sidelobe_edges[::-1]
        ]
    return code


def evaluate(design: Design) -> dict[str, float]:
    """Every metric that the design's beam defines, by name."""
    if not np.any(design.amplitude * design.total_on_time > 0):
        raise InputError("nothing radiates: every element has an on_time or an amplitude of 0")
    names = metric_names(design.beam, design.harmonics)
    values = Meter(design.beam, design.harmonics, names)(design.as_batch())[0]
    return {
        name: int(value) if metric(name).column == codes.SWITCHES else value
        for name, value in zip(names, values.tolist(), strict=True)
    }


def warm_up() -> None:
    """Compile the measuring kernels, or load them from the cache."""
    evaluate(Design([1, 0.5], spacing=0.5))
