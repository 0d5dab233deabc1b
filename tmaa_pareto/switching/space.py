"""All the designs that a study allows."""

from dataclasses import dataclass

import numpy as np

from tmaa_pareto.antenna.arrays import Designs, Gradient
from tmaa_pareto.antenna.beams import Beam
from tmaa_pareto.antenna.groups import leaders
from tmaa_pareto.antenna.model import geometry_for
from tmaa_pareto.switching.strategies import STRATEGIES, Switching
from tmaa_pareto.switching.variables import Quantity, VariableList


@dataclass(frozen=True, eq=False)
class ArrayLayout:
    """A study's array section, resolved. When symmetric, every quantity is already mirrored."""

    spacing: Quantity  # over the gaps
    amplitude: Quantity
    phase: Quantity
    symmetric: bool = False
    origin: float = 0.0  # the first element's position
    planar_coordinates: np.ndarray | None = (
        None  # (elements, 2): a planar array's x and y. It has no gaps
    )

    @property
    def is_planar(self) -> bool:
        return self.planar_coordinates is not None

    @property
    def elements(self) -> int:
        return len(self.amplitude.low)

    def coordinates(self, gaps: np.ndarray) -> np.ndarray:
        """(elements, 2): x and y, for a linear array with these gaps."""
        if self.planar_coordinates is not None:
            return self.planar_coordinates
        return np.outer(np.round(self.origin + np.append(0, np.cumsum(gaps)), 12), (1, 0))


class DesignSpace:
    """Maps decision vectors to designs, adding the steering and a difference beam's reversal."""

    def __init__(self, array: ArrayLayout, switching: Switching, beam: Beam) -> None:
        self.array = array
        self.switching = switching
        count = array.elements
        difference = beam.shape == "difference"
        self.silent = [count // 2] if difference and count % 2 else []
        self.beam = beam
        self._adds_phase = difference or (beam.uv is not None and beam.uv.any())

        twins, gap_twins = np.arange(count), np.arange(len(array.spacing.low))
        if array.symmetric or difference:
            coordinates = array.coordinates(array.spacing.low)
            twins = geometry_for(array.is_planar).mirror_leaders(coordinates)
            gap_twins = np.minimum(gap_twins, gap_twins[::-1])
        together = (
            leaders([*switching.groups, *enumerate(twins.tolist())], count)
            if switching.groups
            else twins
        )

        collected = VariableList(together, self.silent)
        self._strategy = STRATEGIES[switching.strategy](switching, count, collected)
        self._amplitude = collected.add("amplitude", array.amplitude, owners=twins)
        self._phase = collected.add("phase", array.phase, period=360, owners=twins)
        self._spacing = collected.add("spacing", array.spacing, owners=gap_twins)
        self.variables, self.readers = collected.finish(), collected.readers
        self._held_x, y = array.coordinates(self._spacing.held[0]).T[:, None].copy()
        self._y = y if array.is_planar else None

    @property
    def is_real(self) -> bool:
        """Whether every excitation of every design is."""
        moved = len(self._phase.free) or (len(self._spacing.free) and self._adds_phase)
        return not (moved or (self.decode(self.variables.low[None]).phase % 180).any())

    def decode(self, vectors: np.ndarray) -> Designs:
        """The designs of the nearest allowed vectors, (designs, variables)."""
        return self.decode_as_given(self.variables.snap(vectors))

    def decode_as_given(self, vectors: np.ndarray) -> Designs:
        """Decode vectors that are in range. Smooth variables may lie between their steps."""
        position = self._held_x
        if len(self._spacing.free):
            position = self._positions(self._spacing(vectors))
        amplitude, phase = self._amplitude(vectors), self._phase(vectors)
        if self._adds_phase:
            phase = 180 - (180 - phase - self.beam.added_phase(position, self._y)) % 360
        frequency, on_time, start = self._strategy.pulses(vectors)
        if self.silent:
            amplitude, on_time, start = amplitude.copy(), on_time.copy(), start.copy()
            amplitude[:, self.silent] = on_time[:, self.silent] = start[:, self.silent] = 0
        if len(on_time) != len(vectors):
            on_time = on_time.repeat(len(vectors), axis=0)
        return Designs(
            position=position,
            position_y=self._y,
            amplitude=amplitude,
            phase=phase,
            frequency=frequency,
            on_time=on_time,
            start=start,
        )

    def gradient_by_variables(self, vector: np.ndarray, by_design: Gradient) -> np.ndarray:
        """The chain rule through `decode_as_given`. Variables that are not smooth get none."""
        slopes = np.zeros(len(vector))
        self._strategy.add_gradient(vector, by_design.on_time, by_design.start, slopes)
        self._amplitude.add_gradient(by_design.amplitude, slopes)
        self._phase.add_gradient(by_design.phase, slopes)
        if len(self._spacing.free):
            steering = 0 if self.beam.uv is None else -360 * self.beam.uv[0]
            by_position = by_design.position + steering * by_design.phase
            self._spacing.add_gradient(np.cumsum(by_position[:0:-1])[::-1], slopes)
        return slopes

    def _positions(self, gaps: np.ndarray) -> np.ndarray:
        position = np.zeros((len(gaps), self.array.elements))
        np.cumsum(gaps, axis=1, out=position[:, 1:])
        return position + self.array.origin
