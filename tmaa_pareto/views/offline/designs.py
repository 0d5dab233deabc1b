"""The designs of a front, packed for the report's script, which draws their patterns."""

import json
from collections.abc import Iterable, Sequence
from itertools import chain
from typing import Any

import numpy as np

from tmaa_pareto.antenna.arrays import FIELDS, Designs
from tmaa_pareto.antenna.design import Design
from tmaa_pareto.antenna.geometry.visible_region import Cut, clip_to_horizon, grid_directions
from tmaa_pareto.antenna.metrics import FLOOR_DB, metric
from tmaa_pareto.antenna.model import Model
from tmaa_pareto.antenna.provenance import Provenance
from tmaa_pareto.antenna.tolerances import band
from tmaa_pareto.formats.tables import format_table
from tmaa_pareto.fronts.schema import origin_of
from tmaa_pareto.views.charts import aperture, disc, feed, pattern
from tmaa_pareto.views.charts.angle_axis import angle_axis, counting
from tmaa_pareto.views.charts.beam_marks import Mask, beam_marks, mask_name
from tmaa_pareto.views.charts.chart import Chart
from tmaa_pareto.views.charts.design_patterns import DesignPatterns, sampled_angles
from tmaa_pareto.views.charts.states import coding_chart, is_coded
from tmaa_pareto.views.charts.zones import measured_zones, zone_label, zone_layers
from tmaa_pareto.views.front_set import FrontSet
from tmaa_pareto.views.markup import file_stem
from tmaa_pareto.views.offline.packing import joined, packed

CUTS = ("pattern", "pattern_y")  # The figures of curves; a linear array has only the first.
MOST_BYTES = 3e6  # The room for a planar front's designs, besides those that the page links to.
# The most values of embedded patterns on a map's grid, which is coarsened to keep within this.
_MOST_OWN_FIELDS = 200_000
_TRIED = 6  # This many designs are packed to learn how much room one takes.

CurveHarmonics = list[tuple[int, ...]]  # The signed harmonics of each of a design's curves.


