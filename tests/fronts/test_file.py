import json
import pickle
import shutil
import sys
from dataclasses import astuple
from pathlib import Path

import h5py
import numpy as np
import pytest
import xarray as xr

import tmaa_pareto as tp
from tests.fronts.given import front_of, small_study
from tmaa_pareto.antenna.zones import Zone

# Written by version 0.1.0. It must never be written again: every later release has to open it.
FORMAT_1 = Path(__file__).with_name("format-1.nc")
FORMAT_2 = Path(__file__).with_name("format-2.nc")  # likewise
FORMAT_3 = Path(__file__).with_name("format-3.nc")  # likewise


@pytest.fixture
def stored(tmp_path):
    return Path(shutil.copy(FORMAT_1, tmp_path / "front.nc"))


def test_a_front_of_format_1_opens_without_unpickling(monkeypatch):
    tp.evaluate(tp.Design([1, 0.5], spacing=0.5))  # loads the kernels, whose cache is pickled
    for name in ("load", "loads", "Unpickler"):
        monkeypatch.setattr(pickle, name, None)
    front = tp.open_front(FORMAT_1)
    assert front.attrs["format_version"] == 1
    assert front.tmaa.study.objectives == ("sll", "sbl")
    assert [(run.name, run.seed) for run in front.tmaa.runs] == [("nsga2", 1), ("nsga2", 2**63 - 1)]
    assert [run.history.evaluations[-1] for run in front.tmaa.runs] == [120, 120]
    assert [(record.name, record.seed) for record in front.tmaa.baselines] == [
        ("a/b", 1),
        ("a/b", 2),
    ]
    assert [goal.met for goal in front.tmaa.goals()] == [True, False]


def test_the_designs_of_format_1_still_give_their_metrics():
    front = tp.open_front(FORMAT_1)
    own_solution = front.tmaa.runs[1].front.isel(solution=0)
    for picked in (front.tmaa.pick(), front.tmaa.pick(baseline="a/b"), own_solution):
        today = tp.evaluate(picked)
        assert today.pop("pointing_loss") == 0 and "pointing_loss" not in picked
        total = picked.efficiency * (1 - picked.sideband_power / 100)
        assert today.pop("total_efficiency") == pytest.approx(total.item(), abs=1e-6)
        for name, value in today.items():
            assert value == pytest.approx(picked[name].item(), abs=0.01)


@pytest.mark.filterwarnings("ignore:.*shorter than the ramp")
def test_a_front_of_format_2_opens_with_its_model_and_gives_its_metrics():
    front = tp.open_front(FORMAT_2)
    model = front.tmaa.study.model
    assert (front.attrs["format_version"], model.angles, model.carrier) == (2, "broadside", 3.5e9)
    assert astuple(model.switch) == (25, 40, 0.02, ()) and model.modulation_frequency == 1e6
    assert astuple(model.tolerances) == (0.25, 2, 0.001, 0.95)
    assert model.zones == (Zone((130, 140), "all"), Zone((35, 35), "beam"))
    own_solution = front.tmaa.runs[0].front.isel(solution=0)
    for picked in (front.tmaa.pick(), front.tmaa.pick(baseline="de"), own_solution):
        today = tp.evaluate(picked)
        for name in front.tmaa.table().columns:
            accuracy = 0.5 if name.endswith("_built") else 0.01  # the built levels are estimates
            assert today[name] == pytest.approx(picked[name].item(), abs=accuracy)


def test_a_front_of_format_3_opens_with_its_states_and_gives_its_metrics():
    front = tp.open_front(FORMAT_3)
    model = front.tmaa.study.model
    assert front.attrs["format_version"] == 3
    assert model.switch.states == ((-102, 0.8), (94, 0.4))
    assert (model.wanted_harmonics, model.ignored_harmonics) == ((1, -1), (0,))
    assert model.zones == (Zone((108, 112), (1,)),)
    assert front.state.dims == front.on_time.dims and (front.state == [0, 1]).all()
    for picked in (front.tmaa.pick(), front.tmaa.runs[0].front.isel(solution=0)):
        today = tp.evaluate(picked)
        for name in front.tmaa.table().columns:
            assert today[name] == pytest.approx(picked[name].item(), abs=0.01)
    with pytest.raises(tp.InputError, match="lacks state"):
        front.drop_vars("state").tmaa.pick()


@pytest.mark.filterwarnings("ignore:.*shorter than the ramp")
def test_an_older_front_takes_another_seed_and_becomes_format_3(tmp_path):
    path = Path(shutil.copy(FORMAT_2, tmp_path))
    old = tp.open_front(path)
    assert old.tmaa.summary()["outdated"] is None and "total_efficiency" not in old
    tp.run(path, output=path, seeds=[77], workers=1)
    front = tp.open_front(path)
    assert front.attrs["format_version"] == 3 and "total_efficiency" in front
    assert [run.seed for run in front.tmaa.runs] == [*(run.seed for run in old.tmaa.runs), 77]
    assert "state" not in front


