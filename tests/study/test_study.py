import copy
import json
import pickle
import subprocess
import sys

import pytest
from ruamel.yaml import YAML

from tests.study.samples import EVERY_KEY, keys, study
from tmaa_pareto.antenna.beams import Beam
from tmaa_pareto.errors import InputError
from tmaa_pareto.study import Study

FULL = Study(**YAML(typ="safe").load(EVERY_KEY))


def test_defaults():
    built = study(goals=[{"sll": -20}], baselines=[{"algorithm": "abc", "weights": {"sll": 1}}])
    assert (built.name, built.beam, built.harmonics) == ("study", Beam("pencil", 90), 5)
    assert (built.array.symmetric, built.array.amplitude, built.array.phase) == (False, 1, 0)
    assert built.search.to_mapping() == {"algorithm": "hybrid", "seeds": [1]}
    assert (built.goals[0].name, built.goals[0].limits) == ("goal-1", {"sll": -20})
    (baseline,) = built.baselines
    assert (baseline.name, baseline.exponent, baseline.seeds) == ("abc", 2, (1,))


@pytest.mark.parametrize(
    ("strategy", "levels", "harmonics"), [("qas", 10, 5), ("bots", 10, 20), ("sots", 2, 5)]
)
def test_repeated_pulses_get_more_harmonics(strategy, levels, harmonics):
    assert study(switching={"strategy": strategy, "levels": levels}).harmonics == harmonics


def test_a_difference_beam_makes_the_array_symmetric():
    built = study(array={"amplitude": [0.5, 1, 1]}, beam="difference")
    assert built.array.symmetric and len(built.space.variables) == 3


def test_seeds_are_a_count_or_a_list():
    assert study(search={"seeds": 3}).search.seeds == (1, 2, 3)
    assert study(search={"seeds": [2**63 - 1, 0]}).search.seeds == (2**63 - 1, 0)


def test_a_study_survives_json_and_pickling():
    assert Study(**json.loads(json.dumps(FULL.to_mapping()))) == FULL
    assert pickle.loads(pickle.dumps(FULL)) == FULL
    assert eval(repr(FULL)) == FULL


def test_a_refusal_survives_pickling():
    with pytest.raises(InputError) as refusal:
        Study()
    assert str(pickle.loads(pickle.dumps(refusal.value))) == str(refusal.value)


def test_a_study_is_frozen_and_keeps_no_hold_on_its_input():
    given = keys(constraints={"sll": -10})
    built = Study(**given)
    given["constraints"]["sll"] = built.to_mapping()["constraints"]["sll"] = -20
    assert built.constraints == {"sll": -10}
    with pytest.raises(AttributeError):
        built.harmonics = 3
    with pytest.raises(ValueError, match="frozen"):
        built.array.elements = 3


@pytest.mark.parametrize("built", [FULL, pickle.loads(pickle.dumps(FULL)), copy.deepcopy(FULL)])
def test_nothing_inside_a_study_can_be_changed(built):
    plain = study(baselines=[{"algorithm": "de", "weights": {"sll": 1}}])
    held = [built.goals[0].limits, built.constraints, plain.constraints]
    for baseline in (*built.baselines, *plain.baselines):
        held += [baseline.weights, baseline.targets, baseline.options]
    for mapping in held:
        with pytest.raises(TypeError, match="cannot be changed"):
            mapping["sll"] = -99
        with pytest.raises(TypeError, match="cannot be changed"):
            mapping.update(sll=-99)
        for copied in (mapping.copy(), copy.deepcopy(mapping), mapping | {}):
            assert type(copied) is dict and copied == mapping == json.loads(json.dumps(mapping))
    space = built.space
    for array in (space.array.spacing.low, space.switching.on_time.high, space.variables.high):
        with pytest.raises(ValueError, match="read-only"):
            array[0] = 0


def test_replace_checks_again_and_defaults_follow():
    changed = study().replace(switching={"strategy": "bots", "levels": 8}, beam=Beam("difference"))
    assert (changed.harmonics, changed.array.symmetric) == (16, True)
    assert FULL.replace(goals=FULL.goals, baselines=FULL.baselines, search=FULL.search) == FULL
    with pytest.raises(InputError, match="goals are on objectives"):
        FULL.replace(objectives=["sll"])


def test_the_fingerprint_ignores_name_seeds_and_baselines_only():
    search = FULL.search.to_mapping()
    same = [
        {"name": "other"},
        {"search": search | {"seeds": 7}},
        {"baselines": []},
        {"constraints": {"SBL2": -10.0, "directivity": "5"}},
    ]
    different = [
        {"search": search | {"evaluations": 1000}},
        {"harmonics": 4},
        {"goals": []},
        {"beam": {"direction": 81}},
        {"objectives": ["sbl", "sll", "fnbw"]},
    ]
    assert {FULL.replace(**change).fingerprint() for change in same} == {FULL.fingerprint()}
    assert len({FULL, *(FULL.replace(**change) for change in different)}) == 1 + len(different)
    assert FULL.fingerprint() not in {FULL.replace(**c).fingerprint() for c in different}


def test_reading_a_stored_study_loads_neither_scipy_nor_numba():
    bots = keys(switching={"strategy": "bots", "levels": 4})
    program = (
        "import sys; from tmaa_pareto.study import Study;"
        f"Study(**{FULL.to_mapping()}); Study(**{bots});"
        "print(sorted({'scipy', 'numba', 'pymoo'} & set(sys.modules)))"
    )
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert done.stdout == "[]\n", done.stderr


@pytest.mark.parametrize(
    ("changes", "constraints"),
    [
        ({}, {"pointing_loss": 0.02, "sll": 0.01}),
        ({"constraints": {"sll": -20}}, {"pointing_loss": 0.02, "sll": -20}),
        ({"constraints": {"pointing_loss": 1}}, {"pointing_loss": 1, "sll": 0.01}),
        ({"beam": "difference"}, {"sll": 0.01}),
        ({"array": {"elements": 6, "spacing": 0.5, "phase": 30}}, {}),
    ],
)
def test_free_phases_bring_the_constraints_that_hold_the_beam(changes, constraints):
    array = {"elements": 6, "spacing": 0.5, "phase": {"min": -20, "max": 20}}
    free = Study(array=array, switching="vas", objectives=["sll", "fnbw"]).replace(**changes)
    assert free.constraints == constraints
    assert Study(**free.to_mapping()) == free
