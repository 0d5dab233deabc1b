"""Small fronts of measured designs, made without a search."""

import numpy as np

import tmaa_pareto as tp
from tmaa_pareto.antenna.arrays import Designs
from tmaa_pareto.fronts.dominance import non_dominated
from tmaa_pareto.fronts.schema import design_dataset, minimised_of

MARKUP = "<img src=x onerror=alert(1)></script><b>$$a$$ {b}</b>"
FLAT_TOP = {"shape": "flat_top", "region": [75, 105], "transition": 8}
COSECANT = {"shape": "cosecant_squared", "region": [98, 125], "transition": 8}
REAL = {
    "switching": {"strategy": "pulse_shifting", "isolation": 30, "rise_time": 0.05},
    "tolerances": {"amplitude": 0.25, "phase": 2, "timing": 0.002},
    "zones": [{"region": [118, 124], "lines": "all"}, {"region": [50, 50]}],
}


def study(**changes):
    keys = {
        "name": "small",
        "array": {"elements": 12, "spacing": 0.7},
        "switching": {"strategy": "vas", "on_time": {"min": 0.1, "max": 1}},
        "objectives": ["sll", "sbl", "fnbw"],
    }
    return tp.Study(**keys | changes)


def measured(study, vectors):
    designs = study.space.decode(np.asarray(vectors, dtype=float))
    values = study.model.measure(designs, study.model.metrics)
    return design_dataset(study, designs, values)


def sampled_front(count=300, **changes):
    """The best of some random designs. Its ids have gaps, as those of a selection do."""
    chosen = study(**changes)
    front = measured(chosen, chosen.space.variables.sample(count, np.random.default_rng(0)))
    return front.isel(solution=non_dominated(minimised_of(front, chosen.objectives)))


def front_with_floor(**changes):
    """Tapers of growing depth. The first is uniform, so its SBL is at the floor."""
    depths = np.linspace(0, 0.85, 18)[:, None]
    vectors = 1 - depths * np.linspace(-1, 1, 12) ** 2
    return measured(study(objectives=["sll", "sbl"], **changes), vectors)


def five_objectives(**changes):
    return sampled_front(
        60,
        array={"elements": 12, "spacing": 0.5, "phase": {"min": -180, "max": 180}},
        switching={"strategy": "pulse_shifting"},
        beam=COSECANT,
        objectives=["sll", "sbl", "fnbw", "ripple", "sideband_power"],
        **changes,
    )


def planar_front(count=8, columns=6, rows=4, **changes):
    """Round tapers of growing depth, the last with its corners off. Pulses start at random."""
    keys = {
        "name": "plane",
        "array": {"grid": {"columns": columns, "rows": rows, "spacing": 0.5}},
        "switching": {"strategy": "pulse_shifting"},
        "harmonics": 3,
    }
    chosen = study(**keys | changes)
    drawn = chosen.space.decode(chosen.space.variables.sample(count, np.random.default_rng(0)))
    coordinates = drawn.coordinates[0]
    radius = np.linalg.norm(
        (coordinates - coordinates.mean(axis=0)) / np.ptp(coordinates, axis=0), axis=1
    )
    on_time = (1 - np.linspace(0, 2.1, count)[:, None] * radius**2).clip(0)[..., None]
    designs = Designs(
        **drawn.arrays | {"on_time": on_time, "start": np.where(on_time > 0, drawn.start, 0)}
    )
    return design_dataset(chosen, designs, chosen.model.measure(designs, chosen.model.metrics))


STEERED_PLANE = {
    "beam": {"direction": {"theta": 30, "phi": 45}},
    "tolerances": {"amplitude": 0.25, "phase": 2},
    "zones": [
        {"region": {"theta": [40, 55], "phi": [140, 180]}, "lines": "all"},
        {"region": {"theta": [50, 50], "phi": [-60, -60]}},
    ],
}
EDGE_CASES = {
    "one objective": lambda: sampled_front(objectives=["sll"]),
    "one solution": lambda: sampled_front().isel(solution=[0]),
    "only the floor": lambda: front_with_floor().isel(solution=[0]),
    "some at the floor": front_with_floor,
    "five objectives": five_objectives,
    "maximised": lambda: sampled_front(objectives=["directivity", "sll", "switches"]),
    "cosecant": lambda: sampled_front(
        objectives=["ripple", "sbl"], switching={"strategy": "pulse_shifting"}, beam=COSECANT
    ),
    "from broadside": lambda: sampled_front(
        angles="broadside",
        array={
            "elements": 12,
            "spacing": "15mm",
            "carrier": "10GHz",
            "phase": {"min": 0, "max": 90},
        },
        objectives=["ripple", "sbl"],
        beam=COSECANT | {"region": [10, 40]},
    ),
    "npm": lambda: sampled_front(
        objectives=["sll", "sbl"], switching={"strategy": "npm", "frequency": {"min": 2, "max": 6}}
    ),
    "real hardware": lambda: sampled_front(
        **REAL, objectives=["sll_built", "sbl", "fnbw"], constraints={"zone2": -3}
    ),
    "bots": lambda: sampled_front(switching={"strategy": "bots", "levels": 6}, beam=FLAT_TOP),
}


def switched_front(count=12, **changes):
    """Random designs of a study with states or harmonic beams, whatever their merit."""
    chosen = study(**{"array": {"elements": 8, "spacing": 0.5}} | changes)
    return measured(chosen, chosen.space.variables.sample(count, np.random.default_rng(0)))


STAIRCASE = {"strategy": "staircase", "states": 4, "on_time": {"min": 0.6, "max": 1}}
SWITCHED_CASES = {
    "staircase": lambda: switched_front(
        switching=STAIRCASE | {"start": 0, "rise_time": 0.03, "isolation": 20},
        beam={"harmonic": 1, "direction": 60},
        zones=[{"region": [120, 130], "lines": [1, -3]}],
    ),
    "flat top": lambda: switched_front(
        switching={"strategy": "pulse_shifting"},
        beams=[{"harmonic": 0}, {"harmonic": -1, **FLAT_TOP}],
        ignore_harmonics=[1],
    ),
    "coding": lambda: switched_front(
        switching={"strategy": "bots", "states": 4, "levels": 8},
        beams=[{"harmonic": 1, "direction": 65}, {"harmonic": -2, "direction": 120}],
    ),
    "planar": lambda: switched_front(
        6,
        array={"grid": {"columns": 5, "rows": 4, "spacing": 0.5}},
        switching=STAIRCASE | {"start": 0},
        beam={"harmonic": 1, "direction": {"theta": 30, "phi": 45}},
        zones=[{"region": {"theta": [40, 55], "phi": [140, 180]}, "lines": [-3]}],
    ),
}