class PackedDesigns:
    """The designs of one front that the page can draw. `rows` are theirs in the whole set."""

    def __init__(self, front_set: FrontSet, front: int, linked: Iterable[int]) -> None:
        self._front_set, self._study = front_set, front_set.studies[front]
        self.model, self.single = self._study.model, FrontSet([front_set.fronts[front]])
        self._every = np.flatnonzero(front_set.front_of == front)
        self.batch = _all_designs(self.single)
        self.rows = self._every
        if self.model.is_planar and len(self._every) > 4 * _TRIED:
            self.rows = np.union1d(self._that_fit(), np.intersect1d(list(linked), self._every))

    @property
    def is_whole(self) -> bool:
        return len(self.rows) == len(self._every)

    def shown(self, row: int) -> DesignPatterns:
        """A row's patterns, with every metric of its own front, which other fronts may lack."""
        own = int(np.searchsorted(self._every, row))
        metrics = {name: values[own] for name, values in self.single.values.items()}
        return DesignPatterns(
            Design.of(self.batch.row(own), self.model), metrics, finds_nulls=False
        )

    def _that_fit(self) -> np.ndarray:
        few, more = (len(json.dumps(self.packed(self._spread(n)))) for n in (2, 2 + _TRIED))
        return self._spread(int(MOST_BYTES * _TRIED / max(more - few, 1)))

    def _spread(self, count: int) -> np.ndarray:
        last = len(self._every) - 1
        return self._every[np.linspace(0, last, min(count, last + 1)).round().astype(int)]

    def packed(self, rows: np.ndarray) -> dict[str, Any]:
        """Pack the designs in these rows as weights, which take far less room than patterns."""
        model, shown = self.model, [self.shown(row) for row in rows]
        designs, metrics = [each.design for each in shown], [each.metrics for each in shown]
        zones = measured_zones(model, self.single.values)
        curves = [[*pattern.beam_curves(each), *pattern.sideband_curves(each)] for each in shown]
        harmonics = [[curve.harmonics for curve in own] for own in curves]
        layers, cuts = self._feed_layers(shown), {}
        for name, along in zip(
            CUTS, zip(*(each.cuts for each in shown), strict=True), strict=False
        ):
            cuts[name], layers[name] = self._cuts(along), _marks(along)
        return {
            "floor": FLOOR_DB,
            "count": len(rows),
            "sidelobe_levels": packed([each.sidelobe_levels for each in shown]),
            "peaks": packed([each.peak for each in shown]),
            "limits": [pattern.pattern_limits(each) for each in shown],
            "cuts": cuts,
            "masks": _masks(model),
            "maps": _maps(shown, harmonics) if model.is_planar else None,
            "coordinates": packed([each.coordinates for each in designs]),
            "beams": len(model.beams),
            "curves": [curve.name for curve in curves[0]],
            "labels": [[curve.label for curve in own[len(model.beams) :]] for own in curves],
            "harmonics": harmonics,
            "weights": _weights(model, designs, harmonics),
            "band": _band(model, designs) if band.has_independent_errors(model) else None,
            "zones": {
                name: [zone_label(name, zone, each[name], model) for each in metrics]
                for name, zone in zones.items()
            },
            "layers": layers,
            "tables": self._tables(rows, designs),
        }

    def _cuts(self, shown: Sequence[DesignPatterns]) -> dict[str, Any]:
        """Pack each design's cut. Most designs share theirs, so each is stored once."""
        titles = {each.cut: each.title() for each in shown}
        distinct = {cut: index for index, cut in enumerate(titles)}
        return {
            "of_design": [distinct[each.cut] for each in shown],
            "distinct": {
                index: _directions(self.model, sampled_angles(self.batch, cut), cut)
                | {"title": titles[cut], "label": angle_axis(self.model, cut).label}
                for cut, index in distinct.items()
            },
        }

    def timing_chart(self, shown: DesignPatterns) -> Chart:
        """The coding matrix where the study searches for those, or else the switching diagram."""
        if not is_coded(self._study):
            return feed.switching_chart(shown)
        has_off = bool(np.any(self.batch.total_on_time < 1 - 1e-9))
        return coding_chart(shown.design, self._study.switching.levels, has_off)

    def _feed_layers(self, shown: list[DesignPatterns]) -> dict[str, Any]:
        designs = [each.design for each in shown]
        dtype = "<f4" if self.model.is_planar else "<f8"
        timing = [self.timing_chart(each) for each in shown]
        switching = {
            layer.name: joined([chart.layer(layer.name).data for chart in timing], dtype)
            for layer in timing[0].layers
            if layer.name != "pinned"
        }
        if self.model.is_planar:
            on, off = zip(*map(aperture.element_marks, designs), strict=True)
            marks = {"elements": joined([*on], "<f4"), "off": joined([*off], "<f4")}
            return {"switching": switching, "aperture": marks}
        charts = [feed.excitations_chart(each, among=self.batch) for each in shown]
        excitations = {
            layer: joined([chart.layer(layer).data for chart in charts], "<f4")
            for layer in ("stems", "amplitude", "phase", "off")
        }
        return {"switching": switching, "excitations": excitations}

    def _tables(self, rows: np.ndarray, designs: list[Design]) -> dict[str, str]:
        """Each design's file name and its table, as `pick -o` writes it."""
        front_set, name, files = self._front_set, self._study.name, []
        for row, design in zip(rows.tolist(), designs, strict=True):
            record = front_set.baselines.get(row)
            origin = origin_of(record.best) if record else {"solution": front_set.ids[row].item()}
            table = format_table(design.with_provenance(Provenance(self._study, origin)))
            files.append((file_stem(name, origin.values()) + ".csv", table))
        return packed(np.frombuffer(json.dumps(files).encode(), "u1"), "|u1")


def packed_fronts(front_set: FrontSet, packs: list[PackedDesigns]) -> str:
    """JSON that is safe inside a script element."""
    packed_rows = np.full(len(front_set.labels), -1)  # -1 marks a design that is not packed.
    for pack in packs:
        packed_rows[pack.rows] = np.arange(len(pack.rows))
    data = {
        "knees": front_set.pick_from_each(),
        "labels": front_set.labels.tolist(),
        "front_of": packed(front_set.front_of, "<u4"),
        "packed_row_of": packed(packed_rows, "<i4"),
        "decimals": {name: metric(name).decimals for name in front_set.tabled_metrics},
        "metrics": {name: packed(front_set.values[name]) for name in front_set.tabled_metrics},
        "fronts": {index: pack.packed(pack.rows) for index, pack in enumerate(packs)},
    }
    return json.dumps(data, sort_keys=True).replace("<", "\\u003c")


def _all_designs(single: FrontSet) -> Designs:
    """One front's designs: its solutions, then its baselines' results."""
    (front,), bests = single.fronts, [record.best for record in single.baselines.values()]
    names = [name for name in FIELDS if name in front]
    return Designs(**{n: np.vstack([front[n], *(b[n].values[None] for b in bests)]) for n in names})


