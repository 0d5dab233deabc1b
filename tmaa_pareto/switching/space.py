"""All the designs that a study allows."""

from dataclasses import dataclass

import numpy as np

from tmaa_pareto.antenna.arrays import Designs
from tmaa_pareto.antenna.beams import Beam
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

    @property
    def elements(self) -> int:
        return len(self.amplitude.low)


class DesignSpace:
    """Maps decision vectors to designs, adding the steering and a difference beam's reversal."""

    def __init__(self, array: ArrayLayout, switching: Switching, beam: Beam) -> None:
        self.array = array
        self.switching = switching
        count = array.elements
        difference = beam.shape == "difference"
        self._silent = [count // 2] if difference and count % 2 else []
        self._beam = beam
        self._adds_phase = difference or beam.direction not in (None, 90)

        collected = VariableList(array.symmetric or difference, self._silent)
        self._strategy = STRATEGIES[switching.strategy](switching, count, collected)
        self._amplitude = collected.add("amplitude", array.amplitude)
        self._phase = collected.add("phase", array.phase, period=360)
        self._spacing = collected.add("spacing", array.spacing)
        self.variables = collected.finish()
        self._held_positions = np.round(self._positions(self._spacing.held), 12)

    def decode(self, vectors: np.ndarray) -> Designs:
        """The designs of the nearest allowed vectors, (designs, variables)."""
        return self.decode_as_given(self.variables.snap(vectors))

    def decode_as_given(self, vectors: np.ndarray) -> Designs:
        """Decode vectors that are in range. Smooth variables may lie between their steps."""
        position = self._held_positions
        if len(self._spacing.free):
            position = self._positions(self._spacing(vectors))
        amplitude, phase = self._amplitude(vectors), self._phase(vectors)
        if self._adds_phase:
            phase = 180 - (180 - phase - self._beam.added_phase(position)) % 360
        frequency, on_time, start = self._strategy.pulses(vectors)
        if self._silent:
            amplitude, on_time, start = amplitude.copy(), on_time.copy(), start.copy()
            amplitude[:, self._silent] = on_time[:, self._silent] = start[:, self._silent] = 0
        if len(on_time) != len(vectors):
            on_time = on_time.repeat(len(vectors), axis=0)
        return Designs(position, amplitude, phase, frequency, on_time, start)

    def _positions(self, gaps: np.ndarray) -> np.ndarray:
        position = np.zeros((len(gaps), self.array.elements))
        np.cumsum(gaps, axis=1, out=position[:, 1:])
        return position + self.array.origin
