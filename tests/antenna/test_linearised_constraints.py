"""The linearised constraints predict what a small step does to each metric."""

import numpy as np
import pytest

from tests.random_designs import random_real_design, under
from tmaa_pareto.antenna.arrays import Designs
from tmaa_pareto.antenna.metrics import signs
from tmaa_pareto.antenna.tolerances.errors import Tolerances
from tmaa_pareto.kernels.jacobians.linearised_constraints import GRADIENT, METRIC_INDEX, SLACK

STEP = 1e-5
LEVELS = ("sll", "sbl", "zone", "sideband_power", "directivity", "efficiency", "hpbw")


@pytest.mark.parametrize("seed", range(24))
def test_linearised_constraints_predict_a_step_with_real_hardware(seed):
    design = under(random_real_design(seed), tolerances=Tolerances(0.25, 2))
    model, random = design.model, np.random.default_rng(seed)
    names = [name for name in model.metrics if name.startswith(LEVELS)]
    arrays, moves = design.as_batch().arrays, np.array([[0], [STEP]])
    if (design.phase % 180).any():  # a real design lists one lobe of each mirror pair
        arrays["phase"] = design.phase + 60 * moves * random.normal(size=design.elements)
    arrays["on_time"] = design.on_time * (1 - moves * random.random(design.elements))[..., None]
    before, after = model.measure(Designs(**arrays), names) * signs(names)
    constraints = model.linearise(Designs(**arrays), names, before)
    predicted = [
        (constraints[:, GRADIENT] - constraints[:, SLACK])[constraints[:, METRIC_INDEX] == k].max(
            initial=-np.inf
        )
        for k in range(len(names))
    ]
    wrong = {
        name: (guess, real)
        for name, guess, real, level in zip(names, predicted, after - before, before, strict=True)
        if level > -100 and guess != pytest.approx(real, rel=0.05, abs=STEP / 2)
    }
    assert wrong == {}
