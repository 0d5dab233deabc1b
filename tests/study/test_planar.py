import math
import pickle

import numpy as np
import pytest
from jsonschema import Draft202012Validator

import tmaa_pareto as tp
from tests.study.samples import FLAT_TOP, FREE_PHASE, keys
from tmaa_pareto.antenna.geometry.directions import Direction
from tmaa_pareto.antenna.zones import Zone
from tmaa_pareto.study.schema.json_schema import json_schema

RINGS = {"rings": {"counts": [1, 4, 8], "radii": [0, 0.5, 1]}}
CORNER = {"positions": [[0, 0], [0.5, 0], [0, 0.5]]}
LINE = {"elements": 6, "spacing": 0.5}


def grid(columns=4, rows=3, spacing=0.5, **others):
    return {"grid": {"columns": columns, "rows": rows, "spacing": spacing, **others}}


def study(array, switching=(), **others):
    return tp.Study(**keys(switching=switching, **others) | {"array": array})


def coordinates(array):
    return study(array).space.array.planar_coordinates


def random_designs(made):
    return made.space.decode(made.space.variables.sample(3, np.random.default_rng(1))).expanded()


def test_a_grid_counts_along_x_first_about_the_origin():
    expected = [[x, y] for y in (-0.35, 0.35) for x in (-0.5, 0, 0.5)]
    assert coordinates(grid(3, 2, [0.5, 0.7])).tolist() == expected


def test_one_spacing_makes_a_triangular_lattice_equilateral():
    points = coordinates(grid(4, 4, 0.6, lattice="triangular")) @ (1, 1j)
    assert len(points) == 16
    assert np.abs(points[[4, 6, 1, 2, 9, 10]] - points[5]) == pytest.approx(0.6)


def test_symmetry_shortens_the_shifted_rows_of_a_triangular_lattice():
    points = coordinates(grid(3, 3, [1, 0.5], lattice="triangular") | {"symmetric": True})
    assert points[:, 0].tolist() == [-1, 0, 1, -0.5, 0.5, -1, 0, 1]


@pytest.mark.parametrize(("side", "count"), [(4, 12), (12, 112), (16, 208)])
def test_a_circle_keeps_the_cells_whose_middles_it_holds(side, count):
    assert study(grid(side, side, outline="circle")).array.elements == count


def test_rings_count_outward_from_x_towards_y():
    assert coordinates(RINGS)[:6].tolist() == [
        [0, 0],
        [0.5, 0],
        [0, 0.5],
        [-0.5, 0],
        [0, -0.5],
        [1, 0],
    ]


@pytest.mark.parametrize(
    "array",
    [
        grid(2, 2, ["5mm", "1cm"]),
        {"positions": [[0, 0], ["5mm", 0], [0, "10 mm"], ["5mm", "1cm"]]},
        {"rings": {"counts": [2, 3], "radii": ["1mm", "5mm"]}},
    ],
)
def test_lengths_have_units(array):
    size = np.ptp(coordinates(array | {"carrier": "29.9792458GHz"}), axis=0)
    assert size == pytest.approx([0.75, math.sqrt(0.75)] if "rings" in array else [0.5, 1])


