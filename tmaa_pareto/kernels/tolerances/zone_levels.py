"""`zoneK_built` of a linear or a planar array, estimated from level crossings.

Each harmonic in the zone is sampled on a `ZoneGrid`, and `level_crossings` counts the expected
upcrossings along each row. The same formula then joins the rows, with a row's count in place of a
point's chance. That approximates the excursion set's Euler characteristic, and holds from a single
direction to a whole hemisphere.

Each point is expected to reach the normal quantile z, and its height is about |F| + z sigma. Lobes
and harmonics whose highest points rise together count as fewer.

In `work.envelope`, each harmonic has a block of columns: its highest point as `point_errors` stores
it, and then its rows, each between separators.
"""

import math
from typing import NamedTuple

import numpy as np

from tmaa_pareto.kernels import enums
from tmaa_pareto.kernels.geometry import level_in_zone, sample_harmonic
from tmaa_pareto.kernels.jit.buffers import has_room
from tmaa_pareto.kernels.jit.compiling import inlined, inner
from tmaa_pareto.kernels.jit.simd import LANES
from tmaa_pareto.kernels.request import Request
from tmaa_pareto.kernels.results import beam_spec
from tmaa_pareto.kernels.spectrum.harmonics import (
    NO_HARMONIC,
    set_beam_harmonic,
    set_sideband,
    sideband_count,
)
from tmaa_pareto.kernels.spectrum.loading import LoadedDesign
from tmaa_pareto.kernels.tolerances.error_statistics import (
    MAGNITUDE,
    NEGLIGIBLE_SIGMAS,
    SIGMA,
    joint_exceedance,
)
from tmaa_pareto.kernels.tolerances.level_crossings import (
    PHASE_STEP,
    add_point,
    add_separator,
    upcrossings,
)
from tmaa_pareto.kernels.tolerances.point_errors import (
    FREE_ROW,
    ErrorSpread,
    equivalent_sigma,
    error_spread,
    phase_along,
    point_columns,
    power_correlation,
    store_point,
)
from tmaa_pareto.kernels.tolerances.zone_grid import ZoneGrid, direction_at, powers_at, zone_grid
from tmaa_pareto.kernels.workspace import Workspace

# Rows of a block's first column: its greatest height, and how much the block counts.
_HEIGHT, _WEIGHT = FREE_ROW, FREE_ROW + 1
_NEWTON_STEPS = 4  # A fixed number of steps keeps the result a smooth function of the design.
# With more points times elements than this, errors are taken as circular wherever they swamp the
# field. A zone that wide has few points at which they are not.
_MOST_TERMS = 2**18
_SWAMPED_SIGMAS = 3.0
# The crossings' formula allows for points between which the errors turn by fewer radians than this.
_NEIGHBOURING_PHASE = 2.0
# At the same chance, a Rayleigh variable lies about this many sigmas above a normal one.
_RAYLEIGH_EXCESS = 0.8
# This approximates how a null's effect falls with the concentration: see `_phase_near_null`.
_NULL_DECAY = 0.22
_LEAST_REPEAT = 0.05  # Unrelated lobes rise together about this often, and count in full.


class Layout(NamedTuple):
    """Where a zone's points lie in each block."""

    grid: ZoneGrid
    first_row: int  # The column at which the first row begins.
    row_columns: int
    block_columns: int


@inlined
def _column_of(layout: Layout, block: int, row: int, column: int) -> int:
    """Column -1 of a row is the separator before it."""
    return block + layout.first_row + row * layout.row_columns + 1 + column


@inlined
def _normal_quantile(chance: float) -> float:
    """The z that a standard normal variable exceeds with this chance, by Tukey's lambda fit."""
    return 4.91 * ((1 - chance) ** 0.14 - chance**0.14)


