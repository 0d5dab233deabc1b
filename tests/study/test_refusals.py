"""Whatever has no meaning is refused by name."""

import math
import re

import pytest

from tests.study.samples import COSECANT, FLAT_TOP, study
from tmaa_pareto.errors import InputError


def array(**keys):
    return {"array": keys}


def switching(strategy="vas", **keys):
    return {"switching": {"strategy": strategy, **keys}}


def baseline(**keys):
    return {"baselines": [{"algorithm": "de", "weights": {"sll": 1}} | keys]}


def placed(*positions, **keys):
    return array(elements=None, spacing=None, positions=positions, **keys)


ARRAYS = {
    "array.elements: is missing": array(elements=None),
    "array.elements: must be a whole number from 2 to 4,096, not 4097": array(elements=4097),
    "array.elements: must be a whole number from 2 to 4,096, not 7.5": array(elements=7.5),
    "array.elements: must be a whole number from 2 to 4,096, not true": array(elements=True),
    "array.spacng: unknown key 'spacng'; did you mean 'spacing'? Allowed: el": array(spacng=1),
    "array.on_time: belongs under switching": array(on_time=1),
    "array.elements: is given twice": array(Elements=6),
    "array.spacing: is missing": array(spacing=None),
    "array.spacing: must be a number from 1e-06 to 10000 wavelengths, not 0": array(spacing=0),
    "not '0,7'; write a decimal point": array(spacing="0,7"),
    "not '3 dB'; write the number alone": array(amplitude="3 dB"),
    "array.spacing: a length in mm needs the carrier frequency": array(spacing="15 mm"),
    "array.carrier: must be a frequency from 100 kHz": array(spacing="15 mm", carrier=3.5),
    "array.carrier: must be a frequency": array(carrier="3.5 furlongs"),
    "array.spacing: 10 has no unit, but stands beside 20 mm": array(
        carrier="10GHz", spacing={"min": 10, "max": "20mm"}
    ),
    "array.frequency: belongs in array.carrier": array(frequency=1e10),
    "did you mean 'carrier'": array(wavelength=0.03),
    "array.spacing: lists 6 values, but needs 5, one per gap": array(spacing=[0.5] * 6),
    "array.spacing: the aperture reaches 15000 wavelengths": array(spacing=3000),
    "array.positions: give spacing or positions, not both": array(positions=range(6)),
    "array.positions[3]: positions must rise, but 1 follows 1": placed(0, 1, 1),
    "array.positions: lists 2 values, but needs all 6": array(spacing=None, positions=[0, 1]),
    "array.positions: the array is symmetric, but": placed(0, 1, 3, symmetric=True),
    "array.positions: a difference beam is symmetric": placed(0, 1, 3) | {"beam": "difference"},
    "array.symmetric: a difference beam needs": array(symmetric=False) | {"beam": "difference"},
    "array.symmetric: must be true or false, not 'maybe'": array(symmetric="maybe"),
    "the first half suffices with `symmetric: true`": array(amplitude=[1, 1, 1]),
    "array.phase[6]: the array is symmetric, but element 1": array(symmetric=True, phase=range(6)),
    "array.amplitude[2]: must be a number of 0 or more, not -1": array(amplitude=[1, -1]),
    "array.amplitude: must be a number of 0 or more, not nan": array(amplitude=math.nan),
    "array.amplitude: nothing radiates": array(amplitude=0),
    "array.amplitude.chebyshev: 30 dB would be above": array(amplitude={"chebyshev": 30}),
    "array.amplitude: this taper is not positive": array(
        elements=40, amplitude={"taylor": -1, "nbar": 20}
    ),
    "array.amplitude.min: unknown key": array(amplitude={"chebyshev": -30, "min": 0}),
    "did you mean 'chebyshev'": array(amplitude={"chebychev": -30}),
    "array.amplitude.max: is missing": array(amplitude={"min": 0}),
    "array.amplitude.uniform: only a spacing": array(amplitude={"min": 0, "max": 1, "uniform": 1}),
}
SWITCHINGS = {
    "switching.strategy: unknown strategy 'qass'; did you mean 'qas'?": switching("qass"),
    "switching.strategy: is missing. One of vas, qas": switching(None),
    "switching.levels: is missing, and qas needs it": switching("qas"),
    "switching.levels: is missing, and sots needs it": switching("sots"),
    "switching.levels: vas has no levels; it is for qas, bots, sots": switching(levels=4),
    "switching.start: vas has no start; it is for pulse_shifting, npm": switching(start=0),
    "for npm. The carrier frequency is array.carrier": switching(frequency=1e10),
    "switching.frequency: is missing, and npm needs it": switching("npm"),
    "switching.frequency: must be a whole number": switching("npm", frequency=30.5),
    "switching.frequency: takes whole numbers": switching("npm", frequency={"chebyshev": -30}),
    "frequency.step: must be a whole": switching(
        "npm", frequency={"min": 1, "max": 4, "step": 0.5}
    ),
    "switching.levels: the limit for bots is 512": switching("bots", levels=513),
    "elements times levels is 204,800": switching("sots", levels=200) | array(elements=1024),
    "on_time: the range is reversed": switching(on_time={"min": 1, "max": 0.1}),
    "on_time.max: must be a number from 0 to 1, not 100": switching(on_time={"min": 0, "max": 100}),
    "on_time.step: 2 is larger than the range": switching(on_time={"min": 0, "max": 1, "step": 2}),
    "on_time.only: there is no element 7": switching(on_time={"min": 0, "max": 1, "only": [7]}),
    "on_time.only[1]: must be a whole number": switching(on_time={"min": 0, "max": 1, "only": [0]}),
    "on_time 0.3 of element 1 is off the lattice": switching("qas", levels=4, on_time=0.3),
    "on_time 0.2 of element 1 is off the lattice": switching("bots", levels=4, on_time=0.2)
    | array(amplitude={"chebyshev": -30}),
    "on_time: a taper is off the lattice": switching("qas", levels=4, on_time={"chebyshev": -30}),
    "switching.on_time: nothing radiates": switching(on_time=0),
    "on_time: nothing radiates": switching("bots", levels=4, on_time={"min": 0, "max": 0.2}),
}
BEAMS_AND_METRICS = {
    "beam.region: a pencil beam takes a direction": {"beam": {"region": [75, 105]}},
    "beam.direction: a flat_top beam takes a region": {"beam": FLAT_TOP | {"direction": 90}},
    "beam: a flat_top beam needs a region": {"beam": "flat_top"},
    "beam.region: region must run from low to high": {"beam": FLAT_TOP | {"region": [99, 80]}},
    "must lie on one side of broadside": {"beam": COSECANT | {"region": [80, 120]}},
    "beam.direction: must be a number from 0 to 180 degrees": {"beam": {"direction": -30}},
    "not -20. Counted from broadside, that is 110 here": {"beam": {"direction": -20}},
    "not -10 to 10. Counted from broadside, that is 80 to 100 here": {
        "beam": FLAT_TOP | {"region": [-10, 10]}
    },
    "not 120. Counted from the array axis, that is -30 here": {
        "angles": "broadside",
        "beam": {"direction": 120},
    },
    "one side of broadside (0 degrees), where the wanted level is infinite; -5 to 30": {
        "angles": "broadside",
        "beam": COSECANT | {"region": [-5, 30]},
    },
    "angles: unknown origin of angles 'brodside'; did you mean": {"angles": "brodside"},
    "harmonics: must be a whole number from 1 to 1,024": {"harmonics": 1025},
    "objectives: is missing": {"objectives": None},
    "objectives: must list 1 to 31 metrics, not 0": {"objectives": []},
    "objectives[2]: sbl is listed twice": {"objectives": ["sbl", "SRL"]},
    "objectives[1]: unknown metric 'fnwb'; did you mean 'fnbw'?": {"objectives": ["fnwb"]},
    "objectives[2]: ripple has no meaning for a pencil beam": {"objectives": ["sll", "ripple"]},
    "objectives[1]: sbl6 is beyond the study's harmonics, 5": {"objectives": ["sbl6"]},
    "constraints.hpbw: hpbw has no meaning for a difference beam": {
        "beam": "difference",
        "constraints": {"hpbw": 5},
    },
    "constraints.sll: 20 dB would be above the main beam; is a minus sign missing? Write -20": {
        "constraints": {"sll": 20}
    },
    "constraints.fnbw: must be a finite number, not inf": {"constraints": {"fnbw": math.inf}},
    "constraints.sll: must be a finite number, not nothing": {"constraints": {"sll": None}},
    "constraints.SRL: sbl is given twice": {"constraints": {"sbl": -1, "SRL": -2}},
    "goals[1].sbl: 30 dB would be above": {"goals": [{"sbl": 30}]},
    "goals[1].drr: goals are on objectives (sll, sbl, fnbw)": {"goals": [{"drr": 2}]},
    "goals[1]: needs a limit": {"goals": [{"name": "empty"}]},
    "goals[2].name: goals[1] is also called 'a'": {"goals": [{"name": "a", "sll": -9}] * 2},
    "name: must be one line with no control characters": {"name": "a\x1b[2J"},
}
RUNS = {
    "search.algorithm: unknown algorithm 'abc'": {"search": {"algorithm": "abc"}},
    "search.generations: unknown key 'generations'; did you mean 'evaluations'": {
        "search": {"generations": 100}
    },
    "search.population: must be a whole number from 4 to 10,000": {"search": {"population": 10**5}},
    "search.population: the limit for 8,192 variables is 6,103": array(elements=1024)
    | switching("bots", levels=8)
    | {"search": {"population": 10_000}},
    "search.time_limit: must be a number above 0": {"search": {"time_limit": 0}},
    "search.seeds[2]: 1 is listed twice": {"search": {"seeds": [1, 1]}},
    "A bare number counts seeds; one seed is [7]": {"search": {"seeds": 12345}},
    "baselines[1].weights.sll: must be a number of 0 or more": baseline(weights={"sll": -1}),
    "baselines[1].weights: needs at least one weight above 0": baseline(weights={"sll": 0}),
    "baselines[1].weights: is missing": baseline(weights=None),
    "baselines[1].weights.ripple: ripple has no meaning": baseline(weights={"ripple": 1}),
    "baselines[1].targets.sbl: sbl has a target but no weight": baseline(targets={"sbl": -30}),
    "baselines[1].targets.sll: 20 dB would be above": baseline(targets={"sll": 20}),
    "cannot have a target of 0": baseline(targets={"sll": 0}, relative=True),
    "baselines[1].options: unknown de option 'limit'": baseline(options={"limit": 900}),
    "baselines[1].population: de needs at least 4": baseline(population=3),
    "baselines[1].name: 'hybrid' is the name of the main search": baseline(name="hybrid"),
    "baselines[2].name: baselines[1] is also called": {"baselines": baseline()["baselines"] * 2},
}
REFUSED = ARRAYS | SWITCHINGS | BEAMS_AND_METRICS | RUNS


@pytest.mark.parametrize("message", REFUSED)
def test_one_fault_gives_one_message(message):
    with pytest.raises(InputError, match=re.escape(message)) as refusal:
        study(**REFUSED[message])
    assert "\n" not in str(refusal.value)


def test_the_largest_array_is_accepted():
    assert len(study(array={"elements": 4096}).space.variables) == 4096
