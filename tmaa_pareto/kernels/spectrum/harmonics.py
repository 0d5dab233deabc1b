"""Going through a design's harmonics, and setting each element's weight W = w c at one of them.

Every kernel that looks at sidebands has the same loop:

    harmonic = NO_HARMONIC
    for index in range(sideband_count(request, loaded)):
        harmonic = set_sideband(work, loaded, request, index, uses, harmonic)

With on/off switches or real states, the coefficients of -h are the conjugates of those of +h, so
one set serves both. If the feed is real too, and the elements isotropic, the two patterns are
mirror images.
"""

from typing import NamedTuple

import numpy as np

from tmaa_pareto.kernels import enums
from tmaa_pareto.kernels.jit.compiling import inlined, inner
from tmaa_pareto.kernels.jit.simd import LANES, complex_multiply, load, store
from tmaa_pareto.kernels.request import Request
from tmaa_pareto.kernels.spectrum.coefficients import has_conjugate_harmonics, set_coefficients
from tmaa_pareto.kernels.spectrum.loading import LoadedDesign
from tmaa_pareto.kernels.workspace import (
    COEFFICIENT_IM,
    COEFFICIENT_RE,
    DISTINCT_FREQUENCY,
    EXCITATION_IM,
    EXCITATION_RE,
    WEIGHT_IM,
    WEIGHT_RE,
    Workspace,
)


class Harmonic(NamedTuple):
    """The harmonic whose coefficients are in the workspace."""

    order: int  # |h|
    offset: float  # h times the modulation frequency, in multiples of the base rate
    uses: int  # The metrics that it counts towards, as bits of `enums`. With none, it is not set.
    bound: float  # The sum of |W| over the elements, which |F| cannot exceed.
    largest: float  # The largest |W|.
    is_mirrored: bool  # +h and -h are mirror images, and count towards the same levels.
    conjugation: float  # -1 if the workspace holds the conjugates of its coefficients, or else 1.


NO_HARMONIC = Harmonic(-1, 0.0, 0, 0.0, 0.0, False, 1.0)


@inlined
def set_harmonic(work: Workspace, loaded: LoadedDesign, offset: float) -> Harmonic:
    """Set the harmonic at this signed offset from the carrier."""
    conjugation = -1.0 if offset < 0 and has_conjugate_harmonics(loaded.switch) else 1.0
    bound, largest = set_coefficients(work, loaded, conjugation * offset)
    return Harmonic(int(abs(offset)), offset, 0, bound, largest, False, conjugation)


@inlined
def set_beam_harmonic(work: Workspace, loaded: LoadedDesign, harmonic: int) -> Harmonic:
    """A beam is on the carrier, or else all elements have one frequency."""
    return set_harmonic(work, loaded, harmonic * work.elements[DISTINCT_FREQUENCY, 0])


@inlined
def sideband_count(request: Request, loaded: LoadedDesign) -> int:
    """Each order that the request lists has two signs, at each modulation frequency."""
    return 2 * len(request.sidebands) * loaded.frequencies


@inlined
def set_sideband(
    work: Workspace,
    loaded: LoadedDesign,
    request: Request,
    index: int,
    uses: int,
    previous: Harmonic,
) -> Harmonic:
    """Set the request's sideband of this index, if it has any of these `uses`. Each -h follows +h.

    `previous` is what this gave for the index before, whose coefficients may serve again.
    """
    row, frequency, is_negative = index >> 1, 0, index & 1
    if loaded.frequencies > 1:
        row, frequency = row // loaded.frequencies, row % loaded.frequencies
    order = request.sidebands[row, 0]
    uses &= request.sidebands[row, 1 + is_negative]
    offset = order * work.elements[DISTINCT_FREQUENCY, frequency]
    offset, is_conjugate = (
        -offset if is_negative else offset,
        has_conjugate_harmonics(loaded.switch),
    )
    conjugation = -1.0 if is_negative and is_conjugate else 1.0
    bound, largest = previous.bound, previous.largest
    if not uses:
        bound = largest = 0.0
    elif not (conjugation < 0 and previous.uses):
        bound, largest = set_coefficients(work, loaded, conjugation * offset)
    differing = (request.sidebands[row, 1] ^ request.sidebands[row, 2]) & ~enums.IN_ANY_ZONE
    is_mirrored = is_conjugate & loaded.has_real_feed & loaded.is_isotropic & (differing == 0)
    return Harmonic(order, offset, uses, bound, largest, is_mirrored, conjugation)


@inlined
def is_mirror_image(harmonic: Harmonic) -> bool:
    """Whether its highest level is known already, as that of the harmonic before it."""
    return harmonic.is_mirrored and harmonic.offset < 0


@inlined
def is_omnidirectional(loaded: LoadedDesign, harmonic: Harmonic) -> bool:
    """Whether a single isotropic element radiates it, so that its pattern has no lobes."""
    return loaded.is_isotropic and not harmonic.bound > harmonic.largest * (1 + 1e-8)


@inlined
def has_even_pattern(loaded: LoadedDesign, harmonic: Harmonic) -> bool:
    """Whether its weights are real, so that its level is the same on both sides of broadside."""
    has_real_coefficients = not harmonic.offset and not loaded.switch.leak.imag
    has_real_coefficients &= has_conjugate_harmonics(loaded.switch)
    return has_real_coefficients and loaded.has_real_feed and loaded.is_isotropic


@inner
def set_weights(elements: np.ndarray, count: int, conjugation: float) -> None:
    """Store W = w c for each element, from the coefficients that were last set."""
    for n in range(0, count, LANES):
        re, im = complex_multiply(
            load(elements, EXCITATION_RE, n),
            load(elements, EXCITATION_IM, n),
            load(elements, COEFFICIENT_RE, n),
            conjugation * load(elements, COEFFICIENT_IM, n),
        )
        store(elements, WEIGHT_RE, n, re)
        store(elements, WEIGHT_IM, n, im)
