import re

import numpy as np
import pytest
from click.testing import CliRunner

import tmaa_pareto as tp
from tests.study.test_planar import (
    CORNER,
    RINGS,
    UNEVEN_RINGS,
    coordinates,
    grid,
    random_designs,
    study,
)
from tmaa_pareto.advice.study import advise
from tmaa_pareto.antenna.geometry.directions import Direction
from tmaa_pareto.antenna.tapers import classical
from tmaa_pareto.cli.main import main
from tmaa_pareto.study.examples import example_paths

STEERED = {"beam": {"direction": {"theta": 30}}}
TURNED = coordinates(grid(5, 5, 0.9)) @ np.array([[0.8, 0.6], [-0.6, 0.8]])


def warnings(array, **others):
    return "\n".join(advise(study(array, **others)))


@pytest.mark.parametrize(
    ("array", "others", "expected"),
    [
        (grid(8, 8, 0.7), STEERED, r"theta 68.2 and phi 180 .* below 0.667 wavelength along x\.$"),
        (grid(8, 8, [0.5, 1]), {}, r"below 1 wavelength along y\.$"),
        (grid(8, 8, 1.2, lattice="triangular"), {}, r"theta 74.2 .* below 1.15 wavelength\.$"),
        (grid(8, 8, 1.1, lattice="triangular"), {}, "a grating lobe reaches -2.* at theta 90"),
        (grid(3, 3, 15), {}, "if you meant millimetres, write 15mm"),
        (grid(3, 3, 0.015), {}, "couple strongly.* write 0.015m"),
        ({"rings": {"counts": [1, 6, 12, 18], "radii": [0, 1, 2, 3]}}, {}, "lobe reaches -[34]"),
        (grid(6, 1), {}, "on one line"),
        ({"positions": [[0, 0], [0.5, 0.5], [1.2, 1.2]]}, {}, "on one line"),
        (grid(12, 4, outline="circle"), {}, "whole columns out.* 12 columns and 12 rows"),
        (grid(), {"switching": {"groups": "rows"}}, "cannot taper the array along x"),
        (grid(), {"zones": [{"theta": [10, 30]}]}, "zone1 reaches into the main beam"),
        (grid(), {"objectives": ["sll", "sbl", "fnbw_x"]}, "the beamwidth along y"),
        (grid(4, 2) | {"phase": [0, 90, 180, 270] * 2}, {}, "to theta 30 and phi 180"),
        (grid(), {"element": {"cosine": 3}, "beam": {"theta": 60}}, "18 dB down at theta 60"),
        (RINGS | {"amplitude": {"taylor": -40}}, {}, "not -40: no higher nbar.* Ask for less"),
        (grid(), {"switching": {"groups": "rows", "on_time": {"chebyshev": -30}}}, "their mean"),
    ],
)
def test_what_looks_unwise_is_named(array, others, expected):
    assert re.search(expected, warnings(array, **others), re.MULTILINE)


@pytest.mark.parametrize(
    ("array", "others"),
    [
        (grid(16, 16, 0.6), STEERED),
        (grid(16, 16, 1.02, lattice="triangular"), {}),
        (grid(2, 2), {"objectives": ["sll", "sbl", "fnbw_x", "hpbw_y"]}),
        (grid(8, 8), {"zones": [{"theta": [16, 30]}], "constraints": {"zone1": -30}}),
        ({"rings": {"counts": [24], "radii": [1.5]}}, {}),
        (UNEVEN_RINGS | {"amplitude": {"taylor": -25}}, STEERED),
        (CORNER, {}),
    ],
)
def test_a_sound_study_has_no_warning(array, others):
    assert not warnings(array, **others)


@pytest.mark.parametrize(
    "array",
    [grid(5, 5, [1.3, 0.6], lattice="triangular"), {"positions": TURNED.round(4).tolist()}],
)
def test_a_named_grating_lobe_is_there_and_the_cure_removes_it(array):
    made = study(array, {"on_time": 1}, beam={"theta": 35, "phi": 20})
    found = re.search(r"at theta (\S+) and phi (\S+) .* under (\S+) %", advise(made)[0])
    theta, phi, share = map(float, found.groups())
    lobe = made.model.field(random_designs(made).row(0), [Direction(theta, phi).uv])
    assert lobe == pytest.approx(25, rel=1e-3)
    for factor, has_lobe in ((0.99, False), (1.01, True)):
        shrunk = {"positions": made.space.array.planar_coordinates * share / 100 * factor}
        assert ("the lattice has" in advise(made.replace(array=shrunk))[0]) == has_lobe


@pytest.mark.parametrize("array", [grid(10, 10, outline="circle"), UNEVEN_RINGS])
def test_the_level_that_check_gives_a_taper_is_the_models(array):
    made = study(array, {"on_time": {"taylor": -30}})
    level = classical.planar_sidelobe_level(
        made.space.switching.on_time.low, made.space.array.planar_coordinates
    )
    assert made.model.measure(random_designs(made), ["sll"]) == pytest.approx(level, abs=0.2)


def test_check_prints_the_layout_and_the_shipped_studies_are_sound():
    printed = ""
    for name in ("planar-grid", "planar-circle", "planar-rings"):
        assert not advise(tp.load_study(example_paths()[name]))
        printed += CliRunner().invoke(main, ["check", str(example_paths()[name])]).output
    assert "256 elements in a plane, over 7.5 by 7.5 wavelengths, symmetric" in printed
    assert "cut to a circle 6 wavelengths across" in printed
    assert "pencil at theta 20 and phi 45 degrees" in printed
    assert "rings: 8 switches for 169 elements" in printed


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(("phi", "axis"), [(0, "x"), (90, "y"), (180, "x"), (270, "y")])
def test_a_beam_at_the_horizon_limits_only_the_spacing_along_it(phi, axis):
    found = warnings(grid(6, 6, 0.5), beam={"direction": {"theta": 90, "phi": phi}})
    assert f"keep the spacing below 0.5 wavelength along {axis}." in found
