"""What may be wrong with patterns that could be read."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from tmaa_pareto.antenna.elements.element import Tabulated
from tmaa_pareto.formats.patterns.gridding import SphereGrid

_FACING_AWAY = 10.0  # A pattern faces away if broadside is this many dB below its peak.
_UNLIKE = 3.0  # A port stands out if its power is this many dB from the median.
_COARSEST = 15.0  # In degrees.


def cautions(
    element: Tabulated, grid: SphereGrid, position: np.ndarray, names: Sequence[str]
) -> Iterator[str]:
    """`grid` has the positions' phase taken out, and `names` says what to call each pattern."""
    is_planar = bool(np.ptp(position[:, 1]) > 0)
    if element.is_one_cut:
        yield (
            "only the cut through the axis and broadside is known. The pattern is taken to be the "
            "same all round the axis, and directivity and sideband power rest on that"
        )
    yield from _facing(element, grid)
    yield from _coverage(element, is_planar)
    yield from _sampling(element, grid, position, is_planar)
    if element.patterns > 1:
        yield from _unlike(grid, names)


def _facing(element: Tabulated, grid: SphereGrid) -> Iterator[str]:
    power = (np.abs(grid.samples().values) ** 2).sum(1).mean(0).reshape(grid.weights.shape)
    ahead = (np.abs(element.fields(np.eye(3)[2:])) ** 2).sum(1).mean()
    height = grid.directions[..., 2]
    front, back = (power[side * height > 1e-4].max(initial=0) for side in (1, -1))
    advice = "check `axis` and `broadside`, or for a plain table `angles`"
    if ahead < power.max() * 10 ** (-_FACING_AWAY / 10):
        down = f"{10 * math.log10(power.max() / ahead):.0f} dB down" if ahead > 1e-10 else "zero"
        yield f"the pattern faces away from broadside, where it is {down}: {advice}"
    elif back > 2 * front:
        yield f"the pattern faces away from broadside, and is stronger behind the array: {advice}"


def _coverage(element: Tabulated, is_planar: bool) -> Iterator[str]:
    turns = np.radians(np.arange(0, 360, 5) if is_planar else np.array([0, 180]))
    theta, phi = (each.ravel() for each in np.meshgrid(np.radians(np.arange(90) + 0.5), turns))
    directions = np.stack([np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi), np.cos(theta)])
    if not (covered := element.samples.covers(directions.T)).all():
        yield (
            f"there is no data for {1 - covered.mean():.0%} of the directions in which levels "
            "are read. The field is taken as zero there, which hides any lobe"
        )


def _sampling(
    element: Tabulated, grid: SphereGrid, position: np.ndarray, is_planar: bool
) -> Iterator[str]:
    steps = [float(np.diff(angle).max()) for angle in grid.angles]
    if len(steps) == 2 and not is_planar:
        # The cut runs round phi only if the pole is off it. The other angle serves powers alone.
        across = steps.pop(int(grid.frame[1, 2] == 0))
        if across > 2 * _COARSEST:
            yield f"the sampling is coarse for powers: {across:g} degree steps across the cut"
    needed, reason = _COARSEST, "to interpolate"
    if element.patterns > 1:
        # Coupling to the furthest element ripples once in every wavelength / length radians.
        length = math.hypot(*np.ptp(position, axis=0))
        needed = min(needed, math.degrees(0.5 / length))
        reason = f"for the coupling in an array {length:.3g} wavelengths across"
    if max(steps) > needed * 1.001:
        yield (
            f"the sampling is coarse {reason}: its step is {max(steps):g} degrees, and should be "
            f"at most {needed:.3g}"
        )
    elif np.linalg.norm(np.diff(grid.values, axis=2)) > 0.5 * np.linalg.norm(grid.values):
        yield "the sampling is coarse: the field changes by over half its size between samples"


def _unlike(grid: SphereGrid, names: Sequence[str]) -> Iterator[str]:
    power = grid.mean_power
    excess = 10 * np.log10(power / np.median(power))
    unit = (grid.values * np.sqrt(grid.weights)).reshape(len(power), -1) / np.sqrt(power)[:, None]
    others = ~np.eye(len(power), dtype=bool)
    products = (unit @ unit.conj().T)[others].reshape(len(power), -1)
    correlation, alignment = np.median(np.abs(products), axis=1), np.median(products.real, axis=1)
    for index, name in enumerate(names):
        if abs(excess[index]) > _UNLIKE:
            how = (
                f"it radiates {abs(excess[index]):.1f} dB {'more' if excess[index] > 0 else 'less'}"
            )
        elif correlation[index] < 0.6 * np.median(correlation):
            how = "its pattern has another shape, polarisation or position"
        elif alignment[index] < -0.5 < 0.5 < np.median(alignment):
            how = "its field has the opposite sign, as from a reversed port"
        else:
            continue
        yield f"{name} is unlike the other ports: {how}"
