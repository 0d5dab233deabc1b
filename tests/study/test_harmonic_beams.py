"""States and beams on harmonics: how they are read, their defaults, and what is refused."""

import re

import numpy as np
import pytest

import tmaa_pareto as tp
from tests.study.samples import FLAT_TOP, FREE_PHASE, study
from tests.study.test_json_schema import VALIDATOR
from tmaa_pareto.errors import InputError
from tmaa_pareto.study.faults import StudyError
from tmaa_pareto.study.parsing.noted_model import noted_model

MEASURED = [{"phase": -102, "loss": 0.8}, {"phase": 94, "loss": 0.4}]
TAPERED = {"min": 0.1, "max": 1}


def on(harmonic, direction=None, **keys):
    return {"harmonic": harmonic, "direction": direction, **keys}


def switched(strategy, *beams, array=(), others=(), **keys):
    given = {"beam": beams[0]} if len(beams) == 1 else {"beams": list(beams)}
    return {"array": array, "switching": {"strategy": strategy, **keys}, **given, **dict(others)}


def staircase(*beams, states=4, **keys):
    return switched("staircase", *beams, states=states, **keys)


def shifted(*beams, **keys):
    return switched("pulse_shifting", *beams, **keys)


def coded(*beams, states=4, levels=8, **keys):
    return switched("bots", *beams, states=states, levels=levels, **keys)


@pytest.mark.parametrize(
    ("written", "states"),
    [
        (4, [(0, 0), (90, 0), (180, 0), (270, 0)]),
        ([0, "180"], [(0, 0), (180, 0)]),
        (np.array([10, 130, 250]), [(10, 0), (130, 0), (250, 0)]),
        ([MEASURED[0], 94], [(-102, 0.8), (94, 0)]),
    ],
)
def test_states_are_a_count_or_phases_or_measured(written, states):
    assert list(study(**staircase(states=written)).model.switch.states) == states


@pytest.mark.parametrize(
    ("changes", "wanted", "harmonics"),
    [
        (staircase(), (1,), 17),
        (staircase(on(-1), states=8), (-1,), 33),
        (shifted(on(4)), (4,), 9),
        (shifted(on(0), on(1, 60)), (0, 1), 5),
        (coded(on(0, 100)), (0,), 16),
        (coded(on(9)), (9,), 19),
    ],
)
def test_the_default_harmonics(changes, wanted, harmonics):
    made = study(**changes)
    assert (made.model.wanted_harmonics, made.harmonics) == (wanted, harmonics)
    assert made.beam == made.beams[0]


@pytest.mark.parametrize(
    ("changes", "constraints"),
    [
        (shifted(on(0)), {}),
        (staircase(), {"pointing_loss": 0.02, "sll": 0.01}),
        (coded(), {"pointing_loss": 0.5, "sll": 0.01}),
        (staircase(start={"min": 0, "max": 1, "step": 0.125}), {"pointing_loss": 0.5, "sll": 0.01}),
        (staircase(FLAT_TOP), {"sll": 0.01}),
        (shifted(on(0), on(1, 60)), {"pointing_loss": 0.02, "sll": 0.01, "imbalance": 6}),
        (
            shifted(on(0), on(1, shape="difference")),
            {"pointing_loss": 0.02, "sll": 0.01, "null_depth": -30},
        ),
    ],
)
def test_the_default_constraints_are_not_the_users_own(changes, constraints):
    made = study(**changes)
    assert made.constraints == constraints
    assert made.own_constraints == tp.Study(**made.to_mapping()).own_constraints == {}
    stated = made.replace(constraints={"sll": -12})
    assert stated.constraints == constraints | {"sll": -12}
    assert stated.own_constraints == {"sll": -12}


@pytest.mark.parametrize(
    ("changes", "symmetric"),
    [
        (shifted(on(0), on(1, shape="difference")), True),
        (shifted(on(0, shape="difference"), on(1)), True),
        (shifted(on(1), on(2, shape="difference")), False),
        (coded(on(0, shape="difference")), False),
        (coded(on(0, shape="difference"), states=None), True),
    ],
)
def test_only_a_difference_beam_that_the_study_forms_makes_it_symmetric(changes, symmetric):
    made = study(**changes | {"objectives": ["sll", "sbl"]})
    assert made.array.symmetric is symmetric
    with_free_feed = made.replace(array={"elements": 6, "spacing": 0.5, "amplitude": TAPERED})
    amplitudes = (with_free_feed.space.variables.role == "amplitude").sum()
    assert amplitudes == (3 if symmetric else 6)


def test_starts_need_no_mirror_images_where_the_search_steers_a_beam():
    starts = [0, 0.1, 0.2, 0.3, 0.4, 0.5]
    space = study(**shifted(on(1), on(2), start=starts, array={"symmetric": True})).space
    assert space.decode(space.variables.high[None] / 2).start[0, :, 0] == pytest.approx(starts)


