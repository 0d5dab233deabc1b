"""Every design of a front, packed for the report's script, which draws their patterns."""

import base64
import json
import zlib
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from tmaa_pareto.antenna import band
from tmaa_pareto.antenna.arrays import LINEAR_FIELDS, DesignArrays, Designs
from tmaa_pareto.antenna.design import Design
from tmaa_pareto.antenna.metrics import FLOOR_DB, metric
from tmaa_pareto.antenna.model import Model
from tmaa_pareto.formats.tables import format_table
from tmaa_pareto.fronts.schema import origin_of
from tmaa_pareto.views.charts import pattern
from tmaa_pareto.views.charts.feed import excitations_chart, pulse_boxes, waveforms
from tmaa_pareto.views.charts.zones import measured_zones, zone_label
from tmaa_pareto.views.front_set import FrontSet
from tmaa_pareto.views.markup import file_stem


def packed_fronts(front_set: FrontSet, singles: list[FrontSet]) -> str:
    """JSON that is safe inside a script element. `singles` has each front as a set of its own."""
    places = np.zeros(len(front_set.labels), dtype=int)
    for index, single in enumerate(singles):
        places[front_set.front_of == index] = np.arange(len(single.labels))
    data = {
        "knees": front_set.pick_from_each(),
        "labels": front_set.labels.tolist(),
        "front_of": _packed(front_set.front_of, "<u4"),
        "row_in_front": _packed(places, "<u4"),
        "decimals": {name: metric(name).decimals for name in front_set.tabled_metrics},
        "metrics": {name: _packed(front_set.values[name]) for name in front_set.tabled_metrics},
        "fronts": {index: _packed_designs(single) for index, single in enumerate(singles)},
    }
    return json.dumps(data, sort_keys=True).replace("<", "\\u003c")


def all_designs(single: FrontSet) -> Designs:
    """Of one front: its solutions, then its baselines' results."""
    (front,), bests = single.fronts, [record.best for record in single.baselines.values()]
    return Designs(
        *(np.vstack([front[n], *(b[n].values[None] for b in bests)]) for n in LINEAR_FIELDS)
    )


def _packed_designs(front_set: FrontSet) -> dict[str, Any]:
    """Weights take far less room than patterns."""
    batch, model, values = all_designs(front_set), front_set.studies[0].model, front_set.values
    designs = [batch.row(row) for row in range(batch.size)]
    levels = np.column_stack([values[f"sbl{order + 1}"] for order in range(model.harmonics)])
    strongest = (1 + levels.argmax(axis=1)).tolist()
    orders = [[0, *each.values()] for each in map(pattern.drawn_orders, values["sbl"], strongest)]
    switching = {"pulses": [pulse_boxes(design) for design in designs]}
    if rise_time := model.switch.rise_time:
        switching["ramps"] = [waveforms(design, rise_time) for design in designs]
    zones = measured_zones(model, values)

    def directions(angles: np.ndarray) -> dict[str, Any]:
        own = model.own_fields(angles)
        return {
            "x": _packed(model.angles.from_axis(angles)),
            "wavenumbers": _packed(model.wavenumbers(angles)[0]),
            "own": {"re": _packed(own.real, "<f4"), "im": _packed(own.imag, "<f4")},
            "shared": len(own) == 1,
            "polarisations": own.shape[1],
        }

    mask = None
    if wanted := pattern.Mask.of(model.beam):
        outline = _packed(model.angles.from_axis(wanted.outline))
        mask = directions(wanted.inside) | {"shape": _packed(wanted.shape), "outline": outline}
    whole = [Design.of(design, model) for design in designs]
    feeds = [excitations_chart(pattern.DesignPatterns(each, {}), among=batch) for each in whole]
    return {
        "floor": FLOOR_DB,
        "count": batch.size,
        "metrics": {name: _packed(values[name]) for name in ("sll", *zones)},
        "limits": list(map(pattern.level_limits, *(values[n] for n in ("sll", "sbl", *zones)))),
        "directions": directions(pattern.sampled_angles(batch.position)),
        "mask": mask,
        "positions": _packed(batch.position),
        "orders": orders,
        "weights": _weights(model, designs, orders),
        "band": _band(model, designs) if model.tolerances else None,
        "zones": [
            {"name": name, "labels": [zone_label(name, zone, level) for level in values[name]]}
            for name, zone in zones.items()
        ],
        "layers": {
            "switching": {layer: _joined(each) for layer, each in switching.items()},
            "excitations": {
                layer: _joined([chart.layer(layer).data for chart in feeds], "<f4")
                for layer in ("stems", "amplitude", "phase", "off")
            },
        },
        "tables": _tables(front_set, whole),
    }


def _tables(single: FrontSet, designs: list[Design]) -> dict[str, Any]:
    """Each design's file name and its table, as `pick -o` writes it."""
    origins = [{"solution": solution} for solution in single.ids.tolist()]
    origins += [origin_of(record.best) for record in single.baselines.values()]
    name = single.studies[0].name
    files = [
        (file_stem(name, origin.values()) + ".csv", format_table(design, {"study": name, **origin}))
        for design, origin in zip(designs, origins, strict=True)
    ]
    return _packed(np.frombuffer(json.dumps(files).encode(), "u1"), "|u1")


def _joined(layers: list[dict[str, np.ndarray]], dtype: str = "<f8") -> dict[str, Any]:
    """One layer's columns for every design, end to end."""
    names = list(layers[0])
    return {
        "columns": {
            name: _packed(np.hstack([each[name] for each in layers]), dtype) for name in names
        },
        "counts": _packed([len(each[names[0]]) for each in layers], "<u4"),
    }


def _band(model: Model, designs: list[DesignArrays]) -> dict[str, Any]:
    low, high = map(_packed, band.rice_offsets())
    variances = _packed([band.carrier_variances(design, model) for design in designs], "<f4")
    return {"variances": variances, "step": band.RICE_STEP, "low": low, "high": high}


def _weights(model: Model, designs: list[DesignArrays], orders: list[list[Any]]) -> dict[str, Any]:
    """The lines of each curve. Zeros are left out: of unequal frequencies, few share a line."""
    line_counts, term_counts, elements, terms = [], [], [], []
    for design, own in zip(designs, orders, strict=True):
        for order in own:
            harmonics = () if order is None else {order, -order}
            lines = [line for h in harmonics for line in model.weights(design, h)]
            line_counts.append(len(lines))
            for line in lines:
                elements.append(driven := np.flatnonzero(line))
                terms.append(line[driven])
                term_counts.append(len(driven))
    weights = np.concatenate(terms)
    return {
        "line_counts": _packed(line_counts, "<u4"),
        "term_counts": _packed(term_counts, "<u4"),
        "element": _packed(np.concatenate(elements), "<u4"),
        "re": _packed(weights.real, "<f4"),
        "im": _packed(weights.imag, "<f4"),
    }


def _packed(values: ArrayLike, dtype: str = "<f8") -> dict[str, str]:
    zipped = zlib.compress(np.asarray(values, dtype=dtype).tobytes())
    return {"dtype": dtype[1:], "zipped": base64.b64encode(zipped).decode()}