@inner
def _list_pattern(
    work: Workspace, loaded: LoadedDesign, layout: Layout, block: int, spread: ErrorSpread
) -> tuple[float, float]:
    """List |F| and the phase steps. Each sigma is left as the root of the elements' gain.

    The separator after a row gets the phase step to the next row. Gives the highest |F|, and about
    how many independent points there are.
    """
    envelope, grid = work.envelope, layout.grid
    rows, columns = grid.rows.points, grid.columns.points
    phase_per_area = math.sqrt(max(spread.uu * spread.vv - spread.uv**2, 0.0))
    highest = independent = 0.0
    for row in range(rows):
        used = add_separator(envelope, _column_of(layout, block, row, -1), 1.0)
        length = width = area = 0.0
        here = direction_at(work, loaded, grid, row, np.int64(0))
        for column in range(columns):
            along = direction_at(work, loaded, grid, row, min(column + 1, columns - 1)) - here
            across = direction_at(work, loaded, grid, min(row + 1, rows - 1), column) - here
            power, gain = powers_at(work, loaded, grid, row, column)
            magnitude, step = math.sqrt(max(power, 0.0)), phase_along(spread, along)
            used = add_point(envelope, used, magnitude, math.sqrt(gain) + 1e-30, step, 1.0, 1.0)
            highest = max(highest, magnitude)
            length += step
            width += phase_along(spread, across) / columns
            area += phase_per_area * abs((along * across.conjugate()).imag)
            here += along
        for k in range(used, used + 2 * LANES):  # Vectors overhang the end of a row.
            add_separator(envelope, k, 0.0)
        # A strip adds its width and its area to the Euler characteristic. The row has 1 + length.
        envelope[PHASE_STEP, used] = (width + area) / (1 + length)
        independent += width + area + (0.0 if row else 1 + length)
    return highest, independent


@inlined
def _height(envelope: np.ndarray, k: int, z: float) -> float:
    return envelope[MAGNITUDE, k] + (z + _RAYLEIGH_EXCESS) * envelope[SIGMA, k]


@inner
def _phase_near_null(envelope: np.ndarray, before: int, k: int, after: int, level: float) -> float:
    """The phase step that would cause as many crossings as the pattern's own slope does at a null.

    There the field with errors has any phase, so the slope raises some arrays as it lowers others,
    and the change in P misses both. That phase has a von Mises distribution, whose concentration
    is |F| level / sigma^2. The step that holds the null hides the slope, so the one before counts.
    """
    here, sigma = envelope[MAGNITUDE, k], envelope[SIGMA, k]
    slope = max(abs(envelope[MAGNITUDE, after] - here), abs(here - envelope[MAGNITUDE, before]))
    concentration = 0.5 * (here + envelope[MAGNITUDE, after]) * level / (sigma * sigma)
    if after == k or concentration > 10:
        return 0.0
    return math.sqrt(2 / math.pi) * slope / sigma * math.exp(-_NULL_DECAY * concentration**2)


@inner
def _complete_steps(envelope: np.ndarray, layout: Layout, block: int, z: float) -> None:
    """Add the nulls' part to each phase step. A step between rows is then multiplied by sigma."""
    rows, columns = layout.grid.rows.points, layout.grid.columns.points
    level = envelope[_HEIGHT, block]
    for row in range(rows):
        first = highest = _column_of(layout, block, row, 0)
        up = layout.row_columns if row < rows - 1 else 0
        down = layout.row_columns if row > 0 else 0
        across, end = 0.0, first + columns
        for k in range(first, end):
            along = _phase_near_null(envelope, max(k - 1, first), k, min(k + 1, end - 1), level)
            envelope[PHASE_STEP, k] = math.sqrt(envelope[PHASE_STEP, k] ** 2 + along * along)
            across += _phase_near_null(envelope, k - down, k, k + up, level) / columns
            if _height(envelope, k, z) > _height(envelope, highest, z):
                highest = k
        step = math.hypot(envelope[PHASE_STEP, end], across)
        envelope[PHASE_STEP, end] = step * envelope[SIGMA, highest]


