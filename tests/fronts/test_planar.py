from pathlib import Path

import pytest

import tmaa_pareto as tp
from tmaa_pareto.fronts.schema import held_metrics

# It must never be written again: every later release has to open it.
STORED = Path(__file__).with_name("format-2-planar.nc")
FINGERPRINT = "5b34c1d5002387623770dd541b7d40cfb9b7f09f33ecb0f7d83848ee28b07c40"


@pytest.fixture(scope="module")
def front():
    return tp.open_front(STORED)


def test_a_planar_front_keeps_its_study_and_its_coordinates(front):
    study = front.tmaa.study
    assert study.fingerprint() == FINGERPRINT
    assert study.model.groups == ((0, 3), (7, 10))
    design = front.tmaa.design(0)
    assert design.coordinates == pytest.approx(study.space.array.planar_coordinates)
    assert design.amplitude == pytest.approx(study.space.array.amplitude.low)
    assert "position_y" in front.tmaa.runs[0].front


@pytest.mark.filterwarnings("ignore::tmaa_pareto.advice.design.DesignWarning")
def test_its_designs_still_give_their_metrics(front):
    measured = tp.evaluate(front.tmaa.design(2))
    assert {"fnbw_x", "zone1", "switches"} <= measured.keys()
    stored = {name: front[name][2].item() for name in held_metrics(front)}
    assert {name: measured[name] for name in stored} == pytest.approx(stored, abs=0.01)


def test_it_is_not_whole_without_position_y(front, tmp_path):
    front.drop_vars("position_y").to_netcdf(tmp_path / "cut.nc", engine="h5netcdf")
    with pytest.raises(tp.InputError, match="lacks position_y"):
        tp.open_front(tmp_path / "cut.nc")
