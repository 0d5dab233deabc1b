"""What measuring costs, in modelled microseconds of one core.

benchmarks/effort_model.py sets these figures beside measured ones. They need only be roughly right:
they share a search's effort among its tactics, and set its default budget.
"""

from collections.abc import Sequence
from typing import NamedTuple

from tmaa_pareto.antenna.metrics import metric
from tmaa_pareto.kernels import codes


class Workload(NamedTuple):
    """What is true of all the designs of a study."""

    elements: int
    pulses: int  # of each element
    frequencies: int  # that differ
    mean_gap: float  # wavelengths
    even: bool  # the spacing is
    shifted: bool  # some pulse starts after 0
    symmetric: bool


class Effort(NamedTuple):
    carrier: float
    coefficients: float  # of the harmonics
    sidebands: float  # sampling their patterns, which slopes do without
    power: float
    lobes: float  # about how many bound a refining step
    smooth: float  # the stand-ins, and their slopes


def effort_of_line(
    workload: Workload, names: Sequence[str], harmonics: int, polarisations: int
) -> Effort:
    """Isotropic elements have no `polarisations`."""
    count, pulses, rates, mean_gap, even, shifted, _ = workload
    size = count / 30
    pattern = 0.1 + 0.35 * size**1.15 if even else 0.2 + 2.2 * size**2 * mean_gap
    if polarisations:
        pattern = 0.6 + 4 * size * (size * mean_gap + 0.15) * polarisations
    lines = max(
        harmonics * ("sbl" in names), sum(metric(n).slopes == codes.LOBES for n in names) - 1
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
        smooth=_smooth(names, lines, count * (0.1 * (2 - even) + 0.03 * pulses) * rates),
    )


def _smooth(names: Sequence[str], lines: int, each_line: float) -> float:
    with_power = bool({"sideband_power", "directivity"} & set(names))
    return 120 + 25 * len(names) + (1 + max(lines, 4 * with_power)) * each_line


def effort_of_plane(
    workload: Workload, names: Sequence[str], harmonics: int, patterns: int
) -> Effort:
    """Isotropic elements have no `patterns`."""
    size, lines = workload.elements / 256, harmonics * ("sbl" in names) * workload.frequencies
    pattern = (8 + 15 * size**1.4) * (1 + (patterns > 0) + patterns / 8)
    power = 15 * size**2 * bool({"sideband_power", "directivity"} & set(names))
    smooth = _smooth(names, lines, 5 * pattern / (1 + 2 * workload.symmetric))
    return Effort(70 + 2 * pattern, lines * size, lines * pattern, power, workload.elements, smooth)
