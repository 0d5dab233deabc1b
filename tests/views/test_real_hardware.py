"""Zones, ramps and the band of built arrays, as they are drawn."""

from dataclasses import replace

import numpy as np
import pytest

import tmaa_pareto as tp
from tests.antenna.test_real_switches import under
from tests.views import examples
from tests.views.test_report import TiltedElement
from tmaa_pareto.antenna.tolerances.band import sampled_band
from tmaa_pareto.antenna.tolerances.errors import Tolerances
from tmaa_pareto.antenna.tolerances.monte_carlo import built_batches
from tmaa_pareto.antenna.waveforms.switch import Switch
from tmaa_pareto.antenna.zones import Zone
from tmaa_pareto.views import markup
from tmaa_pareto.views.charts.design_patterns import DesignPatterns
from tmaa_pareto.views.charts.feed import waveforms
from tmaa_pareto.views.charts.front import Marks, front_chart, projection
from tmaa_pareto.views.charts.pattern import pattern_chart
from tmaa_pareto.views.front_set import FrontSet

TAPER = tp.Design(np.hanning(22)[1:-1] * 0.98, spacing=0.6)


@pytest.mark.parametrize(
    "errors", [Tolerances(0.25, 2), Tolerances(0.5), Tolerances(0, 3), Tolerances(timing=0.005)]
)
def test_the_estimated_band_is_that_of_monte_carlo(errors):
    design = under(TAPER, tolerances=errors, switch=Switch(25, 60))
    shown = DesignPatterns(design, {"sll": -30})
    sampled = sampled_band(design, built_batches(design, 3000, seed=0), shown.angles)
    low, high = np.abs(shown.band - sampled)
    # Beside the main beam, errors of one kind all lie along one line, and not in a circle.
    assert high.max() < (0.6 if errors.amplitude and errors.phase else 1.5)
    assert np.median(high) < 0.15
    assert np.median(low) < 0.4


def test_a_zone_is_drawn_at_its_level_in_the_users_angles():
    zones = (Zone((120, 130), "sidebands"), Zone((40, 40)))
    design = under(TAPER.replace(angles="broadside"), zones=zones)
    metrics = tp.evaluate(design)
    chart = pattern_chart(DesignPatterns(design, metrics))
    boxes = chart.layer("zones").data
    assert (boxes["left"].tolist(), boxes["right"].tolist()) == ([-40, 50], [-30, 50])
    assert boxes["bottom"].tolist() == [metrics["zone1"], metrics["zone2"]]
    assert chart.y.low < metrics["zone2"]
    assert chart.layer("zone1").label.startswith("Zone 1, sidebands: \N{MINUS SIGN}")
    assert "band" not in [layer.name for layer in chart.layers]


def test_ramps_wrap_round_and_a_short_pulse_stays_low():
    design = tp.Design([0.5, 0.05, 1], start=[0, 0.5, 0], frequency=[1, 2, 1], spacing=0.5)
    drawn = waveforms(design, Switch(rise_time=0.1), below=0, above=1)
    first, second, _ = np.split(np.array([drawn["x"], drawn["y"]]), [7, 14], axis=1)
    wanted = [[0, 0.05, 0.45, 0.55, 0.95, 1], [1.5, 2, 2, 1, 1, 1.5]]
    np.testing.assert_allclose(first[:, :-1], wanted)
    assert np.nanmax(second[1]) == pytest.approx(2 + 0.05 / 0.2)
    assert len(drawn["x"]) == 14  # an element that is always on has no ramps


def test_summaries_name_the_hardware_and_what_is_limited():
    front = examples.EDGE_CASES["real hardware"]()
    assert FrontSet([front]).tabled_metrics[:5] == ("sll_built", "sbl", "fnbw", "zone2", "sll")
    wanted = "30 dB isolation · rise time 5 % · errors of 0.25 dB, 2 deg, 0.2 % timing"
    assert wanted in markup.description(front)


def test_the_chebyshev_limit_is_for_isotropic_elements(monkeypatch):
    front_set = FrontSet([examples.sampled_front()])

    def is_drawn():
        view, marks = projection(front_set, "sll", "fnbw"), Marks(front_set.matching(), [], None)
        return "bound0" in [layer.name for layer in front_chart(front_set, view, marks).layers]

    assert is_drawn()
    model = replace(front_set.studies[0].model, element=TiltedElement(1, 1))
    monkeypatch.setattr(tp.Study, "model", property(lambda _: model))
    assert not is_drawn()
