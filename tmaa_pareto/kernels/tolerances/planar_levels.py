"""A planar array's `sll_built` and `sbl_built`, estimated from its patterns' excursion sets.

For each harmonic, `planar_errors` gives the statistics of the errors in its pattern F. The samples
that they could make the highest are listed, and `excursion_sets` finds the level that the required
yield of arrays stay under. W is an element's weight. `peak_variance` is the relative variance of
the beam's peak, from which levels are measured. `linear_sll.py` describes the steps for a beam.
"""

import math

import numpy as np

from tmaa_pareto.kernels import enums
from tmaa_pareto.kernels.jit.compiling import inlined, inner
from tmaa_pareto.kernels.planar.ascent import Lobe
from tmaa_pareto.kernels.planar.maxima import ANYWHERE, highest_power
from tmaa_pareto.kernels.planar.metrics import highest_sidelobe, sample_beam, sample_harmonic
from tmaa_pareto.kernels.planar.workspace import HIGHEST, MARGIN, SIDELOBE, PlanarWorkspace
from tmaa_pareto.kernels.request import BeamSpec, Request
from tmaa_pareto.kernels.results import beam_spec
from tmaa_pareto.kernels.spectrum.coefficients import edge_gain
from tmaa_pareto.kernels.spectrum.harmonics import (
    NO_HARMONIC,
    Harmonic,
    set_sideband,
    sideband_count,
)
from tmaa_pareto.kernels.spectrum.loading import LoadedDesign
from tmaa_pareto.kernels.tolerances.error_statistics import joint_exceedance
from tmaa_pareto.kernels.tolerances.excursion_sets import (
    add_highest,
    add_samples,
    level_from_excursions,
)
from tmaa_pareto.kernels.tolerances.planar_errors import (
    CentredGroups,
    PlanarNoise,
    beam_noise,
    circular_noise,
    coherent_noise,
    set_group_timing,
)
from tmaa_pareto.kernels.tolerances.point_errors import set_isotropic_contributions
from tmaa_pareto.kernels.workspace import (
    PEAK_CONTRIBUTION_IM,
    PEAK_CONTRIBUTION_RE,
    WEIGHT_IM,
    WEIGHT_RE,
)

# The visible disc and its mirror image about a beam at the radius r overlap by the fraction
# (2 / pi) (acos r - r sqrt(1 - r^2)). A line of this slope is within 0.08; a refit gives 1.17.
_OVERLAP_SLOPE = 1.2
# Empirical: a sideband under this fraction of the highest one's power is taken as circular, which
# saves finding its own highest lobe.
_LEAST_RIVAL_POWER = 0.25
# Empirical: how much a sideband's coherent lobe counts at least, if there are several modulation
# frequencies. Harmonics +h and -h are listed apart, and together count as one lobe.
_COHERENT_LOBE_MULTIPLICITY = 0.5
_MOST_OVERLAP = 0.98  # Every lobe keeps some variance, by which its height is divided.


@inlined
def _peak_variance(work: PlanarWorkspace, loaded: LoadedDesign, request: Request) -> float:
    """The gain variance times sum |W|^2 / (sum |W|)^2, as the elements add in phase at the peak."""
    magnitudes = powers = 1e-150
    for n in range(loaded.elements):
        power = work.elements[WEIGHT_RE, n] ** 2 + work.elements[WEIGHT_IM, n] ** 2
        magnitudes += math.sqrt(power)
        powers += power
    return request.errors.gain * powers / magnitudes**2


def prepare_groups(work: PlanarWorkspace, loaded: LoadedDesign, request: Request) -> CentredGroups:
    """Groups matter only if there are timing errors for them to share."""
    switches = request.switches if request.errors.timing else request.switches[:0]
    return set_group_timing(work, loaded.elements, switches)


def sample_built_beam(
    work: PlanarWorkspace, loaded: LoadedDesign, request: Request, beam: BeamSpec
) -> tuple[tuple[Lobe, Harmonic], float, float]:
    peak, harmonic = sample_beam(work, loaded, beam)
    set_isotropic_contributions(work, loaded, complex(peak.u, peak.v))
    return (peak, harmonic), peak.power, _peak_variance(work, loaded, request)


def designed_sidelobe(
    work: PlanarWorkspace, loaded: LoadedDesign, main: tuple[Lobe, Harmonic]
) -> float:
    return highest_sidelobe(work, loaded, main[0], main[1])


