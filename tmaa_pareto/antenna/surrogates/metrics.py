"""A stand-in for each metric, which holds near one design."""

import math
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from tmaa_pareto.antenna.arrays import DesignArrays, Gradient
from tmaa_pareto.antenna.beams import direction_cosine
from tmaa_pareto.antenna.elements.element import Cosine
from tmaa_pareto.antenna.metrics import FLOOR_DB, series_of
from tmaa_pareto.antenna.model import Model
from tmaa_pareto.antenna.surrogates import terms, widths
from tmaa_pareto.antenna.surrogates.regions import Region, Regions
from tmaa_pareto.antenna.surrogates.sampling import Points, Sampled, grid_for
from tmaa_pareto.antenna.surrogates.spectrum import Lines
from tmaa_pareto.antenna.surrogates.terms import DB, State, Term, mapped, summed
from tmaa_pareto.antenna.surrogates.transforms import AlongLine
from tmaa_pareto.antenna.tolerances.band import beam_variances

_POWER_HARMONICS = 3  # that are sampled for the sidebands' power, of which they hold most
_MOST_RATES = 8  # frequencies whose lines are sampled: those with the strongest
_NEAR = 5  # dB: a harmonic that is further below `sbl` will hardly reach it in one stage
_CARRIER = slice(1)
_SAME_PLACE = 0.4  # dB: a stand-in that is further off has another idea of where the sidelobes are


class Freedom(NamedTuple):
    """What is true of all the designs that the stand-ins will meet."""

    symmetric: bool
    real: bool  # every excitation is
    moving: bool  # the positions vary


