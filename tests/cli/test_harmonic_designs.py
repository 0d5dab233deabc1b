"""The commands that take one design or a front, with switch states and beams on harmonics."""

import json
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner

import tmaa_pareto as tp
from tests.made_fronts import made_result
from tests.planar_designs import grid
from tests.random_designs import staircase
from tmaa_pareto.analysis.front.bounds import Bound
from tmaa_pareto.analysis.front.merging import merge
from tmaa_pareto.analysis.front.starts import read_start
from tmaa_pareto.antenna.waveforms.coding import coding_matrix
from tmaa_pareto.cli.main import main
from tmaa_pareto.fronts.schema import design_dataset, designs_of

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

IDENTITY = "sequence\n" + "".join("0" * n + "1" + "0" * (7 - n) + "\n" for n in range(8))
STAIRCASE = {"strategy": "staircase", "states": 4, "on_time": {"min": 0.1, "max": 1}}
CODED = {"strategy": "bots", "states": 2, "levels": 8}
TWO_BEAMS = [{"harmonic": 0}, {"harmonic": 1, "direction": 75.5}]


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def tmaa(words):
    result = CliRunner().invoke(main, words.split(), catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result


def study_of(switching, **keys):
    array = {"elements": 8, "spacing": 0.5}
    return tp.Study(array=array, switching=switching, objectives=["sll", "sbl"], **keys)


def table(text):
    Path("t.csv").write_text(f"# spacing: 0.5\n{text}")
    return "t.csv"


def test_evaluate_lists_the_strongest_harmonics_of_a_staircase():
    path = table("# states: 4\n# beams: harmonic=1\n# angles: broadside\nsequence\n" + "0123\n" * 8)
    rows = [line.split() for line in tmaa(f"evaluate {path}").stdout.splitlines()]
    first = rows.index(["+1", "0.00", "0.0", "81.057", "beam"])
    assert rows[first + 1 : first + 3] == [
        ["-3", "-9.54", "0.0", "9.006"],
        ["+5", "-13.98", "0.0", "3.242"],
    ]
    assert "sbl2" not in [row[0] for row in rows if row]
    printed = json.loads(tmaa(f"evaluate {path} --harmonics 3 --json").stdout)
    assert [entry["harmonic"] for entry in printed["spectrum"]] == list(range(-3, 4))
    silent = {"harmonic": 0, "level": -120, "direction": None, "power": 0}
    assert printed.pop("spectrum")[3] == pytest.approx(silent)
    assert printed == tp.evaluate(tp.read_table(path, harmonics=3))


def test_several_beams_have_a_row_each():
    path = table(f"# states: 2\n# beams: 0 at 90; -2 at 120\n{IDENTITY}")
    printed = tmaa(f"evaluate {path}")
    rows = [line.split()[:3] for line in printed.stdout.splitlines()]
    assert "_beam" not in printed.stdout
    assert ["1", "0", "-12.80"] in rows and ["2", "-2", "-12.80"] in rows
    assert ["-2", "0.00", "120.0"] in rows


def test_the_spectrum_in_python_has_each_kind_of_direction():
    found = tp.spectrum(table(f"# states: 2\n# harmonics: 3\n{IDENTITY}"))
    assert list(found) == ["harmonic", "level", "direction", "power"]
    expected = np.degrees(np.arccos(found["harmonic"] / 4))
    assert found["direction"].tolist() == pytest.approx(expected.tolist(), abs=0.002)
    planar = tp.spectrum(grid(direction=(30, 45))).set_index("harmonic")
    assert planar.loc[0, ["level", "theta", "phi"]].tolist() == pytest.approx([0, 30, 45], abs=0.01)
    assert tp.spectrum(grid(on_time=np.ones(24)))["theta"].count() == 1


def test_patterns_and_drives_begin_with_the_wanted_harmonics():
    notes = "# states: 2\n# beams: -2 at 120; 0 at 90\n# ignore_harmonics: 1\n# harmonics: 2\n"
    path = table(notes + IDENTITY)
    levels = tp.pattern(path).filter(like="level")
    assert list(levels) == ["level_hm2", "level_h0", "level_hm1", "level_h2"]
    assert levels.max().tolist()[:2] == pytest.approx([0, tp.evaluate(path)["imbalance"]], abs=1e-3)
    assert tp.excitations(path) == pytest.approx(tp.excitations(path, harmonic=-2))


def test_a_study_gives_its_states_to_a_table_that_has_as_many_or_names_none():
    measured = [{"phase": -102, "loss": 0.8}, {"phase": 94, "loss": 0.4}]
    study = study_of(CODED | {"states": measured}, beams=TWO_BEAMS)
    noted = "# states: phase=-102 loss=0.8; phase=94 loss=0.4\n# beams: 0 at 90; 1 at 75.5\n"
    expected = tp.evaluate(table(f"{noted}# harmonics: 16\n{IDENTITY}"))
    assert tp.evaluate(table(IDENTITY), study) == expected
    assert tp.evaluate(table(f"# states: 2\n{IDENTITY}"), study) == expected
    with pytest.raises(tp.InputError, match="have 4 states, and the study's have 2"):
        tp.evaluate(table(f"# states: 4\n{IDENTITY}"), study)
    with pytest.raises(tp.InputError, match="have no states"):
        tp.evaluate(table("on_time\n" + "0.5\n" * 8), study)


def test_a_design_keeps_its_states_and_its_beam_under_a_study_that_has_neither():
    design = staircase(np.ones(8), 4)
    with pytest.warns(UserWarning, match=r"its own pencil beam on harmonic \+1"):
        assert tp.evaluate(design, study_of({"strategy": "vas"})) == tp.evaluate(design)


@pytest.mark.parametrize(("note", "states", "step"), [("", 2, 1), ("# states: 2\n", 4, 2)])
def test_a_coding_matrix_is_a_start(note, states, step):
    study, said = study_of(CODED | {"states": states}, beams=TWO_BEAMS), []
    starts = read_start(study, table(note + IDENTITY), said.append)
    assert coding_matrix(designs_of(starts).row(0)).tolist() == (step * np.eye(8)).tolist()
    assert not [remark for remark in said if "constraints" not in remark]


def test_a_start_is_steered_to_the_studys_harmonic_beam():
    study, said = study_of(STAIRCASE, beam={"direction": 60}), []
    taper = table("on_time\n" + "0.5\n0.8\n1\n1\n1\n1\n0.8\n0.5\n")
    first = read_start(study, taper, said.append)
    assert first["pointing_loss"].item() < 1e-6
    assert "starts are delayed" in said[0]
    first.isel(solution=0).tmaa.write_table("first.csv")
    moved = read_start(study_of(STAIRCASE, beam={"direction": 110}), "first.csv", said.append)
    assert (moved["pointing_loss"].item(), moved["sll"].item()) == pytest.approx(
        (0, first["sll"].item()), abs=1e-4
    )
    read_start(study, "first.csv", pytest.fail)
    with pytest.raises(tp.InputError, match="have 4 states, but the study's have none"):
        read_start(study_of({"strategy": "vas"}), "first.csv", said.append)


def test_a_design_with_a_silent_beam_is_no_start_and_no_solution():
    study = study_of(CODED, beam={"harmonic": 1})
    path = table("sequence\n" + "01010101\n" * 8)
    with pytest.raises(tp.InputError, match=r"nothing in it radiates on harmonic \+1"):
        read_start(study, path, print)
    batch = tp.read_table(table("# states: 2\nsequence\n" + "01010101\n" * 8)).as_batch()
    silent = design_dataset(study, batch, study.model.measure(batch, study.model.metrics))
    assert merge(study, [silent]).sizes["solution"] == 0


def test_a_bound_is_claimed_only_where_free_phases_cannot_beat_it():
    assert np.isfinite(Bound.of(study_of(STAIRCASE)).at(45))
    assert np.isnan(Bound.of(study_of(STAIRCASE, beam={"direction": 75})).at(45))
    assert Bound.of(study_of(CODED, beams=TWO_BEAMS)) is None


def test_fronts_that_ignore_other_harmonics_are_not_compared():
    points = [[(-20, -10), (-15, -12)]]
    one, other = (
        made_result(points, objectives=("sll", "sbl"), ignore_harmonics=h) for h in ([], [1])
    )
    assert "leaves out other harmonics" in " ".join(tp.compare(one, other).notes)
