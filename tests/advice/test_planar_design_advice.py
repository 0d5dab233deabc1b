import numpy as np
import pytest

from tests.planar_designs import grid, rings
from tmaa_pareto import Beam
from tmaa_pareto.advice.beamwidth import wide_cut
from tmaa_pareto.advice.design import advise_design


@pytest.mark.parametrize(
    "design",
    [
        grid(),
        grid(2, 2),
        grid(12, 3),
        grid(8, 8, direction=(50, 30)),
        grid(8, 8, on_time=[1] * 64),
        rings(),
    ],
)
def test_a_sound_design_gets_no_advice(design):
    assert advise_design(design) == []


def test_a_beam_that_points_elsewhere():
    design = grid(8, 8, direction=(30, 45)).replace(beam=Beam(direction={"theta": 30, "phi": 135}))
    assert "it peaks near theta 30 and phi 45 degrees" in advise_design(design)[0]


def test_grating_lobes_are_those_of_the_beam_that_the_phases_steer():
    assert advise_design(grid(8, 8, 0.7)) == []
    (warning,) = advise_design(grid(8, 8, 0.7, direction=(40, 0)).replace(beam=Beam()))
    assert "grating lobe" in warning


def test_a_diagonal_strip_has_a_fan_beam_that_the_principal_widths_miss():
    square = grid(12, 12)
    design = square.replace(on_time=1.0 * (np.abs(square.position - square.position_y) < 0.9))
    cut = wide_cut(design.model, design, design.beam)
    assert (cut.tilt, cut.at_nulls) == (pytest.approx(135, abs=4), False)
    # Across the strip lie three diagonals, 0.354 wavelength apart, of 11, 12 and 11 elements.
    half = np.arccos((34 / np.sqrt(2) - 12) / 22) / (2 * np.pi * np.sqrt(0.125))
    assert cut.width == pytest.approx(2 * np.degrees(np.arcsin(half)), rel=0.05)
    assert any("degrees wide at half power" in warning for warning in advise_design(design))
