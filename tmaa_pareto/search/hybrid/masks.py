"""Samples a design's directions, and turns a reference point into masks on its patterns there.

This prepares the incremental annealer of `loops/incremental/`, which knows masks but no metrics.
Each metric's threshold is the stricter of its aspiration and its limit, so a design that is under
every mask reaches the reference point. Metrics that no mask expresses, such as efficiency, are left
to the exact measurement.

Directions are (u, v). Distances between them are in lobes: 1 / L for an aperture of L wavelengths.
"""

import math
from collections.abc import Callable, Iterable, Mapping
from itertools import pairwise

import numpy as np

from tmaa_pareto.antenna.arrays import DesignArrays
from tmaa_pareto.antenna.beams import Beam, direction_cosine
from tmaa_pareto.antenna.metrics import metric, series_of
from tmaa_pareto.antenna.model import Model
from tmaa_pareto.antenna.zones import Zone
from tmaa_pareto.kernels.jit.simd import LANES
from tmaa_pareto.search.loops.incremental.fields import Masks

# For a signed harmonic: the index of its pattern, and its power relative to that pattern's.
PatternOf = Callable[[int], tuple[int, float]]

_SAMPLES_PER_LOBE = {1: 8, 2: 4}  # For a linear array, and along each axis of a planar one.
_RATIOS = "pointing_loss", "ripple", "imbalance"
_BEAM_SAMPLES = 2 * LANES
_PENCIL_RADIUS = 0.4  # In lobes. A peak that is further off loses over 1 dB in its direction.
_DIFFERENCE_PEAK = 0.8  # A difference beam's peaks are about this many lobes from its null.
_DIFFERENCE_SPREAD = 1.5  # The dB by which those two directions may be under the peak.
_DIFFERENCE_WIDENING = 0.6  # Its sidelobes start this many lobes further out than a pencil beam's.
_UNIFORM_SLL = -13  # In dB. No main beam is taken to be narrower than the ideal one at this level.
_COPY_MARGIN = 0.1  # In dB: how far a mask stays above a copy of a beam.
_GOLDEN_ANGLE = math.pi * (3 - math.sqrt(5))


def has_mask(name: str) -> bool:
    """Whether masks express this metric. They bound a beamwidth only roughly, and so do not."""
    return metric(name).is_level or name.partition("_beam")[0] in _RATIOS


