"""What a study adds to a design's own phases and starts, so that its beams point as it asks.

The feed steers a beam on the carrier. Timing steers a beam on harmonic h, because a delay of d
periods turns that harmonic by -360 h d degrees. From where the feed points, (u0, v0), to (u, v):

    d = (x (u - u0) + y (v - v0)) / h

The second half of the array is delayed by 1 / (2 h) more, which reverses it, if either the feed or
the beam is a difference but not both. The elements of a group take the delay of their centroid.
"""

from collections.abc import Sequence

import numpy as np

from tmaa_pareto.antenna.beams import Beam
from tmaa_pareto.antenna.groups import leaders
from tmaa_pareto.switching.strategies import Switching


class Steering:
    """Positions are (..., elements), and `y` is None for a linear array."""

    def __init__(self, beams: Sequence[Beam], switching: Switching, elements: int) -> None:
        self._kind = switching.kind
        codes_steer_carrier = self._kind.is_coded and switching.states > 0
        # The beams that the switches have to steer, with a delay or by what the search finds.
        self.switched = tuple(beam for beam in beams if beam.harmonic or codes_steer_carrier)
        self.feed = next((beam for beam in beams if beam not in self.switched), Beam())
        self.delayed = self.switched[0] if self.switched and self._kind.can_delay else None
        # Mirror images can share their timing only if no beam is left for the search to steer.
        self.mirrors_timing = len(self.switched) <= (0 if self._kind.is_coded else 1)
        # A difference beam that the feed or the delays form needs a symmetric array.
        self.forms_difference = "difference" in (self.feed.shape, (self.delayed or self.feed).shape)
        self.adds_phase = _differs(self.feed, Beam())
        self.adds_delay = self.delayed is not None and _differs(self.delayed, self.feed)
        self._switch = leaders(switching.groups, elements)

    def phase(self, x: np.ndarray, y: np.ndarray | None) -> np.ndarray:
        """The feed's added phase, in degrees."""
        return self.feed.added_phase(x, y)

    def beam_phase(self, beam: Beam, x: np.ndarray, y: np.ndarray | None) -> np.ndarray:
        """The phase, in degrees, that would steer one of the beams exactly on its own harmonic."""
        if beam.shaped:
            return np.zeros(x.shape)
        return self.phase(x, y) - 360 * self._lag(beam, x, y, by_group=False)

    def delay(self, x: np.ndarray, y: np.ndarray | None) -> np.ndarray:
        """The delay that is added to every start, in periods."""
        if self.delayed is None:
            return np.zeros(x.shape)
        return self._lag(self.delayed, x, y) / self.delayed.harmonic

    def gradient_by_position(self, by_phase: np.ndarray, by_delay: np.ndarray) -> np.ndarray:
        """Apply the chain rule through `phase` and `delay`, for a linear array."""
        gradient = -360 * _uv(self.feed)[0] * by_phase
        if self.delayed is None:
            return gradient
        slope = _offset(self.delayed, self.feed)[0] / self.delayed.harmonic
        return gradient + slope * self._group_means(by_delay)

    def reaches(self, beam: Beam, x: np.ndarray, y: np.ndarray | None) -> bool:
        """Whether the strategy and the groups can give one of the `switched` beams its phases.

        A group's own pattern does not move. Beyond its half-power beamwidth, the array's grating
        lobe is as strong as the beam.
        """
        if not (self._kind.can_delay or self._kind.is_coded):
            return not _differs(beam, self.feed)
        return self.group_gain(beam, x, y) > 0.5 + 1e-9

    def group_gain(self, beam: Beam, x: np.ndarray, y: np.ndarray | None) -> float:
        """The fraction of a beam's peak power that is left when each group shares one delay."""
        error = self._lag(beam, x, y, by_group=False) - self._lag(beam, x, y)
        return float(abs(np.exp(2j * np.pi * error).mean()) ** 2)

    def _lag(
        self, beam: Beam, x: np.ndarray, y: np.ndarray | None, by_group: bool = True
    ) -> np.ndarray:
        """The turns by which each element's switch must retard the beam's harmonic."""
        along_x, along_y = _offset(beam, self.feed)
        lag = along_x * x + (0 if y is None else along_y * y)
        count = x.shape[-1]
        reversal = np.where(np.arange(count) >= count / 2, float(_reverses(beam, self.feed)), 0.0)
        if by_group:
            lag, reversal = self._group_means(lag), np.rint(self._group_means(reversal))
        return lag + reversal / 2

    def _group_means(self, values: np.ndarray) -> np.ndarray:
        """Give each element the mean over its group."""
        sizes = np.bincount(self._switch)
        if sizes.max() == 1:
            return values
        sums = np.zeros(values.shape)
        np.add.at(sums.T, self._switch, values.T)
        return sums[..., self._switch] / sizes[self._switch]


def _offset(beam: Beam, feed: Beam) -> np.ndarray:
    """The beam's (u, v) less the feed's. A beam with no direction stays where the feed points."""
    return np.zeros(2) if beam.uv is None else beam.uv - _uv(feed)


def _reverses(beam: Beam, feed: Beam) -> bool:
    return (beam.shape == "difference") != (feed.shape == "difference")


def _differs(beam: Beam, feed: Beam) -> bool:
    return _reverses(beam, feed) or bool(_offset(beam, feed).any())


def _uv(beam: Beam) -> np.ndarray:
    return np.zeros(2) if beam.uv is None else beam.uv
