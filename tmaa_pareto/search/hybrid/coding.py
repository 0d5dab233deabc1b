"""Coding matrices as the search sees them: their harmonics, and starts that match wanted weights.

With g(q) a switch's gain in slot q of Q, its coefficient at harmonic h is

    c(h) = sinc(h / Q) sinc(h rise_time) exp(-j pi h / Q) * mean over q of g(q) exp(-j 2 pi h q / Q)

The mean is a discrete Fourier transform, which repeats after Q harmonics. So there are only Q
patterns, however many harmonics count, and harmonic h is pattern h mod Q, scaled.
"""

import math

import numpy as np

from tmaa_pareto.search.hybrid.local_problem import LocalProblem
from tmaa_pareto.switching.sequences import SlotSequence
from tmaa_pareto.switching.space import DesignSpace

_PROJECTIONS = 4
# The range of a start's strongest wanted waveform, as a multiple of the gains' own swing.
_DRIVE = 0.7, 1.5
_MOST_DITHER = 0.5  # The same multiple, for the rms dither.


def has_coded_beams(space: DesignSpace) -> bool:
    """Whether free codes have to form a beam, rather than only taper the feed's own."""
    return bool(space.steering.switched) and not {"bit", "code"}.isdisjoint(space.variables.role)


class CodingMatrices:
    """The coding matrices that go with one vector's feed. They have a row for each switch."""

    def __init__(self, problem: LocalProblem, vector: np.ndarray) -> None:
        strategy, model = problem.space.strategy, problem.model
        assert isinstance(strategy, SlotSequence)
        self.problem, self.strategy, self._vector = problem, strategy, vector
        self.design = problem.space.decode(vector[None]).row(0)
        self.leaders, self.switch_of = np.unique(
            model.switches(self.design.elements), return_inverse=True
        )
        self.slot_count = problem.space.switching.levels or 1
        self._rise_time = model.switch.rise_time
        states = model.switch.gains if model.switch.states else [1]
        self.gains = np.array([model.switch.leak, *states], dtype=complex)

    def of(self, vector: np.ndarray) -> np.ndarray:
        """Return a vector's matrix, (switches, slots). A code is 0 for off, or 1 plus a state."""
        return self.strategy.codes(vector[None])[0, self.leaders].astype(np.int64)

    def vectors(self, matrices: np.ndarray) -> np.ndarray:
        """Return the vectors that have these matrices, and this feed."""
        decoder, vectors = self.strategy.decoder, np.tile(self._vector, (len(matrices), 1))
        entries = matrices[:, self.switch_of].reshape(len(matrices), -1)
        vectors[:, decoder.columns] = entries[:, decoder.free]
        return self.problem.variables.tidy(vectors)

    def matched(self, random: np.random.Generator) -> np.ndarray:
        """Return a vector whose codes roughly give each beam a random taper and a random phase.

        The wanted waveform is the sum of the beams' harmonics, and each slot takes the nearest
        gain. Dither spreads the error over the sidelobes. Alternating projections then put the
        wanted harmonics right, while keeping a random part of the others.
        """
        model, design, count = self.problem.model, self.design, self.slot_count
        wanted = np.zeros((len(self.leaders), count), dtype=complex)
        steering = self.problem.space.steering
        feed = np.maximum(design.amplitude / (design.amplitude.max() or 1), 1e-9)
        for each in model.beam_models:
            taper = each.illumination(design.coordinates, False, random)
            # The codes have to add only as much of the taper as the feed lacks.
            taper /= np.maximum(feed, np.abs(taper) / np.abs(taper).max()) * np.abs(taper).max()
            phase = steering.beam_phase(each.beam, *design.coordinates.T) - design.phase
            weights = taper * np.exp(1j * np.radians(phase))
            pattern, power = self.pattern_of(each.beam.harmonic)
            weights *= np.exp(2j * np.pi * random.random()) / math.sqrt(power + 1e-12)
            np.add.at(wanted[:, pattern], self.switch_of, weights)
        is_wanted = wanted.any(axis=0)
        lowest = np.where(self.strategy.fewest[self.leaders] == count, 1, 0)
        is_barred = np.arange(len(self.gains)) < lowest[:, None, None]
        gains = self.gains[lowest.min() :]
        swing = np.abs(gains - gains.mean()).max() * random.uniform(*_DRIVE)
        wanted *= swing / np.linalg.norm(wanted, axis=1).max()
        dither = random.normal(size=(*wanted.shape, 2)) @ (1, 1j) / np.sqrt(count)
        others, kept = swing * random.uniform(0, _MOST_DITHER) * dither, random.random()
        others[:, 0] = gains.mean()
        for _ in range(_PROJECTIONS):
            waveform = np.fft.ifft(np.where(is_wanted, wanted, others), norm="forward")
            distance = np.abs(waveform[..., None] - self.gains)
            codes = np.where(is_barred, np.inf, distance).argmin(axis=2)
            others = kept * np.fft.fft(self.gains[codes] - gains.mean(), norm="forward")
            others[:, 0] += gains.mean()
        return self.vectors(codes[None])[0]

    def pattern_of(self, harmonic: int) -> tuple[int, float]:
        """Return the index of a harmonic's pattern, and its power relative to that pattern's."""
        angles = math.pi * harmonic / self.slot_count, math.pi * harmonic * self._rise_time
        scale = math.prod(math.sin(angle) / angle for angle in angles if angle)
        return harmonic % self.slot_count, scale**2
