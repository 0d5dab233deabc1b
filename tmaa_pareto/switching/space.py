"""The design space: the map from a study's decision vectors to its designs.

The switching strategy decodes its own variables to pulses. This adds the static amplitudes, phases
and positions, and ties together the elements that symmetry or a group makes alike.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tmaa_pareto.antenna.arrays import Designs, Gradient
from tmaa_pareto.antenna.beams import Beam
from tmaa_pareto.antenna.groups import leaders
from tmaa_pareto.antenna.model import geometry_for
from tmaa_pareto.switching.base import Pulses, gradient_without_gaps
from tmaa_pareto.switching.steering import Steering
from tmaa_pareto.switching.strategies import Switching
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
    """Maps decision vectors to designs, adding the phases and delays that steer the beams."""

    def __init__(self, array: ArrayLayout, switching: Switching, beams: Sequence[Beam]) -> None:
        self.array = array
        self.switching = switching
        self.beams = tuple(beams)
        count = array.elements
        self.steering = Steering(beams, switching, count)
        is_difference = [beam.shape == "difference" for beam in beams]
        # The centre element of an odd difference array belongs to neither half, so it is off.
        self.silent = [count // 2] if all(is_difference) and count % 2 else []

        # Elements that are tied together take the variables of their leader, the first of them.
        mirrored, mirrored_gaps = np.arange(count), np.arange(len(array.spacing.low))
        if array.symmetric or self.steering.forms_difference:
            coordinates = array.coordinates(array.spacing.low)
            mirrored = geometry_for(array.is_planar).mirror_leaders(coordinates)
            mirrored_gaps = np.minimum(mirrored_gaps, mirrored_gaps[::-1])
        switched_alike = (
            leaders([*switching.groups, *enumerate(mirrored.tolist())], count)
            if switching.groups
            else mirrored
        )
        timed_alike = (
            switched_alike if self.steering.mirrors_timing else leaders(switching.groups, count)
        )

        collected = VariableList(switched_alike, self.silent, timed_alike)
        self.strategy = switching.kind(switching, count, collected)
        self._amplitude = collected.add("amplitude", array.amplitude, leaders=mirrored)
        self._phase = collected.add("phase", array.phase, period=360, leaders=mirrored)
        self._spacing = collected.add("spacing", array.spacing, leaders=mirrored_gaps)
        self.variables, self.decoders = collected.finish(), collected.decoders
        self._fixed_x, y = array.coordinates(self._spacing.fixed_values[0]).T[:, None].copy()
        self._y = y if array.is_planar else None

    @property
    def is_real(self) -> bool:
        """Whether every static excitation of every design is real."""
        phases_vary = len(self._phase.free) or (
            len(self._spacing.free) and self.steering.adds_phase
        )
        return not (phases_vary or (self.decode(self.variables.low[None]).phase % 180).any())

    @property
    def unreachable_beams(self) -> tuple[Beam, ...]:
        """The beams that the switches would have to steer, but the strategy or groups cannot."""
        x, y = self.array.coordinates(self.array.spacing.low).T
        steering = self.steering
        return tuple(beam for beam in steering.switched if not steering.reaches(beam, x, y))

    @property
    def has_gaps(self) -> bool:
        """Whether the time between its pulses is a second state, rather than off."""
        return self.switching.states > 0 and not self.switching.kind.sets_states

    def decode(self, vectors: np.ndarray) -> Designs:
        """Decode the nearest allowed vectors to these, which are (designs, variables)."""
        return self._decode(self.variables.snap(vectors), keeps_empty_starts=False)

    def decode_as_given(self, vectors: np.ndarray) -> Designs:
        """Decode vectors that are in range. Smooth variables may lie between their steps."""
        # Where an empty pulse would open decides the phase that it adds to a wanted harmonic.
        keeps_empty_starts = bool(self.steering.switched or self.switching.states)
        return self._decode(vectors, keeps_empty_starts)

    def _decode(self, vectors: np.ndarray, keeps_empty_starts: bool) -> Designs:
        position = self._fixed_x
        if len(self._spacing.free):
            position = self._positions(self._spacing(vectors))
        amplitude, phase = self._amplitude(vectors), self._phase(vectors)
        if self.steering.adds_phase:
            # The sum is wrapped to the range from -180 (excluded) to 180 degrees.
            phase = 180 - (180 - phase - self.steering.phase(position, self._y)) % 360
        if self.silent:
            amplitude = amplitude.copy()
            amplitude[:, self.silent] = 0
        frequency, on_time, start, state = self._pulses(vectors, position)
        if start.any():
            start = _within_period(start)
            if not (keeps_empty_starts or on_time.all()):
                start = np.where(on_time > 0, start, 0.0)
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
            state=state,
        )

    def _pulses(self, vectors: np.ndarray, position: np.ndarray) -> Pulses:
        pulses = self.strategy.pulses(vectors)
        if self.silent:
            pulses = pulses._replace(on_time=pulses.on_time.copy())
            pulses.on_time[:, self.silent] = 0
        if self.has_gaps:
            pulses = pulses.with_gaps()
        if self.steering.adds_delay:
            delay = self.steering.delay(position, self._y)
            pulses = pulses._replace(start=pulses.start + delay[..., None])
        return pulses

    def gradient_by_variables(self, vector: np.ndarray, by_design: Gradient) -> np.ndarray:
        """Apply the chain rule through `decode_as_given`. Variables that are not smooth get 0."""
        gradient = np.zeros(len(vector))
        by_pulses = by_design.on_time, by_design.start
        if self.has_gaps:
            by_pulses = gradient_without_gaps(*by_pulses)
        self.strategy.add_gradient(vector, *by_pulses, gradient)
        self._amplitude.add_gradient(by_design.amplitude, gradient)
        self._phase.add_gradient(by_design.phase, gradient)
        if len(self._spacing.free):
            by_delay = by_design.start.sum(axis=1)
            by_steering = self.steering.gradient_by_position(by_design.phase, by_delay)
            by_position = by_design.position + by_steering
            # Widening a gap moves every element after it.
            self._spacing.add_gradient(np.cumsum(by_position[:0:-1])[::-1], gradient)
        return gradient

    def _positions(self, gaps: np.ndarray) -> np.ndarray:
        position = np.zeros((len(gaps), self.array.elements))
        np.cumsum(gaps, axis=1, out=position[:, 1:])
        return position + self.array.origin


def _within_period(times: np.ndarray) -> np.ndarray:
    """Wrap times to the range from 0 to 1 (excluded). This is several times as fast as `% 1`."""
    wrapped = np.floor(times)
    np.subtract(times, wrapped, out=wrapped)
    wrapped[wrapped == 1] = 0  # A time just below 0 rounds to 1.
    return wrapped
