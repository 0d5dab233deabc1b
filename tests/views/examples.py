"""Small fronts of measured designs, made without a search."""

import numpy as np

import tmaa_pareto as tp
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
