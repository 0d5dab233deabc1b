"""The metrics of the feed and its switches, which need no pattern."""

import numpy as np

from tmaa_pareto.kernels.jit.compiling import inner
from tmaa_pareto.kernels.jit.simd import (
    LANES,
    broadcast,
    item,
    load,
    maximum,
    reduce_max,
    reduce_sum,
    where,
)
from tmaa_pareto.kernels.spectrum.covariance import variances
from tmaa_pareto.kernels.spectrum.loading import LoadedDesign
from tmaa_pareto.kernels.workspace import (
    AMPLITUDE,
    TAU,
    Workspace,
)


@inner
def feed_metrics(
    work: Workspace, loaded: LoadedDesign, switches: np.ndarray
) -> tuple[float, float, float]:
    """The efficiency, the amplitudes' dynamic range ratio, and the number of switches that move.

    The efficiency is the sum of |w|^2 mean(|s|^2) over that of |w|^2, where s is a switch's gain.
    `switches` has, for each element, the first element behind its switch, if there are groups.
    """
    elements, (leak, edge_height, rise_time) = work.elements, loaded.switch
    fed = passed = modulated = broadcast(0.0)
    negated_weakest = broadcast(-1.0)
    for n in range(0, loaded.elements, LANES):
        amplitude, tau = load(elements, AMPLITUDE, n), load(elements, TAU, n)
        mean_square = tau + abs(leak) ** 2 * (1.0 - tau)
        if rise_time:  # Ramps keep the mean gain, but lower its variance.
            mean_square += edge_height**2 * (variances(work, n, rise_time) - tau * (1.0 - tau))
        fed, passed = fed + amplitude * amplitude, passed + amplitude * amplitude * mean_square
        negated_weakest = maximum(negated_weakest, where(amplitude > 0.0, 0.0 - amplitude, -1.0))
        modulated += where(tau > 0.0, where(tau < 1 - 1e-12, 1.0, 0.0), 0.0)
    moving = reduce_sum(modulated)
    for n in range(min(len(switches), loaded.elements)):
        if switches[n] != n and 0 < item(elements, TAU, n) < 1 - 1e-12:
            moving -= 1  # A group counts once.
    # Amplitudes are loaded with a largest value of 1.
    return reduce_sum(passed) / reduce_sum(fed), -1 / reduce_max(negated_weakest), moving
