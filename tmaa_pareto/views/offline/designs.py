"""Every design of a front, packed for the report's script, which draws their patterns."""

import base64
import json
import zlib

import numpy as np

from tmaa_pareto.antenna.arrays import FIELDS
from tmaa_pareto.antenna.metrics import FLOOR_DB, metric
from tmaa_pareto.views.front_set import FrontSet


def packed_designs(front_set: FrontSet, first: int) -> str:
    """JSON that is safe inside a script element. Designs take far less room than patterns."""
    (front,), (study,) = front_set.fronts, front_set.studies
    results = [record.best for record in front_set.baselines.values()]

    def stacked(name: str) -> np.ndarray:
        return np.concatenate([front[name].values, *(best[name].values[None] for best in results)])

    arrays = {name: stacked(name) for name in FIELDS}
    orders = range(1, study.harmonics + 1)
    levels = np.column_stack([front_set.values[f"sbl{order}"] for order in orders])
    beam = study.beam
    data = {
        "first": first,
        "floor": FLOOR_DB,
        "angles": study.angles.value,
        "elements": front.sizes["element"],
        "pulses": front.sizes["pulse"],
        "mask": beam.region
        and {"shape": beam.shape, "region": beam.region, "edges": beam.sidelobe_edges},
        "labels": front_set.labels.tolist(),
        "strongest": (1 + levels.argmax(axis=1)).tolist(),
        "decimals": {name: metric(name).decimals for name in front_set.tabled_metrics},
        "metrics": {
            name: _packed(front_set.values[name])
            for name in {"sll", "sbl", *front_set.tabled_metrics}
        },
        "designs": {name: _packed(array) for name, array in arrays.items()},
    }
    return json.dumps(data, sort_keys=True).replace("<", "\\u003c")


def _packed(array: np.ndarray) -> str:
    return base64.b64encode(zlib.compress(array.astype("<f8").tobytes())).decode()
