"""Tables with lengths in real units, frequencies in hertz and angles from broadside."""

import pytest

from tmaa_pareto import read_table
from tmaa_pareto.antenna.beams import Beam

GAP = 15 / 29.9792458  # 15 mm at 10 GHz, in wavelengths


@pytest.fixture
def read(tmp_path):
    def read(text, name="t.csv", **options):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return read_table(tmp_path / name, **options)

    return read


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("position (mm),tau\n0,1\n15,1", {"carrier": "10GHz"}),
        ("# carrier: 1 GHz\nx_cm,tau\n0,1\n1.5,1", {"carrier": 1e10}),
        ("# Carrier frequency = 10,0 GHz\nx;tau\nm;\n0;1\n0,015;1", {}),
        ("# carrier,10,GHz\nx,tau\n0,1\n15 mm,1", {}),
        ("# frequency: 1e10\n# units: in mm and degrees\nx,tau\n0,1\n15,1", {}),
        ("x [m],tau,frequency (GHz)\n0,1,10\n0.015,1,10", {}),
        (f"# carrier: 10GHz\n# units: mm\nx/lambda,tau\n0,1\n{GAP},1", {}),
        ("# carrier: 10GHz\n# spacing: 15 mm\ntau\n1\n1", {}),
        ("# carrier: 10GHz\n# units: mm\n# spacing: 15\ntau\n1\n1", {}),
        ("# carrier: 10GHz\n# units: mm\ntau\n1\n1", {"spacing": str(GAP)}),
        ("tau\n1\n1", {"spacing": "15mm", "carrier": "10 GHz"}),
        ('{"design": {"on_time": [1, 1], "spacing": "15mm", "carrier": "10GHz"}}', {}),
    ],
)
def test_lengths_become_wavelengths(read, text, options):
    design = read(text, **options)
    assert design.position == pytest.approx([0, GAP])
    assert (design.carrier, design.frequency.tolist()) == (1e10, [1, 1])


def test_remarks_that_begin_with_the_same_words_are_left_alone(read):
    remarks = ["units: SI", "angles: in degrees", "carrier: see the log", "frequency: 1 MHz"]
    design = read("".join(f"# {remark}\n" for remark in remarks) + "x,tau\n0,1\n0.5,1")
    assert (design.position[1], design.angles, design.carrier) == (0.5, "axis", None)


@pytest.mark.parametrize(
    ("heading", "cells", "rates"),
    [
        ("freq", ("1 MHz", "1000 kHz"), [1000, 1000]),
        ("freq", ("1.5MHz", "1000 kHz"), [1500, 1000]),
        ("freq (MHz)", ("2", "500 kHz"), [2000, 500]),
        ("freq (MHz)", ("30", "31"), [30, 31]),
    ],
)
def test_frequencies_keep_their_ratios(read, heading, cells, rates):
    design = read(f"x,tau,{heading}\n0,1,{cells[0]}\n1,1,{cells[1]}")
    assert design.frequency.tolist() == rates


@pytest.mark.parametrize(
    ("notes", "options", "direction", "angles"),
    [
        ("# angles: from broadside\n# direction: -20", {}, 110, "broadside"),
        ("# angles: broadside", {"direction": 30}, 60, "broadside"),
        ("# direction: 30", {"angles": "broadside"}, 60, "broadside"),
        ("# angles: axis\n# direction: 30", {"angles": "broadside"}, 30, "broadside"),
        ("# angles: broadside\n# direction: 30", {"angles": "axis"}, 60, "axis"),
        ("# angles: broadside\n# direction: 30", {"angles": "axis", "direction": 80}, 80, "axis"),
    ],
)
def test_notes_count_as_the_table_says_and_options_as_they_do(
    read, notes, options, direction, angles
):
    design = read(f"{notes}\nx,tau\n0,1\n0.5,1", **options)
    assert (design.beam, design.angles) == (Beam(direction=direction), angles)


@pytest.mark.parametrize("region", ["-30 -10", "-30,-10", "[-30, -10]", "-30 to -10"])
def test_a_region_may_be_negative(read, region):
    notes = f"# beam: flat_top\n# angles: broadside\n# region: {region}\n# transition: 5"
    assert read(f"{notes}\nx,tau\n0,1\n0.5,1").beam.region == (100, 120)
