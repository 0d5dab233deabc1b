import json
from pathlib import Path

import numpy as np
import pytest
import xarray as xr

from tests.study.samples import COSECANT, study
from tmaa_pareto.antenna.beams import Beam
from tmaa_pareto.study import Study

WAVELENGTH_MM = 29.9792458  # at 10 GHz


@pytest.mark.parametrize(
    ("written", "beam"),
    [
        ({}, Beam("pencil", 90)),
        ({"direction": 30}, Beam("pencil", 60)),
        ({"direction": 0.1}, Beam("pencil", 89.9)),
        ({"shape": "difference", "direction": -20}, Beam("difference", 110)),
        (COSECANT | {"region": [5, 40]}, Beam("cosecant_squared", None, (50, 85), 8)),
    ],
)
def test_angles_from_broadside_are_held_from_the_axis_and_given_back_as_written(written, beam):
    built = study(angles="Broadside", beam=written)
    mapping = json.loads(json.dumps(built.to_mapping()))
    assert built.beam == beam
    assert mapping["angles"] == "broadside" and mapping["beam"] | written == mapping["beam"]
    assert Study(**mapping) == built


def test_an_angle_of_many_digits_keeps_its_fingerprint_when_stored():
    built = study(angles="broadside", beam={"direction": 1 / 3})
    again = Study(**built.to_mapping())
    assert (again, again.fingerprint()) == (built, built.fingerprint())


def test_replace_never_turns_the_beam():
    axis = study(beam={"direction": 60})
    broadside = axis.replace(angles="broadside")
    assert broadside.to_mapping()["beam"]["direction"] == 30
    assert broadside.replace(beam=broadside.beam) == broadside.replace(harmonics=5) == broadside
    assert broadside.replace(angles="axis") == axis


@pytest.mark.parametrize("spacing", ["15mm", "15 MM", "1.5 cm", "0.015m", "1.5e4 \u00b5m"])
def test_a_spacing_with_a_unit_becomes_wavelengths(spacing):
    built = study(array={"spacing": spacing, "carrier": "10 GHz"})
    assert (built.array.spacing, built.array.carrier) == (pytest.approx(15 / WAVELENGTH_MM), 1e10)
    assert Study(**built.to_mapping()) == built


def test_lists_and_ranges_take_units():
    placed = {"elements": None, "spacing": None, "positions": [0, "15mm", "1 wavelength"]}
    positions = study(array=placed | {"carrier": 1e10}).array.positions
    assert positions == pytest.approx((0, 15 / WAVELENGTH_MM, 1))
    stepped = {"min": "12mm", "max": "18mm", "step": "1mm"}
    variables = study(array={"spacing": stepped, "carrier": "10GHz"}).space.variables
    assert variables.levels[-1] == 7
    np.testing.assert_allclose(variables.high[-1] * WAVELENGTH_MM, 18)


def test_a_study_of_the_first_format_is_stored_as_it_was():
    with xr.open_dataset(Path(__file__).parents[1] / "fronts/format-1.nc") as front:
        stored = json.loads(front.attrs["study"])
    assert Study(**stored).to_mapping() == stored