@pytest.mark.parametrize(
    "text",
    [
        "0 0\n0.5 0\n0 0.5",
        "# y x\n0 0\n0 0.5\n0.5 0",
        "name;X [mm];Y [mm];z\na;0;0;1\nb;5,0;0;1\nc;0;5;1",
        "# units: cm\nelement,position,position_y,on_time\n2,.5,0,.1\n1,0,0,1\n2,.5,0,.2\n3,0,.5,1",
    ],
)
def test_a_table_of_positions_is_read_once_from_beside_the_study(tmp_path, text):
    (table := tmp_path / "xy.csv").write_text(text)
    (tmp_path / "s.yaml").write_text(
        "array: {positions: xy.csv, carrier: 29.9792458GHz}\nswitching: vas\nobjectives: [sll]"
    )
    loaded = tp.load_study(tmp_path / "s.yaml")
    table.unlink()
    for each in (loaded.replace(harmonics=2), tp.Study(**loaded.to_mapping())):
        np.testing.assert_allclose(each.space.array.planar_coordinates, CORNER["positions"])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "is empty"),
        ("x,y\n0,0\n1,abc", "xy.csv:3: y must be a number, not 'abc'"),
        ("x,y\n0,0\n0,5,1", "xy.csv:3: cell 3 has a value but no heading"),
        ("x,y,z\n0,0,0\n1,0,1", "xy.csv:3: z differs"),
        ("x (mm),y (mm)\n0,0\n5,0", "needs the carrier"),
        ("x (kg),y\n0,0\n5,0", "not one of length"),
        ("0,1,2\n0,0,1", "need a header"),
        ("element,x,y\n1,0,0\n1,1,0", "another position on line 2"),
    ],
)
def test_a_bad_table_is_refused_with_its_line(tmp_path, text, cause):
    (tmp_path / "xy.csv").write_text(text)
    with pytest.raises(tp.InputError, match=f"^array.positions: .*{cause}"):
        study({"positions": tmp_path / "xy.csv"})


def test_a_stored_study_opens_no_table(tmp_path):
    (tmp_path / "xy.csv").write_text("0 0\n1 1")
    with pytest.raises(tp.InputError, match="must be a list"):
        tp.Study.with_patterns(keys() | {"array": {"positions": str(tmp_path / "xy.csv")}}, None)


@pytest.mark.parametrize("array", [grid(5, 5, lattice="triangular"), RINGS, CORNER])
def test_a_planar_study_survives_its_mapping_and_fits_the_schema(array):
    made = study(
        array,
        {"groups": [[1, 2]]},
        beam={"direction": {"theta": 30, "phi": -45}},
        zones=[{"theta": [50, 60]}],
    )
    assert (
        tp.Study(**made.to_mapping()) == made == made.replace() == pickle.loads(pickle.dumps(made))
    )
    assert made.replace(beam=made.beam).model == made.model
    Draft202012Validator(json_schema()).validate(made.to_mapping())


def test_the_beam_is_at_broadside_unless_steered_and_free_phases_are_held():
    assert study(grid()).beam.direction == Direction(0, 0)
    steered = study(grid(), beam={"theta": 30, "phi": 90})
    design = random_designs(steered).row(0)
    assert design.phase.tolist() == pytest.approx([90] * 4 + [0] * 4 + [-90] * 4)
    assert set(study(grid() | {"phase": FREE_PHASE}).constraints) == {"pointing_loss", "sll"}


@pytest.mark.parametrize(
    ("written", "phi"),
    [
        (None, (0, 360)),
        (45, (45, 45)),
        ([350, 10], (-10, 10)),
        ([350, 370], (-10, 10)),
        ([-10, 10], (-10, 10)),
        ([170, -170], (-190, -170)),
    ],
)
def test_a_zone_runs_from_its_first_phi_to_its_second(written, phi):
    region = {"theta": [40, 50], "phi": written}
    made = study(grid(), zones=[{"region": region}, region | {"lines": "all"}])
    assert made.model.zones == (Zone((40, 50), "beam", phi), Zone((40, 50), "all", phi))


def test_symmetry_ties_four_images_and_only_frees_them_all():
    made = study(grid(4, 3) | {"symmetric": True}, {"on_time": {"min": 0, "max": 1, "only": [4]}})
    on_time = random_designs(made).on_time[0, :, 0]
    assert np.flatnonzero(on_time < 1).tolist() == [0, 3, 8, 11]
    assert len(set(on_time)) == 2


