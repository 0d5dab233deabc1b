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

_SWEEPS = 3  # Passes over the slots, in matching a start.
_UNWANTED_WEIGHTS = 0.01, 0.1  # The range of how much an error on an unwanted harmonic counts.
# The range of a start's strongest wanted waveform, as a multiple of the gains' own swing.
_DRIVE = 0.7, 1.1
_MOST_DITHER = 1.2  # The same multiple, for the rms dither.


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
        # The gains in the slots, times this matrix, are the coefficients of the patterns.
        self.transform = np.fft.fft(np.eye(self.slot_count), norm="forward")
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

        The ideal waveform is the sum of the beams' harmonics, plus dither on the others, so that
        the errors of rounding differ between switches and form no beam. Coordinate descent, a slot
        at a time, lowers each switch's squared error. Errors on unwanted harmonics count for less.
        """
        count = self.slot_count
        patterns = [harmonic % count for harmonic in self.problem.model.wanted_harmonics]
        is_never_off = self.strategy.fewest[self.leaders] == count
        barred = np.where(is_never_off[:, None] & (np.arange(len(self.gains)) == 0), np.inf, 0)
        usable = self.gains[1:] if is_never_off.all() else self.gains
        swing = np.abs(usable - usable.mean()).max()
        ideal = random.normal(size=(len(self.leaders), count, 2)) @ (1, 1j) / math.sqrt(count)
        ideal *= swing * random.uniform(0, _MOST_DITHER)
        ideal[:, 0] = usable.mean()
        ideal[:, patterns] = swing * random.uniform(*_DRIVE) * self._tapers(random)
        waveform = np.fft.ifft(ideal, norm="forward")
        squared_errors = np.abs(waveform[..., None] - self.gains) ** 2 + barred[:, None]
        codes = squared_errors.argmin(axis=2)
        squared_errors *= math.exp(random.uniform(*np.log(_UNWANTED_WEIGHTS))) / count
        basis = self.transform[:, patterns]
        errors = self.gains[codes] @ basis - ideal[:, patterns]
        for slot in np.tile(random.permutation(count), _SWEEPS):
            steps = self.gains - self.gains[codes[:, slot], None]
            trials = errors[:, None] + steps[..., None] * basis[slot]
            best = ((np.abs(trials) ** 2).sum(axis=2) + squared_errors[:, slot]).argmin(axis=1)
            codes[:, slot], errors = best, trials[np.arange(len(best)), best]
        return self.vectors(codes[None])[0]

    def _tapers(self, random: np.random.Generator) -> np.ndarray:
        """Return coefficients for equally strong beams, (switches, beams), of norm up to 1."""
        model, design = self.problem.model, self.design
        feed = np.maximum(design.amplitude / (design.amplitude.max() or 1), 1e-9)
        tapers = np.zeros((len(model.beams), len(self.leaders)), dtype=complex)
        seed = random.integers(2**32)  # All beams get one depth of taper, as the worst sets `sll`.
        for row, each in zip(tapers, model.beam_models, strict=True):
            taper = each.illumination(design.coordinates, False, np.random.default_rng(seed))
            taper /= np.abs(taper).max()
            # The codes have to add only as much of the taper as the feed lacks.
            taper /= np.maximum(feed, np.abs(taper))
            phase = self.problem.space.steering.beam_phase(each.beam, *design.coordinates.T)
            phase = phase - design.phase + random.uniform(0, 360)
            np.add.at(row, self.switch_of, taper * np.exp(1j * np.radians(phase)))
            row /= np.abs(row).sum() * math.sqrt(self.pattern_of(each.beam.harmonic)[1]) + 1e-12
        return tapers.T / (np.linalg.norm(tapers, axis=0).max() + 1e-12)

    def pattern_of(self, harmonic: int) -> tuple[int, float]:
        """Return the index of a harmonic's pattern, and its power relative to that pattern's."""
        angles = math.pi * harmonic / self.slot_count, math.pi * harmonic * self._rise_time
        scale = math.prod(math.sin(angle) / angle for angle in angles if angle)
        return harmonic % self.slot_count, scale**2
