"""Fourier coefficients of the switching, and the levels of its lines."""

import math

import numpy as np

from tmaa_pareto.kernels.enums import BeamSpec, SwitchSpec
from tmaa_pareto.kernels.jit.compiling import inlined, inner
from tmaa_pareto.kernels.jit.simd import (
    LANES,
    absolute,
    bitmask,
    broadcast,
    cos_turns,
    iota,
    item,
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
from tmaa_pareto.kernels.linear.grids import is_angular
from tmaa_pareto.kernels.linear.interpolation import highest
from tmaa_pareto.kernels.linear.main_beam import MainBeam, main_beam
from tmaa_pareto.kernels.linear.positions import LoadedDesign
from tmaa_pareto.kernels.linear.sampling import complex_multiply, sample_pattern
from tmaa_pareto.kernels.workspace import (
    AMPLITUDE,
    COEFFICIENT_IM,
    COEFFICIENT_RE,
    EXCITATION_IM,
    EXCITATION_RE,
    FREQUENCY,
    TAU,
    WEIGHT_IM,
    WEIGHT_RE,
    Workspace,
)


@inlined
def line_gain(switch: SwitchSpec, line: float) -> float:
    """What a real switch does to a sideband's size: |1 - leak| |sinc(line * rise_time)|."""
    angle = math.pi * line * switch.rise_time
    return switch.swing * abs(math.sin(angle) / angle) if angle else switch.swing


@inner
def set_coefficients(work: Workspace, loaded: LoadedDesign, line: float) -> tuple[float, float]:
    """Find each element's coefficient at `line` times the base rate; 0 is the carrier.

    c(n, h) = sum over pulses of sin(pi h t) / (pi h) exp(-j pi h (2 s + t)), h = line / frequency.
    That is times `line_gain`, whose phase all elements share; c(n, 0) = leak + (1 - leak) tau.
    Gives the sum and the largest of the weights' sizes. No |F| can exceed the sum.
    The plain twin is `coefficients` in antenna/fourier.py.
    """
    elements, pulses = work.elements, work.pulses
    sizes = biggest = broadcast(0.0)
    leak, gain = loaded.switch.leak, line_gain(loaded.switch, line)
    for n in range(0, loaded.elements, LANES):
        if not line:
            tau = load(elements, TAU, n)
            re, im = tau + leak.real * (1.0 - tau), leak.imag * (1.0 - tau)
            size = sqrt(re * re + im * im) if leak.imag else absolute(re)
        else:
            frequency = maximum(load(elements, FREQUENCY, n), 1.0)
            scale = 1.0 / frequency
            order = rint(line * scale)
            re, im = broadcast(0.0), broadcast(0.0)
            on_line = absolute(order * frequency - line) < 0.5
            for p in range(len(pulses) // 2):
                turns = where(on_line, 0.5 * order * load(pulses, 2 * p, n), 0.0)
                if bitmask(turns > 0.0):
                    height = sine = sin_turns(turns)
                    if loaded.shifted:
                        turns += order * load(pulses, 2 * p + 1, n)
                        sine = sin_turns(turns)
                    re += height * cos_turns(turns)
                    im -= height * sine
            scale = frequency * (gain / (math.pi * line))
            re, im = re * scale, im * scale
            size = sqrt(re * re + im * im)
        store(elements, COEFFICIENT_RE, n, re)
        store(elements, COEFFICIENT_IM, n, im)
        size *= load(elements, AMPLITUDE, n)
        sizes, biggest = sizes + size, maximum(biggest, size)
    return reduce_sum(sizes), reduce_max(biggest)


@inner
def set_weights(elements: np.ndarray, count: int, sign: float) -> None:
    """The weights of the line that was last set (sign 1), or of its negative (-1)."""
    for n in range(0, count, LANES):
        re, im = complex_multiply(
            load(elements, EXCITATION_RE, n),
            load(elements, EXCITATION_IM, n),
            load(elements, COEFFICIENT_RE, n),
            sign * load(elements, COEFFICIENT_IM, n),
        )
        store(elements, WEIGHT_RE, n, re)
        store(elements, WEIGHT_IM, n, im)


@inner
def sample_line(work: Workspace, loaded: LoadedDesign, sign: float) -> None:
    set_weights(work.elements, loaded.elements, sign)
    sample_pattern(work, loaded.grid, loaded.elements, sign)


@inlined
def is_lone(loaded: LoadedDesign, summed: float, biggest: float) -> bool:
    """Whether one isotropic element alone radiates a line, and so equally everywhere."""
    return not summed > biggest * (1 + 1e-8) and not is_angular(loaded.grid)


@inner
def sample_carrier(
    work: Workspace, loaded: LoadedDesign, beam: BeamSpec, want_hpbw: bool
) -> MainBeam:
    """Leave the carrier in the weights and the samples, and find its main beam."""
    summed, biggest = set_coefficients(work, loaded, 0.0)
    sample_line(work, loaded, 1.0)
    if is_lone(loaded, summed, biggest):  # all of it is sidelobe
        return MainBeam(summed * summed, 0.0, 0.0, 0.0, 180.0, 180.0, np.nan, np.nan)
    mirrored = loaded.real and not loaded.switch.leak.imag
    return main_beam(work.samples, loaded.grid, beam, summed * summed, mirrored, want_hpbw)


@inlined
def line_of(elements: np.ndarray, harmonic: int, element: int) -> float:
    """An element's harmonic, in multiples of the base rate; 0 if an earlier element has it too."""
    frequency = item(elements, FREQUENCY, element)
    for n in range(0, element, LANES):
        gap = where(iota() < element - n, absolute(load(elements, FREQUENCY, n) - frequency), 1.0)
        if bitmask(gap < 0.5):
            return 0.0
    return harmonic * frequency


@inner
def harmonic_power(work: Workspace, loaded: LoadedDesign, harmonic: int, level: float) -> float:
    """The highest power of the lines at +- `harmonic` times each frequency, or else `level`."""
    grid = loaded.grid
    for element in range(loaded.elements if loaded.mixed else 1):
        line = line_of(work.elements, harmonic, element)
        if not line:
            continue
        bound, biggest = set_coefficients(work, loaded, line)
        if is_lone(loaded, bound, biggest):
            level = max(level, bound * bound)
            continue
        # With real excitations, the negative line's pattern is the positive one's mirror image.
        for negative in range(1 if loaded.real else 2):
            if bound * bound > level:
                sample_line(work, loaded, 1.0 - 2 * negative)
                level = highest(work.samples, grid, -grid.edge, grid.edge, level)[0]
    return level
