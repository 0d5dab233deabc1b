"""The lobe table: the directions in which a linear array's pattern sets its metrics.

The table is a float array with a column for each entry, and these rows:

    KIND       What the entry is, as a constant of `enums`.
    OFFSET     Its harmonic's distance from the carrier, in multiples of the base modulation rate.
    DIRECTION  Its sample index over `grid.endfire`, from -1 to 1. For isotropic elements this is u.
    PARAMETER  A number whose meaning depends on the kind.
    BEAM       The index of the beam whose metrics it sets, or ANY_BEAM for sidebands and zones.

Each beam's entries are adjacent, and begin with its peak. The kinds are:

    PEAK              A main beam's peak, from which levels are measured. If switching forms a
                      difference beam, both of its lobes are listed, the weaker first.
    a metric          A lobe that may set it: SLL, NULL_DEPTH, SBL0 + order or ZONE1 + zone.
    REGION_PEAK       The highest point in a shaped beam's region.
    CREST, TROUGH     A maximum or a minimum of the ripple in that region. The field's magnitude
                      times PARAMETER is its ratio to the wanted shape.
    SHOULDER_BARRIER  A constraint on `sll` that is no lobe. PARAMETER is its slack in dB.
    POINTING_TANGENT  A constraint on `pointing_loss`. PARAMETER is its slack in dB.
    GRADIENT_TERM     A term in the gradient of the last entry before it that is of another kind:
                      PARAMETER times the change in the level at DIRECTION, in dB.

`beam_lobes.py` derives the last three kinds. Every function that adds entries takes the `count` of
entries so far, and returns the new count.
"""

import math

import numpy as np

from tmaa_pareto.kernels import enums
from tmaa_pareto.kernels.jit.buffers import has_room
from tmaa_pareto.kernels.jit.compiling import inlined, inner
from tmaa_pareto.kernels.jit.simd import LANES
from tmaa_pareto.kernels.linear.grids import CosineGrid, u_at
from tmaa_pareto.kernels.linear.interpolation import extremum_near, sampled_power

KIND, OFFSET, DIRECTION, PARAMETER, BEAM = range(5)
ROWS = 5

# A lobe under this fraction of the highest one's power (-17 dB) will not overtake it in one step.
LOBE_CUTOFF = 0.02


@inner
def add_entry(
    table: np.ndarray, count: int, kind: int, offset: float, direction: float, parameter: float
) -> int:
    """Append an entry, unless the table is full. The last columns stay free for vector loads."""
    if not has_room(table, count + LANES):
        return count
    table[KIND, count] = kind
    table[OFFSET, count] = offset
    table[DIRECTION, count] = direction
    table[PARAMETER, count] = parameter
    table[BEAM, count] = enums.ANY_BEAM
    return count + 1


@inlined
def add_lobe(table: np.ndarray, count: int, kind: int, offset: float, direction: float) -> int:
    return add_entry(table, count, np.int64(kind), offset, direction, 1.0)


@inner
def add_extrema(
    table: np.ndarray,
    count: int,
    kind: int,
    offset: float,
    samples: np.ndarray,
    grid: CosineGrid,
    low: float,
    high: float,
    threshold: float,
    is_cosecant: bool,
) -> int:
    """List the power's local maxima above `threshold`, or its local minima if `kind` is TROUGH.

    The range is from the sample index `low` to `high`, and an extremum may lie at either end.
    With `is_cosecant`, the power is first multiplied by u^2, which makes such a beam flat.
    """
    if grid.period and high - low >= grid.period:  # One period holds every lobe once.
        low, high = -grid.period / 2, grid.period / 2
    sign = -1.0 if kind == enums.TROUGH else 1.0
    first, last = math.ceil(low), math.floor(high)
    if first > last:  # The range lies between two samples.
        index = extremum_near(samples, grid, first, low, high, sign, is_cosecant)[1]
        scale = abs(u_at(grid, index)) if is_cosecant else 1.0
        return add_entry(table, count, kind, offset, index / grid.endfire, scale)

    before = here = 0.0  # With `after`, these are the signed powers of three samples in a row.
    for sample in range(first - 1, last + 2):
        weight = u_at(grid, float(sample)) ** 2 if is_cosecant else 1.0
        after = sign * sampled_power(samples, grid, sample) * weight
        centre = sample - 1
        is_extremum = (centre == first or here > before) and (centre == last or here >= after)
        if centre >= first and (is_extremum or not first < centre < last):
            start, stop = max(low, centre - 1.0), min(high, centre + 1.0)
            if not is_extremum:  # One may still lie between this sample and the range's end.
                start, stop = (start, float(centre)) if centre == first else (float(centre), stop)
            # A lobe is taken to have less than twice the power of its highest sample.
            if 2 * max(abs(here), abs(before), abs(after)) > threshold:
                power, index = extremum_near(samples, grid, centre, start, stop, sign, is_cosecant)
                if power > threshold and (is_extremum or index != centre):
                    scale = abs(u_at(grid, index)) if is_cosecant else 1.0
                    count = add_entry(table, count, kind, offset, index / grid.endfire, scale)
        before, here = here, after
    return count