@inner
def _repeats(
    work: Workspace,
    loaded: LoadedDesign,
    request: Request,
    layout: Layout,
    block: int,
    offset: float,
    spread: ErrorSpread,
    highest_at: complex,
    z: float,
) -> float:
    """How many of the block's lobes, as high as its highest, rise with that one. It is among them.

    Such lobes are mirror images, or a grating period apart.
    """
    envelope, grid, spare = work.envelope, layout.grid, block + layout.block_columns
    repeats = 1.0
    for row in range(grid.rows.points):
        for column in range(grid.columns.points):
            k = _column_of(layout, block, row, column)
            height = _height(envelope, k, z)
            nearness = 1 - (envelope[_HEIGHT, block] - height) / envelope[SIGMA, k]
            if nearness <= 0:
                continue
            before, after = _height(envelope, k - 1, z), _height(envelope, k + 1, z)
            if row > 0:
                before = max(before, _height(envelope, k - layout.row_columns, z))
            if row < grid.rows.points - 1:
                after = max(after, _height(envelope, k + layout.row_columns, z))
            if height <= before * (1 + 1e-9) or height * (1 + 1e-9) < after:
                continue
            direction = direction_at(work, loaded, grid, row, column)
            if phase_along(spread, direction - highest_at) > _NEIGHBOURING_PHASE:
                store_point(work, loaded, request, spare, offset, direction)
                correlation = power_correlation(work, loaded, request.errors, block, spare)
                repeats += nearness * _repeated(correlation)
    return repeats


@inlined
def _repeated(correlation: float) -> float:
    """How far one of two points that are so correlated only repeats the other, from 0 to 1."""
    return max((1 + _LEAST_REPEAT) * joint_exceedance(correlation) - _LEAST_REPEAT, 0.0)


@inner
def _add_harmonic(
    work: Workspace,
    loaded: LoadedDesign,
    request: Request,
    layout: Layout,
    block: int,
    offset: float,
    own_highest: float,
    highest: float,
) -> int:
    """List the sampled harmonic, if errors can lift it to `highest`. Gives the next free block.

    `own_highest` is its highest |F| in the zone, and `highest` that of any harmonic so far.
    """
    envelope, grid, errors = work.envelope, layout.grid, request.errors
    if not has_room(envelope, block + layout.block_columns + layout.first_row + LANES):
        return block
    spread = error_spread(work, loaded, errors, offset)
    highest_sample, independent = _list_pattern(work, loaded, layout, block, spread)
    scale = own_highest / (highest_sample + 1e-100)  # The samples miss the peak a little.
    z = _normal_quantile(1 - errors.required_yield ** (1 / independent))
    is_shared = errors.timing > 0 and len(request.switches) > 0
    is_small = grid.rows.points * grid.columns.points * loaded.elements <= _MOST_TERMS
    greatest, highest_at, matters = -1.0, 0j, False
    for row in range(grid.rows.points):
        for column in range(grid.columns.points):
            k = _column_of(layout, block, row, column)
            magnitude, element_field = scale * envelope[MAGNITUDE, k], envelope[SIGMA, k]
            sigma = element_field * math.sqrt(spread.variance / 2)
            if is_shared or magnitude + NEGLIGIBLE_SIGMAS * sigma > highest:
                matters = True
                if is_shared or is_small or magnitude > _SWAMPED_SIGMAS * sigma:
                    direction = direction_at(work, loaded, grid, row, column)
                    store_point(work, loaded, request, block, offset, direction)
                    isotropic = magnitude / element_field
                    sigma = equivalent_sigma(work, loaded, errors, block, isotropic, z)
                    sigma *= element_field
            sigma += 1e-6 * magnitude + 1e-30
            envelope[MAGNITUDE, k], envelope[SIGMA, k] = magnitude, sigma
            height = _height(envelope, k, z)
            if height > greatest:
                greatest, highest_at = height, direction_at(work, loaded, grid, row, column)
    if not matters:
        return block
    store_point(work, loaded, request, block, offset, highest_at)
    envelope[_HEIGHT, block] = greatest
    _complete_steps(envelope, layout, block, z)
    repeats = _repeats(work, loaded, request, layout, block, offset, spread, highest_at, z)
    envelope[_WEIGHT, block] = 1 / repeats
    # Of two correlated harmonics, the lower one counts only as far as it is independent.
    for other in range(0, block, layout.block_columns):
        lower = other if envelope[_HEIGHT, other] < greatest else block
        correlation = power_correlation(work, loaded, errors, block, other)
        envelope[_WEIGHT, lower] *= 1 - _repeated(correlation)
    return block + layout.block_columns


