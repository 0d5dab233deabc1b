"""What measuring costs, in modelled microseconds of one core.

benchmarks/effort_model.py sets these figures beside measured ones. They need only be roughly right:
they share a search's effort among its tactics, and set its default budget.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tmaa_pareto.antenna.metrics import metric
from tmaa_pareto.kernels import enums


class Workload(NamedTuple):
    """What is true of all the designs of a study."""

    coordinates: np.ndarray
    pulses: int  # of each element
    frequencies: int  # that differ
    even: bool  # the spacing is
    shifted: bool  # some pulse starts after 0
    symmetric: bool
    real: bool  # every excitation is


class Effort(NamedTuple):
    carrier: float
    coefficients: float  # of the harmonics
    sidebands: float  # sampling their patterns, which slopes do without
    power: float
    lobes: float  # about how many bound a refining step
    smooth: float  # the stand-ins, and their slopes


def linear_array_effort(
    workload: Workload, names: Sequence[str], harmonics: int, polarisations: int
) -> Effort:
    """Isotropic elements have no `polarisations`."""
    coordinates, pulses, rates, even, shifted, _, _ = workload
    count, mean_gap = len(coordinates), float(np.diff(coordinates[:, 0]).mean())
    size = count / 30
    pattern = 0.1 + 0.35 * size**1.15 if even else 0.2 + 2.2 * size**2 * mean_gap
    if polarisations:
        pattern = 0.6 + 4 * size * (size * mean_gap + 0.15) * polarisations
    lines = max(
        harmonics * ("sbl" in names), sum(metric(n).linearisation == enums.LOBES for n in names) - 1
    )
    power = 0.0
    if {"sideband_power", "directivity"} & set(names):
        power = 0.1 + 0.3 * size**1.7 * (10 if rates > 1 else 2.5 * pulses if shifted else 1)
    further = 0.0  # in a pass of its own, which slopes repeat for the levels as built
    if {"sll_built", "sbl_built"} & set(names) or any(name.startswith("zone") for name in names):
        further = 0.7 + pattern + ("sll_built" in names) * 2.5 * size
        further += (
            ("sbl_built" in names) * harmonics * (0.5 + pattern + 0.1 * size * pulses) * rates
        )
    return Effort(
        carrier=0.7 + pattern + ("ripple" in names) * 2.5 * size + further,
        coefficients=lines * (0.1 * size * pulses * rates),
        sidebands=0.7 * lines * pattern,  # the rest are too weak to raise `sbl`
        power=power,
        lobes=count * (1 + lines / 2),
        smooth=_smooth(
            workload, names, lines, count * (0.5 * mean_gap * (2 - even) + 0.25 * pulses)
        ),
    )


def _smooth(workload: Workload, names: Sequence[str], harmonics: int, each_line: float) -> float:
    """Seldom are more than three harmonics worth sampling."""
    sampled = 3 if {"sideband_power", "directivity"} & set(names) else min(harmonics, 3)
    lines = 1 + sampled * min(workload.frequencies, 8) * (2 - workload.real)
    return 200 + 60 * len(names) + lines * each_line


def planar_array_effort(
    workload: Workload, names: Sequence[str], harmonics: int, patterns: int
) -> Effort:
    """Isotropic elements have no `patterns`."""
    coordinates, size = workload.coordinates, len(workload.coordinates) / 256
    samples = np.prod(np.maximum(np.ptp(coordinates, axis=0), 6) + 2) / 90  # 1 for 16 by 16
    ranks = len(np.unique(coordinates[:, 1].round(9))) / 16
    products = samples * (ranks if patterns < 2 else patterns / 4)
    pattern = 6 * samples + 12 * products + 25 * samples**0.5 * (patterns > 0)
    harmonics *= bool({"sbl", "sbl_built"} & set(names))
    lines = min(harmonics, 3) * workload.frequencies * (2 - workload.real)
    again = 1 + 1.5 * bool({"sll_built", "sbl_built"} & set(names))  # in a pass of their own
    power = 15 * size**2 * bool({"sideband_power", "directivity"} & set(names))
    folds = 3 if workload.symmetric and workload.real else 1
    smooth = _smooth(workload, names, harmonics, (160 * samples**1.5 + 150 * products) / folds)
    carrier = (100 * (2.5 - workload.real) + 2 * pattern) * (1 + patterns / 30)
    return Effort(
        again * carrier, lines * size, again * lines * pattern, power, len(coordinates), smooth
    )
