"""Cost models of measuring one design, for linear and for planar arrays.

Effort is modelled microseconds of one core. It need only be roughly right: it divides a search's
work among its tactics, and sets its default budget. Changing a constant changes seeded fronts.

A constant that ends in _US is the microseconds of some work on a reference array: 30 elements in a
row, or a grid of 16 by 16 at half a wavelength. benchmarks/effort_model.py fits these to measured
times. The other constants are exponents, sizes of the reference arrays, and ratios of work.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tmaa_pareto.antenna.metrics import metric
from tmaa_pareto.kernels import enums

_REFERENCE_LINEAR_ELEMENTS = 30
# Finding the main beam and the highest sidelobe among a pattern's samples, at any size.
_LINEAR_LOBES_US = 0.7
# Sampling one pattern has a fixed part and a growing one. Even spacing takes FFTs, whose N log N
# is close to a power of N.
_LINEAR_FFT_FIXED_US, _LINEAR_FFT_US, _FFT_EXPONENT = 0.1, 0.35, 1.15
# Uneven spacing takes a direct sum, which grows as the elements times the aperture.
_LINEAR_SUM_FIXED_US, _LINEAR_SUM_US = 0.2, 2.2
# Elements with patterns take such a sum for each polarisation. Their own patterns need further
# samples, as if the aperture were longer by this fraction of 30 wavelengths.
_LINEAR_ELEMENT_FIXED_US, _LINEAR_ELEMENT_US, _ELEMENT_APERTURE = 0.6, 4, 0.15
# Finding a shaped beam's crests and troughs grows as the elements.
_LINEAR_RIPPLE_US = 2.5
# One harmonic's Fourier coefficients grow as the elements, their pulses and their frequencies.
_LINEAR_COEFFICIENTS_US = 0.1
# The fraction of the harmonics that are sampled. The rest are too weak to raise `sbl`.
_SAMPLED_FRACTION = 0.7
# Radiated power is a sum over pairs of elements. Vector instructions keep it under N squared.
_LINEAR_POWER_FIXED_US, _LINEAR_POWER_US, _POWER_EXPONENT = 0.1, 0.3, 1.7
# A pair takes this many times as long for each pulse that is shifted, or with mixed frequencies.
_SHIFTED_PULSE_FACTOR, _MIXED_FREQUENCIES_FACTOR = 2.5, 10
# Zones and built levels take a second pass, with a fixed part. `sll_built` adds error statistics
# that grow as the elements, and `sbl_built` adds a fixed part for each harmonic that it samples.
_LINEAR_SECOND_PASS_US, _LINEAR_SLL_BUILT_US, _LINEAR_SBL_BUILT_US = 0.7, 2.5, 0.5

_REFERENCE_PLANAR_ELEMENTS, _REFERENCE_ROWS = 256, 16
# A planar pattern's samples go as the product of the aperture's two sides. Each side counts as at
# least 6 wavelengths, plus a margin of 2, so the reference grid has 9.5 by 9.5.
_SHORTEST_SIDE, _SIDE_MARGIN, _REFERENCE_AREA = 6, 2, 90
# Sampling one pattern scans every sample, and sums a product for each sample and row of elements.
# An element's pattern adds work along the horizon, which grows as the root of the samples.
_PLANAR_SCAN_US, _PLANAR_PRODUCTS_US, _PLANAR_HORIZON_US = 6, 12, 25
# Embedded patterns share no factor, so this many of them cost as much as the reference's rows.
_PATTERNS_PER_REFERENCE = 4
# Following rays out of the main beam costs about the same at any size. Real excitations give a
# symmetric pattern, which needs fewer rays. This many element patterns double the carrier's cost.
_PLANAR_RAYS_US, _REAL_RAYS_FACTOR, _COMPLEX_RAYS_FACTOR, _PATTERNS_TO_DOUBLE = 100, 1.5, 2.5, 30
# One harmonic's Fourier coefficients grow as the elements, and radiated power as their square.
_PLANAR_COEFFICIENTS_US, _PLANAR_POWER_US = 1, 15
# Built levels take a second pass, which makes the patterns cost this many times as much.
_PLANAR_BUILT_FACTOR = 2.5

# Evaluating the surrogates with their gradient has Python overhead: fixed, and for each metric.
_SURROGATE_FIXED_US, _SURROGATE_METRIC_US = 200, 60
# Each of a linear array's patterns then costs these for each wavelength of aperture, twice that
# if the spacing is uneven, and for each pulse.
_SURROGATE_WAVELENGTH_US, _SURROGATE_PULSE_US = 0.5, 0.25
# Each planar pattern costs these for its samples, to the power 1.5, and for its products.
_SURROGATE_SAMPLES_US, _SURROGATE_PRODUCTS_US = 160, 150
# A real, symmetric planar array needs one quadrant, which is this many times as fast.
_QUADRANT_SPEEDUP = 3
# Seldom are more harmonics, or more of their modulation frequencies, strong enough to be sampled.
_MOST_HARMONICS, _MOST_FREQUENCIES = 3, 8


class Workload(NamedTuple):
    """What all the designs of a study have in common."""

    coordinates: np.ndarray  # (elements, 2): x and y in wavelengths, at the widest spacing.
    pulses: int  # Pulses per element.
    frequencies: int  # Distinct modulation frequencies.
    even: bool  # Whether the spacing is even.
    shifted: bool  # Whether any pulse starts after 0.
    symmetric: bool
    real: bool  # Whether every excitation is real.
    beams: int = 1
    has_states: bool = False
    radiating: float = 1.0  # The fraction of the unwanted harmonics that the states do not cancel.

    @property
    def distinct_sidebands(self) -> int:
        """A harmonic's two sidebands count as one if real excitations make them mirror images."""
        return 1 if self.real and not self.has_states else 2