@inner
def _expected_patches(
    envelope: np.ndarray, layout: Layout, used: int, level: float
) -> tuple[float, float]:
    """How many separate patches are expected above this level, and their mean hazard rate."""
    grid = layout.grid
    patches, crossings, hazards = 1e-300, 1e-300, 1e-300
    for block in range(0, used, layout.block_columns):
        weight = envelope[_WEIGHT, block]
        before = density_before = step = 0.0
        for row in range(grid.rows.points):
            first = _column_of(layout, block, row, -1)
            last = first + 1 + grid.columns.points
            count, hazard = upcrossings(envelope, first, last + 1, level)
            by_errors = 0.5 * (density_before + count * hazard) * step
            patches += 0.5 * weight * math.sqrt((count - before) ** 2 + 2 / math.pi * by_errors**2)
            crossings, hazards = crossings + weight * count, hazards + weight * count * hazard
            before, density_before, step = count, count * hazard, envelope[PHASE_STEP, last]
        patches += 0.5 * weight * before
    return patches, hazards / crossings


@inner
def built_zone_power(
    work: Workspace, loaded: LoadedDesign, request: Request, zone: int, reference: float
) -> float:
    """The power that a zone stays under. The reference peak's contributions must be set."""
    envelope, grid = work.envelope, zone_grid(work, loaded, request.zones, zone)
    first_row, row_columns = point_columns(loaded), 1 + grid.columns.points + 2 * LANES
    layout = Layout(grid, first_row, row_columns, first_row + grid.rows.points * row_columns)
    used, highest = np.int64(0), 0.0
    harmonic, uses = NO_HARMONIC, np.int64(enums.IN_ZONE1 << zone)
    sidebands, sole_beam = sideband_count(request, loaded), beam_spec(request, np.int64(0))
    # A sole beam's harmonic is not listed among the request's sidebands, so it comes after them.
    for index in range(sidebands + 1 if sole_beam.zones & uses else sidebands):
        if index == sidebands:
            harmonic = set_beam_harmonic(work, loaded, sole_beam.harmonic)
        else:
            harmonic = set_sideband(work, loaded, request, index, uses, harmonic)
            if not harmonic.uses or not (harmonic.bound > 1e-12 or request.errors.timing):
                continue
        sample_harmonic(work, loaded, harmonic)
        designed = level_in_zone(work, loaded, request.zones, zone, enums.FLOOR_DB, reference)
        own = math.sqrt(reference * 10 ** (designed / 10))
        highest = max(highest, own)
        used = _add_harmonic(work, loaded, request, layout, used, harmonic.offset, own, highest)
    if not used:
        return highest * highest
    level, allowed = highest, -math.log(request.errors.required_yield)
    for block in range(0, used, layout.block_columns):
        level = max(level, envelope[_HEIGHT, block])
    for _ in range(_NEWTON_STEPS):
        patches, hazard = _expected_patches(envelope, layout, used, level)
        step = math.log(patches / allowed) / hazard
        level = max(level + max(-level / 2, min(step, level)), highest)
    return level * level
