import numpy as np
import pytest

from tests import reference
from tmaa_pareto import Design, Study, evaluate

SWITCHING = {
    "vas": {},
    "qas": {"levels": 10},
    "pulse_shifting": {},
    "bots": {"levels": 6},
    "sots": {"levels": 3},
    "npm": {"frequency": {"min": 2, "max": 6}, "start": {"min": 0, "max": 1}},
}
FREE_ARRAY = {
    "spacing": {"min": 0.3, "max": 0.9, "uniform": False},
    "amplitude": {"min": 0.2, "max": 1},
    "phase": {"min": -40, "max": 40},
}


def study_of(strategy, elements=7, array=None, beam=None, **switching):
    return Study(
        array={"elements": elements, "spacing": 0.7} | (array or {}),
        switching={"strategy": strategy} | SWITCHING[strategy] | switching,
        beam=beam or {},
        harmonics=3,
        objectives=["sll"],
    )


def random_designs(study, count=20):
    space = study.space
    batch = space.decode(space.variables.sample(count, np.random.default_rng(1)))
    return [Design.of(batch.row(k), study.model) for k in range(count)]


def brute_force(design, instants=120_000):
    """Sample each switch in time, and integrate the instantaneous pattern over the sphere."""
    time = (np.arange(instants) + 0.5) / instants
    own_time = np.outer(design.frequency, time)[:, None]
    on = ((own_time - design.start[..., None]) % 1 < design.on_time[..., None]).any(axis=1)
    currents = design.excitation[:, None] * on

    u, share = np.polynomial.legendre.leggauss(64)
    steering = np.exp(2j * np.pi * np.outer(u, design.position))
    states, counts = np.unique(on, axis=1, return_counts=True)
    total = (
        share / 2 @ abs(steering @ (design.excitation[:, None] * states)) ** 2 @ counts / instants
    )
    spectrum = np.fft.fft(currents) / instants
    carrier = share / 2 @ abs(steering @ spectrum[:, 0]) ** 2

    fine = np.exp(2j * np.pi * np.outer(np.linspace(-1, 1, 2001), design.position))
    peak = abs(fine @ spectrum[:, 0]).max()
    found = {
        "sideband_power": 100 * (1 - carrier / total),
        "directivity": 10 * np.log10(peak**2 / total),
    }
    for k in (1, 2, 3):
        lines = np.concatenate([k * design.frequency, -k * design.frequency])
        found[f"sbl{k}"] = 20 * np.log10(abs(fine @ spectrum[:, lines]).max() / peak)
    return found


@pytest.mark.parametrize("strategy", SWITCHING)
@pytest.mark.parametrize("array", [None, FREE_ARRAY], ids=["plain", "free"])
def test_random_designs_agree_with_sampled_waveforms(strategy, array):
    for design in random_designs(study_of(strategy, array=array), 2):
        measured = evaluate(design)
        for name, value in brute_force(design).items():
            assert measured[name] == pytest.approx(value, abs=0.01), name
        assert reference.disagreements(measured, reference.measure(design)) == {}


def test_one_subsection_is_a_shifted_pulse_that_does_not_wrap():
    study = study_of("sots", levels=1)
    on_time, place = np.random.default_rng(0).random((2, 7))
    design = Design.of(study.space.decode(np.append(on_time, place)[None]).row(0), study.model)
    shifted = study_of("pulse_shifting").space.decode(
        np.append(on_time, place * (1 - on_time))[None]
    )
    assert np.all(design.start + design.on_time <= 1)
    assert evaluate(design) == pytest.approx(evaluate(Design.of(shifted.row(0), study.model)))


@pytest.mark.parametrize(
    "study",
    [study_of("pulse_shifting", start=0), study_of("npm", frequency=61, start=0)],
    ids=["zero starts", "equal frequencies"],
)
def test_reductions_to_a_variable_aperture(study):
    for design, plain in zip(random_designs(study), random_designs(study_of("vas")), strict=True):
        assert evaluate(design) == pytest.approx(evaluate(plain))