def test_plain_xarray_opens_a_saved_front(tmp_path):
    front, path = tp.open_front(FORMAT_1), tmp_path / "again.nc"
    front.tmaa.save(path)
    with xr.open_dataset(path) as plain:
        assert plain.identical(front)
        assert plain.on_time.dims == plain.start.dims == ("solution", "element", "pulse")
        assert (plain.solution[0], plain.element[0]) == (0, 1)
        assert json.loads(plain.attrs["objectives"]) == ["sll", "sbl"]
        assert all({"units", "long_name"} <= plain[name].attrs.keys() for name in plain.data_vars)
        assert plain.tmaa.pick(baseline="a/b").identical(front.tmaa.pick(baseline="a/b"))
    with xr.open_datatree(path) as tree:
        assert tree["runs"]["seed"].values.tolist() == [1, 2**63 - 1]


def test_a_front_in_memory_outlives_its_file(stored):
    front = xr.load_dataset(stored)
    stored.unlink()
    assert front.tmaa.summary()["solutions"] == front.sizes["solution"]


def test_saving_keeps_every_record(tmp_path):
    front = tp.open_front(FORMAT_1)
    front.isel(solution=[2, 0]).tmaa.save(tmp_path / "two.nc")
    again = tp.open_front(tmp_path / "two.nc")
    assert again.solution.values.tolist() == [2, 0]
    before, after = (f.tmaa.runs + f.tmaa.baselines for f in (front, again))
    for old, new in zip(before, after, strict=True):
        for name, value in vars(old).items():
            kept = getattr(new, name)
            assert value.identical(kept) if isinstance(value, xr.Dataset) else value == kept


def test_a_picked_solution_is_saved_as_a_front_of_one(tmp_path):
    tp.open_front(FORMAT_1).tmaa.pick(solution=1).tmaa.save(tmp_path / "one.nc")
    assert tp.open_front(tmp_path / "one.nc").solution.values.tolist() == [1]


@pytest.mark.skipif(sys.platform == "win32", reason="Windows does not replace an open file")
def test_a_front_can_be_replaced_while_it_is_open_elsewhere(stored):
    with xr.open_dataset(stored) as reader:
        front_of(sll=[-20]).tmaa.save(stored, force=True)
        assert reader.load().equals(tp.open_front(FORMAT_1))
    assert tp.open_front(stored).sll.values.tolist() == [-20]


def test_only_the_same_study_is_replaced_without_force(tmp_path):
    path = tmp_path / "front.nc"
    front_of(sll=[-20]).tmaa.save(path)
    front_of(small_study(name="renamed"), sll=[-20, -21]).tmaa.save(path)
    with pytest.raises(tp.InputError, match=r"differs in array\.spacing\).*--force"):
        front_of(small_study(array={"elements": 8, "spacing": 0.6}), sll=[-22]).tmaa.save(path)
    assert tp.open_front(path).sll.values.tolist() == [-20, -21]


def edited(change):
    def edit(path):
        with h5py.File(path, "r+") as file:
            change(file)

    return edit


def flip_a_bit_of_a_design(path):
    with h5py.File(path) as file:
        place = file["on_time"].id.get_chunk_info(0).byte_offset + 20
    content = bytearray(path.read_bytes())
    content[place] ^= 1
    path.write_bytes(content)


FOREIGN = xr.Dataset({"temperature": ("x", [1.0, 2.0])})
SPOILERS = {
    "is cut short": lambda path: path.write_bytes(path.read_bytes()[:20_000]),
    "is damaged": flip_a_bit_of_a_design,
    "is not a front": lambda path: path.write_text("my notes"),
    "no valid format_version": lambda path: FOREIGN.to_netcdf(path, engine="h5netcdf"),
    "netCDF-3": lambda path: FOREIGN.to_netcdf(path, engine="scipy"),
    "format version 4.*Upgrade": edited(lambda file: file.attrs.create("format_version", 4)),
    "study stored in this front": edited(lambda file: file.attrs.create("study", "[1]")),
    "lacks sbl over": edited(lambda file: file.pop("sbl")),
    "damaged": edited(lambda file: file.pop("run_fronts")),
}


@pytest.mark.parametrize("words", SPOILERS)
def test_what_is_not_a_sound_front_is_neither_read_nor_overwritten(stored, words):
    SPOILERS[words](stored)
    content = stored.read_bytes()
    with pytest.raises(tp.InputError, match=rf"front\.nc.*{words}"):
        tp.open_front(stored)
    with pytest.raises(tp.InputError, match="--force"):
        front_of(sll=[-20]).tmaa.save(stored)
    assert stored.read_bytes() == content


def test_a_file_cut_anywhere_is_refused(stored):
    content = stored.read_bytes()
    for length in [0, 5, 8, 9, *np.linspace(50, len(content) - 1, 20).astype(int)]:
        stored.write_bytes(content[:length])
        with pytest.raises(tp.InputError):
            tp.open_front(stored)


@pytest.mark.parametrize("path", ["missing.nc", ".", "x" * 5000, "a\0b", 3, None])
def test_what_is_not_a_file_is_refused(path):
    with pytest.raises(tp.InputError):
        tp.open_front(path)


@pytest.mark.parametrize("name", ["front.hdf", "front.bin", "front.dat", "front"])
def test_a_front_is_saved_under_any_name_that_promises_no_other_format(tmp_path, name):
    tp.open_front(FORMAT_1).tmaa.save(tmp_path / name)
    assert tp.open_front(tmp_path / name).identical(tp.open_front(FORMAT_1))
