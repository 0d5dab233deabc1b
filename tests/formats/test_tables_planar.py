"""Tables of planar arrays, and of elements that share a switch."""

import numpy as np
import pytest

import tmaa_pareto as tp
from tests.planar_designs import grid, rings, with_model
from tmaa_pareto.antenna.geometry.directions import Direction
from tmaa_pareto.antenna.zones import Zone
from tmaa_pareto.errors import InputError

SQUARE = "x,y,tau\n0,0,1\n0.5,0,1\n0,0.6,0.5\n0.5,0.6,0.5\n"
LINE = "x,tau\n0,1\n0.5,1\n1,0.5\n1.5,0.5\n"


@pytest.fixture
def read(tmp_path):
    def read(text, **options):
        (path := tmp_path / "design.csv").write_text(text, encoding="utf-8")
        return tp.read_table(path, **options)

    return read


@pytest.mark.parametrize("suffix", [".csv", ".json", ".xlsx"])
def test_a_table_gives_back_the_design_and_its_model(tmp_path, suffix):
    zones = Zone((20, 30.5), "all", (-45, 45)), Zone((60, 60), "beam", (10, 10))
    line = with_model(tp.Design([1, 0.5, 1, 0.5], spacing=0.5), groups=((0, 2), (1, 3)))
    for design in (with_model(grid(direction=(30, -45.5)), zones=zones), rings(), line):
        tp.write_table(design, path := tmp_path / f"design{suffix}")
        back = tp.read_table(path)
        shared = tuple(group for group in design.model.groups if len(group) > 1)
        assert back.model == with_model(design, groups=shared).model
        assert back.coordinates == pytest.approx(design.coordinates, abs=1e-14)


@pytest.mark.parametrize(
    "text",
    [
        SQUARE,
        SQUARE.replace("x,y", "Position X,Position Y"),
        "# carrier: 299.792458 MHz\nX (mm);y position [cm];tau\n0;0;1\n500;0;1\n0;60;1\n500;60;1\n",
        "# carrier: 299.792458 MHz\n# units: cm\ny,x,tau\n0,0,1\n0,50,1\n60,0,1\n60,50,1\n",
    ],
)
def test_positions_as_people_write_them(read, text):
    assert read(text).coordinates == pytest.approx(
        np.array([[0, 0], [0.5, 0], [0, 0.6], [0.5, 0.6]])
    )


@pytest.mark.parametrize(
    "written",
    ["theta=30,phi=45.5", "{theta: 30, phi: 45.5}", "Phi 45,5; Theta 30", "\u03b8=30 \u03c6=45.5"],
)
def test_a_direction_as_people_write_it(read, written):
    assert read(f"# direction: {written}\n{SQUARE}").beam.direction == Direction(30, 45.5)
    assert read(SQUARE, direction=written).beam.direction == Direction(30, 45.5)


@pytest.mark.parametrize(
    "written", ["1 to 2; 3-4", "[[1, 2], [3, 4]]", "1 2, 3 4", "1-2,3-4", "1,2;3,4"]
)
def test_groups_as_people_write_them(read, written):
    assert read(f"# groups: {written}\n{LINE}").model.groups == ((0, 1), (2, 3))


def test_a_remark_on_groups_is_only_that(read):
    assert read(f"# groups: 2 rows\n{SQUARE}").model.groups == ()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("y,tau\n0,1\n1,1\n", "none of position, which is x"),
        ("x,y,z,tau\n0,0,0,1\n", "in the xy plane"),
        ("# carrier: 1GHz\nx (mm),y,tau\n0,0,1\n150,150,1\n", "150 has no unit"),
        (f"# spacing: 0.5\n{SQUARE}", "takes no spacing"),
        (f"# direction: 30\n{SQUARE}", "has two angles"),
        (f"# direction: 30 45\n{SQUARE}", ":1: direction must be .* theta=30,phi=45"),
        (f"# direction: theta=95\n{SQUARE}", "theta cannot be 95"),
        (f"# direction: theta=30\n{LINE}", "is one angle"),
        (f"# beam: difference\n{SQUARE}", "only pencil beams"),
        (f"# zones: all 40\n{SQUARE}", ":1: zones.*a planar array needs two .* `all theta"),
        (f"# zones: all theta 40\n{LINE}", "theta and phi are for planar arrays"),
        (f"# zones: all theta 40 to 30\n{SQUARE}", "low to high"),
        (f"# groups: 1 3\n{SQUARE}", ":1: elements 1 and 3 .* on_time differs: 1 and 0.5"),
        (f"# groups: 1 2; 2 3\n{SQUARE}", "element 2 is also in group 1"),
        (f"# groups: 0 1\n{SQUARE}", "whole number from 1"),
        (f"# groups: 1 to 999999999\n{SQUARE}", "list an element once"),
        (f"# groups: 1.5 2\n{SQUARE}", "groups are written as"),
    ],
)
def test_refusals(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)