@pytest.mark.parametrize(
    ("array", "groups", "switches"),
    [
        (grid(3, 2), "rows", [0, 0, 0, 3, 3, 3]),
        (grid(3, 2), "columns", [0, 1, 2, 0, 1, 2]),
        (RINGS, "rings", [0] + [1] * 4 + [5] * 8),
        (CORNER, "columns", [0, 1, 0]),
        (LINE, [[6, 2], [3]], [0, 1, 2, 3, 4, 1]),
    ],
)
def test_groups_name_each_switch(array, groups, switches):
    assert study(array, {"groups": groups}).model.switches(len(switches)).tolist() == switches


@pytest.mark.parametrize("array", [LINE, grid(3, 2)])
@pytest.mark.parametrize(
    "switching",
    [
        {"strategy": "pulse_shifting"},
        {"strategy": "qas", "levels": 50},
        {"strategy": "bots", "levels": 16},
        {"strategy": "sots", "levels": 3},
        {"strategy": "npm", "frequency": {"min": 1, "max": 90}},
    ],
)
def test_a_group_shares_its_pulses_and_not_its_amplitudes(array, switching):
    free = {"amplitude": {"min": 0.1, "max": 1}}
    designs = random_designs(study(array | free, switching | {"groups": [[2, 5]]}))
    for values in (designs.on_time, designs.start, designs.frequency):
        np.testing.assert_array_equal(values[:, 1], values[:, 4])
    assert np.any(designs.on_time[:, 1] != designs.on_time[:, 2])
    assert np.all(designs.amplitude[:, 1] != designs.amplitude[:, 4])


def test_fixed_values_may_be_given_by_switch_and_a_taper_is_averaged():
    by_ring = study(RINGS, {"groups": "rings", "on_time": [1, 0.8, 0.3]})
    assert by_ring.space.switching.on_time.low.tolist() == [1] + [0.8] * 4 + [0.3] * 8
    taper = {"on_time": {"chebyshev": -30}}
    alone = study(LINE, taper).space.switching.on_time.low
    paired = study(LINE, taper | {"groups": [[1, 2], [5, 6]]}).space.switching.on_time.low
    assert paired == pytest.approx([alone[:2].mean()] * 2 + [1, 1] + [alone[:2].mean()] * 2)


UNEVEN_RINGS = {"rings": {"counts": [4, 10, 20, 28, 32], "radii": [0.35, 0.85, 1.35, 1.85, 2.35]}}


@pytest.mark.parametrize(
    ("array", "taper", "within"),
    [
        (grid(9, 6), {"chebyshev": -25}, 0.01),
        (grid(16, 16), {"taylor": -25}, 0.3),
        (grid(16, 16, lattice="triangular"), {"taylor": -25}, 0.3),
        (grid(16, 16, outline="circle"), {"taylor": -25}, 0.3),
        (UNEVEN_RINGS, {"taylor": -25}, 0.3),
    ],
)
def test_planar_tapers_reach_their_level(array, taper, within):
    made = study(array, {"on_time": taper})
    assert made.model.measure(random_designs(made), ["sll"]) == pytest.approx(-25, abs=within)
    assert made.space.switching.on_time.low.max() == 1


