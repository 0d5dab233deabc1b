"""Careless studies, whose searches would find any gap in the definitions."""

import numpy as np
import pytest
from click.testing import CliRunner

import tmaa_pareto as tp
from tests import reference
from tests.antenna.test_main_beam import on_a_pedestal, with_filled_nulls
from tmaa_pareto.advice.front import advise_front
from tmaa_pareto.cli.main import main
from tmaa_pareto.kernels.jacobians.linearised_constraints import (
    GRADIENT,
    LOBE_KEY,
    METRIC_INDEX,
    SLACK,
)
from tmaa_pareto.search.hybrid.local_problem import LocalProblem

FREE = {"min": -180, "max": 180}


def careless(objectives, elements=12, evaluations=30_000, algorithm="hybrid", beam=None, **array):
    return tp.Study(
        array={"elements": elements, "spacing": 0.5} | array,
        switching="vas",
        beam=beam,
        harmonics=2,
        objectives=objectives,
        search={"evaluations": evaluations, "algorithm": algorithm},
    )


@pytest.mark.parametrize("algorithm", ["hybrid", "nsga2"])
def test_every_design_with_free_phases_points_as_asked(algorithm):
    study = careless("sll, sbl, fnbw", algorithm=algorithm, beam={"direction": 50}, phase=FREE)
    front = tp.run(study)
    weights = front["on_time"].values[..., 0] * np.exp(1j * np.radians(front["phase"].values))
    u = np.cos(np.radians([50, *np.linspace(0, 180, 1801)]))
    fields = abs(weights @ np.exp(1j * np.pi * np.outer(np.arange(12), u)))
    assert len(fields) > 50
    assert (20 * np.log10(fields.max(axis=1) / fields[:, 0])).max() < 0.031


def test_a_front_holds_beams_and_its_knee_is_a_compromise():
    front = tp.run(careless("sll, sbl, hpbw, directivity, efficiency", 20, 60_000))
    assert front["sll"].max() <= -10 and front["sbl"].min() == -120
    knee = front.tmaa.pick()
    assert knee["switches"] > 0 and knee["sll"] < -17 and -40 < knee["sbl"] < -14


@pytest.mark.parametrize("algorithm", ["hybrid", "nsga2", "gde3"])
def test_stored_designs_hold_nothing_negligible(algorithm):
    beam = {"shape": "flat_top", "region": [75, 105], "transition": 10}
    study = careless("sll, sbl, ripple", algorithm=algorithm, beam=beam, phase=FREE)
    on_time = tp.run(study)["on_time"].values
    to_idle = np.minimum(on_time, 1 - on_time)
    assert (to_idle == 0).any() and to_idle[to_idle > 0].min() > 0.999e-3


def test_the_lowest_sidelobes_of_a_front_hide_no_shoulder():
    front = tp.run(careless("sll, sideband_power, directivity", 24, 100_000))
    for solution in range(0, 100, 10):
        found = reference.measure(front.tmaa.design(solution))
        assert found["sll"] == pytest.approx(front["sll"][solution].item(), abs=0.01)


def steps_from(design, objectives):
    """The constraints at a design with free amplitudes and phases, and a few measured steps."""
    array = {"amplitude": {"min": 0, "max": 1}, "phase": FREE}
    spacing = float(design.position[1])
    study = tp.Study(
        array={"elements": design.elements, "spacing": spacing, **array},
        switching={"strategy": "vas", "on_time": 1},
        objectives=objectives,
    )
    local = LocalProblem(tp.TMAAProblem(study))
    vector = np.append(0.9 * design.amplitude / design.amplitude.max(), design.phase)
    span = local.variables.high - local.variables.low
    steps = np.random.default_rng(0).normal(0, 1e-7, (3, len(vector)))
    before, *after = local.values(np.vstack([vector, vector + steps * span]))
    return local.linearise(vector, before, np.arange(len(vector))), steps, after - before


@pytest.mark.parametrize("seed", [seed for seed in range(40) if seed % 4])
def test_linearised_constraints_follow_moving_shoulders_and_the_pointing(seed):
    constraints, steps, changes = steps_from(with_filled_nulls(seed), ["sll", "pointing_loss"])
    is_wall = (constraints[:, METRIC_INDEX] == 0) & (
        constraints[:, LOBE_KEY] > 1
    )  # these warn early, on purpose
    constraints = constraints[~is_wall]
    for owner in range(2):
        own = constraints[constraints[:, METRIC_INDEX] == owner]
        predicted = (steps @ own[:, GRADIENT:].T - own[:, SLACK]).max(axis=1)
        assert predicted == pytest.approx(
            changes[:, owner], rel=0.05, abs=0.03 * abs(changes).max()
        )


def test_refining_sees_a_shoulder_coming():
    sound, shouldered = 0.0, 0.15
    for _ in range(14):
        middle = (sound + shouldered) / 2
        counted = tp.evaluate(on_a_pedestal(middle))["sll"] > -55
        sound, shouldered = (sound, middle) if counted else (middle, shouldered)
    near = on_a_pedestal(0.7 * sound)
    constraints = steps_from(near, ["sll"])[0]
    towards = [on_a_pedestal(share * sound).amplitude for share in (0.7, 0.75, 1.1)]
    here, short, beyond = (np.append(0.9 * a / a.max(), 0 * a) for a in towards)
    assert (constraints[:, GRADIENT:] @ (short - here) - constraints[:, SLACK]).max() < 1
    assert (constraints[:, GRADIENT:] @ (beyond - here) - constraints[:, SLACK]).max() > 3


def test_a_front_with_no_usable_beam_says_so_and_offers_nothing(tmp_path):
    path = str(tmp_path / "front.nc")
    tp.run(careless("sbl, fnbw", evaluations=5000), path)
    ran, picked = (CliRunner().invoke(main, [command, path]) for command in ("run", "pick"))
    assert "No solution is a usable beam" in ran.stdout and "export" not in ran.stdout
    assert "no usable beam: sll is" in picked.stderr
    assert any("no usable beam" in text for text in tp.export(tp.open_front(path)).warnings)


def test_a_lobe_inside_a_wide_transition_is_pointed_out():
    def run(transition):
        beam = {"shape": "flat_top", "region": [88, 92], "transition": transition}
        study = careless("sll, ripple", beam=beam).replace(
            switching={"strategy": "vas", "on_time": 1}
        )
        return "\n".join(advise_front(tp.run(study)))

    assert "a lobe inside the transition" in run(18) and not run(7)


def test_coarse_phases_are_not_rounded_so_as_to_turn_the_beam():
    steering = -180 * np.arange(16) * np.cos(np.radians(70))
    design = tp.Design(
        np.hanning(18)[1:-1], spacing=0.5, phase=steering, beam=tp.Beam(direction=70)
    )
    assert tp.export(design, levels=8, phase_bits=2).after["pointing_loss"] <= 0.02
