"""What takes one design, for planar arrays and for elements that share a switch."""

import json

import numpy as np
import pytest
from click.testing import CliRunner

import tmaa_pareto as tp
from tests.hardware.examples import front_of, random_front
from tests.planar_designs import grid, in_groups, rings, with_model
from tmaa_pareto.advice.front import advise_front
from tmaa_pareto.analysis.design.evaluation import front_under
from tmaa_pareto.analysis.design.stuck_switches import worst_stuck_switches
from tmaa_pareto.antenna.elements.element import Cosine
from tmaa_pareto.antenna.tolerances import band, monte_carlo
from tmaa_pareto.antenna.tolerances.errors import Tolerances
from tmaa_pareto.cli.main import main

ERRORS = Tolerances(0.5, 4, 0.005)


def study(**changes):
    keys = {
        "name": "panel",
        "array": {"grid": {"columns": 4, "rows": 3, "spacing": 0.5}, "carrier": "10GHz"},
        "switching": {"strategy": "vas", "groups": "columns", "isolation": 30},
        "beam": {"direction": {"theta": 20, "phi": -45}},
        "zones": [{"region": {"theta": [60, 70], "phi": [350, 10]}, "lines": "all"}],
        "tolerances": {"amplitude": 0.25, "timing": 0.002},
        "objectives": ["sll", "sbl"],
        "harmonics": 2,
    }
    return tp.Study(**keys | changes)


def printed(*arguments):
    result = CliRunner().invoke(main, [*map(str, arguments), "--json"])
    assert result.exit_code == 0, result.output
    return json.loads(result.stdout)


@pytest.mark.filterwarnings("ignore::tmaa_pareto.advice.design.DesignWarning")
@pytest.mark.parametrize("suffix", [".csv", ".json", ".xlsx"])
def test_a_picked_table_gives_the_stored_figures_with_no_option(tmp_path, suffix):
    random_front(study()).tmaa.save(front := tmp_path / "front.nc")
    stored = printed("pick", front, "-o", table := tmp_path / f"design{suffix}")
    again = printed("evaluate", table)
    del again["spectrum"]
    assert {"zone1", "sll_built", "hpbw_y"} < again.keys()
    assert again == pytest.approx({name: stored[name] for name in again}, abs=1e-9)


def test_the_command_line_takes_theta_and_phi(tmp_path):
    tp.write_table(grid(direction=(30, 45)).replace(beam=None), table := tmp_path / "design.csv")
    assert printed("evaluate", table, "--direction", "theta=30,phi=45")["pointing_loss"] < 1e-6
    assert printed("evaluate", table, "--direction", "theta=30,phi=55")["pointing_loss"] > 0.1


def test_a_study_gives_its_coordinates_and_holds_a_table_to_its_groups(tmp_path):
    flat, table = study(beam={}), tmp_path / "design.csv"
    table.write_text("0.5\n1\n1\n0.5\n" * 3)
    assert tp.evaluate(table, flat)["switches"] == 2
    table.write_text("0.5\n1\n1\n0.5\n" * 2 + "0.4\n1\n1\n0.5\n")
    with pytest.raises(tp.InputError, match=r"'panel': elements 1 and 9 .* 0\.5 and 0\.4"):
        tp.evaluate(table, flat)
    with pytest.raises(tp.InputError, match="are in one group"):
        front_under(random_front(flat.replace(switching={"strategy": "vas"})), flat)


def test_the_two_kinds_of_array_do_not_mix():
    linear_case = study(
        array={"elements": 24, "spacing": 0.5}, switching={"strategy": "vas"}, beam={}, zones=[]
    )
    with pytest.raises(tp.InputError, match="the design is linear"):
        tp.evaluate(tp.Design([1] * 12, spacing=0.5), study())
    with pytest.raises(tp.InputError, match="the study is of a linear array"):
        tp.evaluate(grid(), linear_case)
    with pytest.raises(tp.InputError, match="this design is linear"):
        tp.pattern(tp.Design([1] * 12, spacing=0.5), phi=0)


def test_a_principal_cut_of_a_product_is_the_linear_pattern():
    design = grid()
    linear_case = tp.Design(design.on_time[6:12, 0], spacing=0.5, angles="broadside")
    cut = tp.pattern(design, harmonic=0, phi=[0, 90], step=1)
    linear = tp.pattern(linear_case, harmonic=0, step=1)
    assert cut[cut.phi == 0].level_h0.values == pytest.approx(linear.level_h0.values, abs=1e-4)


def test_the_hemisphere_peaks_where_the_beam_is():
    table = tp.pattern(grid(direction=(30, 300)), harmonic=0, step=5)
    assert len(table) == 19 * 72
    peak = table.loc[table.level_h0.idxmax(), ["theta", "phi", "u", "v", "level_h0"]]
    assert peak.tolist() == pytest.approx([30, 300, 0.25, -0.433013, 0], abs=1e-5)


@pytest.mark.parametrize(
    "design", [with_model(grid(direction=(30, 45)), element=Cosine(1.3)), rings(start=0.3)]
)
def test_quick_trials_agree_with_plain_sums(design):
    design = with_model(design, tolerances=ERRORS)
    built, model = monte_carlo.with_errors(design, 30, np.random.default_rng(0)), design.model
    peak, sidelobes = model.sidelobe_directions(design)
    reference = monte_carlo.highest_fields(design, built, [0], peak)
    sll = monte_carlo.highest_fields(design, built, [0], sidelobes)
    sbl = monte_carlo.highest_fields(design, built, [1, -1, 2, -2], model.directions(design))
    levels = monte_carlo.built_levels(design, built)
    assert levels["sll"] == pytest.approx(monte_carlo.decibels(sll, reference), abs=1e-3)
    assert levels["sbl"] - monte_carlo.decibels(sbl, reference) == pytest.approx(
        [0.05] * 30, abs=0.06
    )


def test_a_group_has_one_timing_error_and_sticks_as_one():
    design = with_model(rings(), tolerances=ERRORS)
    built = monte_carlo.with_errors(design, 5, np.random.default_rng(0))
    assert [len(np.unique(each)) for each in built.on_time] == [4] * 5
    assert len(np.unique(built.amplitude[0])) == 37
    stuck = next(
        s for s in worst_stuck_switches(design) if s.state == "on" and "sll" in s.worst_for
    )
    assert stuck.elements == tuple(range(20, 38))
    assert stuck.levels["sll"] == tp.evaluate(rings(on_time=(1, 0.83, 0.61, 1)))["sll"]


def test_the_band_of_shared_edges_follows_the_groups_pattern():
    design = in_groups(tp.Design(np.repeat([0.3, 0.6, 0.9, 0.8, 0.7, 0.2], 4), spacing=0.5), 4)
    design = with_model(design, tolerances=Tolerances(timing=0.01))
    near_beam, null_of_a_group = np.ptp(band.estimated_band(design, np.array([89.99, 60])), axis=0)
    assert near_beam == pytest.approx(2 * 1.645 * 0.01 * 4 * np.sqrt(6), rel=0.01)
    assert null_of_a_group < 1e-6


def test_a_run_warns_of_a_beam_that_is_wide_between_the_axes():
    square = {"grid": {"columns": 10, "rows": 10, "spacing": 0.5}}
    wide = study(array=square, switching={"strategy": "vas"}, beam={}, zones=[], harmonics=30)
    x, y = wide.space.array.planar_coordinates.T
    strip = tp.Design(1.0 * (np.abs(x - y) < 0.9), position=x, position_y=y)
    (warning,) = advise_front(front_of(wide, strip.as_batch()))
    assert "at half power in the cut at 135 degrees" in warning