class Surrogates:
    """Each starts from the metric's true value, and is as smooth as `blur`, in the metric's units.

    Sidelobes begin at the `pinned` first-null widths, one for each axis, whatever the pattern does.
    """

    def __init__(
        self,
        model: Model,
        design: DesignArrays,
        true: Mapping[str, float],
        blur: Mapping[str, float],
        pinned: Sequence[float],
        freedom: Freedom,
    ) -> None:
        self._model, self._design, self._true, self._freedom = model, design, true, freedom
        self._pinned = pinned
        self._choose_lines(list(blur))
        sharpness = DB / min(
            (blur[name] for name in blur if name[:3] in ("sll", "sbl", "zon")), default=1
        )
        oversampling = 3 if sharpness < 24 else 4 if sharpness < 100 else 6
        self._grid = grid_for(
            model.element, design.places, model.planar, oversampling, self._folded, freedom.moving
        )
        self._regions, self._first = Regions(self._grid), len(self._grid.directions)
        self._terms = [self._stand_in(name, each) for name, each in blur.items()]
        self._regions.add(np.zeros(2))  # so that there is one
        self._points = Points(model.element, design.places, self._regions.points)

        state = self._state(design)
        starts = zip(blur, (term(state) for term in self._terms), strict=True)
        self._offsets = [self._offset(name, start) for name, start in starts]

    def _offset(self, name: str, start: terms.Value) -> float:
        """What makes a stand-in true of the design, unless it goes by the pins."""
        if (true := self._true[name]) <= FLOOR_DB:
            return 0.0
        pinned = name.startswith("fnbw") or (
            name == "sll" and abs(start.sharp - true) > _SAME_PLACE
        )
        return (start.sharp if pinned and not self._model.beam.shaped else true) - start.smooth

    def __call__(
        self, design: DesignArrays
    ) -> tuple[list[float], Callable[[Sequence[float]], Gradient]]:
        """The stand-ins, and a function from a cost's slopes by them to those by the design."""
        state = self._state(design)
        values = [term(state) for term in self._terms]

        def back(factors: Sequence[float]) -> Gradient:
            for value, factor in zip(values, factors, strict=True):
                if abs(factor) > 1e-12:
                    value.back(factor)
            slopes = self._lines.slopes(*state.sampled.back(self._freedom.moving))
            slopes.amplitude[:] += state.by_amplitude
            slopes.on_time[:] += state.by_on_time[:, None]
            return slopes

        return [v.smooth + offset for v, offset in zip(values, self._offsets, strict=True)], back

    def _state(self, design: DesignArrays) -> State:
        if self._freedom.moving:
            assert isinstance(self._grid.transform, AlongLine)
            self._grid.transform.move(design.position)
            self._points.move(design.places)
        sampled = Sampled(self._grid, self._points, self._lines.weights(design))
        return State(design, sampled, *np.zeros((2, design.elements)))

    def _choose_lines(self, names: list[str]) -> None:
        """The carrier, and then harmonic after harmonic."""
        model, design = self._model, self._design
        numbered = [number for stem, number in filter(None, map(series_of, names)) if stem == "sbl"]
        watched = any(zone.of_sidebands for zone in model.zones)
        last = model.harmonics * watched
        if not watched and ("sbl" in names or "sbl_built" in names):
            each = [f"sbl{k + 1}" for k in range(model.harmonics)]
            levels = model.measure(design.as_batch(), each)[0]
            last = max(1 + np.flatnonzero(levels >= levels.max() - _NEAR)[-1], min(2, len(levels)))
        with_power = "sideband_power" in names or "directivity" in names
        last = max(last, _POWER_HARMONICS * with_power, *numbered)
        rates = np.unique(design.frequency)
        if len(rates) > _MOST_RATES:
            sizes = [
                np.abs(model.spectrum(design).coefficients(rate)) @ design.amplitude
                for rate in rates
            ]
            rates = rates[np.argsort(sizes)[-_MOST_RATES:]]
        # With real excitations, a negative line's pattern is the positive one's mirror image.
        self._mirrored = self._freedom.real and self._is_plain and not watched
        signed = rates if self._mirrored else np.append(rates, -rates)
        self._per_harmonic = len(signed)
        lines = np.append(0, np.outer(np.arange(1, last + 1), signed))
        self._lines = Lines(lines, design.frequency, model.switch)

    def _harmonics(self, first: int, last: int) -> slice:
        """Harmonic 0 is the carrier."""
        return slice(max(1 + (first - 1) * self._per_harmonic, 0), 1 + last * self._per_harmonic)

    @property
    def _is_plain(self) -> bool:
        return self._model.element is None or isinstance(self._model.element, Cosine)

    @property
    def _folded(self) -> tuple[bool, bool]:
        """Whether all that is read is the same at -u as at u; and at -v."""
        aim, is_even = self._model.beam.aim, self._freedom.symmetric and self._is_plain
        if aim is None or self._model.zones or not is_even:
            return False, False
        return bool(aim[0] == 0), bool(aim[1] == 0)

    @cached_property
    def _main_beam(self) -> tuple[np.ndarray, np.ndarray]:
        """The top, and points at which sidelobes start."""
        if self._model.planar:
            return self._model.planar_beam(self._design)[:2]
        top, *starts = self._model.linear_beam(self._design)
        return np.array([top, 0]), np.outer(starts, (1, 0))

    @cached_property
    def _cuts(self) -> list[widths.Cut]:
        beam, lobes = self._model.beam, 1 / (np.ptp(self._design.places, axis=0) + 0.5)
        centre = (
            beam.aim if beam.shape == "difference" and beam.aim is not None else self._main_beam[0]
        )
        return [widths.Cut(centre, axis, lobes[axis]) for axis in range(1 + self._model.planar)]

    def _along_cuts(self, stem: str) -> list[float]:
        """The true widths of a kind."""
        names = [f"{stem}_x", f"{stem}_y"] if self._model.planar else [stem]
        return [*self._model.measure(self._design.as_batch(), names)[0]]

    def _highest(self, lines: slice, region: Region, p: float) -> Term:
        return terms.highest(lines, region, self._grid.stride, p)

    @cached_property
    def _peak(self) -> Term:
        if self._model.beam.shaped:
            return self._highest(_CARRIER, self._regions.everywhere(), 400)
        return terms.carrier_at(self._first + self._regions.add(self._main_beam[0])[0])

    @cached_property
    def _peak_size(self) -> float:
        top = self._main_beam[0]
        direction = top if self._model.planar else math.degrees(math.acos(top[0]))
        return float(self._model.field(self._design, direction)[0]) + 1e-100

    @cached_property
    def _sidelobes(self) -> Region:
        beam, (top, starts) = self._model.beam, self._main_beam
        if beam.shaped:
            return self._regions.outside(*starts[:, 0])
        if not self._model.planar:
            centre = self._cuts[0].centre[0]
            pins = [
                centre + side * self._cuts[0].reach(w) for w in self._pinned for side in (-1, 1)
            ]
            return self._regions.outside(*(pins or starts[:, 0]))
        # Left alone, a search would draw the beam out between the cuts: so keep it in their box.
        own = np.array([*map(widths.Cut.reach, self._cuts, self._along_cuts("fnbw"))]) + 1e-9
        box = np.array([*map(widths.Cut.reach, self._cuts, self._pinned)] or own) + 1e-9
        offsets = (starts - top) / own
        offsets /= np.maximum(np.abs(offsets).max(axis=1), 1)[:, None]
        outline = top + offsets * box
        return self._regions.beyond(self._model.planar_beam(self._design)._replace(outline=outline))

    def _level(self, highest: Term) -> Term:
        return summed((DB, highest), (-DB, self._peak))

    def _stand_in(self, name: str, blur: float) -> Term:
        model, regions, p = self._model, self._regions, DB / blur
        sidebands = self._harmonics(1, model.harmonics)
        match series_of(name) or name:
            case "sll":
                return self._level(self._highest(_CARRIER, self._sidelobes, p))
            case "sbl":
                return self._level(self._highest(sidebands, regions.everywhere(), p))
            case "sbl", int(k):
                return self._level(self._highest(self._harmonics(k, k), regions.everywhere(), p))
            case "zone", int(number):
                zone = model.zones[number - 1]
                lines = self._harmonics(1 - zone.of_beam, model.harmonics * zone.of_sidebands)
                return self._level(self._highest(lines, regions.of_zone(zone), p))
            case "sll_built":
                return self._built(name, _CARRIER, self._sidelobes, p)
            case "sbl_built":
                return self._built(name, sidebands, regions.everywhere(), p)
            case "ripple":
                return self._ripple(p)
            case "pointing_loss":
                cuts = [cut._replace(centre=model.beam.aim) for cut in self._cuts]  # type: ignore[arg-type]
                reaches = [*map(widths.Cut.reach, cuts, self._along_cuts("hpbw"))]
                return summed((DB, widths.pointing_loss(cuts, reaches, regions, self._first)))
            case "sideband_power" | "directivity":
                return self._power(name)
            case "efficiency":
                return terms.efficiency(model.switch)
            case "drr":
                fed, p = self._design.amplitude > 0, max(self._true[name] / blur, 2)
                ends = ((side, terms.amplitude_extreme(fed, side * p)) for side in (1, -1))
                return mapped(summed(*ends), lambda x: (math.exp(x), math.exp(x)))
        if name[:4] in ("fnbw", "hpbw") and not model.beam.shaped:
            return self._width(name, blur)
        return terms.constant(self._true[name])  # refining then leaves it to the true cost

    def _width(self, name: str, blur: float) -> Term:
        along, axes = [], {"_x": [0], "_y": [1]}.get(name[4:], range(len(self._cuts)))
        for axis in axes:
            cut = self._cuts[axis]
            if name.startswith("fnbw"):
                sll = min(self._true.get("sll", self._true.get("sll_built", -40)), -13)
                level, reach = self._peak_size * math.exp(sll / DB), cut.reach(self._pinned[axis])
                along.append(widths.first_null_width(cut, reach, self._regions, level))
            else:
                reach = cut.reach(self._along_cuts("hpbw")[axis])
                along.append(
                    widths.half_power_width(cut, reach, self._regions, self._first, self._peak)
                )
        return along[0] if len(along) == 1 else terms.log_of_sum(along[0], along[1], 1 / blur)

    def _built(self, name: str, lines: slice, region: Region, p: float) -> Term:
        """The level without errors, plus as many sigmas as make it true of this design."""
        model, design = self._model, self._design
        assert model.tolerances is not None
        errors, designed = model.tolerances, name.removesuffix("_built")
        relative = errors.feed_variance + 1e-12
        weights = self._lines.weights(design)
        by_timing = max(
            beam_variances(design, model).sum() / relative - np.vdot(weights[0], weights[0]).real,
            0,
        )
        rms = math.sqrt((np.abs(weights[lines]) ** 2).sum(axis=1).mean() + by_timing) + 1e-100
        built = self._peak_size * math.exp(self._true[name] / DB)
        plain = self._peak_size * math.exp(model.measure(design.as_batch(), [designed])[0, 0] / DB)
        excess = max(built - plain, 1e-3 * built)
        # Errors blur the level: a lobe that is lower by a third of their share counts e times less.
        highest = self._highest(lines, region, min(p, 9 * plain / excess))
        sigmas = summed(
            (1, terms.rms_weight(lines, by_timing)), (1, terms.constant(math.log(excess / rms)))
        )
        return self._level(terms.log_of_sum(highest, sigmas))

    def _ripple(self, p: float) -> Term:
        beam = self._model.beam
        assert beam.region is not None
        region = self._regions.between(*map(direction_cosine, beam.region[::-1]))
        peaks = [self._highest(_CARRIER, each, p) for each in (self._regions.everywhere(), region)]

        def extreme(sign: int) -> Term:
            def term(state: State) -> terms.Value:  # the points are known only by now
                return terms.highest(_CARRIER, region, 0, p, self._tilt, sign)(state)

            return term

        return summed((DB, extreme(1)), (DB, extreme(-1)), (DB, peaks[0]), (-DB, peaks[1]))

    @cached_property
    def _tilt(self) -> np.ndarray:
        """What makes a shaped beam's wanted shape flat."""
        u = np.append(self._grid.directions[:, 0], self._points.directions[:, 0])
        return np.abs(u) + 1e-9 if self._model.beam.shape == "cosecant_squared" else np.ones(len(u))

    def _power(self, name: str) -> Term:
        carrier = terms.carrier_power(self._grid)
        sidebands = terms.sideband_power(self._grid, self._model.switch, 1 + self._mirrored)
        if name == "directivity":
            return summed((DB, self._peak), (-DB / 2, terms.log_of_sum(carrier, sidebands)))

        def percent(odds: float) -> tuple[float, float]:
            share = 0.5 + 0.5 * math.tanh(odds / 2)
            return 100 * share, 100 * share * (1 - share)

        return mapped(summed((1, sidebands), (-1, carrier)), percent)
