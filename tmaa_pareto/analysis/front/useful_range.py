"""The range of each metric in which differences matter to an engineer."""

from collections.abc import Sequence

import numpy as np

from tmaa_pareto.antenna.metrics import FLOOR_DB, metric, signs
from tmaa_pareto.study import Study
from tmaa_pareto.study.usable import stated_limits

# Beyond the useful range, distances grow as a logarithm on this share of that range. The bad
# side is squeezed harder: better than needed may still be wanted, and useless is not.
_GOOD_TAIL, _BAD_TAIL = 0.08, 0.025


class UsefulRange:
    """Puts metrics on one footing, with their useless tails squeezed.

    A front runs on to sidebands of -120 dB and beams of 180 degrees. Scaled by its extremes, all
    that is of use would sit in one corner. Goals and constraints widen the range to hold them.
    """

    def __init__(self, study: Study, names: Sequence[str]) -> None:
        self._signs = signs(names)
        self._by_ratio = np.array([metric(name).is_logarithmic for name in names], dtype=bool)
        self._resolution = np.array([10.0 ** -(metric(name).decimals + 1) for name in names])
        ends = self._stretched(
            np.array([metric(name).useful_range_for(study.untapered) for name in names]).T
        )
        self._good, self._bad = ends.min(axis=0), ends.max(axis=0)
        margin = 0.1 * (self._bad - self._good)
        for is_goal, limits in enumerate(stated_limits(study)):
            stated = self._stretched(np.array([limits.get(name, np.nan) for name in names]))
            self._good = np.fmin(self._good, stated - 2 * margin)
            self._bad = np.fmax(self._bad, stated + margin if is_goal else stated)
        self.span = self._bad - self._good

    def squeeze(self, values: np.ndarray) -> np.ndarray:
        """Metrics as users read them, to a fixed scale on which lower is better."""
        stretched = self._stretched(values)
        over, under = self._beyond(stretched)
        tails = _BAD_TAIL * np.log1p(over) - _GOOD_TAIL * np.log1p(under)
        return np.clip(stretched, self._good, self._bad) + self.span * tails

    def derivative(self, values: np.ndarray) -> np.ndarray:
        """The magnitude of the derivative of `squeeze`."""
        over, under = self._beyond(self._stretched(values))
        return 1 / (1 + over + under) / np.where(self._by_ratio, np.maximum(values, 1e-9), 1)

    def scale(self, values: np.ndarray) -> np.ndarray:
        """(designs, names), squeezed, then scaled from 0 to 1 over those designs."""
        squeezed = self.squeeze(values)
        low = squeezed.min(axis=0)
        # A metric that differs only by rounding must not be blown up to matter.
        return (squeezed - low) / np.maximum(squeezed.max(axis=0) - low, self._resolution)

    def scale_without_floors(self, values: np.ndarray) -> np.ndarray:
        """As `scale`, but better than the useful range is no better, unless many designs are."""
        signed, stretched = values * self._signs, self._stretched(values)
        for k, good in enumerate(self._good):
            above_floor = stretched[values[:, k] > FLOOR_DB, k]
            best = min(good, np.quantile(above_floor, 0.25)) if len(above_floor) else good
            signed[stretched[:, k] < best, k] = np.exp(best) if self._by_ratio[k] else best
        return self.scale(signed * self._signs)

    def _stretched(self, values: np.ndarray) -> np.ndarray:
        return np.where(self._by_ratio, np.log(np.maximum(values, 1e-9)), values * self._signs)

    def _beyond(self, stretched: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        over = np.maximum(stretched - self._bad, 0) / (_BAD_TAIL * self.span)
        return over, np.maximum(self._good - stretched, 0) / (_GOOD_TAIL * self.span)
