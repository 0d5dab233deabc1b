"""The spectrum of the switching, and its adjoint. Only this and moments.py know the switches.

An element with the static excitation w has the weight W = w c at a harmonic, where c is a Fourier
coefficient of its switch's gain. A switch passes `leak` outside its pulses. In a pulse it passes
leak + g, which is the gain of the pulse's state, or 1 if there are no states. A pulse that starts
at s and lasts t adds g t to the carrier's c, which begins as `leak`. At harmonic h of the element's
own frequency, it adds

    g sinc(offset rise_time) (exp(r (s + t)) - exp(r s)) / r,    r = -j 2 pi h.

An `offset` is a signed distance from the carrier, in multiples of the base modulation rate. An
element of frequency f radiates there only if h = offset / f is a whole number.
antenna/waveforms/spectrum.py gives the same weights, without gradients. A name that begins with
`by_` is a cost's gradient by that quantity, and an adjoint carries it one step towards the design.
"""

from collections.abc import Collection, Sequence

import numpy as np

from tmaa_pareto.antenna.arrays import DesignArrays, Gradient
from tmaa_pareto.antenna.surrogates.moments import Moments
from tmaa_pareto.antenna.waveforms.spectrum import Spectrum
from tmaa_pareto.antenna.waveforms.switch import Switch

Rows = slice | np.ndarray  # An index of some rows of the weights.


class HarmonicRows:
    """The harmonics that are sampled, as the rows of a matrix of weights, (rows, elements).

    The carrier has one row, the first, if it is among the signed `harmonics`. Each of the others
    has one for each of the modulation `frequencies`. If `is_mirrored`, the caller vouches that -h
    counts exactly as +h does, and -h then has no rows.
    """

    def __init__(
        self,
        harmonics: Sequence[int],
        frequencies: np.ndarray,
        element_frequency: np.ndarray,
        switch: Switch,
        is_mirrored: bool,
    ) -> None:
        self.switch, self.is_mirrored, self.has_carrier = switch, is_mirrored, 0 in harmonics
        off_carrier = [h for h in harmonics if h > 0 or (h < 0 and not self.is_mirrored)]
        self._harmonics = [0] if self.has_carrier else []
        self._harmonics += [h for h in off_carrier for _ in frequencies]

        # The rest is for the rows off the carrier, and has the shape (rows, elements, 1).
        offsets = np.outer(off_carrier, frequencies).reshape(-1, 1)
        own_harmonic, remainder = np.divmod(offsets, element_frequency)
        radiates = remainder == 0
        self.exponent = -2j * np.pi * np.where(radiates, own_harmonic, 1)[..., None]
        self.ramp_gain = np.where(radiates, np.sinc(offsets * switch.rise_time), 0)[..., None]

    def row_of(self, harmonic: int) -> int:
        """The one row of the carrier, or of any harmonic if all elements have one frequency."""
        return self._harmonics.index(harmonic)

    def rows_of(self, harmonics: Collection[int]) -> Rows:
        """The rows of those of these signed harmonics that are sampled."""
        rows = [row for row, harmonic in enumerate(self._harmonics) if harmonic in harmonics]
        if rows and rows[-1] - rows[0] == len(rows) - 1:
            return slice(rows[0], rows[-1] + 1)  # Indexing by a slice copies nothing.
        return np.array(rows, dtype=int)

    def count(self, harmonics: Collection[int]) -> int:
        """The number of rows that these signed harmonics have."""
        return sum(harmonic in harmonics for harmonic in self._harmonics)

    def rows_except(self, harmonics: Collection[int]) -> Rows:
        return self.rows_of(set(self._harmonics).difference(harmonics))


class DifferentiableSpectrum:
    """One design's `weights`, (rows, elements)."""

    def __init__(self, rows: HarmonicRows, design: DesignArrays) -> None:
        self._has_carrier = rows.has_carrier
        self._gains = Spectrum(design, rows.switch).pulse_gains
        self._phasor = np.exp(1j * np.radians(design.phase)) if design.phase.any() else 1.0
        self._excitation = design.amplitude * self._phasor

        # The terms for the two edges of each pulse are (rows off the carrier, elements, pulses).
        self._rising = self._gains * rows.ramp_gain
        if design.start.any():
            self._rising = self._rising * np.exp(rows.exponent * design.start)
        self._falling = self._rising * np.exp(rows.exponent * design.on_time)

        self._coefficients = ((self._falling - self._rising) / rows.exponent).sum(axis=2)
        if self._has_carrier:
            if design.state is None:
                pulsed = self._gains * design.total_on_time
            else:
                pulsed = (self._gains * design.on_time).sum(axis=1)
            self._coefficients = np.vstack([rows.switch.leak + pulsed, self._coefficients])
        self.weights = self._excitation * self._coefficients

    def adjoint(
        self, by_weights: np.ndarray, by_position: np.ndarray, moments: Moments
    ) -> Gradient:
        """The gradient by the design, with what the `moments` have gathered added to it.

        No weight depends on a position, so that part passes by.
        """
        # With gradients conjugated, the chain rule is dJ = Re(by_x dx).
        conjugate = by_weights.conj()
        by_excitation = (conjugate * self._coefficients).sum(axis=0)
        by_coefficients = (conjugate * self._excitation)[..., None]
        through_carrier = 0.0
        if self._has_carrier:
            through_carrier = (by_coefficients[0] * self._gains).real
            by_coefficients = by_coefficients[1:]
        by_falling_time = (by_coefficients * self._falling).real.sum(axis=0)
        by_rising_time = -(by_coefficients * self._rising).real.sum(axis=0)
        return Gradient(
            position=by_position,
            amplitude=(by_excitation * self._phasor).real,
            phase=(by_excitation * self._excitation).imag * (-np.pi / 180),
            on_time=by_falling_time + through_carrier + moments.by_on_time,
            start=by_falling_time + by_rising_time + moments.by_start,
        )
