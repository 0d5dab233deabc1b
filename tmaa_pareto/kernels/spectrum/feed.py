"""The metrics of the feed and its switches, which need no pattern."""

import numpy as np

from tmaa_pareto.kernels.jit.compiling import by_switch, inner
from tmaa_pareto.kernels.jit.simd import (
    LANES,
    Vector,
    broadcast,
    item,
    load,
    maximum,
    reduce_max,
    reduce_sum,
    store,
    where,
)
from tmaa_pareto.kernels.spectrum.coefficients import set_coefficients
from tmaa_pareto.kernels.spectrum.covariance import variances
from tmaa_pareto.kernels.spectrum.loading import LoadedDesign
from tmaa_pareto.kernels.spectrum.state_covariance import state_variances
from tmaa_pareto.kernels.workspace import (
    AMPLITUDE,
    COEFFICIENT_IM,
    COEFFICIENT_RE,
    SCRATCH,
    TAU,
    Workspace,
)

_IS_SWITCHED = SCRATCH  # The row that holds 1 for each element whose gain ever changes.


def _on_off_moments(work: Workspace, loaded: LoadedDesign, n: int) -> tuple[Vector, Vector]:
    (leak, edge_height, rise_time), tau = loaded.switch, load(work.elements, TAU, n)
    mean_square = tau + abs(leak) ** 2 * (1.0 - tau)
    if rise_time:  # Ramps keep the mean gain, but lower its variance.
        mean_square += edge_height**2 * (variances(work, n, rise_time) - tau * (1.0 - tau))
    return mean_square, where(tau > 0.0, where(tau < 1 - 1e-12, 1.0, 0.0), 0.0)


def _state_moments(work: Workspace, loaded: LoadedDesign, n: int) -> tuple[Vector, Vector]:
    if not n:  # The carrier's coefficients are the waveforms' means.
        set_coefficients(work, loaded, 0.0)
    re, im = load(work.elements, COEFFICIENT_RE, n), load(work.elements, COEFFICIENT_IM, n)
    variance = sharp_variance = state_variances(work, loaded, n, 0.0)
    if loaded.switch.rise_time:
        variance = state_variances(work, loaded, n, loaded.switch.rise_time)
    return re * re + im * im + variance, where(sharp_variance > 1e-12, 1.0, 0.0)


# For eight switches from the n-th: the mean of |gain|^2, and 1 where the gain ever changes.
_moments = by_switch(_on_off_moments, _state_moments, inline=True)


@inner
def feed_metrics(
    work: Workspace, loaded: LoadedDesign, switches: np.ndarray
) -> tuple[float, float, float]:
    """The efficiency, the amplitudes' dynamic range ratio, and the number of switches that move.

    The efficiency is the sum of |w|^2 mean(|s|^2) over that of |w|^2, where s is a switch's gain.
    `switches` has, for each element, the first element behind its switch, if there are groups.
    """
    elements = work.elements
    fed = passed = switched = broadcast(0.0)
    negated_weakest = broadcast(-1.0)
    for n in range(0, loaded.elements, LANES):
        amplitude = load(elements, AMPLITUDE, n)
        mean_square, is_switched = _moments(work, loaded, n)
        fed, passed = fed + amplitude * amplitude, passed + amplitude * amplitude * mean_square
        negated_weakest = maximum(negated_weakest, where(amplitude > 0.0, 0.0 - amplitude, -1.0))
        switched += is_switched
        store(elements, _IS_SWITCHED, n, is_switched)
    moving = reduce_sum(switched)
    for n in range(min(len(switches), loaded.elements)):
        if switches[n] != n:  # A group counts once.
            moving -= item(elements, _IS_SWITCHED, n)
    # Amplitudes are loaded with a largest value of 1.
    return reduce_sum(passed) / reduce_sum(fed), -1 / reduce_max(negated_weakest), moving
