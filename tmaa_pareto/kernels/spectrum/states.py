"""Switches with several states: loading their pulses' gains, and their Fourier coefficients.

A pulse in a state of gain sigma adds g = sigma - leak to the gain of a switch that is off. With the
c(h) of one pulse from `coefficients.py`, an element's coefficient is the sum over its pulses of
g c(h), times sinc(offset rise_time). The carrier's has the leak as well.

A staircase has P equally wide pulses that start 1 / P apart, in the same states for every element.
Its sum is then the first pulse's c(h) times one factor that all elements share:

    S(h) = sum over p of g_p exp(-j 2 pi h p / P)

So a staircase costs no more than one pulse, and the harmonics at which S is 0 cost nothing.
"""

import math
from typing import Any

from tmaa_pareto.kernels.jit.compiling import inlined, inner
from tmaa_pareto.kernels.jit.simd import (
    LANES,
    absolute,
    bitmask,
    broadcast,
    complex_multiply,
    cos_turns,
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
from tmaa_pareto.kernels.request import StateSwitchSpec
from tmaa_pareto.kernels.workspace import (
    AMPLITUDE,
    COEFFICIENT_IM,
    COEFFICIENT_RE,
    DISTINCT_FREQUENCY,
    NEGATIVE_IS_SAMPLED,
    STAIRCASE_CORRELATION,
    STAIRCASE_FACTOR,
    Workspace,
)

_MOST_STEPS = 64  # A design with more pulses than this is not tested for being a staircase.
_ROUNDING = 1e-12


@inlined
def _is_staircase(work: Workspace, count: int) -> bool:
    pulses, gains, steps = work.pulses, work.pulse_gains, len(work.pulses) // 2
    for n in range(0, count, LANES):
        first_width, first_start = load(pulses, 0, n), load(pulses, 1, n)
        for p in range(steps):
            lag = load(pulses, 2 * p + 1, n) - first_start - p / steps
            deviation = absolute(lag - rint(lag))
            for row in range(2 * p, 2 * p + 2):
                deviation += absolute(load(gains, row, n) - item(gains, row, 0))
            deviation = where(first_width > 0.0, deviation, 0.0)
            if bitmask(deviation + absolute(load(pulses, 2 * p, n) - first_width) > _ROUNDING):
                return False
    return True


@inner
def _tabulate_staircase(work: Workspace) -> None:
    """Store S(k), and the gains' correlation R(k) = sum over p of g_p conj(g_(p + k)).

    Both repeat after P, so k runs from 0 to P - 1.
    """
    gains, table, steps = work.pulse_gains, work.pulse_table, len(work.pulses) // 2
    for k in range(steps):
        factor = correlation = 0j
        for p in range(steps):
            gain, later = complex(gains[2 * p, 0], gains[2 * p + 1, 0]), 2 * ((p + k) % steps)
            angle = math.tau * (k * p % steps) / steps
            factor += gain * complex(math.cos(angle), -math.sin(angle))
            correlation += gain * complex(gains[later, 0], -gains[later + 1, 0])
        if abs(factor.real) + abs(factor.imag) < _ROUNDING * steps:
            factor = 0j
        table[STAIRCASE_FACTOR, k], table[STAIRCASE_FACTOR + 1, k] = factor.real, factor.imag
        table[STAIRCASE_CORRELATION, k] = correlation.real
        table[STAIRCASE_CORRELATION + 1, k] = correlation.imag


def load_states(work: Workspace, designs: Any, index: int, switch: StateSwitchSpec) -> bool:
    """Load each pulse's g, after the pulses themselves. Says whether the design is a staircase."""
    state, gains = designs.state, work.pulse_gains
    count, steps = state.shape[1:]
    is_new = index < len(state)  # Otherwise the whole batch shares one row of states.
    if is_new:
        for n in range(count):
            for p in range(steps):
                gain = switch.gains[state[index, n, p]] - switch.leak
                gains[2 * p, n], gains[2 * p + 1, n] = gain.real, gain.imag
    if steps > _MOST_STEPS:
        return False
    is_staircase = _is_staircase(work, count)
    if is_new and (is_staircase or len(state) == 1):
        _tabulate_staircase(work)
    return is_staircase


def set_state_coefficients(work: Workspace, loaded: Any, offset: float) -> tuple[float, float]:
    """Store the coefficients at a signed offset. Gives the sum and the largest of |w c|."""
    elements, pulses, gains = work.elements, work.pulses, work.pulse_gains
    order, summed_pulses = offset / elements[DISTINCT_FREQUENCY, 0], len(pulses) // 2
    gain_re = gain_im = summed = largest = broadcast(0.0)
    if loaded.is_staircase:
        k = int(order) % summed_pulses
        factor_re = work.pulse_table[STAIRCASE_FACTOR, k]
        factor_im = work.pulse_table[STAIRCASE_FACTOR + 1, k]
        gain_re, gain_im = broadcast(factor_re), broadcast(factor_im)
        summed_pulses = 1 if factor_re or factor_im else 0
    scale, leak = 1.0, loaded.switch.leak
    if offset:
        angle, leak = math.pi * offset * loaded.switch.rise_time, 0j
        scale = (math.sin(angle) / angle if angle else 1.0) / (math.pi * order)
    elements[NEGATIVE_IS_SAMPLED, 0] = 0.0
    for n in range(0, loaded.elements, LANES):
        re, im = broadcast(leak.real), broadcast(leak.imag)
        for p in range(summed_pulses):
            width = load(pulses, 2 * p, n)
            if not bitmask(width > 0.0):
                continue
            pulse_re, pulse_im = width, broadcast(0.0)
            if offset:
                height = scale * sin_turns(0.5 * order * width)
                turns = (0.0 - order) * (0.5 * width + load(pulses, 2 * p + 1, n))
                pulse_re, pulse_im = height * cos_turns(turns), height * sin_turns(turns)
            if not loaded.is_staircase:
                gain_re, gain_im = load(gains, 2 * p, n), load(gains, 2 * p + 1, n)
            pulse_re, pulse_im = complex_multiply(pulse_re, pulse_im, gain_re, gain_im)
            re, im = re + pulse_re, im + pulse_im
        store(elements, COEFFICIENT_RE, n, re)
        store(elements, COEFFICIENT_IM, n, im)
        if summed_pulses or not offset:
            magnitude = sqrt(re * re + im * im) * load(elements, AMPLITUDE, n)
            summed, largest = summed + magnitude, maximum(largest, magnitude)
    return reduce_sum(summed), reduce_max(largest)
