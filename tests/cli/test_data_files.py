"""`show -o` and `pick -o`, and their Python calls, in each format."""

import csv
import json
import shlex
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from click.testing import CliRunner
from scipy.io import loadmat

import tmaa_pareto as tp
from tests.fronts.test_file import FORMAT_1
from tests.views.examples import sampled_front
from tmaa_pareto.cli.main import main
from tmaa_pareto.formats.workbook import write_workbook

NAME = '=HYPERLINK("x"), \u5929\u7ebf'


def tmaa(line, status=0):
    result = CliRunner().invoke(main, shlex.split(line), catch_exceptions=False)
    assert result.exit_code == status, result.output
    return result


def rows_of(path, sheet):
    return [[v for v in row if v is not None] for row in openpyxl.load_workbook(path)[sheet].values]


@pytest.fixture(autouse=True)
def front(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    made = sampled_front(name=NAME, switching={"strategy": "bots", "levels": 6})
    made.tmaa.save("front.nc")
    return made


def test_a_list_in_a_mat_file_has_the_fronts_variables_in_the_order_asked(front):
    tmaa(f"show front.nc --where 'sll<={front.sll.median().item()}' --sort sbl -o list.MAT")
    expected = front.isel(solution=front.sll <= front.sll.median()).sortby("sbl")
    loaded = loadmat("list.MAT")
    for name, variable in expected.variables.items():
        assert loaded[name].dtype == float
        assert np.array_equal(loaded[name], variable.values.reshape(loaded[name].shape))
    assert loaded["sll"].shape == (expected.sizes["solution"], 1)
    assert loaded["on_time"].shape == expected.on_time.shape
    assert json.loads(loaded["study"].item())["name"] == NAME


def test_a_design_in_a_mat_file_has_its_metrics_and_says_where_it_is_from(front):
    tmaa("pick front.nc --best sll -o design.mat")
    loaded, best = loadmat("design.mat", squeeze_me=True), front.tmaa.pick(best="sll")
    for name, variable in best.variables.items():
        assert np.array_equal(loaded[name], variable.values)
    stored = tp.open_front(FORMAT_1)
    result = stored.tmaa.pick(baseline=stored.tmaa.baselines[0].name)
    result.tmaa.write_table("baseline.mat")
    loaded = loadmat("baseline.mat", squeeze_me=True)
    assert (loaded["baseline"], loaded["seed"]) == (result.baseline.item(), result.seed.item())


def test_a_list_in_a_workbook_keeps_every_digit(front):
    tmaa("show front.nc -o list.xlsx")
    table = front.tmaa.table("same.xlsx").reset_index()
    expected = [list(table.columns), *table.values.tolist()]
    assert rows_of("list.xlsx", "solutions") == rows_of("same.xlsx", "solutions") == expected
    assert ["sll", "dB", "sidelobe level"] in rows_of("list.xlsx", "metrics")


def test_a_design_in_a_workbook_is_laid_out_as_its_csv(front):
    for name in ("design.xlsx", "design.csv"):
        tmaa(f"pick front.nc -o {name}")
    lines, rows = (
        Path("design.csv").read_text("utf-8").splitlines(),
        rows_of("design.xlsx", "design"),
    )
    notes = sum(line.startswith("#") for line in lines)
    assert rows[:notes] == [[line] for line in lines[:notes]]
    heading, *numbers = csv.reader(lines[notes:])
    assert rows[notes:] == [heading, *([*map(float, row)] for row in numbers)]
    knee = front.tmaa.pick()
    assert ["sll", knee.sll.item(), "dB", "sidelobe level"] in rows_of("design.xlsx", "metrics")


def test_text_in_a_workbook_stays_text():
    write_workbook("text.xlsx", {"sheet": [["=1+1", "#N/A", "007", "a\x00\uffffb"]]})
    (cells,) = openpyxl.load_workbook("text.xlsx")["sheet"].rows
    assert [cell.value for cell in cells] == ["=1+1", "#N/A", "007", "a  b"]
    assert {cell.data_type for cell in cells} == {"s"}


def test_a_design_of_ones_own_is_written_in_each_format():
    design = tp.Design([0.25, 1, 0.5], spacing=0.7, beam=tp.Beam("pencil", 60))
    for name in ("own.mat", "own.xlsx", "own.json", "own.txt", "own", "spacing-0.7"):
        tp.write_table(design, name, {"by": "me"})
        if name[-4:] not in (".mat", "xlsx"):
            assert tp.evaluate(name) == tp.evaluate(design)
    loaded = loadmat("own.mat", simplify_cells=True)
    assert loaded["on_time"].tolist() == [0.25, 1, 0.5] and loaded["notes"] == "by: me"
    assert loaded["beam"] == {"shape": "pencil", "direction": 60}
    assert rows_of("own.xlsx", "design")[-1][:2] == [3, 1.4]


@pytest.mark.parametrize("name", ["a.xls", "a.npz", "a.nc", "a.PNG", "a.tsv", "a.csv.gz"])
def test_a_format_that_is_not_written_is_refused(front, name):
    for command in ("show", "pick", "compare", "report"):
        assert f"cannot write {name}" in tmaa(f"{command} front.nc -o {name}", 2).stderr
    design = front.tmaa.pick().tmaa.design()
    for write in (front.tmaa.table, lambda path: tp.write_table(design, path)):
        with pytest.raises(tp.InputError, match=r"one of \.csv, \.xlsx, \.mat"):
            write(name)
    assert not Path(name).exists()


def test_neither_a_list_nor_a_front_hides_under_another_suffix(front):
    assert "not written as .json" in tmaa("show front.nc -o a.json", 2).stderr
    with pytest.raises(tp.InputError, match=r"a front is not written as \.mat"):
        front.tmaa.save("front.mat")


def test_no_table_is_written_with_more_rows_than_a_sheet_holds(tmp_path):
    with pytest.raises(tp.InputError, match="1,048,577 rows"):
        write_workbook(tmp_path / "long.xlsx", {"short": [[1]], "long": [[1]] * 1_048_577})


def test_uneven_groups_are_a_cell_array_in_a_mat_file(tmp_path):
    rows = "".join(f"{n / 2},0.5\n" for n in range(6))
    notes = "# groups: 1 to 3; 4 5\n# zones: all 118 to 124; beam 40\n"
    (tmp_path / "d.csv").write_text(f"{notes}position,on_time\n{rows}")
    tp.write_table(tp.read_table(tmp_path / "d.csv"), tmp_path / "d.mat")
    groups = loadmat(tmp_path / "d.mat")["groups"].ravel()
    assert [group.ravel().tolist() for group in groups][:2] == [[1, 2, 3], [4, 5]]
