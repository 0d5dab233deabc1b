"""The kernels for planar arrays."""

from dataclasses import replace

import numpy as np
import pytest

from tests import planar_reference, reference
from tests.random_designs import random_planar_design, under
from tmaa_pareto.antenna.beams import Beam
from tmaa_pareto.antenna.design import Design, evaluate
from tmaa_pareto.antenna.elements.element import Cosine
from tmaa_pareto.antenna.tapers.classical import chebyshev
from tmaa_pareto.errors import InputError

BROADSIDE = Beam(direction={"theta": 0})


def on_grid(weights, **keys):
    y, x = 0.5 * np.indices(np.shape(weights)).reshape(2, -1)
    keys = {"beam": BROADSIDE, "harmonics": 2} | keys
    return Design(np.ravel(weights), position=x, position_y=y, **keys)


@pytest.mark.parametrize("seed", [*range(9), 11, 13, 61])
def test_a_random_design_agrees_with_the_reference(seed):
    design = random_planar_design(seed, real=seed % 2)
    assert reference.disagreements(evaluate(design), planar_reference.measure(design, 200)) == {}


def test_a_uniform_grid_has_the_sidelobes_and_widths_of_its_rows_and_columns():
    found = evaluate(on_grid(np.ones((9, 16))))
    row, column = (evaluate(Design(np.ones(count), spacing=0.5)) for count in (16, 9))
    assert found["sll"] == pytest.approx(column["sll"], abs=1e-3)
    for name in ("fnbw", "hpbw"):
        assert found[f"{name}_x"] == pytest.approx(row[name], abs=1e-3)
        assert found[f"{name}_y"] == found[name] == pytest.approx(column[name], abs=1e-3)


@pytest.mark.parametrize(("count", "level"), [(16, -30), (5, -60), (32, -45), (12, -90)])
def test_a_product_of_chebyshev_tapers_has_their_sidelobes(count, level):
    taper = chebyshev(count, level)
    assert evaluate(on_grid(np.outer(taper, taper)))["sll"] == pytest.approx(level, abs=0.01)


@pytest.mark.slow
def test_a_shoulder_between_the_principal_cuts_is_a_sidelobe():
    y, x = np.indices((16, 16)) - 7.5
    narrow, wide = np.exp(-(x**2 + y**2) / 30), np.exp(-((x + y) ** 2) / 5 - (x - y) ** 2 / 60)
    design = on_grid((narrow + 0.5 * wide) / 1.5)
    found, beam = evaluate(design)["sll"], design.model.planar_beam(design)
    assert found == pytest.approx(planar_reference.measure(design, 120)["sll"], abs=0.1)
    outward = design.field(np.outer([0.97, 1, 1.03], beam.sidelobe))
    assert found > -25 and (np.diff(outward) < 0).all()
    assert np.abs(beam.sidelobe).min() > 0.05


def test_a_grating_lobe_that_the_horizon_cuts_is_read_on_the_horizon():
    beam, design = Beam(direction={"theta": 55}), on_grid(np.ones((8, 8)))
    design = design.replace(beam=beam, phase=beam.added_phase(*design.coordinates.T))
    on_horizon = 20 * np.log10(design.field([-1, 0])[0] / 64)
    assert evaluate(design)["sll"] == pytest.approx(on_horizon, abs=1e-3)
    assert on_horizon > -12


def ring_steered_to(theta, phi):
    beam, turns = Beam(direction={"theta": theta, "phi": phi}), np.arange(12) * np.pi / 6
    x, y = 0.955 * np.cos(turns), 0.955 * np.sin(turns)
    phase = beam.added_phase(x, y)
    return Design(np.ones(12), position=x, position_y=y, phase=phase, beam=beam, harmonics=1)


@pytest.mark.parametrize(("phi", "across"), [(180, "y"), (0, "y"), (90, "x"), (270, "x")])
def test_a_beam_at_the_horizon_has_its_width_in_the_plane_of_the_array(phi, across):
    found = evaluate(ring_steered_to(90, phi))
    assert found[f"hpbw_{across}"] == pytest.approx(21.54, abs=0.01)
    first_zero_of_j0 = 2.4048
    between_nulls = 4 * np.degrees(np.arcsin(first_zero_of_j0 / (4 * np.pi * 0.955)))
    assert found[f"fnbw_{across}"] == pytest.approx(between_nulls, abs=0.01)


@pytest.mark.parametrize(("theta", "phi"), [(88, 180), (84, 177), (78, 0), (70, 5), (89, 45)])
def test_a_beam_near_the_horizon_is_not_cut_short_by_it(theta, phi):
    design = ring_steered_to(theta, phi)
    found = evaluate(design)
    size = design.field
    expected = planar_reference.widths(size, design.beam.uv, 0.25)
    assert {name: found[name] for name in expected} == pytest.approx(expected, abs=0.05)
    assert found["hpbw_y"] > 21.4 and found["fnbw_y"] > 45


def test_a_batch_with_a_row_of_positions_for_each_design_is_measured_as_they_are_alone():
    design = random_planar_design(2)
    model, scales = design.model, np.linspace(0.5, 1, 4)[:, None, None]
    batch = replace(design.as_batch(), on_time=scales * design.on_time).expanded()
    alone = [model.measure(batch.rows(slice(k, k + 1)), model.metrics)[0] for k in range(4)]
    assert np.array_equal(model.measure(batch, model.metrics), alone)


def test_one_element_and_one_row():
    single = evaluate(on_grid([[1, 0], [0, 0]]))
    assert (single["sll"], single["directivity"]) == pytest.approx((0, 0), abs=1e-3)
    assert single["fnbw"] > 179.9
    cosine = evaluate(under(on_grid([[1, 0], [0, 0]]), element=Cosine(2)))
    assert cosine["directivity"] == pytest.approx(10, abs=1e-3)
    row = evaluate(on_grid([np.ones(8), np.zeros(8)]))
    assert row["sll"] == pytest.approx(evaluate(Design(np.ones(8), spacing=0.5))["sll"], abs=0.01)
    assert row["fnbw_y"] == pytest.approx(180)


def test_ceilings_drop_only_the_designs_that_pass_them():
    design, names = on_grid(np.ones((6, 6))), ["sll", "sbl", "fnbw_x", "sideband_power"]
    on_time = np.random.default_rng(0).uniform(0.3, 1, (40, 36, 1))
    batch = type(design.as_batch())(**design.as_batch().arrays | {"on_time": on_time})
    whole = design.model.measure(batch, names)
    ceilings = np.quantile(whole, 0.8, axis=0)
    kept, found = (whole <= ceilings).all(axis=1), design.model.measure(batch, names, ceilings)
    assert 5 < kept.sum() < 35
    assert np.isnan(found[~kept]).all() and (found[kept] == whole[kept]).all()


def test_a_group_counts_as_one_switch():
    design = under(on_grid([[0.5, 0.5, 1], [0.2, 0.2, 0.7]]), groups=((0, 1), (3, 4)))
    assert evaluate(design)["switches"] == 3


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"beam": Beam("difference")}, "only pencil beams"),
        ({"beam": Beam(direction=60)}, "two angles"),
        ({"position_y": [0, 0, 0, 0]}, "elements 1 and 3 have the same position"),
        ({"position_y": [0, 0, 1, 200]}, "the limit is 128"),
    ],
)
def test_what_a_planar_design_cannot_be_is_refused(keys, cause):
    with pytest.raises(InputError, match=cause):
        on_grid(np.ones((2, 2))).replace(**keys)
