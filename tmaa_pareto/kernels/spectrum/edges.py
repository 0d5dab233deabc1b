"""The edges of the pulses, as the estimates of timing errors need them.

Let an edge at the time t be late by dt, both in the element's own periods. That changes the
coefficient of its harmonic h by dt exp(-j 2 pi h t) times `edge_gain`, up to a sign. An element
that is always on or always off has no edges. An `offset` is a signed distance from the carrier, in
multiples of the base modulation rate.
"""

import math

from tmaa_pareto.kernels.jit.compiling import inlined
from tmaa_pareto.kernels.jit.simd import (
    Vector,
    absolute,
    cos_turns,
    extract,
    load,
    maximum,
    rint,
    sin_turns,
    where,
)
from tmaa_pareto.kernels.spectrum.coefficients import edge_counts, edge_gain
from tmaa_pareto.kernels.spectrum.loading import LoadedDesign
from tmaa_pareto.kernels.workspace import DISTINCT_FREQUENCY, FREQUENCY, TAU, Workspace


@inlined
def beam_edge_gain(work: Workspace, loaded: LoadedDesign, harmonic: int) -> float:
    """`edge_gain` at the signed harmonic that carries a beam."""
    return edge_gain(loaded.switch, harmonic * work.elements[DISTINCT_FREQUENCY, 0])


@inlined
def edge_count(work: Workspace, n: int) -> float:
    """How often the n-th element's switch opens or closes in a period."""
    return extract(edge_counts(work, n), 0)


@inlined
def most_edges(work: Workspace) -> int:
    """How many edges an element can have: two for each pulse."""
    return len(work.pulses)


@inlined
def edge_phasors(
    work: Workspace, n: int, edge: int, offset: float
) -> tuple[Vector, Vector, Vector]:
    """Describe one edge of eight elements, from the n-th. Even edges open, and odd ones close.

    Gives 1 where the edge exists and radiates at this offset, or else 0; and then the real and
    imaginary parts of exp(-j 2 pi h t).
    """
    order = offset / maximum(load(work.elements, FREQUENCY, n), 1.0)
    radiates = where(absolute(order - rint(order)) < 1e-9, 1.0, 0.0)
    switched = where(load(work.elements, TAU, n) < 1 - 1e-12, radiates, 0.0)
    pulse, closes = edge >> 1, edge & 1
    width, start = load(work.pulses, 2 * pulse, n), load(work.pulses, 2 * pulse + 1, n)
    turns = order * (start + closes * width)
    return where(width > 0.0, switched, 0.0), cos_turns(turns), 0.0 - sin_turns(turns)


@inlined
def edge_alignment(work: Workspace, n: int, order: int) -> float:
    """From 1 if the n-th element's timing errors lie along its coefficient, to -1 if across it.

    Both edges of a pulse of width tau act at an angle of pi h tau to the coefficient, and this is
    the cosine of twice that angle. Several pulses are taken to favour no direction.
    """
    if len(work.pulses) > 2:
        return 0.0
    return math.cos(math.tau * order * work.elements[TAU, n])
