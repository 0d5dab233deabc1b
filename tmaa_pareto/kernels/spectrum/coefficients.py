"""The Fourier coefficients of the switching. Their plain twin is antenna/waveforms/spectrum.py.

A pulse that starts at s and lasts t gives harmonic h of its element's own frequency

    c(h) = sin(pi h t) / (pi h) exp(-j pi h (2 s + t)).

An `offset` is a distance from the carrier, in multiples of the base modulation rate. So an element
of frequency f radiates at that offset only if h = offset / f is a whole number.
"""

import math

from tmaa_pareto.kernels.jit.compiling import by_switch, inlined
from tmaa_pareto.kernels.jit.simd import (
    LANES,
    Vector,
    absolute,
    bitmask,
    broadcast,
    cos_turns,
    load,
    maximum,
    reduce_max,
    reduce_sum,
    rint,
    sin_turns,
    sqrt,
    store,
    where,
)
from tmaa_pareto.kernels.request import SwitchSpec
from tmaa_pareto.kernels.spectrum.loading import LoadedDesign
from tmaa_pareto.kernels.spectrum.states import set_state_coefficients
from tmaa_pareto.kernels.workspace import (
    AMPLITUDE,
    COEFFICIENT_IM,
    COEFFICIENT_RE,
    FREQUENCY,
    NEGATIVE_IS_SAMPLED,
    TAU,
    Workspace,
)


@inlined
def edge_gain(switch: SwitchSpec, offset: float) -> float:
    """The factor by which leak and ramps scale a sideband: |1 - leak| |sinc(offset rise_time)|."""
    angle = math.pi * offset * switch.rise_time
    return switch.edge_height * abs(math.sin(angle) / angle) if angle else switch.edge_height


@inlined
def edge_counts(work: Workspace, n: int) -> Vector:
    """How often the switches of eight elements, from the n-th, open or close in a period."""
    per_pulse, edges = where(load(work.elements, TAU, n) < 1 - 1e-12, 2.0, 0.0), broadcast(0.0)
    for p in range(len(work.pulses) // 2):
        edges += where(load(work.pulses, 2 * p, n) > 0.0, per_pulse, 0.0)
    return edges


def _set_on_off_coefficients(
    work: Workspace, loaded: LoadedDesign, offset: float
) -> tuple[float, float]:
    """Store the coefficients of on/off switches, at an offset of 0 or more.

    The carrier's is leak + (1 - leak) tau. A sideband's is the sum over pulses of c(h), times
    `edge_gain`. That leaves out a phase which all elements share, and which changes no level.
    Gives the sum and the largest of |w c| over the elements.
    """
    elements, pulses = work.elements, work.pulses
    summed = largest = broadcast(0.0)
    leak, gain = loaded.switch.leak, edge_gain(loaded.switch, offset)
    elements[NEGATIVE_IS_SAMPLED, 0] = 0.0
    for n in range(0, loaded.elements, LANES):
        if not offset:
            tau = load(elements, TAU, n)
            re, im = tau + leak.real * (1.0 - tau), leak.imag * (1.0 - tau)
            magnitude = sqrt(re * re + im * im) if leak.imag else absolute(re)
        else:
            frequency = maximum(load(elements, FREQUENCY, n), 1.0)
            order = rint(offset * (1.0 / frequency))
            re, im = broadcast(0.0), broadcast(0.0)
            radiates = absolute(order * frequency - offset) < 0.5
            for p in range(len(pulses) // 2):
                turns = where(radiates, 0.5 * order * load(pulses, 2 * p, n), 0.0)
                if bitmask(turns > 0.0):
                    height = sine = sin_turns(turns)
                    if loaded.has_shifted_pulses:
                        turns += order * load(pulses, 2 * p + 1, n)
                        sine = sin_turns(turns)
                    re += height * cos_turns(turns)
                    im -= height * sine
            scale = frequency * (gain / (math.pi * offset))
            re, im = re * scale, im * scale
            magnitude = sqrt(re * re + im * im)
        store(elements, COEFFICIENT_RE, n, re)
        store(elements, COEFFICIENT_IM, n, im)
        magnitude *= load(elements, AMPLITUDE, n)
        summed, largest = summed + magnitude, maximum(largest, magnitude)
    return reduce_sum(summed), reduce_max(largest)


# Stores each element's coefficient at an offset. Gives the sum and the largest of |w c|.
set_coefficients = by_switch(_set_on_off_coefficients, set_state_coefficients)
# Whether the coefficients of -h are the conjugates of those of +h, but for a phase that all share.
has_conjugate_harmonics = by_switch(
    lambda switch: True, lambda switch: switch.has_real_gains, inline=True
)
