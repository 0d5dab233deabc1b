"""Design tables in workbooks."""

import datetime
import zipfile

import openpyxl
import pytest

import tmaa_pareto as tp


def saved(path, formats=(), **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    for cell, shown in dict(formats).items():
        sheet[cell].number_format = shown
    book.save(path)
    return path


def test_a_written_workbook_gives_the_design_back(tmp_path):
    design = tp.Design(
        [[0.1, 1 / 3], [1], [0.7]],
        start=[[0, 0.5], [0], [0.6]],
        spacing=0.7,
        phase=[0, 1.234, -170],
        beam=tp.Beam("flat_top", region=(70, 110), transition=8),
    )
    tp.write_table(design, tmp_path / "d.xlsx", {"board": "=B"})
    read = tp.read_table(tmp_path / "d.xlsx")
    assert read.model == design.model
    assert all((read.arrays[name] == values).all() for name, values in design.arrays.items())


def test_a_sheet_as_people_lay_it_out(tmp_path):
    rows = [
        [None, "Board B"],
        [None, "Carrier", "10 GHz"],
        [],
        [None, "Element", "Position", "On time\n(%)"],
        [None, 1, 0, 0.0663],
        [None, 2, 15, 100],
        [None, "3", 30, " 50,5 "],
    ]
    formats = {"D5": "0%", **dict.fromkeys(["C5", "C6", "C7"], '0.0\\ "mm"')}
    path = saved(tmp_path / "d.XLSX", formats, cover=[["Read me first"]], table=rows)
    design = tp.read_table(path)
    assert design.on_time[:, 0].tolist() == [0.0663, 1, 0.505]
    assert design.position == pytest.approx([0, 0.5, 1], abs=1e-3)


@pytest.mark.parametrize("rows", [[[0.5], [1], [0.25]], [[None, 0.5, 1, 0.25]]])
def test_bare_numbers_down_or_across(tmp_path, rows):
    design = tp.read_table(saved(tmp_path / "d.xlsx", empty=[], one=rows), spacing=0.5)
    assert design.on_time[:, 0].tolist() == [0.5, 1, 0.25]


@pytest.mark.parametrize("cell", ["=A2/2", "#DIV/0!", datetime.date(2020, 1, 2), True, None])
def test_a_cell_that_is_no_number_is_refused_by_sheet_and_row(tmp_path, cell):
    path = saved(tmp_path / "d.xlsx", taper=[["on_time"], [0.5], [cell], [1]])
    with pytest.raises(tp.InputError, match=r"d\.xlsx\[taper\]:3: on_time"):
        tp.read_table(path, spacing=0.5)


def test_a_damaged_workbook_is_refused(tmp_path):
    with zipfile.ZipFile(tmp_path / "d.xlsx", "w") as archive:
        archive.writestr("xl/workbook.xml", "<")
    with pytest.raises(tp.InputError, match="damaged"):
        tp.read_table(tmp_path / "d.xlsx")


@pytest.mark.parametrize(
    ("stored", "shown"),
    [
        (5000, '0.0, "mm"'),
        (5000, '#,##0.0,\\ "mm";[Red]\\-#,##0.0,\\ "mm"'),
        (5_000_000, '0.00,,"mm"_)'),
        (5000, '[=0]0;0,.0 "mm"'),
        (5, '#,##0.0 "mm"'),
    ],
)
def test_a_format_that_scales_gives_the_length_that_it_shows(tmp_path, stored, shown):
    path = saved(tmp_path / "d.xlsx", {"A3": shown}, table=[["x", "tau"], [0, 1], [stored, 1]])
    assert tp.read_table(path, carrier=29_979_245_800).position == pytest.approx([0, 0.5])


@pytest.mark.parametrize("shown", ["0.0,", '0\\.000 "mm"'])
def test_a_format_that_scales_to_no_sure_unit_is_refused(tmp_path, shown):
    path = saved(tmp_path / "d.xlsx", {"A3": shown}, table=[["x_mm", "tau"], [0, 1], [5000, 1]])
    with pytest.raises(tp.InputError, match=r":3: position .* '5000 scaled by its cell format'"):
        tp.read_table(path, carrier="30GHz")
