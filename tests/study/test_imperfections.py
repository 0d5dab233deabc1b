"""The keys for real switches, tolerances and zones."""

import pytest

import tmaa_pareto as tp
from tmaa_pareto.antenna.tolerances.errors import Tolerances
from tmaa_pareto.antenna.waveforms.switch import Switch
from tmaa_pareto.antenna.zones import MAX_ZONES, Zone
from tmaa_pareto.errors import InputError


def study(switch=None, **keys):
    usual = {"array": {"elements": 16, "spacing": 0.5}, "objectives": ["sll", "sbl", "fnbw"]}
    return tp.Study(**usual | keys, switching={"strategy": "vas"} | (switch or {}))


def real():
    return study(
        {"isolation": 30, "leakage_phase": 40, "rise_time": "10ns", "modulation_frequency": "2MHz"},
        angles="broadside",
        zones=[{"region": [20, 30], "lines": "all"}, {"region": -40}],
        tolerances={"amplitude": 0.25, "phase": 2, "yield": 0.95},
        objectives=["sll_built", "sbl_built", "zone1"],
        constraints={"zone2": -40},
        goals=[{"sll_built": -20, "zone1": -30}],
        baselines=[{"algorithm": "de", "weights": {"sll_built": 1, "zone2": 1}}],
    )


def test_the_keys_reach_the_model():
    model = real().model
    assert model.switch == Switch(30, 40, 0.02)
    assert model.modulation_frequency == 2e6
    assert model.tolerances == Tolerances(0.25, 2, 0, 0.95)
    assert model.zones == (Zone((60, 70), "all"), Zone((130, 130), "beam"))


def test_the_mapping_gives_the_study_back():
    mapping = real().to_mapping()
    assert mapping["tolerances"]["yield"] == 0.95
    assert tp.Study(**mapping) == real()


def test_zones_stay_where_they_are_when_angles_are_counted_otherwise():
    assert real().replace(angles="axis").model.zones == real().model.zones


def test_a_study_without_them_does_not_mention_them():
    mapping = study().to_mapping()
    assert mapping["switching"] == {"strategy": "vas"}
    assert not {"zones", "tolerances"} & set(mapping)


NPM = {"strategy": "npm", "frequency": {"min": 1, "max": 20}}
SHAPED = {"shape": "flat_top", "region": [70, 110], "transition": 8}


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"switch": {"isolation": -30}}, "switching.isolation: .* an isolation of 30"),
        ({"switch": {"isolation": 0.01}}, "switching.isolation: .* is 40 dB"),
        ({"switch": {"leakage_phase": 10}}, "switching.leakage_phase: .* needs `isolation`"),
        ({"switch": {"rise_time": 10}}, "switching.rise_time: .* write 10ns"),
        ({"switch": {"rise_time": -0.1}}, "switching.rise_time: must be 0 or more"),
        ({"switch": {"rise_time": "10ns"}}, "switching.rise_time: .* give modulation_frequency"),
        ({"switch": {"rise_time": "2us", "modulation_frequency": 1e6}}, "rise_time: .* 1 us at"),
        ({"switch": {"rise_time": "9ns", "modulation_frequency": "x"}}, "^switching.modulation_f"),
        ({"switch": NPM | {"rise_time": 0.06}}, "switching.rise_time: .* fastest element"),
        ({"tolerances": {"phase": 2, "yield": 90}}, "tolerances.yield: .* write 0.9"),
        ({"tolerances": {"phase": 2, "yield": "90%"}}, "tolerances.yield: .* write 0.9"),
        ({"tolerances": {"phase": 2, "yield": 1}}, "tolerances.yield: .* every array"),
        ({"tolerances": {"yield": 0.9}}, "tolerances: needs an amplitude"),
        ({"tolerances": {"amplitude": 5}}, "tolerances.amplitude: .* 0.42 dB"),
        ({"tolerances": {"phase": 45}}, "tolerances.phase: must be from 0 to 20"),
        ({"tolerances": {"timing": "1ns"}}, "tolerances.timing: .* 0.001"),
        ({"objectives": ["sll_built"]}, "needs the study's `tolerances`"),
        ({"zones": {"region": 30}, "constraints": {"zone2": -40}}, "zone2 is beyond"),
        ({"zones": [{"direction": 30}]}, "direction.*'region'"),
        ({"zones": [{"region": [-30, -20]}]}, r"zones\[1\].region: .* 110 to 120 here"),
        ({"zones": [{"region": [30, 20]}]}, r"write \[20, 30\]"),
        ({"zones": [{"region": 20}, {"region": [85, 95]}]}, r"zones\[2\].* covers the main beam"),
        ({"zones": [{"region": [100, 130], "lines": "all"}], "beam": SHAPED}, "covers the main"),
        ({"zones": [{"region": 20}] * (MAX_ZONES + 1)}, f"the limit is {MAX_ZONES}"),
    ],
)
def test_impossible_values_are_refused_by_name(keys, words):
    with pytest.raises(InputError, match=words):
        study(**keys)


def test_sidebands_may_be_kept_out_of_the_main_beam():
    assert "zone1" in study(zones=[{"region": [85, 95], "lines": "sidebands"}]).model.metrics
