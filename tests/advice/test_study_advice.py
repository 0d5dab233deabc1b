import pytest

from tests.study.samples import COSECANT, FLAT_TOP, FREE_PHASE, study
from tmaa_pareto.advice.study import advise

SHAPED = ["sll", "sbl", "ripple"]


def shaped(beam, objectives=SHAPED, **array):
    return {"beam": beam, "objectives": objectives, "array": {"elements": 20} | array}


WISE = [
    {},
    {"array": {"spacing": 0.99}},
    {"array": {"elements": 51, "amplitude": {"taylor": -50, "nbar": 9}}},
    {"array": {"spacing": {"min": 0.5, "max": 1}}},
    {"array": {"spacing": [0.5, 0.5, 3, 0.5, 0.5]}},
    {"array": {"amplitude": {"min": 0, "max": 1}}, "constraints": {"drr": 4}},
    {"objectives": ["sll", "sbl"], "constraints": {"directivity": 6}},
    {"objectives": ["sll", "sbl"], "switching": {"on_time": {"min": 0, "max": 1, "only": [1]}}},
    {"objectives": ["sbl1"], "switching": {"strategy": "pulse_shifting", "on_time": 0.5}},
    {"switching": {"strategy": "bots", "levels": 8}},
    shaped(FLAT_TOP, phase=FREE_PHASE, symmetric=True),
    shaped(COSECANT, phase=FREE_PHASE),
]
UNWISE = {
    "a spacing of 1 has a grating lobe": {"array": {"spacing": 1}},
    "keep the spacing below 0.667": {"array": {"spacing": 0.7}, "beam": {"direction": 120}},
    "spacings up to 1.2 allow grating lobes": {"array": {"spacing": {"min": 0.5, "max": 1.2}}},
    "couple strongly": {"array": {"spacing": 0.015}},
    "if you meant metres, write 0.015m, and give array.carrier": {"array": {"spacing": 0.015}},
    "if you meant millimetres, write 15mm.": {"array": {"spacing": 15, "carrier": "10GHz"}},
    "keep the spacing below 1 wavelength (29.98 mm)": {
        "array": {"spacing": "35mm", "carrier": "10GHz"}
    },
    "a beam at 30 degrees from broadside (60 from the array axis)": {
        "array": {"spacing": 0.7},
        "angles": "broadside",
        "beam": {"direction": 30},
    },
    "broadside is 90, or say `angles: broadside`": {"beam": {"direction": 0}},
    "sidelobes at -44.5 dB, not -50: nbar 4 is too low": {
        "array": {"elements": 51, "amplitude": {"taylor": -50}}
    },
    "no higher nbar reaches that on 6 elements": {"array": {"amplitude": {"taylor": -60}}},
    "nothing bounds the beamwidth": {"objectives": ["sll", "sbl"]},
    "nothing bounds the sidelobes": {"objectives": ["sbl", "fnbw"]},
    "nothing bounds the sidebands": {"objectives": ["sll", "fnbw"]},
    "a static taper that never switches": {"array": {"amplitude": {"min": 0, "max": 1}}},
    "nothing holds the beam to its shape": shaped(FLAT_TOP, ["sll", "sbl"], phase=FREE_PHASE),
    "with real excitations, the pattern is its own mirror image": shaped(COSECANT),
    "reappears from 50 to 85 degrees": shaped(COSECANT, phase=FREE_PHASE, symmetric=True),
    "all in phase give a peak": shaped(FLAT_TOP),
    "cannot fall to its sidelobes": shaped(FLAT_TOP | {"transition": 1}, phase=FREE_PHASE),
    "turn the beam to 60 degrees": {"array": {"phase": [0, -90, -180, -270, -360, -450]}},
    "with 5 objectives and no constraints": {
        "objectives": ["sll", "sbl", "hpbw", "directivity", "efficiency"]
    },
    "designs may have any sll": {"objectives": ["sbl", "fnbw"], "array": {"phase": FREE_PHASE}},
    "nothing is free": {"switching": {"on_time": 0.5}},
    "nothing that is free changes drr": {"objectives": ["sll", "sbl", "fnbw", "drr"]},
    "efficiency is never above 1": {"constraints": {"efficiency": 80}},
    "goal 'goal-1' with sll: -200 cannot be met": {"goals": [{"sll": -200}]},
    "hide its sidebands": {"switching": {"strategy": "bots", "levels": 8}, "harmonics": 2},
    "npm gains nothing": {"switching": {"strategy": "npm", "frequency": 60}},
    "fewer than 10 generations": {"search": {"population": 200, "evaluations": 500}},
}


@pytest.mark.parametrize("changes", WISE)
def test_a_sound_study_gets_no_warning(changes):
    assert advise(study(**changes)) == []


@pytest.mark.parametrize("phrase", UNWISE)
def test_one_flaw_gets_one_warning(phrase):
    (warning,) = advise(study(**UNWISE[phrase]))
    assert phrase in warning
