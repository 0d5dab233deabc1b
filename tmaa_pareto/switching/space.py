"""The design space: the map from a study's decision vectors to its designs.

The switching strategy decodes its own variables to pulses. This adds the static amplitudes, phases
and positions, and ties together the elements that symmetry or a group makes alike.
"""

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

    spacing: Quantity  # It has an entry for each gap between neighbours.
    amplitude: Quantity
    phase: Quantity
    symmetric: bool = False
    origin: float = 0.0  # The first element's position.
    # (elements, 2): the x and y of a planar array, which has no gaps.
    planar_coordinates: np.ndarray | None = None

    @property
    def is_planar(self) -> bool:
        return self.planar_coordinates is not None

    @property
    def elements(self) -> int:
        return len(self.amplitude.low)

    def coordinates(self, gaps: np.ndarray) -> np.ndarray:
        """Return each element's x and y, (elements, 2). A linear array is given these `gaps`."""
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
        # The centre element of an odd difference array belongs to neither half, so it is off.
        self.silent = [count // 2] if difference and count % 2 else []
        self.beam = beam
        self._adds_phase = difference or (beam.uv is not None and beam.uv.any())

        # Elements that are tied together take the variables of their leader, the first of them.
        mirrored, mirrored_gaps = np.arange(count), np.arange(len(array.spacing.low))
        if array.symmetric or difference:
            coordinates = array.coordinates(array.spacing.low)
            mirrored = geometry_for(array.is_planar).mirror_leaders(coordinates)
            mirrored_gaps = np.minimum(mirrored_gaps, mirrored_gaps[::-1])
        switched_alike = (
            leaders([*switching.groups, *enumerate(mirrored.tolist())], count)
            if switching.groups
            else mirrored
        )

        collected = VariableList(switched_alike, self.silent)
        self._strategy = STRATEGIES[switching.strategy](switching, count, collected)
        self._amplitude = collected.add("amplitude", array.amplitude, leaders=mirrored)
        self._phase = collected.add("phase", array.phase, period=360, leaders=mirrored)
        self._spacing = collected.add("spacing", array.spacing, leaders=mirrored_gaps)
        self.variables, self.decoders = collected.finish(), collected.decoders
        self._fixed_x, y = array.coordinates(self._spacing.fixed_values[0]).T[:, None].copy()
        self._y = y if array.is_planar else None

    @property
    def is_real(self) -> bool:
        """Whether every static excitation of every design is real."""
        phases_vary = len(self._phase.free) or (len(self._spacing.free) and self._adds_phase)
        return not (phases_vary or (self.decode(self.variables.low[None]).phase % 180).any())

    def decode(self, vectors: np.ndarray) -> Designs:
        """Decode the nearest allowed vectors to these, which are (designs, variables)."""
        return self.decode_as_given(self.variables.snap(vectors))

    def decode_as_given(self, vectors: np.ndarray) -> Designs:
        """Decode vectors that are in range. Smooth variables may lie between their steps."""
        position = self._fixed_x
        if len(self._spacing.free):
            position = self._positions(self._spacing(vectors))
        amplitude, phase = self._amplitude(vectors), self._phase(vectors)
        if self._adds_phase:
            # The sum is wrapped to the range from -180 (excluded) to 180 degrees.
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
        """Apply the chain rule through `decode_as_given`. Variables that are not smooth get 0."""
        gradient = np.zeros(len(vector))
        self._strategy.add_gradient(vector, by_design.on_time, by_design.start, gradient)
        self._amplitude.add_gradient(by_design.amplitude, gradient)
        self._phase.add_gradient(by_design.phase, gradient)
        if len(self._spacing.free):
            steering = 0 if self.beam.uv is None else -360 * self.beam.uv[0]
            by_position = by_design.position + steering * by_design.phase
            # Widening a gap moves every element after it.
            self._spacing.add_gradient(np.cumsum(by_position[:0:-1])[::-1], gradient)
        return gradient

    def _positions(self, gaps: np.ndarray) -> np.ndarray:
        position = np.zeros((len(gaps), self.array.elements))
        np.cumsum(gaps, axis=1, out=position[:, 1:])
        return position + self.array.origin
