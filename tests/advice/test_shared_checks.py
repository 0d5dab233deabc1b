"""A check follows its beam's harmonic, and finds the same for a design and for a front."""

import numpy as np

import tmaa_pareto as tp
from tests.hardware.examples import front_of
from tmaa_pareto.advice.design import advise_design
from tmaa_pareto.advice.front import advise_front
from tmaa_pareto.advice.pointing import squint_in_design


def test_pointing_is_read_on_the_beams_own_harmonic():
    # Delaying each element by a quarter period steers harmonic 1 to u = 0.5, which is 60 degrees.
    design = tp.Design([0.5] * 8, spacing=0.5, start=np.arange(8) / 4 % 1)
    assert not list(squint_in_design(design, tp.Beam(direction=90)))
    assert not list(squint_in_design(design, tp.Beam(direction=60, harmonic=1)))
    (warning,) = squint_in_design(design, tp.Beam(direction=90, harmonic=1))
    assert "it peaks near 60 degrees" in warning


def test_a_design_and_a_front_name_the_same_hidden_harmonic():
    study = tp.Study(
        array={"elements": 4, "spacing": 0.5},
        switching={"strategy": "bots", "levels": 64},
        harmonics=5,
        objectives=["sll", "sbl"],
    )
    starts = [np.arange(32) / 32] * 4
    design = tp.Design(np.full((4, 32), 1 / 64), start=starts, spacing=0.5)
    # A square wave's fundamental is 2 / pi of its mean, which is -3.92 dB.
    (of_design,) = advise_design(design)
    assert "harmonic 32 reaches -3.92 dB" in of_design and "--harmonics 64" in of_design
    (of_front,) = advise_front(front_of(study, design.as_batch()))
    assert "harmonic 32 of solution 0, at -3.92 dB" in of_front and "`harmonics: 64`" in of_front
