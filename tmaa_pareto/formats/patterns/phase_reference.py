"""Telling from the data which point each pattern's phase is referred to."""

import numpy as np
import scipy  # SciPy loads each of its parts only when it is used.

from tmaa_pareto.errors import InputError
from tmaa_pareto.formats.patterns.gridding import SphereGrid

_MIRRORS = ((-1, -1), (-1, 1), (1, -1))
_ALIKE = 0.6  # The least similarity of patterns whose phases have the right reference.
_NEAR = 0.25  # A phase centre within this many wavelengths does interpolation no harm.
_MOST_PAIRS = 4000


def settle(grid: SphereGrid, position: np.ndarray, stated: str | None) -> tuple[str, list[str]]:
    """`origin` or `element`, and warnings.

    Embedded patterns are much alike once the phase of their positions is out of them.
    """
    similarity = _Similarity(grid)
    score = {"element": similarity(0 * position), "origin": similarity(position)}
    mirrored = max(similarity(position * mirror) for mirror in _MIRRORS)
    if stated != "element" and _is_clearly_above(mirrored, max(score.values())):
        raise InputError(
            "the phases of the embedded patterns fit the array's mirror image. Are the files in "
            "reverse order, does `axis` point the other way, or have the phases lost their sign "
            "(the time factor must be exp(+jwt))?"
        )
    worse, better = sorted(score, key=score.__getitem__)
    is_clear = _is_clearly_above(score[better], score[worse])
    figures = (
        f"they are {score['origin']:.0%} alike if referred to one origin, "
        f"and {score['element']:.0%} if each is referred to its own element"
    )
    if stated is None and not is_clear:
        raise InputError(
            f"cannot tell what the phases of the embedded patterns are referred to: {figures}. "
            "Check the files' order, the spacing and `axis`, then say `phase_reference: origin` "
            "or `phase_reference: element`"
        )
    reference = stated or better
    if reference == worse and is_clear:
        return reference, [
            f"the phase reference is `{stated}`, but the patterns disagree: {figures}"
        ]
    if score[reference] < _ALIKE:
        return reference, [
            f"the embedded patterns are only {score[reference]:.0%} alike at the study's "
            "positions: check the files' order, the spacing and `axis`"
        ]
    return reference, []


def _is_clearly_above(similarity: float, other: float) -> bool:
    return similarity >= _ALIKE and 1 - similarity < 0.6 * (1 - other) - 1e-3


class _Similarity:
    """The mean correlation of pairs of patterns, near and far, without their positions' phase."""

    def __init__(self, grid: SphereGrid) -> None:
        count = len(grid.values)
        first = np.arange(count)
        self._pairs = np.tile(first, 2), np.concatenate([first + 1, first + count // 2]) % count
        unit = grid.values / np.sqrt(grid.mean_power)[:, None, None, None]
        self._products = [
            ((unit[m] * unit[n].conj()).sum(0) * grid.weights).ravel()
            for m, n in zip(*self._pairs, strict=True)
        ]
        self._across = grid.directions[..., :2].reshape(-1, 2)

    def __call__(self, position: np.ndarray) -> float:
        gaps = position[self._pairs[0]] - position[self._pairs[1]]
        sums = [
            product @ np.exp(-2j * np.pi * (self._across @ gap))
            for product, gap in zip(self._products, gaps, strict=True)
        ]
        return float(np.abs(sums).mean())


def common_centre(grid: SphereGrid, reach: float) -> np.ndarray:
    """The point, within `reach` wavelengths, about which the patterns are smoothest.

    A solver's origin need not be the study's. The phase that this adds is the same for every
    element and changes no level, but it may turn too fast between samples to interpolate.
    """
    values, directions = grid.values, grid.directions
    down = (values[:, :, 1:] * values[:, :, :-1].conj()).sum((0, 1))
    round_ = (values[..., 1:] * values[..., :-1].conj()).sum((0, 1))
    products = np.concatenate([down.ravel(), round_.ravel()])
    steps = (
        2 * np.pi * np.vstack([np.diff(directions, axis=axis).reshape(-1, 3) for axis in (0, 1)])
    )
    if len(products) > _MOST_PAIRS:
        chosen = np.random.default_rng(0).choice(len(products), _MOST_PAIRS, replace=False)
        products, steps = products[chosen], steps[chosen]
    if not products.any():
        return np.zeros(3)
    products /= np.abs(products).sum()
    longest = np.linalg.norm(steps, axis=1).max()
    count = min(int(2 * reach * longest), 200)
    x = np.arange(-count, count + 1) / (2 * longest)
    y = x if steps[:, 1].any() else np.zeros(1)
    along_x, along_y = (
        np.exp(-1j * np.outer(x, steps[:, 0])),
        np.exp(-1j * np.outer(steps[:, 1], y)),
    )
    best = np.unravel_index(((along_x * products) @ along_y).real.argmax(), (len(x), len(y)))

    def roughness(scaled: np.ndarray) -> tuple[float, np.ndarray]:
        terms = products * np.exp(-1j * (steps @ scaled) / longest)
        return -terms.real.sum(), -terms.imag @ steps / longest

    start = np.array([x[best[0]], y[best[1]], 0]) * longest
    centre = scipy.optimize.minimize(roughness, start, jac=True, method="BFGS").x / longest
    # Rounded, so that no optimiser's last digits reach the element's digest. The first rounding
    # settles a centre that lies exactly on a boundary of the second, such as a quarter wavelength.
    centre = centre.round(10)
    if np.linalg.norm(centre) > _NEAR:
        return np.round(centre * 20) / 20 + 0.0
    return np.zeros_like(centre)
