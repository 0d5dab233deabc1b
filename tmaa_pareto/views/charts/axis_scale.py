"""Placing a metric on an axis so that a far tail does not flatten the rest."""

import numpy as np
from numpy.typing import ArrayLike

from tmaa_pareto.antenna.metrics import FLOOR_DB, Metric
from tmaa_pareto.views.charts.chart import Axis, Ticks, padded, round_numbers, signed, ticks_at

_FENCE = 3.0  # Tukey's outer fence: a value this many interquartile ranges out is in a tail.
_BAND = 0.13  # The width of a squeezed tail, as a fraction of the rest: room for one label.


class AxisScale:
    """Linear over the bulk of the values. A tail, or the -120 dB floor, gets a narrow band.

    Values in `keep`, such as a goal's limit, stay in the linear part. With `limits`, the axis is
    linear between those.
    """

    def __init__(
        self,
        metric: Metric,
        values: ArrayLike,
        keep: ArrayLike = (),
        limits: tuple[float, float] | None = None,
    ) -> None:
        self.metric = metric
        self._tails: dict[float, float] = {}
        if limits:
            self.linear = self.limits = limits
            return
        values = np.asarray(values, dtype=float)
        bulk = np.append(self._bulk(values), keep)
        low, high = padded(bulk, 0.04)
        span = high - low
        least, most = float(values.min()), float(values.max())
        self._tails = {
            end: edge + side * _BAND * span
            for end, edge, side in ((least, low, -1), (most, high, 1))
            if side * (end - edge) > 0.4 * span
        }
        if least not in self._tails:
            low = min(low, least - 0.04 * span)
        if most not in self._tails:
            high = max(high, most + 0.04 * span)
        self.linear = (low, high)
        knots = sorted({low: low, high: high, **self._tails}.items())
        # Far knots carry the map on beyond the values, at the slope of the linear part.
        reach = 1e3 * span
        knots = [tuple(v - reach for v in knots[0]), *knots, tuple(v + reach for v in knots[-1])]  # type: ignore[list-item]
        self._true, self._shown = np.array(knots).T
        margin = 0.05 * span
        self.limits = (
            self._tails[least] - margin if least in self._tails else low,
            self._tails[most] + margin if most in self._tails else high,
        )

    def _bulk(self, values: np.ndarray) -> np.ndarray:
        above_floor = values[values > FLOOR_DB + 1e-6]
        if self.metric.is_level and above_floor.size:
            values = above_floor
        first, third = np.percentile(values, [25, 75])
        if values.size < 8 or third - first < 1e-3 * max(abs(third), 1):
            return values
        reach = _FENCE * (third - first)
        return values[(values >= first - reach) & (values <= third + reach)]

    @property
    def bands(self) -> list[tuple[float, float]]:
        """The stretches of the axis on which the scale is squeezed."""
        pairs = ((self.limits[0], self.linear[0]), (self.linear[1], self.limits[1]))
        return [(low, high) for low, high in pairs if high > low]

    @property
    def breaks(self) -> list[float]:
        """The positions for marks that show the squeezing, clear of the ticks on either side."""
        low, high = self.linear
        return [0.6 * float(np.clip(at, low, high)) + 0.4 * at for at in self._tails.values()]

    def shown(self, values: ArrayLike) -> np.ndarray:
        values = np.asarray(values, dtype=float)
        return np.interp(values, self._true, self._shown) if self._tails else values

    def to_value(self, positions: ArrayLike) -> np.ndarray:
        positions = np.asarray(positions, dtype=float)
        return np.interp(positions, self._shown, self._true) if self._tails else positions

    def fraction(self, values: ArrayLike) -> np.ndarray:
        """Positions along the axis, from 0 to 1."""
        return (self.shown(values) - self.limits[0]) / (self.limits[1] - self.limits[0])

    def axis(self) -> Axis:
        """Round numbers follow a zoom; each tail has a tick at its end."""
        if self.metric.decimals == 0:
            return self.fixed_axis()
        if not self._tails:
            return Axis(self.metric.heading, *self.limits)
        return Axis(self.metric.heading, *self.limits, self._tail_ticks(), self.linear)

    def fixed_axis(self, count: int = 6) -> Axis:
        marks = round_numbers(*self.linear, count, whole=self.metric.decimals == 0)
        ticks = tuple(sorted(ticks_at(marks) + self._tail_ticks()))
        return Axis(self.metric.heading, *self.limits, ticks)

    def _tail_ticks(self) -> Ticks:
        return tuple((position, signed(f"{end:.3g}")) for end, position in self._tails.items())
