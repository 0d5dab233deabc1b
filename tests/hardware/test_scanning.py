"""Banks that scan a beam on a harmonic."""

import numpy as np
import pytest

from tests.hardware.examples import CODED, STAIRCASE, TAPER, UNEVEN, random_front, study_with
from tests.random_designs import staircase
from tmaa_pareto import read_table
from tmaa_pareto.antenna.beams import Beam
from tmaa_pareto.antenna.design import Design, evaluate
from tmaa_pareto.errors import InputError
from tmaa_pareto.hardware import export
from tmaa_pareto.study import Study

FIXED_TAPER = {"strategy": "staircase", "states": 4, "start": 0, "on_time": TAPER}
FEED = {"spacing": 0.5, "amplitude": {"min": 0.9, "max": 1}, "phase": {"min": 0, "max": 4}}
SQUARE_WAVES = Design([0.5] * 8, spacing=0.5, beam=Beam(harmonic=-3), harmonics=7)


def peak_of(pattern, design):
    """The beam's direction from the axis, from the codes and the feed alone."""
    gains = np.append(design.model.switch.gains if design.state is not None else 1, 0)
    weights = np.fft.fft(gains[np.array(pattern["sequence"])])[:, design.beam.harmonic]
    angles = np.linspace(0, 180, 3601)
    leads = np.exp(2j * np.pi * np.outer(np.cos(np.radians(angles)), design.position))
    return angles[np.abs(leads @ (weights * design.excitation)).argmax()]


@pytest.mark.parametrize("design", [STAIRCASE, SQUARE_WAVES, staircase(TAPER, 8)])
def test_the_codes_point_the_beam_in_each_direction(design):
    result = export(design, directions=[50, 75, 120])
    patterns = result.to_mapping()["patterns"]
    assert [each["direction"] for each in patterns] == [50, 75, 120]
    for pattern in patterns:
        assert peak_of(pattern, result.design) == pytest.approx(pattern["direction"], abs=0.6)
        assert pattern["after"]["pointing_loss"] <= 0.021
    assert patterns[0]["after"]["hpbw"] > 1.15 * patterns[1]["after"]["hpbw"]


@pytest.mark.parametrize(
    "hardware", [{}, {"attenuator_bits": 4, "attenuator_step": 0.25, "phase_bits": 7}]
)
def test_all_directions_share_one_feed_and_count_as_the_study_does(hardware):
    study = study_with(FIXED_TAPER, FEED, beam={"direction": 10}, angles="broadside")
    result = export(random_front(study), solution=0, directions=[-20, 0, 35], **hardware)
    first = result.patterns[0]
    for pattern, mapping in zip(result.patterns, result.to_mapping()["patterns"], strict=True):
        assert np.array_equal(pattern.design.excitation, first.design.excitation)
        assert pattern.amplitude_codes == first.amplitude_codes
        assert pattern.phase_codes == first.phase_codes
        assert 90 - peak_of(mapping, first.design) == pytest.approx(mapping["direction"], abs=0.6)


def test_a_coding_matrix_is_only_delayed():
    own = np.array(export(CODED, levels=66).to_mapping()["sequence"])
    result = export(CODED.replace(beam=Beam(direction=90, harmonic=1)), directions=77)
    for before, after in zip(own, result.to_mapping()["sequence"], strict=True):
        assert any(np.array_equal(np.roll(before, delay), after) for delay in range(66))


def test_only_the_direction_that_spoils_the_beam_gets_warnings():
    study = study_with(FIXED_TAPER, {"spacing": 0.6}, constraints={"sll": -20})
    result = export(random_front(study), solution=0, directions=[80, 40])
    assert all("steered to 40 degrees" in warning for warning in result.warnings)
    assert any("misses the constraint on sll" in warning for warning in result.warnings)
    assert any("has a grating lobe" in warning for warning in result.warnings)


def test_one_direction_reads_back_from_its_table(tmp_path):
    front = random_front(study_with(FIXED_TAPER, FEED, beam={"direction": 80}))
    result = export(front, tmp_path / "codes.csv", solution=0, directions=[110])
    read = read_table(tmp_path / "codes.csv")
    assert read.beam == Beam(direction=110, harmonic=1)
    assert evaluate(read) == pytest.approx(result.after, abs=1e-6)


def test_columns_scan_a_planar_array_along_x_only():
    study = Study(
        array={"grid": {"columns": 6, "rows": 4, "spacing": 0.5}},
        switching={"strategy": "staircase", "states": 4, "start": 0, "groups": "columns"},
        objectives=["sll", "hpbw"],
        harmonics=3,
    )
    front = random_front(study, count=1)
    result = export(front, directions=[(20, 0), {"theta": 35, "phi": 180}], rounding=True)
    patterns = result.to_mapping()["patterns"]
    assert patterns[1]["direction"] == {"theta": 35, "phi": 180}
    assert np.shape(patterns[0]["sequence"]) == (6, 64)
    assert max(each["after"]["pointing_loss"] for each in patterns) < 0.02
    with pytest.raises(InputError, match="groups cannot steer the beam to theta 30 and phi 90"):
        export(front, directions=[(30, 90)])
    with pytest.raises(InputError, match="two angles"):
        export(front, directions=[30])


@pytest.mark.parametrize(
    ("design", "directions", "message"),
    [
        (UNEVEN, [60], "on the carrier"),
        (STAIRCASE.replace(beams=[Beam(harmonic=1), Beam(harmonic=-3)]), [60], "has 2"),
        (STAIRCASE.replace(beam=Beam("flat_top", None, (70, 110), 9, 1)), [60], "has a region"),
        (STAIRCASE.replace(beam=Beam("difference", harmonic=1)), [60], "where its null is"),
        (STAIRCASE, [-30], "from 0 to 180"),
        (STAIRCASE, [float("nan")], "from 0 to 180"),
        (STAIRCASE, [None], "one angle"),
        (STAIRCASE, [{"theta": 30}], "one angle"),
        (STAIRCASE, [], "from 1 to 1024"),
    ],
)
def test_what_cannot_be_scanned_is_refused(design, directions, message):
    with pytest.raises(InputError, match=message):
        export(design, directions=directions)


def test_a_front_needs_delays_and_one_solution():
    with pytest.raises(InputError, match="no delays to steer with"):
        export(random_front(study_with(beam={"harmonic": 1})), solution=0, directions=[60])
    with pytest.raises(InputError, match="choose one solution"):
        export(random_front(study_with(FIXED_TAPER, FEED)), solution=[0, 1], directions=[60])
