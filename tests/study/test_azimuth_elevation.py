"""Directions in azimuth and elevation are refused, with their theta and phi."""

import re

import pytest

import tmaa_pareto as tp
from tests.study.test_planar import grid, study

ANGLES = {"azimuth": 20, "elevation": 10}
BOTH = r"write \{theta: 22.27, phi: 27.27\}.* write \{theta: 80, phi: 20\}"


@pytest.mark.parametrize(
    "keys",
    [
        {"beam": {"direction": ANGLES}},
        {"beam": ANGLES},
        {"beam": {"direction": {"Az": 20, "EL": 10}}},
        {"zones": [{"region": ANGLES}]},
        {"zones": [ANGLES]},
    ],
)
def test_a_study_is_given_the_numbers_of_both_conventions(keys):
    with pytest.raises(tp.InputError, match=BOTH) as refusal:
        study(grid(), **keys)
    assert "did you mean" not in str(refusal.value).lower()


@pytest.mark.parametrize(
    ("region", "words"),
    [
        ({"az": -20, "el": -10}, "write {theta: 22.27, phi: -152.73}"),
        ({"az": 0, "el": 0}, "write {theta: 0, phi: 0}"),
        ({"az": [20, 30], "el": [0, 10]}, "within {theta: [20, 31.47], phi: [0, 27.27]}"),
        ({"az": [-30, -20], "el": [-10, 10]}, "within {theta: [20, 31.47], phi: ["),
        ({"az": [-20, 20], "el": [-10, 10]}, "within {theta: [0, 22.27], phi: [0, 360]}"),
        ({"az": 120, "el": 10}, "behind the array"),
        ({"theta": 30, "azimuth": 45}, "An azimuth in the array's plane is phi"),
        ({"az": "left"}, "cos(theta) = cos(az) cos(el)"),
    ],
)
def test_regions_and_odd_cases(region, words):
    with pytest.raises(tp.InputError, match=re.escape(words)):
        study(grid(), zones=[{"region": region}])


def test_options_notes_and_beams_are_told_the_same(tmp_path):
    path, rows = tmp_path / "d.csv", "position,position_y,on_time\n0,0,1\n0.5,0,1\n0,0.5,1\n"
    path.write_text(rows)
    with pytest.raises(tp.InputError, match=BOTH):
        tp.read_table(path, direction="az=20,el=10")
    path.write_text(f"# direction: azimuth=20 elevation=10\n{rows}")
    with pytest.raises(tp.InputError, match=BOTH):
        tp.read_table(path)
    with pytest.raises(tp.InputError, match=BOTH):
        tp.Beam(direction=ANGLES)