def add_sidelobes(
    work: PlanarWorkspace,
    loaded: LoadedDesign,
    request: Request,
    beam: BeamSpec,
    main: tuple[Lobe, Harmonic],
    groups: CentredGroups,
    peak_variance: float,
    designed: float,
    used: int,
) -> int:
    (peak, harmonic), highest = main, math.sqrt(designed)
    mirrored = max(1 - _OVERLAP_SLOPE * math.hypot(peak.u, peak.v), 0.0)
    gain = edge_gain(loaded.switch, harmonic.offset)
    noise = circular_noise(work, loaded.elements, request, gain, peak_variance, mirrored)
    noise = beam_noise(work, loaded.elements, request, gain, noise, groups)
    used = add_samples(work, used, noise, peak, highest)
    u, v = work.landmarks[SIDELOBE, 0], work.landmarks[SIDELOBE, 1]
    return add_highest(work, used, noise, u, v, highest, 0.0)


@inner
def _overlap_with_peak(work: PlanarWorkspace, count: int, bound: float) -> float:
    """The fraction of a coherent lobe's variance that cancels, as the reference peak shares it.

    With the elements' contributions a to the lobe and b to the peak, it is
    2 sum(a b) / sum(a^2 + b^2).
    """
    elements = work.elements
    products = squares = 0.0
    for n in range(count):
        to_lobe = math.hypot(elements[WEIGHT_RE, n], elements[WEIGHT_IM, n]) / bound
        to_peak = math.hypot(elements[PEAK_CONTRIBUTION_RE, n], elements[PEAK_CONTRIBUTION_IM, n])
        products += to_lobe * to_peak
        squares += to_lobe * to_lobe + to_peak * to_peak
    return min(2 * products / squares, _MOST_OVERLAP)


@inlined
def _coherence(work: PlanarWorkspace, u: float, v: float, power: float, bound: float) -> float:
    """A lobe's power over the most that the elements could give there. `bound` is sum |W|."""
    row = MARGIN + round((v + 1) * work.pattern.samples_per_v)
    column = MARGIN + round((u + 1) * work.pattern.samples_per_u)
    return min(power / (work.tables.gain[row, column] * bound * bound + 1e-300), 1.0)


def built_sbl_power(
    work: PlanarWorkspace, loaded: LoadedDesign, request: Request, peak_variance: float
) -> float:
    """The power that all the sidebands stay under."""
    used, is_switched = np.int64(0), beam_spec(request, np.int64(0)).is_switched
    # These describe the highest lobe of any sideband so far.
    best_power = best_multiplicity = 0.0
    best_u = best_v = np.nan
    best_noise = PlanarNoise(0.0, 0.0, 0.0, 0.0, 0.0, 0.0, CentredGroups(0.0, 0.0), np.int64(0))  # type: ignore[arg-type]
    harmonic, uses = NO_HARMONIC, np.int64(enums.IN_SBL_BUILT)
    for index in range(sideband_count(request, loaded)):
        harmonic = set_sideband(work, loaded, request, index, uses, harmonic)
        if not harmonic.uses or not (harmonic.bound or request.errors.timing):
            continue
        sample_harmonic(work, loaded, harmonic)
        gain = edge_gain(loaded.switch, harmonic.offset)
        noise = circular_noise(work, loaded.elements, request, gain, peak_variance, 1.0)
        threshold = _LEAST_RIVAL_POWER * best_power
        power = highest_power(work, ANYWHERE, threshold, np.bool_(False))
        if power > threshold:
            u, v = work.landmarks[HIGHEST, 0], work.landmarks[HIGHEST, 1]
            coherence = _coherence(work, u, v, power, harmonic.bound)
            kept = 1.0
            if is_switched:  # The sidebands of such a beam have much the same taper as it has.
                kept -= coherence * _overlap_with_peak(work, loaded.elements, harmonic.bound)
            noise = coherent_noise(
                work, loaded.elements, request, noise, harmonic.order, coherence, kept
            )
            # Lobes that repeat each other were discounted from the samples, and count once here.
            repeated = joint_exceedance(coherence)
            if power > best_power:
                best_power, best_u, best_v, best_noise = power, u, v, noise
                best_multiplicity = 0.0 if loaded.frequencies > 1 else repeated
            if loaded.frequencies > 1:  # Other elements make the other sidebands, so each counts.
                multiplicity = _COHERENT_LOBE_MULTIPLICITY * repeated
                used = add_highest(work, used, noise, u, v, math.sqrt(power), multiplicity)
        used = add_samples(work, used, noise, ANYWHERE, math.sqrt(best_power))
    highest = math.sqrt(best_power)
    used = add_highest(work, used, best_noise, best_u, best_v, highest, best_multiplicity)
    return level_from_excursions(work.envelope, used, request.errors.required_yield) ** 2