def _own_fields(model: Model, directions: np.ndarray) -> dict[str, Any]:
    own = model.own_fields(directions)
    return {
        "own": {"re": packed(own.real, "<f4"), "im": packed(own.imag, "<f4")},
        "shared": len(own) == 1,
        "polarisations": own.shape[1],
        "size": own.shape[2],
    }


def _directions(model: Model, angles: np.ndarray, cut: Cut | None = None) -> dict[str, Any]:
    directions = cut.directions(angles) if cut else angles
    kx, ky = map(packed, model.wavenumbers(directions))
    x = packed(counting(model).from_axis(angles))
    return {"x": x, "kx": kx, "ky": ky, **_own_fields(model, directions)}


def _masks(model: Model) -> dict[str, Any]:
    """What each shaped beam should be, by the name of its mask's layer."""
    masks = {}
    for index, beam in enumerate(model.beams):
        if wanted := Mask.of(beam):
            outline = packed(model.angles.from_axis(wanted.outline))
            own = {"beam": index, "shape": packed(wanted.shape), "outline": outline}
            masks[mask_name(index)] = _directions(model, wanted.inside) | own
    return masks


def _marks(shown: Sequence[DesignPatterns]) -> dict[str, Any]:
    """The layers that mark zones and beams on the patterns."""
    each = [
        chain(*zone_layers(one.design.model, one.metrics, one.cut), beam_marks(one))
        for one in shown
    ]
    return {same[0].name: joined([one.data for one in same]) for same in zip(*each, strict=True)}


def _maps(shown: list[DesignPatterns], harmonics: list[CurveHarmonics]) -> dict[str, Any]:
    """A grid, and for each design the title and the marked points of each harmonic's map."""
    model, coordinates = shown[0].design.model, shown[0].design.coordinates
    cosines = disc.map_cosines(coordinates)
    if model.element and model.element.patterns > 1:
        side = (_MOST_OWN_FIELDS / model.element.patterns / model.element.polarisations) ** 0.5
        cosines = np.linspace(
            -1, 1, int(np.clip(side, 8 * np.ptp(coordinates) + 9, len(cosines))) | 1
        )
    marks = []
    for each, own in zip(shown, harmonics, strict=True):
        marks.append(
            {
                "strongest": disc.strongest_sideband(each),
                "scale": (disc.lowest_level(each), each.brightest_level),
                "harmonics": {str(h): _map_marks(each, h) for h in chain(*own)},
            }
        )
    return {
        "cosines": packed(cosines),
        "wavenumbers": packed(model.wavenumbers(np.outer(cosines, (1, 0)))[0]),
        "marks": marks,
        "zones": {f"zone{n}": model.harmonics_in(zone) for n, zone in enumerate(model.zones, 1)},
        **_own_fields(model, clip_to_horizon(grid_directions(cosines, cosines)).reshape(-1, 2)),
    }


def _map_marks(shown: DesignPatterns, harmonic: int) -> list[Any]:
    """A map's title, then the x and the y of its marked peak, and those of its wanted direction."""
    points = disc.marked_point(shown, harmonic)[0], disc.steering_mark(shown.design.model, harmonic)
    columns = (column.round(4).tolist() for each in points for column in each.values())
    return [disc.map_title(shown, harmonic), *columns]


def _band(model: Model, designs: list[Design]) -> dict[str, Any]:
    low, high = map(packed, band.rice_offsets())
    variances = packed([band.beam_variances(design, model) for design in designs], "<f4")
    return {"variances": variances, "step": band.RICE_STEP, "low": low, "high": high}


def _weights(model: Model, designs: list[Design], curves: list[CurveHarmonics]) -> dict[str, Any]:
    """The weights of each curve's spectral components, harmonic by harmonic.

    A harmonic has a component for each modulation frequency. Zero weights are left out, because
    few elements contribute to a component when their frequencies differ.
    """
    component_counts, term_counts, elements, terms = [], [], [], []
    for design, own in zip(designs, curves, strict=True):
        for harmonics in own:
            components = [each for h in harmonics for each in model.weights(design, h)]
            component_counts.append(len(components))
            for component in components:
                driven = np.flatnonzero(component)
                elements.append(driven)
                terms.append(component[driven])
                term_counts.append(len(driven))
    weights = np.concatenate(terms)
    return {
        "component_counts": packed(component_counts, "<u4"),
        "term_counts": packed(term_counts, "<u4"),
        "element": packed(np.concatenate(elements), "<u4"),
        "re": packed(weights.real, "<f4"),
        "im": packed(weights.imag, "<f4"),
    }
