"""A design's patterns as levels, which is what every chart of a design is drawn from.

Levels are in dB from the reference: the peak of the main beam, or of the weakest of several.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from tmaa_pareto.antenna.arrays import DesignArrays
from tmaa_pareto.antenna.design import Design
from tmaa_pareto.antenna.geometry.angles import Angles
from tmaa_pareto.antenna.geometry.planar import PlanarBeam
from tmaa_pareto.antenna.geometry.visible_region import Cut, highest_point
from tmaa_pareto.antenna.harmonic_peaks import harmonic_peaks
from tmaa_pareto.antenna.limits import MAX_HARMONICS
from tmaa_pareto.antenna.metrics import FLOOR_DB
from tmaa_pareto.antenna.tolerances.band import estimated_band
from tmaa_pareto.hardware import Export
from tmaa_pareto.views.charts.angle_axis import counting, cut_title
from tmaa_pareto.views.charts.chart import signed, xy

_ORDERS_SHOWN = 30  # This is well past the usual five, to show what SBL leaves out.


@dataclass(frozen=True, eq=False)
class DesignPatterns:
    """A design with its metrics, and the levels that charts draw, each computed once.

    The curves of a planar design are those of its `cuts`.
    """

    design: Design
    metrics: Mapping[str, float]
    label: str = ""
    # If false, curves are sampled only at `angles`, as those of the report's script are.
    finds_nulls: bool = True
    cut: Cut | None = None
    cut_beam: int = 0  # The index of the beam through whose peak the cut runs.
    _highest: dict[int, tuple[np.ndarray, float]] = field(default_factory=dict)  # Cuts share it.
    _curves: dict[tuple[int, ...], dict[str, np.ndarray]] = field(default_factory=dict, init=False)

    @classmethod
    def of_export(cls, result: Export) -> "DesignPatterns":
        return cls(result.design, result.after, f"Q = {result.levels}")

    def counted_from(self, angles: Angles) -> "DesignPatterns":
        if angles is self.design.angles or self.design.is_planar:
            return self
        return replace(self, design=self.design.replace(angles=angles))

    @cached_property
    def planar_beams(self) -> list[PlanarBeam]:
        return [model.planar_beam(self.design) for model in self.design.model.beam_models]

    def highest(self, harmonic: int) -> tuple[np.ndarray, float]:
        """The direction in which a harmonic peaks, as the model takes it, and its level there."""
        if harmonic not in self._highest:
            if self.design.is_planar:
                point, magnitude = highest_point(self.design, harmonic)
            else:
                sampled = self._field(self.angles, harmonic)
                point, magnitude = self.angles[sampled.argmax()], sampled.max()
            self._highest[harmonic] = point, float(self.level(np.array(magnitude)))
        return self._highest[harmonic]

    @cached_property
    def cuts(self) -> list["DesignPatterns"]:
        return self.cuts_through(0)

    def cuts_through(self, beam: int) -> list["DesignPatterns"]:
        """The cuts along x and along y through a beam's peak. A linear design is its own cut."""
        if not self.design.is_planar:
            return [self]
        cuts = Cut.through(self.design, self.planar_beams[beam].peak)
        return [replace(self, cut=cut, cut_beam=beam) for cut in cuts]

    def title(self, *others: "DesignPatterns") -> str:
        """The title of its cut, on a chart that it may share with other designs."""
        title, beams = cut_title(self.cut, *(other.cut for other in others)), self.design.beams
        if self.cut and len(beams) > 1:
            return f"{harmonic_name(beams[self.cut_beam].harmonic)}: a{title[1:]}"
        return title

    @cached_property
    def angles(self) -> np.ndarray:
        """The sampled angles, from the axis of the array or of the cut."""
        return sampled_angles(self.design, self.cut)

    @property
    def directions(self) -> np.ndarray:
        return self.cut.directions(self.angles) if self.cut else self.angles

    def across(self, angles: np.ndarray) -> np.ndarray:
        return counting(self.design.model).from_axis(angles)

    def _field(self, angles: np.ndarray, harmonic: int) -> np.ndarray:
        if self.cut:
            return self.cut.field(self.design, angles, harmonic)
        return self.design.field(angles, harmonic)

    @cached_property
    def _beam_field(self) -> np.ndarray:
        return self._field(self.angles, self.design.beam.harmonic)

    @cached_property
    def beam_peaks(self) -> np.ndarray:
        """|F| of each main beam, which a positive SLL puts below the highest lobe."""
        if self.design.is_planar or self.design.model.has_switched_beams:
            return self.design.model.peak_fields(self.design)
        return np.array([self._beam_field.max() / 10 ** (max(self.metrics["sll"], 0) / 20)])

    @property
    def peak(self) -> float:
        """|F| of the reference."""
        return float(self.beam_peaks.min())

    @cached_property
    def beam_slls(self) -> np.ndarray:
        """Each beam's SLL, which counts from its own peak."""
        count = len(self.design.beams)
        return self._measured([f"sll_beam{k + 1}" for k in range(count)] if count > 1 else ["sll"])

    @property
    def sidelobe_levels(self) -> np.ndarray:
        """The level of each beam's highest sidelobe."""
        return self.beam_slls + self.level(self.beam_peaks)

    @cached_property
    def top_level(self) -> float:
        """The highest level that a chart must have room for, if that is above 0 dB."""
        if not self.design.model.has_switched_beams:
            return self.metrics["sll"]
        wanted = self.design.model.wanted_harmonics
        return max(self.metrics["sbl"], *(self.highest(harmonic)[1] for harmonic in wanted))

    @property
    def brightest_level(self) -> float:
        """The top of a map's colour scale, which the strongest beam reaches."""
        return float(round(self.level(self.beam_peaks).max()))

    def _measured(self, names: Sequence[str]) -> np.ndarray:
        if all(name in self.metrics for name in names):
            return np.array([self.metrics[name] for name in names])
        return self.design.model.measure(self.design.as_batch(), names)[0]

    @cached_property
    def band(self) -> np.ndarray:
        """The levels between which built arrays' first beams lie, (2, angles)."""
        return self.level(estimated_band(self.design, self.directions))

    def level(self, magnitude: np.ndarray) -> np.ndarray:
        return np.maximum(20 * np.log10(np.maximum(magnitude / self.peak, 1e-30)), FLOOR_DB)

    def curve(self, harmonics: Sequence[int]) -> dict[str, np.ndarray]:
        """The highest of these harmonics at each angle, as the design counts angles."""
        if (key := tuple(harmonics)) not in self._curves:

            def power(angles: np.ndarray) -> np.ndarray:
                return np.max([self._field(angles, h) for h in key], axis=0) ** 2

            angles = self.angles
            is_beam = key == (self.design.beam.harmonic,)
            powers = self._beam_field**2 if is_beam else power(angles)
            if self.finds_nulls:
                angles, powers = _with_minima(angles, powers, power)
            self._curves[key] = xy(self.across(angles), self.level(powers**0.5))
        return self._curves[key]

    def _order_levels(self, last: int) -> dict[int, float]:
        """`sblK` for each order K up to the last. Order 0 is there if the carrier is unwanted."""
        orders = range(1 if 0 in self.design.model.wanted_harmonics else 0, last + 1)
        levels = self._measured([f"sbl{order}" for order in orders])
        return dict(zip(orders, levels.tolist(), strict=True))

    @cached_property
    def sideband_levels(self) -> dict[int, float]:
        """SBL by order, up to the 30th or as far as the design is measured."""
        return self._order_levels(max(_ORDERS_SHOWN, self.design.harmonics))

    @cached_property
    def spectrum(self) -> dict[int, float]:
        """The level of each signed harmonic, to half as far again as the design is measured."""
        last = max(_ORDERS_SHOWN // 2, min(3 * self.design.harmonics // 2, MAX_HARMONICS))
        peaks = harmonic_peaks(replace(self.design.model, harmonics=last), self.design)
        return {peak.harmonic: peak.level for peak in peaks}

    @cached_property
    def ranked_orders(self) -> list[int]:
        """The orders that `sbl` covers, from the strongest to the weakest."""
        levels = self._order_levels(self.design.harmonics)
        return sorted(levels, key=levels.__getitem__, reverse=True)

    def strongest_unwanted(self, count: int) -> list[int]:
        """The strongest of the signed harmonics that `sbl` covers, without any that are silent."""
        unwanted = self.design.model.unwanted
        candidates = [harmonic for k in self.ranked_orders[:count] for harmonic in unwanted(k)]
        # Mirror images are equally strong but for rounding, and then the positive one comes first.
        ranks = {h: self.highest(h)[1] + (0.01 if h > 0 else 0) for h in candidates}
        radiating = [h for h in candidates if self.highest(h)[1] > FLOOR_DB]
        return sorted(radiating, key=ranks.__getitem__, reverse=True)[:count]


def harmonic_name(harmonic: int) -> str:
    return signed(f"Harmonic {harmonic:+}") if harmonic else "Carrier"


def harmonic_number(harmonic: int) -> str:
    return signed(f"{harmonic:+}") if harmonic else "0"


def sampled_angles(designs: DesignArrays, cut: Cut | None = None) -> np.ndarray:
    """Angles from the axis: some twenty to a lobe of the longest array, and one at broadside."""
    length = np.ptp(designs.coordinates[..., cut.along if cut else 0], axis=-1).max()
    half = np.clip(32 * length, 360 if cut else 720, 5000)
    first, last = cut.span if cut else (0, 180)
    return np.linspace(first, last, 2 * int(half) + 1)


def _with_minima(
    angles: np.ndarray, powers: np.ndarray, power: Callable[[np.ndarray], np.ndarray]
) -> tuple[np.ndarray, np.ndarray]:
    """Move the lowest sample of each dip to its bottom, which no grid would find.

    Near a null the power is a parabola. One is fitted to the samples, and another close up.
    """
    dips = 1 + np.flatnonzero((powers[1:-1] < powers[:-2]) & (powers[1:-1] < powers[2:]))
    if not len(dips):
        return angles, powers

    def vertex(before: np.ndarray, middle: np.ndarray, after: np.ndarray) -> np.ndarray:
        return (before - after) / np.maximum(2 * (before + after - 2 * middle), 1e-300)

    step, sides = angles[1] - angles[0], (-1, 0, 1)
    found = angles[dips] + step * vertex(*(powers[dips + side] for side in sides))
    found += step / 20 * vertex(*(power(found + side * step / 20) for side in sides)).clip(-5, 5)
    is_lower = (least := power(found)) < powers[dips]
    angles, powers = angles.copy(), powers.copy()
    angles[dips[is_lower]], powers[dips[is_lower]] = found[is_lower], least[is_lower]
    return angles, powers


def level_limits(top: ArrayLike, *others: ArrayLike) -> tuple[float, float]:
    """The level axis's limits: a round level well under all these, and just over the peak.

    The peak is at 0 dB, or at the highest of `top` if that is more.
    """
    levels = np.hstack([top, *others])
    lowest = levels.min(where=levels > FLOOR_DB, initial=0)
    bottom = float(np.clip(10 * np.floor((lowest - 15) / 10), FLOOR_DB, -50))
    return bottom, float(np.max(top, initial=0)) - 0.04 * bottom