@pytest.mark.parametrize(("harmonic", "order"), [(1, [0, 1, 2, 3]), (-1, [0, 3, 2, 1])])
def test_a_staircase_is_never_off_and_falls_for_a_beam_on_minus_one(harmonic, order):
    space = study(**staircase(on(harmonic))).space
    design = space.decode(space.variables.low[None]).row(0)
    assert design.state[0].tolist() == order
    assert design.total_on_time == pytest.approx(1)


SOUND = [
    staircase(on(1, 60), states=MEASURED, on_time=TAPERED, isolation=30),
    staircase(on(0), states=[0, 90]),
    staircase(on(1, 70), on(-1, 110), states=2),
    staircase(on(1, 70), on(-1, 80), states=2, array={"phase": FREE_PHASE}),
    staircase(on(1, 80), on(-3, 121)),
    staircase(FLAT_TOP),
    shifted(on(1, 41.4), on(2, 120)),  # Twice u = 0.75 is seen as u = -0.5.
    shifted(on(0, 80), on(1, 60), on(-1, 98.8)),
    shifted(on(1), on(2, shape="difference")),
    shifted(
        on(0),
        on(1, 60),
        others={"ignore_harmonics": [2, -1], "zones": [{"region": [88, 92], "lines": [1, -2]}]},
    ),
    switched("vas", on(1), states=2),
    switched("vas", on(0, 60), on(1, 60)),
    switched("vas", states=2, on_time=0),
    switched("qas", on(1), levels=2),
    switched("sots", on(1, 60), on(2, 100), levels=4),
    coded(on(1, 65), on(-2, 120)),
    coded(on(1, 65), on(-1, 80)),
    shifted(on(1, 80), groups=[[1, 2], [3, 4], [5, 6]]),
]


@pytest.mark.parametrize("changes", SOUND)
def test_a_sound_study_comes_back_from_its_mapping(changes):
    made = study(**changes)
    VALIDATOR.validate(made.to_mapping())
    for again in (tp.Study(**made.to_mapping()), made.replace(), made.replace(beams=made.beams)):
        assert again == made and again.model == made.model
        assert again.fingerprint() == made.fingerprint()
    turned = made.replace(angles="broadside")
    assert turned.model.wanted_harmonics == made.model.wanted_harmonics
    assert turned.model.zones == made.model.zones
    for beam, kept in zip(made.beams, turned.beams, strict=True):
        assert kept.stated_angles == pytest.approx(beam.stated_angles)


def test_defaults_that_are_written_out_leave_the_fingerprint_alone():
    written = study(beams=[on(0)], ignore_harmonics=[])
    assert written.fingerprint() == study().fingerprint()
    assert not {"beams", "ignore_harmonics"} & written.to_mapping().keys()
    assert study(ignore_harmonics=2).fingerprint() != study().fingerprint()


def test_beam_and_beams_replace_each_other_and_the_harmonic_follows_the_strategy():
    several = study(**shifted(on(0), on(1, 60)))
    one = several.replace(beam={"direction": 70}).replace(angles="broadside")
    assert one.beams == (tp.Beam(direction=70),) and "imbalance" not in one.constraints
    assert one.replace(switching={"strategy": "staircase", "states": 4}).beam.harmonic == 1


