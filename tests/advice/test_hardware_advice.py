import pytest

from tests.study.test_imperfections import real, study
from tmaa_pareto.advice.study import advise
from tmaa_pareto.analysis.comparison.comparability import _why_not_comparable

ERRORS = {"amplitude": 0.25, "phase": 2}
BUILT = {"tolerances": ERRORS, "objectives": ["sll_built", "sbl_built", "fnbw"]}
RAMP = {"rise_time": 0.05}


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"switch": RAMP}, "pulses and gaps can be shorter"),
        ({"switch": RAMP | {"on_time": {"min": 0.1, "max": 1}}}, "gaps can be shorter"),
        ({"switch": RAMP | {"strategy": "qas", "levels": 32}}, "at most 20 levels"),
        ({"switch": {"rise_time": 1e-8, "on_time": {"min": 0.1, "max": 0.9}}}, "write 10 ns"),
        ({"zones": [{"region": 40}]}, "zone1 is measured, but the search ignores it"),
        ({"tolerances": ERRORS}, "ignores the tolerances"),
        (BUILT | {"constraints": {"sll": -50}}, "sll: -50 is far below"),
        ({"zones": [{"region": [95, 99]}], "constraints": {"zone1": -30}}, "82.8 to 97.2"),
    ],
)
def test_one_warning(keys, words):
    (warning,) = advise(study(**keys))
    assert words in warning


@pytest.mark.parametrize(
    "keys",
    [
        BUILT | {"goals": [{"sll_built": -30}]},
        {"switch": RAMP | {"on_time": {"min": 0.05, "max": 0.95}}},
        {"switch": RAMP | {"on_time": {"min": 0, "max": 1, "step": 0.05}}},
        {"switch": RAMP | {"strategy": "bots", "levels": 20}},
        {"zones": [{"region": [98, 110]}], "constraints": {"zone1": -30}},
    ],
)
def test_no_warning(keys):
    assert advise(study(**keys)) == []


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"switching": "vas"}, "their switches differ"),
        ({"tolerances": ERRORS}, "sll_built is for other tolerances"),
        ({"zones": [{"region": 25}, {"region": -40}]}, "zone1 is another zone"),
        ({"harmonics": 9}, "sbl_built covers 5 harmonics"),
    ],
)
def test_metrics_that_mean_different_things_are_not_compared(changes, reason):
    assert reason in _why_not_comparable(real(), real().replace(**changes))
    assert _why_not_comparable(real(), real().replace(angles="axis")) is None
