"""One pattern for all elements, from every format."""

from contextlib import suppress
from functools import partial

import numpy as np
import pytest
from hypothesis import given, settings

from tests import pattern_files as made
from tests.mangling import mangled_bytes
from tests.pattern_files import (
    CARRIER,
    PHI,
    THETA,
    dipole,
    front_directions,
    linear_array,
    lopsided,
    power,
)
from tmaa_pareto.antenna.elements.element import Cosine
from tmaa_pareto.antenna.elements.sphere import ludwig_basis
from tmaa_pareto.antenna.geometry.angles import Angles
from tmaa_pareto.errors import InputError
from tmaa_pareto.formats.patterns import load_element, source

DIRECTIONS = front_directions()
WITH_PHASE = {
    "ffd": made.ffd,
    "hfss long": made.hfss_long,
    "hfss ludwig": partial(made.hfss_long, basis="ludwig"),
    "hfss fields": made.hfss_fields,
    "cst dBi": made.cst_ascii,
    "cst linear power": partial(made.cst_ascii, unit=""),
    "cst volts": partial(made.cst_ascii, total="V", unit="V"),
    "cst ludwig": partial(made.cst_ascii, basis="ludwig"),
    "cst circular": partial(made.cst_ascii, basis="circular"),
    "cst circular ludwig": partial(made.cst_ascii, basis="circular ludwig"),
    "ffs": made.ffs,
    "ffe": made.ffe,
}
COARSE = {"theta": THETA[::6], "phi": PHI[::9]}


@pytest.fixture
def load(tmp_path):
    def load(text, position=linear_array(4), **section):  # noqa: B008
        (tmp_path / "pattern").write_bytes(text.encode() if isinstance(text, str) else text)
        return load_element(
            position, file="pattern", folder=tmp_path, **{"carrier": CARRIER} | section
        )

    return load


def assert_is(element, pattern, directions=DIRECTIONS):
    """The same field, on any scale."""
    exact = np.einsum("mk,pmk->pm", pattern(directions), ludwig_basis(directions))
    (found,) = element.fields(directions)
    assert abs(found / np.linalg.norm(found) * np.linalg.norm(exact) - exact).max() < 1e-4


@pytest.mark.parametrize("name", WITH_PHASE)
def test_every_format_gives_the_field(load, name):
    loaded = load(WITH_PHASE[name](lopsided))
    assert_is(loaded.element, lopsided)
    assert loaded.warnings == ()


@pytest.mark.parametrize(
    "write", [made.hfss_gain, partial(made.hfss_gain, name="GainTotal"), made.hfss_wide]
)
def test_a_report_of_gain_gives_the_power(load, write):
    loaded = load(write(lopsided))
    ratio = power(loaded.element, DIRECTIONS)[0] / (abs(lopsided(DIRECTIONS)) ** 2).sum(1)
    assert np.ptp(ratio) < 1e-3 * ratio[0]
    assert loaded.facts["format"] == "HFSS report, without phase"


@pytest.mark.parametrize(
    ("theta", "phi"),
    [
        (THETA, PHI - 180),
        (THETA[::-1], PHI[:-1]),
        (THETA - 180, PHI),
        (PHI - 180, THETA - 90),
        (PHI[:-1], THETA[:-1]),
        (PHI - 180, PHI - 180),
        (THETA[:19], PHI),
        (THETA[:-1] + 2.5, np.arange(0, 360, 8.0)),
    ],
)
def test_every_range_of_angles_gives_the_field(load, theta, phi):
    assert_is(load(made.ffd(lopsided, theta, phi)).element, lopsided)


@pytest.mark.parametrize(
    ("axis", "broadside", "across"),
    [("x", "z", [0, 1, 0]), ("y", "x", [0, 0, 1]), ("-x", "y", [0, 0, 1]), ("z", "-x", [0, 1, 0])],
)
def test_a_short_dipole_in_each_frame(load, axis, broadside, across):
    loaded = load(made.ffd(dipole(across)), axis=axis, broadside=broadside)
    assert_is(loaded.element, dipole([0, 1, 0]))
    # Side by side, half a wavelength apart.
    assert loaded.element.power_coupling_matrix(linear_array(2))[0] == pytest.approx(
        [2 / 3, -1 / np.pi**2], abs=1e-5
    )


def test_a_turned_frame_keeps_left_and_right(load):
    frame = np.array([[0, 0, -1], [-1, 0, 0], [0, 1, 0]])
    text = made.ffd(lambda r: lopsided(r @ frame.T) @ frame)
    assert_is(load(text, axis="-z", broadside="y").element, lopsided)


