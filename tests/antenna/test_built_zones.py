"""`zoneK_built`, against the Monte Carlo that defines it, and as the goal of a search."""

import numpy as np
import pytest

import tmaa_pareto as tp
from tests.built_designs import ERRORS, GROUPED, NPM, PLANAR
from tests.planar_designs import with_model
from tests.random_designs import random_element, staircase
from tmaa_pareto.advice.objectives import ignored_keys
from tmaa_pareto.antenna.tapers.classical import chebyshev
from tmaa_pareto.antenna.tolerances.errors import Tolerances
from tmaa_pareto.antenna.tolerances.monte_carlo import levels_from_reference, with_errors
from tmaa_pareto.antenna.zones import Zone

TAPERED = tp.Design(chebyshev(16, -40), spacing=0.5, harmonics=2)
PLANAR_ZONES = (
    Zone((50, 50), "beam", (130, 130)),
    Zone((48, 53), "beam", (125, 135)),
    Zone((45, 80), "beam", (100, 170)),
    Zone((40, 50), "sidebands", (0, 90)),
)


def misses(design, trials):
    model, built = design.model, with_errors(design, trials, np.random.default_rng(0))
    levels = levels_from_reference(design, built, model.zone_metrics)
    estimates = model.measure(design.as_batch(), [f"{name}_built" for name in levels])[0]
    return estimates - np.quantile(list(levels.values()), model.tolerances.required_yield, axis=1)


def with_zones(design, errors):
    """Zones from a null of the beam, through a few lobes, to all the sidebands everywhere."""
    angles = np.linspace(51, 59, 801)
    null = angles[design.field(angles, design.beam.harmonic).argmin()]
    zones = (
        Zone((null, null)),
        Zone((null - 1, null + 1)),
        Zone((0, 65)),
        Zone((null, null), "sidebands"),
        Zone((20, 40), (2, -3)),
        Zone((0, 180), "sidebands"),
    )
    return with_model(design, zones=zones, tolerances=errors)


@pytest.mark.parametrize("errors", ERRORS)
@pytest.mark.parametrize("design", [TAPERED, GROUPED[0], NPM["four frequencies"]])
def test_linear_arrays(design, errors):
    assert misses(with_zones(design, errors), 6000) == pytest.approx(0, abs=0.5)


def test_with_element_patterns():
    element = random_element(np.random.default_rng(1), TAPERED.coordinates)
    design = with_zones(with_model(TAPERED, element=element), ERRORS[0])
    assert misses(design, 3000) == pytest.approx(0, abs=0.5)


def test_with_switch_states():
    design = with_zones(staircase(chebyshev(16, -40), 4), ERRORS[0])
    assert misses(design, 3000) == pytest.approx(0, abs=0.5)


@pytest.mark.parametrize("errors", [ERRORS[0], ERRORS[3]])
@pytest.mark.parametrize("kind", ["steered", "mirror images"])
def test_planar_arrays(kind, errors):
    design = with_model(PLANAR[kind].replace(harmonics=1), zones=PLANAR_ZONES, tolerances=errors)
    assert misses(design, 4000) == pytest.approx(0, abs=0.5)


@pytest.mark.parametrize("seed", range(4))
def test_planar_arrays_with_element_patterns(seed):
    design = PLANAR["small"].replace(harmonics=1)
    element = random_element(np.random.default_rng(seed), design.coordinates)
    design = with_model(design, zones=PLANAR_ZONES[:2], tolerances=ERRORS[0], element=element)
    assert misses(design, 2000) == pytest.approx(0, abs=0.5)


def test_gain_errors_fill_a_null_on_the_axis_with_a_real_gaussian_field():
    errors = Tolerances(amplitude=0.2)
    design = with_model(tp.Design(np.ones(16), spacing=0.5), zones=(Zone((0, 0)),))
    level = tp.evaluate(with_model(design, tolerances=errors))["zone1_built"]
    assert level == pytest.approx(20 * np.log10(1.645 * errors.gain_variance**0.5 / 4), abs=0.2)


def test_a_search_meets_a_built_zone_and_a_front_without_it_opens(tmp_path):
    study = tp.Study(
        array={"elements": 12, "spacing": 0.5},
        switching={"strategy": "vas"},
        tolerances={"amplitude": 0.25, "phase": 2},
        zones=[{"region": [118, 124]}],
        objectives=["sll", "fnbw"],
        constraints={"Zone1 built": -30},
        search={"evaluations": 3000},
    )
    assert not list(ignored_keys(study))
    front = tp.run(study, workers=1)
    assert front["zone1_built"].max() <= -30
    found = tp.tolerance(front).to_mapping()
    assert found["zone1_built"] == pytest.approx(found["estimated"]["zone1_built"], abs=0.5)
    assert found["constraints"]["shares"]["zone1_built"] > 0.87
    front.drop_vars("zone1_built").tmaa.save(tmp_path / "older.nc")
    assert "zone1" in tp.open_front(tmp_path / "older.nc").tmaa.pick()


def test_it_needs_its_zone_and_tolerances():
    model = with_model(TAPERED, zones=(Zone((0, 10)),)).model
    assert "needs the study's `tolerances`" in model.why_undefined("zone1_built")
    model = with_zones(TAPERED, ERRORS[0]).model
    assert model.why_undefined("zone40_built") == "zone40_built is beyond the study's zones, 6"
