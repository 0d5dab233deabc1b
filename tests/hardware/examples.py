"""Designs and fronts to export, made without a search."""

import numpy as np

from tests.random_designs import staircase
from tmaa_pareto.antenna.beams import Beam
from tmaa_pareto.antenna.design import Design
from tmaa_pareto.antenna.waveforms.coding import pulses_of
from tmaa_pareto.fronts.schema import design_dataset
from tmaa_pareto.study import Study

# Mandal, Mukherjee, Mandal, Das: Pattern Synthesis in Time-Modulated Arrays Using Heuristic
# Approach, IntechOpen, 2019, Tables 2 and 4. Table 2's last value is missing in print.
TABLE_2_TICKS = [10, 3, 1, *[10] * 19, 9, 9, 1, 1, 1, 9, 1, 9]
TABLE_2 = Design(np.array(TABLE_2_TICKS) / 10, spacing=0.7)


def mirrored(half):
    return [*half, *half[::-1]]


TABLE_4 = Design(
    mirrored([0.65, 0.95, 0.95, 1, 1, 1, 1, 1, 1, 1]),
    amplitude=mirrored([0.2, 0.325, 0.475, 0.525, 0.675, 0.975, 1, 0.8, 0.6, 0.7]),
    phase=mirrored([-33.75, -22.5, 0, 33.75, 67.5, 90, 112.5, 135, -180, -146.25]),
    spacing=0.5,
    beam=Beam("flat_top", region=(75, 105), transition=8),
)

TAPER = [0.263, 0.432, 0.671, 0.884, 0.997, 0.997, 0.884, 0.671, 0.432, 0.263]
UNEVEN = Design([0.31, 0, 0.68, 1, 0.94, 1, 0.77, 0.52, 0.04], spacing=0.6)
SHIFTED = Design(
    [0.31, 0, 0.68, 1, 0.94, 0.47], start=[0.85, 0, 0.52, 0, 0.3, 0.11], spacing=0.6, phase=10
)
SEVERAL_PULSES = Design(
    [[0.13, 0.21], [0.3, 0.22, 0.19], [1], [0], [0.27, 0.4]],
    start=[[0.5, 0.9], [0.02, 0.7, 0.41], [0], [0], [0.1, 0.37]],
    spacing=0.6,
)
SEVERAL_RATES = Design(
    [0.33, 1, 0.71, 0.52, 0.8], start=[0.1, 0, 0.9, 0, 0.4], frequency=[2, 3, 4, 3, 2], spacing=0.6
)
STAIRCASE = staircase(
    TAPER, 4, 0.5 * np.cos(np.radians(65)) * np.arange(10), beam=Beam(direction=65, harmonic=1)
)
TWO_STATES = Design(
    [[0.61, 0.39], [0.83, 0.17], [1], [0.78, 0.22], [0.57, 0.43]],
    start=[[0.9, 0.51], [0.1, 0.93], [0], [0.31, 0.09], [0, 0.57]],
    state=[[0, 1], [0, 1], [0], [0, 1], [0, 1]],
    states=[0, 180],
    spacing=0.5,
)
_MATRIX = [[0, 0, 1, 2, 3, -1], [3, 0, 0, 1, 2, 2], [-1] * 6, [2] * 6, [1, 2, 3, 0, -1, 1]]
CODED = Design(**pulses_of(_MATRIX)._asdict(), states=4, spacing=0.5, beam=Beam(harmonic=1))


def study_with(switching=None, array=None, **keys):
    return Study(
        array={"elements": 10, "spacing": 0.6} | (array or {}),
        switching={"strategy": "vas"} | (switching or {}),
        **{"objectives": ["sll", "sbl", "fnbw"]} | keys,
    )


def front_of(study, designs):
    values = study.model.measure(designs, study.model.metrics)
    return design_dataset(study, designs, values)


def front_with(study, on_time, **arrays):
    """A front of one given design."""
    design = Design(on_time, spacing=0.6, beam=study.beam, harmonics=study.harmonics, **arrays)
    return front_of(study, design.as_batch())


def random_front(study, count=3, seed=0):
    vectors = study.space.variables.sample(count, np.random.default_rng(seed))
    return front_of(study, study.space.decode(vectors))