@pytest.mark.parametrize(("broadside", "up"), [("z", 2), ("y", 1)])
def test_zeros_under_a_ground_plane_leave_the_horizon_alone(load, broadside, up):
    text = made.ffd(lambda r: dipole([1, 0, 0])(r) * (r[:, up] > -1e-9)[:, None])
    element = load(text, broadside=broadside).element
    assert_is(element, dipole([1, 0, 0]))
    assert element.power_coupling_matrix(linear_array(2))[0] == pytest.approx(
        [1 / 3, 1 / np.pi**2], abs=1e-5
    )


def test_a_scalar_model_written_into_e_theta(load):
    isotropic = load(made.scalar_ffd(np.ones_like))
    assert isotropic.element.power_coupling_matrix(linear_array(3)) == pytest.approx(
        np.eye(3), abs=1e-6
    )
    assert "scalar pattern" in isotropic.warnings[0]
    cosine = load(made.scalar_ffd(lambda theta: np.maximum(np.cos(theta), 0))).element
    assert cosine.power_coupling_matrix(linear_array(3)) == pytest.approx(
        Cosine(1).power_coupling_matrix(linear_array(3)), abs=1e-6
    )


def test_a_distant_origin_does_not_spoil_the_levels(load):
    text = made.ffd(
        lambda r: dipole([1, 1j, 0])(r) * np.exp(2j * np.pi * r @ [9, -4, 0.5])[:, None]
    )
    loaded = load(text)
    assert "moved by (9, -4, 0.5)" in loaded.facts["phase reference"]
    assert_is(loaded.element, dipole([1, 1j, 0]))


@pytest.mark.parametrize(
    ("theta", "phi"), [(PHI - 180, [0]), (THETA, [0, 180]), (PHI - 180, [0, 90])]
)
def test_a_cut_serves_a_linear_array_but_no_planar_one(load, theta, phi):
    text = made.ffd(lopsided, theta, np.array(phi, float))
    loaded = load(text)
    angle = np.linspace(0, np.pi, 50)
    assert_is(loaded.element, lopsided, np.column_stack([np.cos(angle), 0 * angle, np.sin(angle)]))
    assert loaded.element.is_one_cut and "all round the axis" in loaded.warnings[0]
    with pytest.raises(InputError, match="pattern: the element pattern is a single cut"):
        load(text, np.array([[0, 0], [0, 0.5]]))


def test_the_facts(load):
    assert load(made.ffe(lambda r: 2 * dipole([0, 0, 1])(r)), broadside="y").facts == {
        "format": "FEKO .ffe",
        "frequency": "299.792 MHz",
        "grid": "theta 0 to 180 (37 samples), phi 0 to 360 (73 samples)",
        "peak": "gain 6.02 dBi and r E 2 V at theta 90, phi 0",
        "phase reference": "not needed: all elements share the pattern",
    }


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        (made.ffd(dipole([0, 0, 1]), **COARSE), "faces away from broadside, where it is zero"),
        (made.ffd(lambda r: lopsided(-r), **COARSE), "stronger behind"),
        (made.ffd(lopsided, **COARSE), "its step is 30 degrees"),
        (made.ffd(lopsided, THETA[:13], PHI[::6]), "no data for 33%"),
    ],
    ids=range(4),
)
def test_warnings(load, text, warning):
    assert warning in " ".join(load(text).warnings)


ANGLE = np.arange(-90, 91, 3.0)
FIELD = (2 + np.cos(np.radians(ANGLE - 20))) / 3 * np.exp(1j * (3 + ANGLE / 200))
LEVEL, PHASE = made.decibels(FIELD), np.angle(FIELD, deg=True)


def table(heading, *columns, separator=","):
    return f"{heading}\n{made.rows(*columns, separator=separator)}"


@pytest.mark.parametrize(
    ("text", "angles"),
    [
        (table("angle [deg],level [dB],phase [deg]", ANGLE, LEVEL, PHASE), "broadside"),
        (table("Angle,Level,Phase\ndeg,dB,deg", ANGLE, LEVEL, PHASE), "broadside"),
        (table("Chamber 2\nPhase_deg,Angle_deg,Gain_dBi", PHASE, 90 - ANGLE, LEVEL), "axis"),
        (table("% angle field (V/m) phase", ANGLE, abs(FIELD), PHASE, separator=" "), "broadside"),
        (
            table("az;power (mW);phase", ANGLE, abs(FIELD) ** 2, PHASE, separator=";").replace(
                ".", ","
            ),
            "broadside",
        ),
        (
            table("theta (rad),mag (dB),phase (rad)", np.radians(ANGLE), LEVEL, np.angle(FIELD)),
            "broadside",
        ),
    ],
    ids=range(6),
)
def test_a_plain_table(load, text, angles):
    element = load(text, angles=Angles(angles)).element
    radians = np.radians(ANGLE)
    found = element.fields(np.column_stack([np.sin(radians), 0 * radians, np.cos(radians)]))[0, 0]
    assert found == pytest.approx(FIELD, abs=1e-3)


def with_line(text, number, new):
    lines = text.split("\n")
    lines[number - 1] = new
    return "\n".join(lines)


