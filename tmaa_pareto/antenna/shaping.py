"""The lowest sidelobes that a shaped beam can have at even spacing, and weights that give them.

The power pattern is linear in the weights' autocorrelation, so a linear program finds the best one.
Any pattern that is nowhere negative has a spectral factor, which is a set of weights.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from tmaa_pareto.antenna.beams import Beam, direction_cosine

_DEEPEST = 1e-7  # of the peak's power: below this, the solver's tolerance shows
_SIDELOBE_SCALE = 1e3  # of the rows whose levels are small, for the same reason


class Optimum(NamedTuple):
    sll: float  # a bound: it holds at the samples only, and a cosecant's peak may fall short of 1
    weights: np.ndarray


@lru_cache(maxsize=32)
def lowest_sidelobes(
    beam: Beam, count: int, spacing: float, ripple: float, samples_a_lobe: int = 12
) -> Optimum | None:
    """For isotropic elements. None if no weights keep to that ripple, in dB."""
    from scipy.optimize import linprog

    def powers(u: np.ndarray) -> np.ndarray:
        angle = 2 * np.pi * spacing * np.outer(u, np.arange(1, count))
        return np.hstack([np.ones((len(u), 1)), 2 * np.cos(angle), -2 * np.sin(angle)])

    def across(low: float, high: float) -> np.ndarray:
        samples = 2 + int((high - low) * spacing * count * samples_a_lobe)
        return np.linspace(low, high, samples * (high >= low))

    assert beam.region is not None
    high, low = (direction_cosine(angle) for angle in beam.region)
    above, below = (
        direction_cosine(edge) if 0 <= edge <= 180 else np.sign(90 - edge) * 1.001
        for edge in beam.sidelobe_edges
    )
    inside, outside = across(low, high), np.append(across(-1, below), across(above, 1))
    between = np.append(across(max(below, -1), low), across(high, min(above, 1)))
    # Under half a wavelength, what lies beyond the axis counts too: no weights are superdirective.
    outside = np.append(outside, across(max(above, 1), 1 / spacing + min(below, -1))[1:-1])
    wanted = inside**-2 if beam.shape == "cosecant_squared" else np.ones_like(inside)
    wanted, ratio = wanted / wanted.max(), 10 ** (ripple / 10)

    # The unknowns: the autocorrelation, the region's floor over the wanted shape, the sidelobes.
    limits = [
        (-powers(inside) / wanted[:, None], 1, 0, 0),
        (powers(inside) / wanted[:, None], -ratio, 0, 0),
        (powers(np.append(inside, between)), 0, 0, 1),
        (powers(outside) * _SIDELOBE_SCALE, 0, -1, 0),
        (powers(np.append(outside, between)) * -_SIDELOBE_SCALE, 0, 0, 0),
    ]
    rows = np.vstack([np.c_[a, np.tile(rest, (len(a), 1))] for a, *rest in limits])
    bounds = [(None, None)] * (2 * count - 1) + [(1 / ratio, 1), (_DEEPEST * _SIDELOBE_SCALE, None)]
    cost = np.arange(len(bounds)) == len(bounds) - 1
    found = linprog(cost, rows[:, :-1], rows[:, -1], bounds=bounds, options={"presolve": False})
    if not found.success:
        return None
    x, level = found.x, found.x[-1] / _SIDELOBE_SCALE
    autocorrelation = x[:count] + 1j * np.append(0, x[count : 2 * count - 1])
    return Optimum(10 * np.log10(level), _spectral_factor(autocorrelation, 1e-3 * level))


def _spectral_factor(autocorrelation: np.ndarray, floor: float) -> np.ndarray:
    """Kolmogorov's method, on the pattern lifted so that it is nowhere under `floor`."""
    size = 1024 * len(autocorrelation)
    power = np.fft.irfft(autocorrelation, size) * size
    cepstrum = np.fft.fft(np.log(power + floor - min(power.min(), 0))) / size
    cepstrum[0] /= 2
    cepstrum[size // 2 :] = 0
    return np.fft.fft(np.exp(np.fft.ifft(cepstrum) * size))[: len(autocorrelation)] / size