class Effort(NamedTuple):
    """The microseconds of each part of measuring one design, and the count of its `lobes`."""

    carrier: float  # The patterns of the beams, and their metrics.
    coefficients: float  # The harmonics' Fourier coefficients.
    sidebands: float  # Sampling their patterns. A finite difference reuses the lobes instead.
    power: float  # Radiated power, for the directivity and the sideband power.
    lobes: float  # About how many lobes are constraints of an SQP step.
    surrogates: float  # The surrogates and their gradient, in place of all the above.


def linear_array_effort(
    workload: Workload, names: Sequence[str], harmonics: int, polarisations: int
) -> Effort:
    """Model measuring the metrics in `names`. Isotropic elements have 0 `polarisations`."""
    pulses, frequencies = workload.pulses, workload.frequencies
    elements = len(workload.coordinates)
    size = elements / _REFERENCE_LINEAR_ELEMENTS
    mean_gap = float(np.diff(workload.coordinates[:, 0]).mean())
    if polarisations:
        aperture = size * mean_gap + _ELEMENT_APERTURE
        pattern = _LINEAR_ELEMENT_FIXED_US + _LINEAR_ELEMENT_US * size * aperture * polarisations
    elif workload.even:
        pattern = _LINEAR_FFT_FIXED_US + _LINEAR_FFT_US * size**_FFT_EXPONENT
    else:
        pattern = _LINEAR_SUM_FIXED_US + _LINEAR_SUM_US * size**2 * mean_gap
    coefficients = _LINEAR_COEFFICIENTS_US * size * pulses

    second_pass = 0.0
    if _has_built_levels(names) or any(name.startswith("zone") for name in names):
        second_pass = _LINEAR_SECOND_PASS_US + pattern
    if "sll_built" in names:
        second_pass += _LINEAR_SLL_BUILT_US * size
    if "sbl_built" in names:
        second_pass += harmonics * (_LINEAR_SBL_BUILT_US + pattern + coefficients) * frequencies
    ripple = _LINEAR_RIPPLE_US * size if "ripple" in names else 0.0

    # Each level but the carrier's needs a harmonic, and `sbl` needs them all.
    levels = sum(metric(name).linearisation == enums.LOBES for name in names)
    needed = max(harmonics * workload.radiating if "sbl" in names else 0, levels - 1)
    if workload.has_states:
        needed *= 2  # Harmonics +h and -h then need coefficients and samples of their own.
    per_wavelength = _SURROGATE_WAVELENGTH_US * (1 if workload.even else 2)
    surrogate_pattern = elements * (per_wavelength * mean_gap + _SURROGATE_PULSE_US * pulses)
    return Effort(
        carrier=workload.beams * (_LINEAR_LOBES_US + pattern) + ripple + second_pass,
        coefficients=needed * (coefficients * frequencies),
        sidebands=_SAMPLED_FRACTION * needed * pattern,
        power=_linear_power(workload, size) if _needs_power(names) else 0.0,
        lobes=elements * (workload.beams + needed / 2),
        surrogates=_surrogates(workload, names, needed, surrogate_pattern),
    )