def test_coinciding_harmonics_add_coherently():
    def second_harmonic(start):
        design = Design([0.25, 0.5], position=[0, 0.001], start=[0, start], frequency=[1, 2])
        return design.field([90], 1)[0], evaluate(design)["sbl1"]

    # Harmonic 2 has 1 / (2 pi) from the first element and 1 / pi from the second.
    assert second_harmonic(0) == pytest.approx([1.5 / np.pi, 20 * np.log10(2 / np.pi)])
    assert second_harmonic(0.5)[0] == pytest.approx(np.sin(np.pi / 4) / np.pi)


def test_bits_become_runs_that_may_wrap():
    study = study_of("bots", elements=3)
    bits = [[1, 0, 1, 1, 0, 1], [1] * 6, [0] * 6]
    batch = study.space.decode(np.ravel(bits)[None] * 1.0)
    assert (batch.on_time[0] * 6).tolist() == [[2, 2, 0], [6, 0, 0], [0, 0, 0]]
    assert (batch.start[0] * 6).tolist() == [[2, 5, 0], [0, 0, 0], [0, 0, 0]]


@pytest.mark.parametrize("strategy", SWITCHING)
@pytest.mark.parametrize(
    ("on_time", "allowed"),
    [
        ({"min": 0.5, "max": 1, "step": 0.5}, lambda tau: np.isin(tau, [0.5, 1])),
        ({"min": 0.3, "max": 0.7}, lambda tau: (tau >= 0.3) & (tau <= 0.7)),
        ({"min": 0.1, "max": 1, "only": [1, 2]}, lambda tau: tau[:, 2:] == 1),
        (0.5, lambda tau: tau == 0.5),
    ],
)
def test_total_on_times_keep_to_their_quantity(strategy, on_time, allowed):
    designs = random_designs(study_of(strategy, on_time=on_time), 50)
    assert allowed(np.round([design.total_on_time for design in designs], 12)).all()


@pytest.mark.parametrize("strategy", SWITCHING)
def test_any_vector_decodes_to_a_sound_design(strategy):
    study = study_of(strategy, array=FREE_ARRAY)
    variables = study.space.variables
    vectors = np.random.default_rng(0).choice([-3, 0, 0.5, 1, 400], (30, len(variables)))
    batch = study.space.decode(np.vstack([variables.low, variables.high, vectors]))
    for k in range(batch.size):
        design = Design.of(batch.row(k), study.model)  # refuses overlaps and bad ranges
        assert np.all(design.total_on_time <= 1 + 1e-12)
        assert np.all(batch.start[min(k, len(batch.start) - 1)][design.on_time == 0] == 0)


def test_stepped_variables_stay_on_their_lattice():
    array = {"amplitude": {"min": 0.2, "max": 1, "step": 0.3}}
    array["phase"] = {"min": -180, "max": 180, "step": 90}
    space = study_of("qas", array=array).space
    batch = space.decode(np.random.default_rng(0).uniform(-1, 1, (400, 21)) * space.variables.high)
    assert set(batch.on_time.ravel()) == {q / 10 for q in range(1, 11)}
    assert set(batch.amplitude.ravel()) == {0.2, 0.5, 0.8}
    assert set(batch.phase.ravel()) == {-180, -90, 0, 90}


@pytest.mark.parametrize("strategy", SWITCHING)
@pytest.mark.parametrize("elements", [6, 7])
def test_a_symmetric_array_mirrors_everything(strategy, elements):
    for design in random_designs(study_of(strategy, elements, FREE_ARRAY | {"symmetric": True}), 3):
        gaps = np.diff(design.position)
        for values in (gaps, design.amplitude, design.phase, design.on_time, design.start):
            assert values == pytest.approx(values[::-1])


@pytest.mark.parametrize("strategy", SWITCHING)
@pytest.mark.parametrize("elements", [6, 7])
def test_a_difference_beam_cannot_lose_its_null(strategy, elements):
    beam = {"shape": "difference", "direction": 70}
    for design in random_designs(study_of(strategy, elements, FREE_ARRAY, beam), 5):
        assert design.field([70])[0] < 1e-12


def test_steering_moves_the_peak():
    design = random_designs(study_of("vas", array={"spacing": 0.5}, beam={"direction": 50}), 1)[0]
    assert design.field(np.arange(181)).argmax() == 50
