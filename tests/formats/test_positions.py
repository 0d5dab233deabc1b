"""Tables of positions as people write them: the clean file's elements, or the cause."""

import numpy as np
import pytest

from tests.formats.test_tables_workbook import saved
from tmaa_pareto.errors import InputError
from tmaa_pareto.formats.positions import read_positions

CARRIER = 29_979_245_800  # a wavelength of 10 mm
POINTS = [(x, y) for y in (0, 7.5) for x in (-5, 0, 12.5)]
HEADER = "x (mm),y (mm)\n"


def rows(form):
    return "".join(form.format(n=n, x=x, y=y) + "\n" for n, (x, y) in enumerate(POINTS, 1))


BODY, LABELLED = rows("{x},{y}"), "label," + HEADER + rows("A{n},{x},{y}")
WAVELENGTHS = "".join(f"{x / 10},{y / 10}\n" for x, y in POINTS)


@pytest.fixture
def read(tmp_path):
    def read(text):
        (tmp_path / "xy.csv").write_text(text, encoding="utf-8")
        return np.array(read_positions(tmp_path / "xy.csv", CARRIER))

    return read


SAME = {
    "clean": HEADER + BODY,
    "labels": LABELLED,
    "a title": f"Panel A layout\n{HEADER}{BODY}",
    "a title that names columns": f"x, y\nPositions\n2024\n{LABELLED}",
    "a row of units": f"x,y\nmm,mm\n{BODY}",
    "a row of units beside labels": "name,x,y\n,[mm],[mm]\n" + rows("A{n},{x},{y}"),
    "a commented row of units": f"# x,y\n# mm,mm\n{BODY}",
    "a hash heading": f"#,{HEADER}" + rows("{n},{x},{y}"),
    "a hash heading under a title": "Panel\n#;name;x;y\n;;mm;mm\n" + rows("{n};A{n};{x};{y}"),
    "a note of units": f"# Units: mm\nx,y\n{BODY}",
    "a note of units in two cells": f"Unit,millimetres\nx,y\n{BODY}",
    "a note of units and no header": f"# UNITS = mm\n{BODY}",
    "notes that a design would refuse": f"# spacing: uneven\n# beam: wide\n{HEADER}{BODY}",
    "units in the cells": rows("{x} mm,{y}mm"),
    "spaces": "x (mm) y (mm) name\n" + rows("{x} {y} A{n}"),
    "decimal commas": (HEADER + BODY).replace(",", ";").replace(".", ","),
    "many other columns": "a,b,c,x_mm,y_mm,d\n" + rows("1,2,3,{x},{y},max"),
    "an unnamed column of labels": f",{HEADER}" + rows("A{n},{x},{y}"),
    "no header": WAVELENGTHS,
    "a comment that is no header": f"# positions\n{WAVELENGTHS}",
    "a comment that is a sentence": "# positions in wavelengths\n" + WAVELENGTHS.replace(",", " "),
    "a row that is commented out": f"{HEADER}#1,2\n{BODY}",
}


@pytest.mark.parametrize("text", SAME.values(), ids=SAME)
def test_every_form_gives_the_clean_positions(read, text):
    assert read(text) == pytest.approx(np.array(POINTS) / 10)


@pytest.mark.parametrize(
    "text", ["x\n0\n0,5\n\n2", "0\n0,5\n2", "# x\n0\n0.5\n2", "x_mm\n0\n5\n20"]
)
def test_a_single_column_is_a_linear_array(read, text):
    assert read(text) == pytest.approx([0, 0.5, 2])


@pytest.mark.parametrize("error", ["#REF!", "#N/A", "#DIV/0!", "#NAME?", "#N/B", "####"])
@pytest.mark.parametrize("header", [HEADER, "# no header\n"])
def test_an_error_cell_is_no_comment(read, header, error):
    with pytest.raises(InputError, match=r"xy\.csv:4: x must be a number, not '#"):
        read(f"{header}0,0\n5,0\n{error},5\n5,5")


REFUSED = {
    ":8: the row labelled 'Average' seems to sum up": f"{LABELLED}Average,2.5,3.75",
    ":8: the row labelled 'Total length:'": f"{LABELLED}Total length:,15,22.5",
    ":8: the row labelled 'Max'": f"{LABELLED}Max,12.5,7.5",
    ":8: the row labelled 'Summe'": "x,y,name\n" + rows("{x},{y},") + "15,22.5,Summe",
    ":8: this row is the sum of those above": f"{HEADER}{BODY}15,22.5",
    ":3: x '1,201' is ambiguous": f'{HEADER}600.5,0\n"1,201",0',
    ":3: y '1,201' is ambiguous": 'x,y\n0,600 mm\n0,"1,201 mm"',
    ":3: x '1.201' is ambiguous": "x;y\n600,5;0\n1.201;0",
    ":1: this line speaks of mm": f"All dimensions in mm\nx,y\n{BODY}",
    ":1: this line speaks of ft": f"# x (ft), y (ft)\n{BODY}",
    ":2: units is given twice": f"# units: mm\n# units: cm\n{BODY}",
    ":2: x must be a number, not '-'": f"name,x,y\nA0,-,-\n{rows('A{n},{x},{y}')}",
    ":1: a row of numbers stands above the header": f"A0,1,1\n{LABELLED}",
    ":3: it has 2 cells under 3 headings": "x y weight\n0 0 1\n5 1\n5 5 1",
    ":1: the unit in 'x ft' is not one of length": f"x ft,y ft\n{BODY}",
}


@pytest.mark.parametrize("cause", REFUSED)
def test_a_refusal_names_the_line_and_the_cause(read, cause):
    with pytest.raises(InputError, match=cause):
        read(REFUSED[cause])


def test_a_workbook_is_read_from_the_sheet_that_holds_the_table(tmp_path):
    table = [["Panel A"], [None, "x", "y"], [None, "mm", "mm"], *([None, *xy] for xy in POINTS)]
    path = saved(tmp_path / "xy.xlsx", notes=[["Positions"], ["by hand"]], layout=table)
    assert np.array(read_positions(path, CARRIER)) == pytest.approx(np.array(POINTS) / 10)
    saved(path, layout=[*table, [None, "#REF!", 1]], old=[["x"], [0], [1]])
    with pytest.raises(InputError, match=r"\[layout\]:10: x must be a number"):
        read_positions(path, CARRIER)
