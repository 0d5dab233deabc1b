"""Monte Carlo of a built array, from Python and from the command line."""

import json

import numpy as np
import pytest
from click.testing import CliRunner
from scipy.stats import norm

import tmaa_pareto as tp
from tests.antenna.test_real_switches import under
from tests.random_designs import random_design
from tests.views import examples
from tmaa_pareto.advice.design import DesignWarning
from tmaa_pareto.antenna.tolerances.errors import Tolerances
from tmaa_pareto.antenna.tolerances.monte_carlo import highest_fields, with_errors
from tmaa_pareto.antenna.waveforms.switch import Switch
from tmaa_pareto.cli.main import main

ON_TIME = [0, 0.3, 0.6, 0.9, 1, 1, 0.8, 0.5, 0.25, 0.1]
DESIGN = under(
    tp.Design(ON_TIME, spacing=0.6), tolerances=Tolerances(0.5, 4), switch=Switch(20, 30)
)


def study(**changes):
    keys = {"array": {"elements": 10, "spacing": 0.6}, "tolerances": {"amplitude": 0.5, "phase": 4}}
    return examples.study(**keys | changes, objectives=["sll_built", "directivity"])


def command(*arguments):
    return CliRunner().invoke(main, ["tolerance", *map(str, arguments)], catch_exceptions=False)


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    path = tmp_path_factory.mktemp("tolerance") / "front.nc"
    search = {"algorithm": "nsga2", "population": 20, "evaluations": 200}
    goals = [{"name": "easy", "sll_built": -5}]
    keys = examples.REAL | {"objectives": ["sll_built", "sbl"], "search": search, "goals": goals}
    tp.run(examples.study(**keys), path, workers=1)
    return path


def test_two_elements_have_the_level_that_their_phase_error_gives():
    # At half a wavelength, the field along the axis is tan(difference / 2) of that at broadside.
    pair = under(tp.Design([1, 1], spacing=0.5), tolerances=Tolerances(phase=3))
    built = with_errors(pair, 20_000, np.random.default_rng(0))
    axis, peak = (highest_fields(pair, built, [0], np.array([at])) for at in (0.0, 90.0))
    wanted = np.tan(np.radians(3 * np.sqrt(2) * norm.ppf(0.95)) / 2)
    assert np.quantile(axis / peak, 0.9) == pytest.approx(wanted, rel=0.02)


@pytest.mark.parametrize("seed", range(8))
def test_skipping_weak_lines_changes_no_level(seed):
    design = under(random_design(seed), tolerances=Tolerances(1, 5, 0.01))
    built, angles = with_errors(design, 3, np.random.default_rng(0)), np.linspace(0, 180, 50)
    wanted = [
        max(design.model.field(built.row(row), angles, h).max() for h in (1, -1, 2, 3))
        for row in range(3)
    ]
    np.testing.assert_allclose(highest_fields(design, built, (1, -1, 2, 3), angles), wanted)


def test_it_is_seeded_and_near_the_estimate():
    result = tp.tolerance(DESIGN, trials=1500)
    assert result.to_mapping() == tp.tolerance(DESIGN, trials=1500).to_mapping()
    assert result.sll_built != tp.tolerance(DESIGN, trials=1500, seed=2).sll_built
    assert len(np.unique(result.samples["sll"])) == 1500
    assert (result.samples["sll"] <= result.sll_built).mean() == 0.9
    assert result.sll_built == pytest.approx(result.designed["sll_built"], abs=0.5)
    assert result.sbl_built == pytest.approx(result.designed["sbl_built"], abs=0.5)


def test_shares_count_the_arrays_that_meet_each_limit():
    first = tp.tolerance(DESIGN, study(), trials=200)
    limits = {"sll_built": first.sll_built, "directivity": first.built["directivity"]}
    found = tp.tolerance(DESIGN, study(goals=[limits], constraints={"sbl": -100}), trials=200)
    (goal,), constraints = (found.to_mapping()[key] for key in ("goals", "constraints"))
    assert goal["shares"] == {"sll_built": 0.9, "directivity": 0.9}
    assert 0.8 <= goal["share"] < 0.9
    assert constraints["share"] == 0


def test_the_worst_stuck_switch_is_the_worst_of_all_that_have_one():
    stuck = tp.tolerance(DESIGN, trials=200).stuck
    for state, on_time in (("on", 1), ("off", 0)):
        failed = {
            n + 1: tp.evaluate(DESIGN.replace(on_time=[*ON_TIME[:n], on_time, *ON_TIME[n + 1 :]]))
            for n in (1, 2, 3, 6, 7, 8, 9)
        }
        for name in ("sll", "sbl"):
            (worst,) = (each for each in stuck if each.state == state and name in each.worst_for)
            assert worst.element == max(failed, key=lambda n: failed[n][name])
            assert worst.levels[name] == pytest.approx(failed[worst.element][name])
    assert tp.tolerance(DESIGN.replace(on_time=[1] * 10), trials=200).stuck == []


@pytest.mark.parametrize("trials", [0, 9, 10**9, 100.5, True, "many"])
def test_a_silly_number_of_trials_is_refused(trials):
    with pytest.raises(tp.InputError, match="trials must be a whole number from 10 to 1,000,000"):
        tp.tolerance(DESIGN, trials=trials)


def test_too_few_trials_for_the_yield_get_a_warning():
    with pytest.warns(DesignWarning, match="too few for a yield of 0.9: use 200 or more"):
        tp.tolerance(DESIGN, trials=199)


@pytest.mark.filterwarnings("ignore:.*shorter than the ramp")
def test_the_command_picks_as_pick_does_and_draws(stored, tmp_path):
    figure, front = tmp_path / "built.svg", tp.open_front(stored)
    result = command(stored, "--best", "sbl", "--trials", 200, "--json", "-o", figure)
    printed, picked = json.loads(result.stdout), front.tmaa.pick(best="sbl")
    assert printed["solution"] == picked.solution.item()
    assert printed["sll_built"] == tp.tolerance(picked, trials=200).sll_built
    assert printed["estimated"]["sll_built"] == pytest.approx(picked.sll_built.item())
    assert "Built SLL" in figure.read_text("utf-8")
    text = command(stored, "--solution", 0, "--trials", 50)
    assert "solution 0: 50 arrays" in text.stdout
    assert "goal easy" in text.stdout
    assert text.stderr.count("too few") == 1


def test_a_table_needs_tolerances_and_takes_a_studys(stored, tmp_path):
    table = tmp_path / "design.csv"
    tp.write_table(tp.Design(np.hanning(14)[1:-1], spacing=0.7), table)
    refused = command(table)
    assert refused.exit_code == 2
    assert "tolerances: {amplitude" in refused.stderr
    assert "--best chooses from a front" in command(table, "--best", "sll").stderr
    printed = json.loads(command(table, "--study", stored, "--trials", 200, "--json").stdout)
    assert (printed["trials"], printed["goals"][0]["share"]) == (200, 1)
    assert printed["built"]["zone2"] > printed["designed"]["zone2"]