SYMMETRIC = {"symmetric": True}
REFUSALS = [
    (grid(), {"beam": "difference"}, "beam.shape: .*only pencil beams, not difference"),
    (grid(), {"beam": FLAT_TOP}, "beam.shape: .*not flat_top"),
    (grid(), {"beam": {"direction": 30}}, "beam.direction: .*needs two angles"),
    (grid(), {"beam": {"direction": [30, 45]}}, "beam.direction: .*write {theta"),
    (grid(), {"beam": {"direction": {"theta": -30}}}, "beam.direction.theta: .*add 180 to phi"),
    (grid(), {"angles": "axis"}, "angles: is for linear arrays"),
    (grid(), {"zones": [{"region": [20, 30]}]}, r"zones\[1\].region: .*needs two angles"),
    (grid(), {"zones": [{"theta": [0, 9], "phi": 70}]}, "zones.*covers the main beam"),
    (grid(), {"zones": [{"theta": [50, 30]}]}, r"zones.*write \[30, 50\]"),
    (grid(), {"zones": [{"theta": 50, "phi": [-200, 200]}]}, "zones.*phi cannot run"),
    (LINE, {"beam": {"direction": {"theta": 3}}}, "beam.direction: .*are for planar arrays"),
    (LINE, {"zones": [{"theta": 40}]}, "zones.*are for planar arrays"),
    (LINE, {"objectives": ["hpbw_y"]}, "objectives.*is for planar arrays"),
    (LINE | {"elements": "4x4"}, {}, "array.elements: .*`grid: "),
    (grid() | {"spacing": 0.5}, {}, "array.spacing: is for linear arrays"),
    (grid() | {"elements": 9}, {}, "array.elements: is 9, but grid gives 12"),
    (grid() | RINGS, {}, "array.rings: give grid or rings, not both"),
    (grid(spacing={"min": 0.4, "max": 1}), {}, "array.grid.spacing: .*cannot be free"),
    (grid(4096, 4096), {}, "array.grid: has 16,777,216 elements"),
    (grid(1, 1), {}, "array.grid: has 1 element;"),
    (grid(spacing=43), {}, "array.grid: the aperture reaches 129 wavelengths"),
    (grid(4, 4, lattice="triangular") | SYMMETRIC, {}, "array.symmetric: .*Use 3 or 5"),
    ({"rings": {"counts": [1, 5], "radii": [0, 1]}} | SYMMETRIC, {}, "array.sym.*ring 2 has 5"),
    (CORNER | SYMMETRIC | {"phase": [1, 2, 3]}, {}, "array.sym.*element 3 has no image in x"),
    ({"rings": {"counts": [4], "radii": [1, 2]}}, {}, "array.rings.radii: lists 2"),
    ({"rings": {"counts": [4, 4], "radii": [2, 1]}}, {}, r"array.rings.radii\[2\]: .*must rise"),
    ({"rings": {"counts": [4], "radii": [0]}}, {}, r"array.rings.counts\[1\]: .*one element"),
    ({"positions": [[0, 0], [1, 1], [0, 0]]}, {}, r"array.positions\[3\]: elements 1 and 3"),
    ({"positions": [[0, 0], [1, 1, 0]]}, {}, r"array.positions\[2\]: .*not a list of 3"),
    (grid(2, 2) | SYMMETRIC | {"phase": [0, 0, 0, 9]}, {}, r"array.phase\[4\]: .*mirror image"),
    (grid(2, 2) | SYMMETRIC | {"phase": [0, 0]}, {}, "array.phase: .*needs 4, one per element$"),
    (RINGS | {"amplitude": {"chebyshev": -30}}, {}, "array.amplitude: .*write {taylor: -30}"),
    (LINE, {"switching": {"groups": [[1, 2], [2, 3]]}}, r"switching.groups\[2\]\[1\]: .*group 1"),
    (LINE, {"switching": {"groups": [[1, 7]]}}, "switching.groups.*no element 7"),
    (LINE, {"switching": {"groups": [1, 2]}}, "switching.groups: must have a list"),
    (LINE, {"switching": {"groups": "rows"}}, "switching.groups: a linear array has no rows"),
    (grid(), {"switching": {"groups": "rings"}}, "switching.groups: a grid has no rings"),
    (RINGS, {"switching": {"groups": "rows"}}, "switching.groups: rings have no rows"),
    (
        LINE | {"elements": 5},
        {"switching": {"groups": [[2, 3]]}, "beam": "difference"},
        "switching.groups: a difference beam leaves element 3",
    ),
    (
        CORNER,
        {"switching": {"groups": [[1, 3]], "on_time": [1, 1, 0.5]}},
        r"switching.on_time\[3\]: elements 1 and 3 are behind one switch",
    ),
]


@pytest.mark.parametrize(("array", "others", "message"), REFUSALS)
def test_each_slip_has_one_message_with_its_place(array, others, message):
    with pytest.raises(tp.InputError, match=f"^{message}"):
        study(array, **others).space  # noqa: B018
