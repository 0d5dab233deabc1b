"""The spectrum of the switching, and its adjoint. No other surrogate knows what a switch does.

An element with the static excitation w has the weight W = w c at a harmonic, where c is a Fourier
coefficient of its switch's gain. A switch passes 1 for the fraction tau of the period, and `leak`
for the rest. So the carrier has c = leak + (1 - leak) tau. At harmonic h of the element's own
frequency, a pulse that starts at s and lasts t adds to c

    (1 - leak) sinc(offset rise_time) (exp(r (s + t)) - exp(r s)) / r,    r = -j 2 pi h.

An `offset` is a signed distance from the carrier, in multiples of the base modulation rate. An
element of frequency f radiates there only if h = offset / f is a whole number.
antenna/waveforms/spectrum.py gives the same weights, without gradients. A name that begins with
`by_` is a cost's gradient by that quantity, and an adjoint carries it one step towards the design.
"""

from collections.abc import Collection, Sequence

import numpy as np

from tmaa_pareto.antenna.arrays import DesignArrays, Gradient
from tmaa_pareto.antenna.waveforms.switch import Switch

Rows = slice | np.ndarray  # An index of some rows of the weights.


class HarmonicRows:
    """The harmonics that are sampled, as the rows of a matrix of weights, (rows, elements).

    The carrier always has a row. Each of the other signed `harmonics` has one for each of the
    modulation `frequencies`. With `may_mirror`, the caller vouches that the feed is real and that
    -h counts exactly as +h does. If the switches keep that symmetry, -h then has no rows.
    """

    def __init__(
        self,
        harmonics: Sequence[int],
        frequencies: np.ndarray,
        element_frequency: np.ndarray,
        switch: Switch,
        may_mirror: bool,
    ) -> None:
        self.switch = switch
        # An on/off switch has c(-h) = conj(c(h)), but for a factor that all elements share.
        self.is_mirrored = may_mirror
        off_carrier = [h for h in harmonics if h > 0 or (h < 0 and not self.is_mirrored)]
        self._harmonics = [0, *(h for h in off_carrier for _ in frequencies)]

        # The rest is for the rows after the carrier's, and has the shape (rows - 1, elements, 1).
        offsets = np.outer(off_carrier, frequencies).reshape(-1, 1)
        own_harmonic, remainder = np.divmod(offsets, element_frequency)
        radiates = remainder == 0
        self.exponent = -2j * np.pi * np.where(radiates, own_harmonic, 1)[..., None]
        edge_gain = (1 - switch.leak) * np.sinc(offsets * switch.rise_time)
        self.edge_gain = np.where(radiates, edge_gain, 0)[..., None]

    def row_of(self, harmonic: int) -> int:
        """The one row of the carrier, or of any harmonic if all elements have one frequency."""
        return self._harmonics.index(harmonic)

    def rows_of(self, harmonics: Collection[int]) -> Rows:
        """The rows of those of these signed harmonics that are sampled."""
        rows = [row for row, harmonic in enumerate(self._harmonics) if harmonic in harmonics]
        if rows and rows[-1] - rows[0] == len(rows) - 1:
            return slice(rows[0], rows[-1] + 1)  # Indexing by a slice copies nothing.
        return np.array(rows, dtype=int)

    @property
    def off_carrier(self) -> Rows:
        return self.rows_of(set(self._harmonics) - {0})


class DifferentiableSpectrum:
    """One design's `weights`, (rows, elements), and the moments of its switches' gains.

    The moments leave out the ramps. Their adjoints add to a gradient that `adjoint` completes.
    """

    def __init__(self, rows: HarmonicRows, design: DesignArrays) -> None:
        self._leak, self._amplitude = rows.switch.leak, design.amplitude
        self._tau = design.total_on_time
        self._by_tau = np.zeros(design.elements)
        self._phasor = np.exp(1j * np.radians(design.phase)) if design.phase.any() else 1.0
        self._excitation = design.amplitude * self._phasor

        # The terms for the two edges of each pulse have the shape (rows - 1, elements, pulses).
        self._rising = rows.edge_gain
        if design.start.any():
            self._rising = rows.edge_gain * np.exp(rows.exponent * design.start)
        self._falling = self._rising * np.exp(rows.exponent * design.on_time)

        self._coefficients = np.empty((len(rows.exponent) + 1, design.elements), complex)
        self._coefficients[0] = self._leak + (1 - self._leak) * self._tau
        self._coefficients[1:] = ((self._falling - self._rising) / rows.exponent).sum(axis=2)
        self.weights = self._excitation * self._coefficients

    def mean_square(self) -> np.ndarray:
        """Each switch's mean of |gain|^2 over the period, which is the sum of all its |c|^2."""
        leaked = abs(self._leak) ** 2
        return leaked + (1 - leaked) * self._tau

    def mean_square_adjoint(self, factor: float) -> None:
        """Add the gradient by the timing of factor * sum(|w|^2 mean_square)."""
        self._by_tau += factor * (1 - abs(self._leak) ** 2) * self._amplitude**2

    def variance(self, scale: float) -> np.ndarray:
        """Each switch's variance, which is the sum of its |c|^2 off the carrier, times `scale`."""
        return scale * abs(1 - self._leak) ** 2 * self._tau * (1 - self._tau)

    def variance_adjoint(self, factor: float) -> None:
        """Add the gradient by the timing of factor * sum(|w|^2 variance)."""
        self._by_tau += factor * abs(1 - self._leak) ** 2 * self._amplitude**2 * (1 - 2 * self._tau)

    def adjoint(self, by_weights: np.ndarray, by_position: np.ndarray) -> Gradient:
        """The gradient by the design. No weight depends on a position, so that part passes by."""
        # With gradients conjugated, the chain rule is dJ = Re(by_x dx).
        conjugate = by_weights.conj()
        by_excitation = (conjugate * self._coefficients).sum(axis=0)
        by_coefficients = (conjugate * self._excitation)[..., None]
        by_falling_time = (by_coefficients[1:] * self._falling).real.sum(axis=0)
        by_rising_time = -(by_coefficients[1:] * self._rising).real.sum(axis=0)
        through_carrier = (by_coefficients[0] * (1 - self._leak)).real
        return Gradient(
            position=by_position,
            amplitude=(by_excitation * self._phasor).real,
            phase=(by_excitation * self._excitation).imag * (-np.pi / 180),
            on_time=by_falling_time + through_carrier + self._by_tau[:, None],
            start=by_falling_time + by_rising_time,
        )
