"""The stand-ins for levels and powers.

Each takes a design and its sampled lines. It gives its value, and a function that adds its slopes,
times a factor, to those of the sampled lines. Values that are ratios to the peak are in nepers.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from tmaa_pareto.antenna.arrays import DesignArrays
from tmaa_pareto.antenna.surrogates.regions import Region
from tmaa_pareto.antenna.surrogates.sampling import PatternGrid, Sampled
from tmaa_pareto.antenna.waveforms.switch import Switch
from tmaa_pareto.kernels.jacobians.p_norm import p_norm_peak

DB = 20 / math.log(10)  # in a neper


class State(NamedTuple):
    design: DesignArrays
    sampled: Sampled
    by_amplitude: np.ndarray  # the slopes that do not go by way of the lines
    by_on_time: np.ndarray


class Value(NamedTuple):
    smooth: float
    sharp: float  # with the maximum in place of each norm
    back: Callable[[float], None]


Term = Callable[[State], Value]


def constant(value: float) -> Term:
    return lambda state: Value(value, value, lambda factor: None)


def summed(*parts: tuple[float, Term]) -> Term:
    """Of terms, each times a factor."""

    def term(state: State) -> Value:
        values = [(factor, part(state)) for factor, part in parts]

        def back(outer: float) -> None:
            for factor, value in values:
                value.back(outer * factor)

        smooth = sum(factor * value.smooth for factor, value in values)
        return Value(smooth, sum(factor * value.sharp for factor, value in values), back)

    return term


def mapped(inner: Term, function: Callable[[float], tuple[float, float]]) -> Term:
    """By a function that gives its value and its slope."""

    def term(state: State) -> Value:
        value = inner(state)
        smooth, slope = function(value.smooth)
        return Value(smooth, function(value.sharp)[0], lambda factor: value.back(factor * slope))

    return term


def log_of_sum(first: Term, second: Term, p: float = 1.0) -> Term:
    """log(exp(p a) + exp(p b)) / p. As p grows, it is the larger."""

    def term(state: State) -> Value:
        a, b = first(state), second(state)
        smooth = float(np.logaddexp(p * a.smooth, p * b.smooth)) / p
        sharp = float(np.logaddexp(a.sharp, b.sharp)) if p == 1 else max(a.sharp, b.sharp)

        def back(factor: float) -> None:
            a.back(factor * math.exp(p * (a.smooth - smooth)))
            b.back(factor * math.exp(p * (b.smooth - smooth)))

        return Value(smooth, sharp, back)

    return term


def carrier_at(column: int) -> Term:
    def term(state: State) -> Value:
        size = float(state.sampled.size[0, column])

        def back(factor: float) -> None:
            state.sampled.by_size[0, column] += factor / size

        return Value(math.log(size), math.log(size), back)

    return term


def highest(
    lines: slice,
    region: Region,
    stride: int,
    p: float,
    tilt: np.ndarray | None = None,
    sign: int = 1,
) -> Term:
    """Of the lines' sizes; or of those times a `tilt`, to the power `sign`."""
    whole = int(np.clip(p, 2, 4000))

    def term(state: State) -> Value:
        plain = state.sampled.size[lines]
        size = plain if tilt is None else (plain * tilt) ** sign
        slopes = np.zeros(size.shape)
        norm, most, scale = p_norm_peak(size, *region, stride, whole, slopes)

        def back(factor: float) -> None:
            by_plain = slopes if tilt is None else slopes * size / plain * sign
            state.sampled.by_size[lines] += factor * scale * by_plain

        return Value(math.log(norm), math.log(most), back)

    return term


def rms_weight(lines: slice, floor: float) -> Term:
    """Half the logarithm of `floor` plus the mean over the lines of sum |W|^2."""

    def term(state: State) -> Value:
        weights = state.sampled.weights[lines]
        power = np.vdot(weights, weights).real + len(weights) * floor + 1e-200

        def back(factor: float) -> None:
            state.sampled.by_weights[lines] += factor / power * weights

        return Value(value := 0.5 * math.log(power / max(len(weights), 1)), value, back)

    return term


def carrier_power(grid: PatternGrid) -> Term:
    """The logarithm of its mean over the sphere."""

    def term(state: State) -> Value:
        size = state.sampled.size[0, : len(grid.shares)]
        power = float(grid.shares @ size**2)

        def back(factor: float) -> None:
            state.sampled.by_size[0, : len(size)] += 2 * factor / power * grid.shares * size

        return Value(math.log(power), math.log(power), back)

    return term


def sideband_power(grid: PatternGrid, switch: Switch, copies: int) -> Term:
    """Likewise. The lines that are not sampled are taken to add in power, element by element."""
    own, swing = grid.own_power, abs(1 - switch.leak) ** 2

    def term(state: State) -> Value:
        sampled, amplitude, tau = state.sampled, state.design.amplitude, state.design.total_on_time
        size, weights = sampled.size[1:, : len(grid.shares)], sampled.weights[1:]
        variance = own * swing * tau * (1 - tau)
        coherent = (size**2).sum(axis=0) @ grid.shares - own * np.vdot(weights, weights).real
        power = max(amplitude**2 @ variance + copies * coherent, 0) + 1e-9 * own

        def back(factor: float) -> None:
            factor /= power
            sampled.by_size[1:, : len(grid.shares)] += 2 * factor * copies * grid.shares * size
            sampled.by_weights[1:] -= 2 * factor * copies * own * weights
            state.by_amplitude[:] += 2 * factor * amplitude * variance
            state.by_on_time[:] += factor * own * swing * amplitude**2 * (1 - 2 * tau)

        return Value(math.log(power), math.log(power), back)

    return term


def efficiency(switch: Switch) -> Term:
    leaked = abs(switch.leak) ** 2

    def term(state: State) -> Value:
        amplitude, passed = (
            state.design.amplitude,
            leaked + (1 - leaked) * state.design.total_on_time,
        )
        fed = amplitude @ amplitude + 1e-200
        value = float(amplitude**2 @ passed / fed)

        def back(factor: float) -> None:
            state.by_amplitude[:] += 2 * factor / fed * amplitude * (passed - value)
            state.by_on_time[:] += factor / fed * (1 - leaked) * amplitude**2

        return Value(value, value, back)

    return term


def amplitude_extreme(fed: np.ndarray, p: float) -> Term:
    """The logarithm of the largest amplitude among those `fed`; for p < 0, of the smallest."""

    def term(state: State) -> Value:
        amplitude = np.maximum(state.design.amplitude[fed], 1e-9)
        sharp = float(amplitude.max() if p > 0 else amplitude.min())
        shares = (amplitude / sharp) ** p

        def back(factor: float) -> None:
            state.by_amplitude[fed] += factor * shares / shares.sum() / amplitude

        return Value(math.log(sharp) + math.log(shares.sum()) / p, math.log(sharp), back)

    return term
