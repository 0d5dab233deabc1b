"""What solvers really write, where it differs from what their headings suggest."""

import numpy as np
import pytest

from tests import pattern_files as made
from tests.formats.test_patterns_reading import DIRECTIONS, assert_is
from tests.pattern_files import CARRIER, PHI, THETA, dipole, linear_array, lopsided, power
from tmaa_pareto.errors import InputError
from tmaa_pareto.formats.patterns import load_element

SQUARE = np.array([[0, 0], [0.5, 0], [0, 0.5], [0.5, 0.5]])


@pytest.fixture
def load(tmp_path):
    def load(text, position=linear_array(4), **section):  # noqa: B008
        (tmp_path / "pattern").write_text(text, "utf-8")
        return load_element(position, file="pattern", folder=tmp_path, carrier=CARRIER, **section)

    return load


def report_with_phase(heading, is_degrees):
    theta, phi, *field = made.sampled(lopsided)
    names, columns = ["Theta [deg]", "Phi [deg]"], [theta, phi]
    for name, each in zip(("rETheta", "rEPhi"), field, strict=True):
        phase = np.unwrap(np.angle(each)) if heading.startswith("c") else np.angle(each)
        names += [f"dB({name}) []", heading.format(name)]
        columns += [made.decibels(each), np.degrees(phase) if is_degrees else phase]
    return ",".join(names) + "\n" + made.rows(*columns, separator=",")


@pytest.mark.parametrize(
    ("heading", "is_degrees"),
    [
        ("ang_deg({}) []", False),
        ("cang_deg({}) []", False),
        ("cang_deg({})_1 []", False),
        ("ang_deg({})", False),
        ("ang_rad({}) []", False),
        ("cang_deg({}) [rad]", False),
        ("ang_deg_val({}) []", True),
        ("cang_deg_val({}) []", True),
        ("ang_rad({}) [deg]", True),
        ("ang_deg({}) []", True),
    ],
)
def test_the_unit_of_an_hfss_phase(load, heading, is_degrees):
    assert_is(load(report_with_phase(heading, is_degrees)).element, lopsided)


def test_a_cumulative_phase_without_brackets_is_ambiguous(load):
    with pytest.raises(InputError, match="could be in degrees or in radians"):
        load(report_with_phase("cang_deg({})", is_degrees=True))


def test_hfss_numbers_traces_of_one_name(load):
    wide = made.hfss_wide(lopsided)
    numbered = wide.replace("Total) []", "Total)_1 []").replace(")_1", ")", 1)
    assert load(numbered).element == load(wide).element
    linear = made.hfss_gain(lopsided, name="GainTotal_12 []")
    assert load(linear).facts["peak"] == load(wide).facts["peak"]


def test_two_patterns_in_one_report_are_refused(load):
    theta, phi, first, second = made.sampled(lopsided)
    heading = "Theta [deg],Phi [deg],GainTotal [],GainTotal_1 []\n"
    with pytest.raises(InputError, match=r"GainTotal_1 \[\]' disagrees"):
        load(heading + made.rows(theta, phi, abs(first), abs(second), separator=","))


@pytest.mark.parametrize("null", ["-inf", "-Infinity", "-1.#INF00e+000"])
@pytest.mark.parametrize("write", [made.hfss_gain, made.hfss_wide, made.cst_ascii, made.ffe])
def test_minus_infinity_db_is_a_null(load, write, null):
    text = write(dipole([0, 0, 1]), THETA[::2], PHI[::2])
    assert "-3.0000000e+02" in text
    loaded = load(text.replace("-3.0000000e+02", null), broadside="y")
    assert loaded.element.digest == load(text, broadside="y").element.digest


def test_minus_infinity_is_no_angle(load):
    with pytest.raises(InputError, match="line 2: expected a number, not '-inf'"):
        load(made.hfss_gain(lopsided).replace("0.0000000e+00", "-inf", 1))


def solved(tmp_path, rp, height=0.25):
    path = made.run_nec(
        tmp_path / "x.out", linear_array(1), "EX 0 1 5 0 1 0", height, rp=f"RP 0 {rp}"
    )
    return path.read_text()


