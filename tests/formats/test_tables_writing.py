import csv
import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tmaa_pareto import read_table
from tmaa_pareto.antenna.beams import Beam
from tmaa_pareto.antenna.design import Design
from tmaa_pareto.formats.tables import (
    design_mapping,
    format_table,
    safe_cell,
    write_table,
)

BEAMS = [
    Beam(),
    Beam("pencil", 0),
    Beam("difference", 100 / 3),
    Beam("cosecant_squared", region=(95.1, 130), transition=0),
]
TWO_PULSES = Design([[0.25, 0.5], [0], [1]], start=[[0, 0.5], [0], [0]], spacing=0.5)


@pytest.mark.parametrize("suffix", [".csv", ".json"])
@pytest.mark.parametrize("pulses", [1, 3])
@pytest.mark.parametrize("beam", BEAMS, ids=lambda beam: beam.shape)
@pytest.mark.parametrize("stated", [{}, {"angles": "broadside", "carrier": 1e10 / 3}])
def test_a_design_reads_back_to_the_last_bit(tmp_path, beam, pulses, suffix, stated):
    random = np.random.default_rng(pulses)
    design = Design(
        random.random((9, pulses)) / pulses / 2,
        start=(np.arange(pulses) + random.random((9, pulses)) / 2) / pulses,
        spacing=random.random(8) + 0.3,
        amplitude=random.random(9) * 1e-7,
        phase=random.normal(0, 100, 9),
        frequency=random.integers(1, 10**12, 9),
        beam=beam,
        harmonics=11,
        **stated,
    )
    path = tmp_path / f"design{suffix}"
    write_table(
        design, path, notes={"study": "a: b", "solution": 3, "units": "mm", "angles": "broadside"}
    )
    assert design_mapping(read_table(path)) == design_mapping(design)


def test_the_first_mark_between_two_numbers_is_a_comma_and_no_note_has_a_numeric_cell():
    first, *others = format_table(TWO_PULSES, {"before": "sbl1=-30", "of": "a,1"}).splitlines()
    assert first == "# separator: 0.5,1 is two cells"
    assert others[2:4] == ["# before: sbl1=-30", "# of: a;1"]


def test_a_row_for_each_pulse_and_for_an_element_that_is_off():
    extra = {"enabled": [True, False, True], "ticks": [[1, 2], [0, 0], [4, 0]], "code": range(4)}
    assert format_table(TWO_PULSES, {"sll": -20.5}, extra).splitlines() == [
        "# beam: pencil",
        "# harmonics: 5",
        "# sll: -20.5",
        "element,position,amplitude,phase,on_time,start,frequency,enabled,ticks,code",
        "1,0,1,0,0.25,0,1,1,1,0",
        "1,0,1,0,0.5,0.5,1,1,2,1",
        "2,0.5,1,0,0,0,1,0,0,2",
        "3,1,1,0,1,0,1,1,4,3",
    ]


@pytest.mark.parametrize(
    ("text", "written"),
    [
        ("=1+1", "'=1+1"),
        ("\t@SUM(A1)", " '@SUM(A1)"),
        ("-2+3", "'-2+3"),
        ("a;+b", "a;'+b"),
        ("-20.5", "-20.5"),
        ("de-1", "de-1"),
    ],
)
def test_safe_cell(text, written):
    assert safe_cell(text) == written


@given(st.text('=+-@,;"\t\r\n #:a1\u2028\uff02\uff0c', max_size=12))
def test_a_note_is_never_a_formula_and_never_changes_the_design(tmp_path, name):
    path = tmp_path / "design.csv"
    write_table(TWO_PULSES, path, notes={"study": name, "harmonics": 9})
    lines = path.read_text(encoding="utf-8").splitlines()
    for delimiter in ",;\t":
        rows = list(csv.reader(lines, delimiter=delimiter))
        assert len(rows) == 8 + lines[0].startswith("# separator")
        for cell in (cell.strip() for row in rows for cell in row):
            assert cell[:1] not in tuple("=+-@") or re.match("[+-]1+ *($|[,;])", cell)
    assert design_mapping(read_table(path)) == design_mapping(TWO_PULSES)