def planar_array_effort(
    workload: Workload, names: Sequence[str], harmonics: int, patterns: int
) -> Effort:
    """Model measuring the metrics in `names`. Isotropic elements have 0 `patterns`."""
    coordinates = workload.coordinates
    # The size, the samples, the rows and the products are all 1 for the reference grid.
    size = len(coordinates) / _REFERENCE_PLANAR_ELEMENTS
    sides = np.maximum(np.ptp(coordinates, axis=0), _SHORTEST_SIDE) + _SIDE_MARGIN
    samples = np.prod(sides) / _REFERENCE_AREA
    rows = len(np.unique(coordinates[:, 1].round(9))) / _REFERENCE_ROWS
    products = samples * (rows if patterns < 2 else patterns / _PATTERNS_PER_REFERENCE)
    pattern = _PLANAR_SCAN_US * samples + _PLANAR_PRODUCTS_US * products
    if patterns:
        pattern += _PLANAR_HORIZON_US * samples**0.5

    needed = harmonics * workload.radiating if "sbl" in names or "sbl_built" in names else 0
    sidebands = min(needed, _MOST_HARMONICS) * workload.frequencies * workload.distinct_sidebands
    passes = _PLANAR_BUILT_FACTOR if _has_built_levels(names) else 1
    rays = _PLANAR_RAYS_US * (_REAL_RAYS_FACTOR if workload.real else _COMPLEX_RAYS_FACTOR)
    # The carrier's lobes are searched more closely than a sideband's, at twice the cost.
    carrier = (rays + 2 * pattern) * (1 + patterns / _PATTERNS_TO_DOUBLE)
    surrogate_pattern = _SURROGATE_SAMPLES_US * samples**1.5 + _SURROGATE_PRODUCTS_US * products
    if workload.symmetric and workload.real:
        surrogate_pattern /= _QUADRANT_SPEEDUP
    return Effort(
        carrier=workload.beams * passes * carrier,
        coefficients=_PLANAR_COEFFICIENTS_US * sidebands * size,
        sidebands=passes * sidebands * pattern,
        power=_PLANAR_POWER_US * size**2 if _needs_power(names) else 0.0,
        lobes=len(coordinates),
        surrogates=_surrogates(workload, names, needed, surrogate_pattern),
    )


def _needs_power(names: Sequence[str]) -> bool:
    return "sideband_power" in names or "directivity" in names


def _has_built_levels(names: Sequence[str]) -> bool:
    return any(name.endswith("_built") for name in names)


def _linear_power(workload: Workload, size: float) -> float:
    factor = 1.0
    if workload.frequencies > 1:
        factor = _MIXED_FREQUENCIES_FACTOR
    elif workload.shifted:
        factor = _SHIFTED_PULSE_FACTOR * workload.pulses
    return _LINEAR_POWER_FIXED_US + _LINEAR_POWER_US * size**_POWER_EXPONENT * factor


def _surrogates(
    workload: Workload, names: Sequence[str], harmonics: float, per_pattern: float
) -> float:
    sampled = _MOST_HARMONICS if _needs_power(names) else min(harmonics, _MOST_HARMONICS)
    frequencies = min(workload.frequencies, _MOST_FREQUENCIES)
    patterns = workload.beams + sampled * frequencies * workload.distinct_sidebands
    return _SURROGATE_FIXED_US + _SURROGATE_METRIC_US * len(names) + patterns * per_pattern