@pytest.mark.parametrize("height", [0.25, None], ids=["ground", "free space"])
@pytest.mark.parametrize(
    "rp", ["37 37 1000 -180 0 5 10", "73 37 1000 -180 0 5 10", "73 19 1000 -180 0 5 10"]
)
def test_nec_gives_one_pattern_for_every_range_of_theta(load, tmp_path, rp, height):
    usual, other = (
        load(solved(tmp_path, each, height)).element for each in ("37 37 1000 0 0 5 10", rp)
    )
    assert power(other, DIRECTIONS) == pytest.approx(power(usual, DIRECTIONS), abs=1e-3)
    assert other.power_coupling_matrix(linear_array(3)) == pytest.approx(
        usual.power_coupling_matrix(linear_array(3)), abs=1e-4
    )


def test_nec_rows_that_are_all_under_the_ground(load, tmp_path):
    with pytest.raises(InputError, match="under the ground"):
        load(solved(tmp_path, "10 37 1000 -180 0 5 10"))


@pytest.mark.parametrize(
    "comment",
    ["Frequency: 290-310 MHz", "FREQUENCY = 1 MHz", "-- RADIATION PATTERNS --", "Farfield"],
)
def test_nec_comments_mean_nothing(load, tmp_path, comment):
    text = solved(tmp_path, "19 37 1000 0 0 5 10")
    assert "dipoles" in text
    assert load(text.replace("dipoles", comment)).element == load(text).element


def write_set(folder, kind, listed, actual):
    """Two ports and their index. Both names have {} for the port's number."""
    for port in range(2):
        (path := folder / actual.format(port)).parent.mkdir(parents=True, exist_ok=True)
        pattern = made.embedded(linear_array(2), port, [0, 0, 0])
        path.write_text(made.ffd(pattern, THETA[::2], PHI[::6]))
    files = [listed.format(port) for port in range(2)]
    (folder / "index").write_text(made.index(kind, "ab", files, [[0, 0, 0], [0.5, 0, 0]]))


def load_set(folder):
    return load_element(linear_array(2), files="index", folder=folder, carrier=CARRIER)


@pytest.mark.parametrize("kind", ["txt", "xml", "json"])
@pytest.mark.parametrize(
    ("listed", "actual"),
    [
        ("sub/p{}.ffd", "sub/p{}.ffd"),
        ("port{}\\field.ffd", "port{}/field.ffd"),
        ("C:\\work\\sub\\p{}.ffd", "sub/p{}.ffd"),
        ("/work/sub/p{}.ffd", "p{}.ffd"),
        ("p{}.ffd", "sub/p{}.ffd"),
    ],
)
def test_an_index_finds_files_in_a_subfolder(tmp_path, kind, listed, actual):
    write_set(tmp_path, kind, listed, actual)
    assert load_set(tmp_path).paths == tuple(tmp_path / actual.format(port) for port in range(2))


def test_an_index_never_mixes_two_exports(tmp_path):
    for folder in ("old", "new"):
        write_set(tmp_path, "xml", "p{}.ffd", folder + "/p{}.ffd")
    with pytest.raises(InputError, match="in both 'new' and 'old'"):
        load_set(tmp_path)
    write_set(tmp_path, "xml", "new/p{}.ffd", "new/p{}.ffd")
    (tmp_path / "new/p1.ffd").unlink()
    with pytest.raises(InputError, match="1 of the 2 files"):
        load_set(tmp_path)


def measured_cut(angle):
    return "angle (deg),gain (dB)\n" + made.rows(angle, -abs(angle) / 20, separator=",")


@pytest.mark.parametrize("axis", ["x", "y"])
@pytest.mark.parametrize(
    "text",
    [
        measured_cut(THETA - 90),
        measured_cut(THETA),
        made.ffd(lopsided, PHI - 180, np.array([90.0])),
        made.ffd(lopsided, THETA[:19], PHI[:1]),
    ],
    ids=range(4),
)
def test_a_planar_array_is_told_that_it_needs_the_hemisphere(load, text, axis):
    with pytest.raises(InputError, match="needs the whole front hemisphere"):
        load(text, SQUARE, axis=axis)
