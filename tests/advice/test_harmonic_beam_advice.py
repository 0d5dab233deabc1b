"""Warnings about switches with states, and about beams on harmonics."""

import numpy as np
import pytest

import tmaa_pareto as tp
from tests.hardware.examples import front_of
from tests.study.samples import COSECANT, FLAT_TOP, FREE_PHASE, study
from tests.study.test_harmonic_beams import (
    MEASURED,
    PAIRS,
    coded,
    on,
    shifted,
    staircase,
    switched,
)
from tmaa_pareto.advice.design import advise_design
from tmaa_pareto.advice.front import advise_front
from tmaa_pareto.advice.study import advise

TAPERED = {"min": 0.02, "max": 1}
LEVELS = {"objectives": ["sll", "sbl"]}
SHAPED = {"objectives": ["sll", "sbl", "ripple"]}
FREE_FEED = {"phase": FREE_PHASE}
SEVEN = [on(h, np.degrees(np.arccos(h / 4))) for h in range(-3, 4)]


def ignoring(*harmonics):
    return {"ignore_harmonics": harmonics}


WISE = [
    staircase(on(1, 60), on_time=TAPERED),
    staircase(on(1, 60), on_time=TAPERED, array=FREE_FEED),
    staircase(on(-1, 110), states=8, on_time=TAPERED),
    staircase(on(1, 70), on(-1, 110), states=2, on_time=TAPERED),
    staircase(on(1, 60), start=0, on_time=TAPERED),
    staircase(rise_time=0.2),
    staircase(FLAT_TOP, array={"elements": 20}, others=SHAPED),
    staircase(COSECANT, array={"elements": 20}, others=SHAPED),
    staircase(on(1, 85), groups=PAIRS),
    shifted(on(0), on(1, 60), on_time=TAPERED, others=ignoring(-1)),
    shifted(on(0), on(1, shape="difference"), others=ignoring(-1)),
    shifted(on(1, 60), array=FREE_FEED),
    # The image of the second beam is at u = 1.2, out of sight at this spacing.
    shifted(on(0, 53), on(1, 90), array={"spacing": 0.4}),
    coded(*SEVEN, states=2, levels=10, array={"elements": 8}, others=LEVELS),
    coded(on(0, 104.5), others=LEVELS),
    coded(on(1, 65), on(-2, 120), others=LEVELS | {"harmonics": 18}),
]
UNWISE = {
    "harmonic -1 is the mirror image of +1, and as strong, so sbl cannot go below 0 dB": staircase(
        states=2
    ),
    "with these states and a feed in phase": coded(on(1, 60), states=MEASURED),
    "with on/off switches and a feed in phase": shifted(on(0, 53), on(1, 90)),
    "`ignore_harmonics: [-2, -1, 0]`": coded(on(1), on(2), states=None, others=ignoring(0)),
    "no harmonic exceeds the carrier": shifted(on(1, 60), others=ignoring(-1)),
    "so the beam has a twin": coded(on(0, 60), states=2),
    "only 3.2 % of the power is in harmonic +5": staircase(on(5)),
    "while harmonic -1 has 80 %": staircase(states=[0, -80, -180, -275]),
    "grating lobes of up to -4 dB": staircase(on(1, 70), groups=PAIRS),
    "for beam 2, a spacing of 0.7 has a grating lobe": shifted(
        on(0), on(1, 60), array={"spacing": 0.7}, others=ignoring(-1)
    ),
    "the fixed phases and starts turn the beam to 6": staircase(
        start=np.arange(6) / 4 % 1, on_time=TAPERED
    ),
    "for beam 2, the fixed timing points the beam to 90": switched(
        "pulse_shifting",
        on(1),
        on(2, 60),
        start=0,
        array={"phase": [0, 0, 0, 0, 0, 1]},
        others=ignoring(0, -1, -2),
    ),
    "for beam 2, nothing bounds the sidelobes": coded(
        on(1), on(2), others={"objectives": ["sll_beam1", "sbl"]}
    ),
    "nothing bounds the sidebands": coded(others={"objectives": ["sll", "efficiency"]}),
    "nothing holds the beam to its shape": staircase(
        FLAT_TOP, array={"elements": 20}, others=LEVELS
    ),
    "with a symmetric array, the pattern is its own mirror image": staircase(
        COSECANT, array={"elements": 20, "symmetric": True}, others=SHAPED
    ),
    "staircase can hide its sidebands above harmonic 5": staircase(others={"harmonics": 5}),
    "keep on_time from 0.04 to 0.96": staircase(on_time=TAPERED, rise_time=0.01),
    "use fewer states": staircase(rise_time=0.3),
    "use at most 5 levels": coded(rise_time=0.2),
}


@pytest.mark.parametrize("changes", WISE)
def test_a_sound_study_gets_no_warning(changes):
    assert advise(study(**changes)) == []


@pytest.mark.parametrize("phrase", UNWISE)
def test_one_flaw_gets_one_warning(phrase):
    (warning,) = advise(study(**UNWISE[phrase]))
    assert phrase in warning


def stepped(states, steps=None, delay=0.0, **keys):
    """Eight elements that go through `steps` states in turn, each `delay` after the one before."""
    steps = np.arange(steps or states)
    start = (steps / len(steps) + delay * np.arange(8)[:, None]) % 1
    state = np.tile(steps, (8, 1))
    widths = np.full(state.shape, 1 / len(steps))
    return tp.Design(widths, start=start, state=state, states=states, spacing=0.5, **keys)


UP = tp.Beam(direction=60, harmonic=1)


@pytest.mark.parametrize(
    ("design", "phrase"),
    [
        (stepped(4, delay=0.25, beam=UP), None),
        (stepped(4, delay=0.25, beam=tp.Beam(harmonic=1)), None),
        (stepped(4, beam=UP), "The design's own timing and phases must hold any steering"),
        (stepped(2, delay=0.25, beam=UP), "harmonic -1 is the mirror image of +1"),
        (stepped(2, delay=0.25, beam=UP, ignore_harmonics=[-1]), None),
        (stepped([0, 80, 180, 270], steps=4), "while harmonic +1 has"),
        # Eight steps first radiate again on harmonic -7, at 1/7 of the beam's field.
        (stepped(8, delay=0.25, beam=UP), "harmonic -7 reaches -16.90 dB"),
        (stepped(40, delay=0.25, beam=UP, harmonics=13), "harmonic -39 reaches -31.82 dB"),
    ],
)
def test_a_design_is_checked_on_its_beams_harmonic(design, phrase):
    found = advise_design(design)
    assert len(found) == (phrase is not None) and all(phrase in warning for warning in found)


def test_a_front_names_a_hidden_harmonic_with_its_sign():
    made = study(**staircase(on(1, 60), states=8, array={"elements": 8}), harmonics=5)
    (warning,) = advise_front(front_of(made, stepped(8, delay=0.25).as_batch()))
    assert "harmonic -7 of solution 0, at -16.90 dB" in warning