class SampledDirections:
    """The directions, in runs: about each beam, all over the pattern, and in each zone."""

    def __init__(self, model: Model, design: DesignArrays) -> None:
        self._model, self._design = model, design
        self._untapered = model.untapered(design.coordinates).each_beam
        # N elements that are d apart have (N d)^2 = 12 variance + d^2, and d is about 0.5.
        self._lengths = np.sqrt(12 * design.coordinates.var(axis=0) + 0.25)
        self._per_unit = _SAMPLES_PER_LOBE[model.geometry.dimensions] * self._lengths
        self._centres = np.array([np.zeros(2) if b.uv is None else b.uv for b in model.beams])
        around, anchors = zip(*map(self._around, model.beams, self._centres), strict=True)
        everywhere = np.vstack([self._centres, self._everywhere()])
        runs = [_padded(run) for run in (*around, everywhere, *map(self._in_zone, model.zones))]
        self.uv = np.vstack(runs)
        ends = np.cumsum([0, *map(len, runs)])
        self._runs = [slice(*pair) for pair in pairwise(ends)]
        self._is_anchor = np.zeros((1, len(self.uv)), np.float32)
        for run, indices in zip(self._runs, anchors, strict=False):
            self._is_anchor[0, run][indices] = 1
        self._all_over = self._runs[len(model.beams)]

    def switch_fields(self, switch_of: np.ndarray) -> np.ndarray:
        """Return the field of each switch's elements at a gain of 1, in float32.

        The shape is (switches, polarisations, real and imaginary, directions).
        """
        model, design = self._model, self._design
        directions = self.uv if model.is_planar else np.degrees(np.arccos(self.uv[:, 0]))
        own, wavenumbers = model.own_fields(directions), model.wavenumbers(directions)
        own = own.astype(np.complex64)
        fields = np.zeros((switch_of.max() + 1, own.shape[1], 2, len(self.uv)), np.float32)
        amplitude = (design.amplitude / (design.amplitude.sum() or 1)).astype(np.float32)
        for n, position in enumerate(design.coordinates):
            # Sines are many times as fast in float32.
            lead = (position @ wavenumbers + math.radians(design.phase[n])).astype(np.float32)
            field = amplitude[n] * own[n % len(own)] * (np.cos(lead) + 1j * np.sin(lead))
            fields[switch_of[n], :, 0] += field.real
            fields[switch_of[n], :, 1] += field.imag
        return fields

    def outside_own_beams(self, design: DesignArrays, scale: float) -> list[np.ndarray]:
        """Mark each beam's sidelobes: outside this design's main beam, resized by `scale`."""
        uv = self.uv[self._all_over]
        beams = (model.main_beam(design) for model in self._model.beam_models)
        return [beam.relative_distance(uv) >= scale for beam in beams]

    def outside_ideal_beams(
        self, thresholds: Mapping[str, float], scale: float
    ) -> list[np.ndarray]:
        """Mark each beam's sidelobes: beyond `scale` times the null of Taylor's ideal pattern."""
        model, regions = self._model, []
        for index, beam in enumerate(model.beams):
            sll = min(_of_beam(thresholds, index, "sll", "sll_built"), _UNIFORM_SLL)
            radius = scale * math.hypot(math.acosh(10 ** (-sll / 20)) / math.pi, 0.5)
            for name, width in self._untapered[index].widths.items():
                # An untapered beam reaches the level of its sidelobes at about 0.9 lobe.
                radius = min(radius, 0.9 * _of_beam(thresholds, index, name) / width)
            radius += _DIFFERENCE_WIDENING if beam.shape == "difference" else 0
            offsets = (self.uv[self._all_over] - self._centres[index]) * self._lengths
            regions.append(np.hypot(*offsets.T) >= radius)
        return regions

    def masks(
        self, thresholds: Mapping[str, float], sidelobes: list[np.ndarray], pattern_of: PatternOf
    ) -> Masks:
        """`thresholds` are in the metrics' own units, and `sidelobes` marks each beam's."""
        model, beams = self._model, len(self._model.beams)
        spans: list[tuple[int, int, int, int]] = []
        weights: list[np.ndarray] = []

        def add(pattern: int, run: slice, peak: int, weight: float | np.ndarray) -> None:
            if np.any(weight):
                spans.append((pattern, run.start, run.stop, peak))
                weights.append(np.zeros(len(self.uv), np.float32))
                weights[-1][run] = weight

        def add_levels(levels: Iterable[tuple[int, float]], run: slice) -> None:
            """Of the harmonics that share a pattern, only the one with the lowest mask counts."""
            strictest: dict[int, float] = {}
            for harmonic, level in levels:
                pattern, power = pattern_of(harmonic)
                strictest[pattern] = max(strictest.get(pattern, 0), power / _ratio(level))
            for pattern in sorted(strictest, key=strictest.__getitem__, reverse=True):
                add(pattern, run, beams, strictest[pattern])

        def least_level(harmonic: int) -> float:
            """A scaled copy of a beam cannot fall, and a mask under it would hide all else."""
            pattern, power = pattern_of(harmonic)
            copies = [power / own for shared, own in patterns if shared == pattern and power]
            return 10 * math.log10(max(copies)) + _COPY_MARGIN if copies else -math.inf

        patterns = [pattern_of(harmonic) for harmonic in model.wanted_harmonics]
        for index, (pattern, power) in enumerate(patterns):
            run = self._runs[index]
            add(pattern, run, index, power / _wanted_power(model.beams[index], self.uv[run]))
        for index, (pattern, power) in enumerate(patterns):
            weight = self._beam_mask(index, thresholds, sidelobes[index])
            add(pattern, self._all_over, index, power * weight)
        sbl = min(thresholds.get(name, math.inf) for name in ("sbl", "sbl_built"))
        levels = [
            (h, max(min(sbl, thresholds.get(f"sbl{abs(h)}", sbl)), least_level(h)))
            for h in model.sidebands
        ]
        add_levels(levels, self._all_over)
        for name, level in thresholds.items():
            stem, number = series_of(name) or ("", 0)
            if stem == "zone":
                harmonics = model.harmonics_in(model.zones[number - 1])
                add_levels(((h, level) for h in harmonics), self._runs[beams + number])
        spreads = [
            _DIFFERENCE_SPREAD
            if beam.shape == "difference"
            else _of_beam(thresholds, index, "pointing_loss", "ripple")
            for index, beam in enumerate(model.beams)
        ]
        return Masks(
            spans=np.array(spans),
            weights=np.array(weights),
            is_anchor=self._is_anchor,
            most_spread=np.array([_ratio(spread) for spread in spreads]),
            most_imbalance=_ratio(thresholds.get("imbalance", math.inf)),
            peaks=np.zeros(beams + 1),
            sums=np.zeros((2, len(spans))),
        )

    def _beam_mask(
        self, index: int, thresholds: Mapping[str, float], is_sidelobe: np.ndarray
    ) -> np.ndarray:
        """1 / the mask on a beam's own pattern. Nothing but its peak may be above 0 dB."""
        beam = self._model.beams[index]
        if beam.shaped:
            angle = np.degrees(np.arccos(self.uv[self._all_over, 0]))
            is_sidelobe = (angle <= beam.sidelobe_edges[0]) | (angle >= beam.sidelobe_edges[1])
        weight = is_sidelobe / _ratio(min(_of_beam(thresholds, index, "sll", "sll_built"), 0))
        if beam.shape == "difference":  # The run begins with the beams' own directions.
            weight[index] = 1 / _ratio(_of_beam(thresholds, index, "null_depth"))
        return weight

    def _around(self, beam: Beam, centre: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the directions among which a beam's peak lies, and the indices of its anchors."""
        if beam.region is not None:
            uv = self._in_zone(Zone(beam.region))
            return uv, np.arange(len(uv))
        k = np.arange(_BEAM_SAMPLES)
        if self._model.is_planar:  # A sunflower's spiral covers a disc evenly.
            turned = np.sqrt(k / k[-1]) * np.exp(1j * _GOLDEN_ANGLE * k)
            offsets = np.column_stack([turned.real, turned.imag])
        else:  # 0, -1, 1, -2, 2 and so on, scaled.
            offsets = np.outer((k + 1) // 2 * (-1) ** k / (len(k) / 2), (1, 0))
        offsets, anchors = _PENCIL_RADIUS * offsets, [0]
        if beam.shape == "difference":
            offsets = np.vstack([np.add(offsets, (side * _DIFFERENCE_PEAK, 0)) for side in (-1, 1)])
            anchors = [0, _BEAM_SAMPLES]
        uv = centre + offsets / self._lengths
        return uv / np.maximum(np.hypot(*uv.T), 1)[:, None], np.array(anchors)

    def _everywhere(self) -> np.ndarray:
        u, v = (np.linspace(-1, 1, math.ceil(2 * count) - 2) for count in self._per_unit)
        if not self._model.is_planar:
            return np.outer(u, (1, 0))
        grid = np.stack(np.meshgrid(u, v), axis=-1).reshape(-1, 2)
        horizon = self._in_zone(Zone((90, 90), phi=(0, 360)))
        return np.vstack([grid[np.hypot(*grid.T) < 1], horizon])

    def _in_zone(self, zone: Zone) -> np.ndarray:
        def across(low: float, high: float, scale: float = 1.0) -> np.ndarray:
            intervals = math.ceil(abs(high - low) * scale * self._per_unit.max())
            return np.linspace(low, high, intervals + 1)

        if not zone.is_planar:
            return np.outer(across(*map(direction_cosine, zone.region)), (1, 0))
        first, last = np.radians(zone.phi_range)
        radii = across(*np.sin(np.radians(zone.region)))
        points = np.concatenate([r * np.exp(1j * across(first, last, r)) for r in radii])
        return np.column_stack([points.real, points.imag])


def _padded(uv: np.ndarray) -> np.ndarray:
    """Repeat the last direction, up to a whole number of vectors."""
    return np.pad(uv, ((0, -len(uv) % LANES), (0, 0)), mode="edge")


def _wanted_power(beam: Beam, uv: np.ndarray) -> np.ndarray | float:
    return (np.abs(uv[:, 0]).min() / uv[:, 0]) ** 2 if beam.shape == "cosecant_squared" else 1.0


def _of_beam(thresholds: Mapping[str, float], index: int, *names: str) -> float:
    """The strictest threshold that these metrics set for one beam."""
    names += tuple(f"{name}_beam{index + 1}" for name in names)
    return min(thresholds.get(name, math.inf) for name in names)


def _ratio(decibels: float) -> float:
    return 10 ** (decibels / 10)