def unsigned(r):
    return lopsided(r) * np.where(r[:, :1] < -1e-9, -1, 1)


FFD = made.ffd(lopsided, **COARSE)
REFUSALS = {
    "line 70: expected a number, not 'nan'": with_line(FFD, 70, "1 nan 0 0"),
    "line 70: expected 4 numbers": with_line(FFD, 70, "1 0 0"),
    "cut short: it has 62 rows, not 63": with_line(FFD, 70, ""),
    "no pattern at the carrier, 299.792 MHz, only": FFD.replace("2.997924580e+08", "3.1e8"),
    "2 patterns at 299.792 MHz": FFD.replace("1.498962290e+08", "2.997924580e+08"),
    "converted to degrees twice": with_line(FFD, 1, "0 10313 7"),
    "are they radians": with_line(with_line(FFD, 1, "0 3.1416 7"), 2, "0 6.2832 9"),
    "was that sign lost": made.ffd(unsigned, PHI - 180, PHI[:1]),
    "also on line": with_line(FFD, 87, "5 5 5 5"),
    "neither a surface": made.ffd(lopsided, PHI - 180, np.array([90.0])),
    "both sides of broadside": made.ffd(lopsided, THETA[:19], PHI[:1]),
    "do not fill a grid": with_line(made.hfss_gain(lopsided, **COARSE), 22, ""),
    "is negative: if the column is in dB": made.hfss_gain(lopsided, **COARSE).replace(
        "dB(", "abs("
    ),
    "only part of the field": made.hfss_gain(lopsided, **COARSE).replace("Total", "Phi"),
    "one variation": made.hfss_long(lopsided, **COARSE).replace("\n3.0", "\n4.0", 1),
    "spherical coordinate system": made.cst_ascii(lopsided, **COARSE).replace("Theta [", "Elev. ["),
    "radar cross-section": made.ffe(lopsided, **COARSE).replace("Type: Gain", "Type: RCS"),
    "without multipoles": made.ffs(lopsided, **COARSE).replace("Farfield", "Multipoles"),
    "add an RP card": "NUMERICAL ELECTROMAGNETICS CODE\n",
    "no heading": made.rows(ANGLE, LEVEL),
    "could be dB, a field or a power": table("angle,gain", 90 - ANGLE, LEVEL),
    "say `angles: broadside`": table("angle,level dB", ANGLE, LEVEL),
    "lost their minus signs": table("angle,level dB", 90 - ANGLE, -4 * LEVEL),
    "wraps round as radians do": table("angle,level dB,phase", 90 - ANGLE, LEVEL, np.angle(FIELD)),
    "wraps round as degrees do": table("angle,level dB,phase rad", 90 - ANGLE, LEVEL, PHASE),
    "headed radians, but reaches 180": table("angle rad,level dB", 90 - ANGLE, LEVEL),
    "no pattern that can be read": "Dear all,\n",
    "it is empty": "\n",
}


@pytest.mark.parametrize("cause", REFUSALS)
def test_refusals_name_the_file_and_the_cause(load, tmp_path, cause):
    with pytest.raises(InputError) as refusal:
        load(REFUSALS[cause])
    assert str(refusal.value).startswith(str(tmp_path / "pattern")) and cause in str(refusal.value)


def test_several_frequencies_need_a_carrier(load):
    with pytest.raises(
        InputError, match=r"149.896 MHz, 299.792 MHz\): choose with `array.carrier`"
    ):
        load(FFD, carrier=None)


def test_a_report_may_have_a_title(load):
    text = made.hfss_long(lopsided, **COARSE)
    assert load(f"sep=,\nPatch, second try\n{text}").element == load(text).element


def test_axes_must_make_a_frame(load):
    with pytest.raises(InputError, match="right angles"):
        load(FFD, axis="-z")


def test_the_size_limit_is_stated(load, monkeypatch):
    monkeypatch.setattr(source, "MAX_BYTES", 1 << 20)
    with pytest.raises(InputError, match="the limit is 1 MB"):
        load(FFD * 200)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_saved_on_windows_is_the_same_element(load, encoding):
    assert load(FFD.replace("\n", "\r\n").encode(encoding)).element == load(FFD).element


SMALL = [write(lopsided, THETA[::9], PHI[::12]) for write in (*WITH_PHASE.values(), made.hfss_wide)]


@settings(max_examples=300, derandomize=True, deadline=None, database=None)
@given(content=mangled_bytes([*SMALL, table("angle,level dB,phase", 90 - ANGLE, LEVEL, PHASE)]))
def test_a_damaged_file_is_read_or_refused(tmp_path_factory, content):
    path = tmp_path_factory.getbasetemp() / "damaged-pattern"
    path.write_bytes(content)
    with suppress(InputError):
        element = load_element(linear_array(2), file=path, carrier=CARRIER).element
        assert np.isfinite(element.fields(DIRECTIONS)).all()