PAIRS = [[1, 2], [3, 4], [5, 6]]
GRID = {"elements": None, "spacing": None, "grid": {"columns": 4, "rows": 4, "spacing": 0.5}}
REFUSED = {
    "switching.states: is missing, and staircase needs it": staircase(states=None),
    "switching.states: must be a whole number from 2 to 64, not 1": staircase(states=1),
    "switching.states: must list 2 to 64 states, not 65": staircase(states=range(65)),
    "switching.states[2]: must be a number from -360 to 360": staircase(states=[0, "x"]),
    "states[1].loss: a loss is positive, unlike an S21 in dB; write 0.8": staircase(
        states=[{"phase": 0, "loss": -0.8}, 180]
    ),
    "switching.states[2].phase: is missing": staircase(states=[0, {"loss": 1}]),
    "did you mean 'loss'": staircase(states=[0, {"phase": 180, "amplitude": 1}]),
    "npm has only on/off switches": switched("npm", frequency=1, states=2),
    "beam.harmonic: with npm, harmonic +1": switched("npm", on(1), frequency=1),
    "pulse_shifting takes exactly two states, not 4": shifted(states=4),
    "switching.isolation: with two states, vas is never off": switched(
        "vas", states=2, isolation=30
    ),
    "beam.harmonic: must be a whole number from -1,024 to 1,024, not 1.5": shifted(on(1.5)),
    "harmonic: belongs under beam": {"harmonic": 1},
    "beams: give beam or beams, not both": {"beam": "pencil", "beams": [on(0)]},
    "beams: has 17 entries; the limit is 16": shifted(*map(on, range(17))),
    "beams[2].direction: must be": shifted(on(0), on(1, 200)),
    "beams[2].harmonic: beam 1 is also on the carrier": shifted({}, {"direction": 60}),
    "ignore_harmonics: harmonic +1 holds a beam": staircase(others={"ignore_harmonics": 1}),
    "ignore_harmonics[2]: 2 is listed twice": {"ignore_harmonics": [2, 2]},
    "nothing on harmonic +2. Choose a harmonic at which it radiates, such as +1, -3, +5": (
        staircase(on(2), on_time=TAPERED)
    ),
    "beam.harmonic: this switching puts nothing on the carrier": staircase(
        on(0), on_time=TAPERED, isolation=20
    ),
    "beams[2].harmonic: this switching puts nothing on harmonic -1": staircase(on(1), on(-1)),
    "list the states in reverse order": staircase(on(-1), states=[0, 120, 240]),
    "such as +1, -1, +3, -3; or change on_time": shifted(on(2), on_time=0.5),
    "puts nothing on the carrier": switched("vas", states=2, on_time=0.5),
    "no switch ever changes its gain": shifted(on(1), on_time=1),
    "as no switch ever changes": coded(on(1), states=[0, 360]),
    "no switch ever": coded(on(1), states=None, on_time=1, array={"phase": FREE_PHASE}),
    "8 slots give nothing at multiples of that": coded(on(8)),
    "beam.direction: vas starts every pulse together, so it cannot steer harmonic +1 to 60": (
        switched("vas", on(1, 60))
    ),
    "beams[2].shape: qas starts every pulse together, so it cannot make a difference beam": (
        switched("qas", on(0), on(1, shape="difference"), levels=8)
    ),
    "the groups cannot steer harmonic +1 to 50 degrees": staircase(on(1, 50), groups=PAIRS),
    "the groups cannot steer the carrier": coded(
        on(0, {"theta": 30, "phi": 90}), groups="columns", array=GRID
    ),
    "beam.shape: a flat_top beam on harmonic +1 needs free timing": staircase(FLAT_TOP, start=0),
    "beams[2].shape: a planar array has only pencil beams": shifted(
        on(0), on(1, shape="difference"), array=GRID
    ),
    "harmonic -1 follows harmonic +1, and points to 110 degrees": coded(
        on(1, 70), on(-1, 80), states=MEASURED
    ),
    "follows harmonic +1, and has its shape, pencil": staircase(
        on(1), on(-1, shape="difference"), states=2
    ),
    "beams[2]: with 8 slots, harmonic -7 follows harmonic +1": coded(on(1, 70), on(-7, 110)),
    "beams[2]: with one delay for each element and a feed in phase": shifted(on(1, 80), on(2, 120)),
    "covers the main beam at 60 degrees from the array axis (30 from broadside), on harmonic +1": (
        shifted(on(0), on(1, 60), others={"zones": [{"region": [55, 65]}]})
    ),
    "list the harmonics to be watched, without 0": shifted(
        on(0), on(1, 60), others={"zones": [{"region": 90, "lines": [0, 1]}]}
    ),
    "zones[1].lines: must list a harmonic": {"zones": [{"region": 30, "lines": []}]},
    "sll_beam3 is beyond the study's 2 beams": shifted(
        on(0), on(1, 60), others={"constraints": {"sll_beam3": -20}}
    ),
}


@pytest.mark.parametrize("message", REFUSED)
def test_one_fault_gives_one_message(message):
    with pytest.raises(InputError, match=re.escape(message)) as refusal:
        study(**REFUSED[message])
    assert "\n" not in str(refusal.value)


def test_a_tables_notes_follow_the_same_rules():
    beams = (tp.Beam(direction=60, harmonic=1), tp.Beam(direction=120, harmonic=-1))
    pulses = {"start": [[0, 0.5]] * 4, "state": [[0, 1]] * 4, "states": 2}
    design = tp.Design([[0.5, 0.5]] * 4, **pulses, spacing=0.5, beams=beams, ignore_harmonics=[0])
    notes = {"switch": {"states": MEASURED}, "zones": [{"region": 60, "lines": -1}]}
    model = noted_model(design, notes)
    assert (model.beams, model.ignored_harmonics) == (beams, (0,))
    assert (model.switch.states[0], model.zones[0].lines) == ((-102, 0.8), (-1,))
    with pytest.raises(StudyError, match=r"covers the main beam at 120 .* on harmonic -1"):
        noted_model(design, {"zones": [{"region": 120, "lines": -1}]})
