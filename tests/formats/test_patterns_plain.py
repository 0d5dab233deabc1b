"""Measured patterns as people write them: the clean file's field, or the cause."""

import numpy as np
import pytest

from tests.formats.test_tables_workbook import saved
from tmaa_pareto.antenna.geometry.angles import Angles
from tmaa_pareto.errors import InputError
from tmaa_pareto.formats.patterns import load_element
from tmaa_pareto.formats.patterns.reading import read_far_field
from tmaa_pareto.formats.patterns.source import Source

CUT = [(-90, -21.125), (-45, -3.125), (0, 1.125), (45, -2.125), (90, -19.125)]
FIELD = 10 ** (np.array(CUT)[:, 1] / 20)
HEADER = "angle (deg),gain (dB)\n"


def rows(form):
    return "".join(form.format(*row) + "\n" for row in CUT)


BODY = rows("{},{}")


@pytest.fixture
def write(tmp_path):
    def write(text):
        (tmp_path / "pattern.csv").write_text(text, encoding="utf-8")
        return tmp_path / "pattern.csv"

    return write


def far_field(path):
    return read_far_field(Source(path), angles=Angles("broadside"))


SAME = {
    "realized gain": f"Theta [deg],Realized Gain [dBi]\n{BODY}",
    "qualified names": f"Rotation angle,Normalised co-pol amplitude (dB)\n{BODY}",
    "a plain name before a qualified one": "az,Normalized gain (dB),gain (dB),Scan angle\n"
    + rows("{},0,{},30"),
    "words after the unit": f"Azimuth angle,Gain (dB) at 10 GHz\n{BODY}",
    "titles": f"2024 chamber run\nGain vs angle\nFrequency,10 GHz\n{HEADER}{BODY}",
    "labels first": f"point,{HEADER}" + rows("P,{},{}"),
    "an analyser's comments": "! S21\n! angle  gain(dB)  a  b  c\n" + rows("{} {} 1 2 3") + "! end",
    "commented units": "# angle gain\n# deg dB\n" + rows("{} {}"),
    "units in the cells": "angle,gain\n" + rows("{}\u00b0,{} dB"),
    "three decimals after a comma": (HEADER + BODY).replace(",", ";").replace(".", ","),
    "markdown": "| angle | gain (dB) |\n|---|---|\n" + rows("| {} | {} |"),
    "a cut at no elevation": "azimuth,elevation,gain (dB)\n" + rows("{},0,{}"),
}


@pytest.mark.parametrize("text", SAME.values(), ids=SAME)
def test_every_form_gives_the_clean_field(write, text):
    read = far_field(write(text))
    assert read.theta == pytest.approx([-90, -45, 0, 45, 90])
    assert read.field[0] == pytest.approx(FIELD)


def test_a_workbook_gives_the_field(tmp_path):
    path = saved(tmp_path / "p.xlsx", notes=[["Gain"]], cut=[["angle", "gain (dB)"], *CUT])
    assert far_field(path).field[0] == pytest.approx(FIELD)


@pytest.mark.parametrize("null", ["-inf", "-Inf", "-Infinity", "\u2212\u221e", "-1.#INF"])
def test_minus_infinity_in_decibels_is_a_null(write, null):
    read = far_field(write(HEADER + BODY.replace("-21.125", null)))
    assert read.field[0].tolist() == pytest.approx([0, *FIELD[1:]])


REFUSED = {
    "line 2: level must be a number, not 'inf'": HEADER + BODY.replace("-21.125", "inf"),
    "line 2: angle must be a number, not '-inf'": HEADER + BODY.replace("-90", "-inf"),
    "line 3: angle must be a number, not '#N/A'": HEADER + BODY.replace("-45", "#N/A"),
    "line 3: the level must be in db in every row": HEADER + BODY.replace("-3.125", "3 mV"),
    "line 7: the row labelled 'Mean'": f"point,{HEADER}" + rows("P,{},{}") + "Mean,0,-9",
    "there is no level column": f"angle,cross-pol gain (dB)\n{BODY}",
    "two columns give level": "angle,gain (dB),power (dBm)\n" + rows("{},{},0"),
    "'elevation' may count down from the z axis": "elevation,phi,gain (dB)\n" + rows("{},0,{}"),
    "`axis: y` and `broadside: x`": "az,el,gain (dB)\n" + rows("{},10,{}"),
    "cannot tell the direction from 'theta' and 'el'": "theta,el,gain (dB)\n" + rows("{},1,{}"),
}


@pytest.mark.parametrize("cause", REFUSED)
def test_a_refusal_names_the_cause(write, cause):
    with pytest.raises(InputError, match=cause):
        far_field(write(REFUSED[cause]))


def level(u, v, w):
    """A pattern in dB that tells every direction in front from its mirror images."""
    return 3 * u + 2 * v + 10 * w


UPPER = np.radians(np.mgrid[0:360:10, 0:91:10].reshape(2, -1))
FRONT = np.radians(np.mgrid[-90:91:10, -90:91:10].reshape(2, -1))


@pytest.mark.parametrize(
    ("headings", "angles", "frame"),
    [
        ("phi,elevation from horizon (deg)", UPPER, {}),
        ("Azimuth,Elevation above the horizon", UPPER, {}),
        ("azimuth,elevation from horizon", FRONT, {"axis": "y", "broadside": "x"}),
    ],
    ids=["phi", "azimuth", "from boresight"],
)
def test_elevation_from_the_horizon_is_converted(write, headings, angles, frame):
    azimuth, elevation = angles
    x, y, z = *(np.cos(elevation) * [np.cos(azimuth), np.sin(azimuth)]), np.sin(elevation)
    table = np.array([*np.degrees(angles), level(y, z, x) if frame else level(x, y, z)]).T
    text = f"{headings},gain (dB)\n" + "\n".join(",".join(map(str, row)) for row in table)
    element = load_element(np.array([[0, 0], [0, 0.5]]), file=write(text), **frame).element
    directions = np.array([[0, 0, 1], [0.6, 0, 0.8], [0, 0.6, 0.8], [-0.48, -0.64, 0.6]])
    found = 20 * np.log10(np.linalg.norm(element.fields(directions)[0], axis=0))
    assert found - found[0] == pytest.approx(level(*directions.T) - 10, abs=0.01)


def test_an_elevation_beyond_90_degrees_is_theta(write):
    text = "elevation,phi,gain (dB)\n0,0,0\n60,0,-3\n120,0,-9\n180,0,-20"
    assert far_field(write(text)).theta.tolist() == [0, 60, 120, 180]
