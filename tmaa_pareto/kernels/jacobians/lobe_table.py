"""The table of the lobes that set a design's levels: a column each, with the rows below.

KIND is the column of the lobe's metric, or one of the kinds in `codes`. LINE is its multiple of the
base rate, and PLACE its place over the grid's edge. A lobe's AMOUNT is the factor that makes
the wanted shape flat. Three kinds are no lobes, but describe a smooth limit on the carrier:

- EASING and SQUINT begin a piece of `sll` and of `pointing_loss`, AMOUNT dB below that metric.
- TERM adds AMOUNT times the change of the level at its PLACE, in dB, to the entry that it follows.
"""

import math

import numpy as np

from tmaa_pareto.kernels import enums
from tmaa_pareto.kernels.jit.buffers import has_room
from tmaa_pareto.kernels.jit.compiling import inlined, inner
from tmaa_pareto.kernels.jit.simd import LANES
from tmaa_pareto.kernels.linear.grids import CosineGrid, u_at
from tmaa_pareto.kernels.linear.interpolation import extremum_near, sampled_power

KIND, LINE, PLACE, AMOUNT = range(4)
ROWS = 4
WITHIN = 0.02  # of the highest lobe's power: lower ones will not matter within one step


@inner
def add_entry(
    table: np.ndarray, listed: int, kind: int, line: float, u: float, amount: float
) -> int:
    """Gives the new count. The last columns stay free, for lanes that overhang."""
    if not has_room(table, listed + LANES):
        return listed
    table[KIND, listed], table[LINE, listed] = kind, line
    table[PLACE, listed], table[AMOUNT, listed] = u, amount
    return listed + 1


@inlined
def add_lobe(table: np.ndarray, listed: int, kind: int, line: float, u: float) -> int:
    return add_entry(table, listed, np.int64(kind), line, u, 1.0)


@inner
def add_turns(
    table: np.ndarray,
    listed: int,
    kind: int,
    line: float,
    samples: np.ndarray,
    grid: CosineGrid,
    low: float,
    high: float,
    least: float,
    tilt: bool,
) -> int:
    """List the maxima above `least` in a range, its ends included; for troughs, the minima."""
    if grid.period and high - low >= grid.period:
        low, high = -grid.period / 2, grid.period / 2
    sign = -1.0 if kind == enums.TROUGH else 1.0
    first, last = math.ceil(low), math.floor(high)
    if first > last:  # no sample lies inside
        place = extremum_near(samples, grid, first, low, high, sign, tilt)[1]
        return add_entry(
            table, listed, kind, line, place / grid.endfire, abs(u_at(grid, place)) if tilt else 1.0
        )
    before = here = 0.0
    for sample in range(first - 1, max(first, last) + 2):
        after = (
            sign
            * sampled_power(samples, grid, sample)
            * (u_at(grid, float(sample)) ** 2 if tilt else 1.0)
        )
        centre = sample - 1
        rose, falls = centre == first or here > before, centre >= last or here >= after
        if centre >= first and ((rose and falls) or centre == first or centre >= last):
            begin, stop = max(low, centre - 1.0), min(high, centre + 1.0)
            if not (rose and falls):  # the end itself may still be a peak that the samples miss
                begin, stop = (begin, float(centre)) if centre == first else (float(centre), stop)
            if 2 * max(abs(here), abs(before), abs(after)) > least:
                level, place = extremum_near(samples, grid, centre, begin, stop, sign, tilt)
                if level > least and ((rose and falls) or place != centre):
                    flattening = abs(u_at(grid, place)) if tilt else 1.0
                    listed = add_entry(table, listed, kind, line, place / grid.endfire, flattening)
        before, here = here, after
    return listed
