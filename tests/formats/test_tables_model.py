"""The notes that hold a switch, tolerances and zones."""

import pytest
from scipy.io import loadmat

import tmaa_pareto as tp
from tests.study.test_imperfections import real
from tmaa_pareto.antenna.model import Model
from tmaa_pareto.antenna.waveforms.switch import Switch


@pytest.fixture
def design():
    return tp.Design.of(tp.Design([0.5, 1, 0.5], spacing=0.5), real().model)


def with_note(tmp_path, note):
    (path := tmp_path / "design.csv").write_text(f"# spacing: 0.5\n{note}\non_time\n0.5\n1\n")
    return tp.read_table(path)


@pytest.mark.parametrize("name", ["design.csv", "design.json"])
def test_the_model_comes_back(design, tmp_path, name):
    tp.write_table(design.replace(phase=10), tmp_path / name, {"switch": "isolation=3"})
    assert tp.read_table(tmp_path / name).model == design.model
    assert tp.read_table(tmp_path / name, angles="axis").model.zones == design.model.zones


def test_matlab_gets_the_zones(design, tmp_path):
    tp.write_table(design, tmp_path / "design.mat")
    zones = loadmat(tmp_path / "design.mat", simplify_cells=True)["zones"]
    assert [zone["region"].tolist() for zone in zones] == [[20, 30], [-40, -40]]


def test_a_note_may_be_written_by_hand(tmp_path):
    note = '"# Switch: isolation = 25,5; rise_time=10 ns modulation_frequency=2 MHz";;'
    assert with_note(tmp_path, note).model.switch == Switch(25.5, 0, 0.02)


@pytest.mark.parametrize("remark", ["switch: SPST, Vc=3 V", "tolerances: 5 %", "zones: all over"])
def test_remarks_that_begin_alike_stay_remarks(tmp_path, remark):
    assert with_note(tmp_path, f"# {remark}").model == Model()


@pytest.mark.parametrize(
    ("note", "cause"),
    [
        ("switch: isolation=-30", "switch.isolation: .* an isolation of 30"),
        ("switch: isolation=30 rise_tme=0.1", "did you mean 'rise_time'"),
        ("tolerances: phase=2 yield=90", "write 0.9"),
        ("zones: beam 10 to 200", "from 0 to 180"),
        ("zones: beam 10; 20", "a zone is written as"),
    ],
)
def test_a_wrong_note_is_refused_with_its_line(tmp_path, note, cause):
    with pytest.raises(tp.InputError, match=f"design.csv:2: .*{cause}"):
        with_note(tmp_path, f"# {note}")
