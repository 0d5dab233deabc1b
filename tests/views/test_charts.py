"""What the charts hold, against the metrics and the papers."""

import numpy as np
import pytest

import tmaa_pareto as tp
from tests.views import examples
from tmaa_pareto.analysis.weights import reachable
from tmaa_pareto.antenna.metrics import metric
from tmaa_pareto.views.charts.axis_scale import AxisScale
from tmaa_pareto.views.charts.design_patterns import DesignPatterns
from tmaa_pareto.views.charts.feed import excitations_chart, switching_chart
from tmaa_pareto.views.charts.front import Marks, front_chart, projection
from tmaa_pareto.views.charts.harmonics import map_chart
from tmaa_pareto.views.charts.pattern import pattern_chart
from tmaa_pareto.views.charts.progress import costs_chart
from tmaa_pareto.views.front_set import FrontSet


def patterns(design):
    return DesignPatterns(design, tp.evaluate(design))


def scatter(front, marks=None, **axes):
    front_set = FrontSet([front])
    marks = Marks(front_set.matching(), **marks or {})
    return front_chart(front_set, projection(front_set, **axes), marks)


def test_the_chebyshev_limit_is_drawn_only_where_it_applies():
    def drawn(front, y="fnbw"):
        return any("Chebyshev" in layer.label for layer in scatter(front, x="sll", y=y).legend)

    assert drawn(examples.sampled_front())
    assert not drawn(examples.sampled_front(), y="sbl")
    assert not drawn(examples.sampled_front(beam=examples.FLAT_TOP))
    free = {"elements": 12, "spacing": {"min": 0.5, "max": 0.8}}
    assert not drawn(examples.sampled_front(array=free))


def test_a_shaped_beams_bound_is_drawn_against_ripple():
    front = examples.sampled_front(beam=examples.FLAT_TOP, objectives=["sll", "ripple"])
    front["ripple"][:] = np.linspace(0.5, 3, front.sizes["solution"])
    front["sll"][:] = np.linspace(-10, -60, front.sizes["solution"])
    (line,) = (k for k in scatter(front, x="sll", y="ripple").legend if k.name == "bound0")
    assert line.label == "Linear program limit" and np.nanmax(np.diff(line.data["x"])) < 0.1


def test_the_floor_gets_a_narrow_band_and_a_true_tick():
    values = np.array([-120, -120, -35, -30, -20])
    scale = AxisScale(metric("sbl"), values)
    fractions = scale.fraction(values)
    assert 0 < fractions[0] < fractions[2] < 0.2 and 0.9 < fractions[-1] < 1
    assert scale.to_value(scale.shown(values)) == pytest.approx(values)
    assert scale.shown(values[2:]) == pytest.approx(values[2:])
    assert scale.axis().ticks == ((scale.shown(-120), "\N{MINUS SIGN}120"),)


def test_an_even_spread_is_not_squeezed():
    assert AxisScale(metric("sll"), np.linspace(-120, -13, 200)).bands == []


def test_goals_point_to_the_better_side():
    goal = {"name": "spec", "directivity": 9, "sll": -12}
    front = examples.sampled_front(objectives=["directivity", "sll"], goals=[goal])
    chart = scatter(front)
    line = chart.layer("goal0").data
    assert line["x"].tolist() == [chart.x.high, 9, 9]
    assert line["y"].tolist() == [-12, -12, chart.y.low]


def test_the_line_of_equal_cost_negates_a_maximised_metric():
    front = examples.sampled_front(objectives=["directivity", "sll"])
    marks = {"winner": 0, "weights": {"directivity": 3.0, "sll": 1.0}}
    line = scatter(front, marks).layer("equal_cost").data
    cost = front.sll.values[0] - 3 * front.directivity.values[0]
    assert line["y"] - 3 * line["x"] == pytest.approx(cost)


def test_reach_and_baselines_are_drawn_from_the_front(front):
    chart = scatter(front, color="reach")
    beyond = front.sll.values[~reachable(front)]
    assert 0 < len(beyond) < front.sizes["solution"]
    assert chart.layer("beyond").data["sll"] == pytest.approx(beyond)
    results = [record.best.sll.item() for record in front.tmaa.baselines]
    assert chart.layer("baseline0").data["sll"] == pytest.approx(results)


def test_the_fronts_lowest_cost_uses_the_baselines_own_cost(front):
    costs = 2 * (front.sll + 20).clip(0) ** 2 + (front.sbl + 30).clip(0) ** 2
    lowest = costs_chart(FrontSet([front])).layer("front").data["x"]
    assert lowest == pytest.approx([costs.min().item()])


def test_a_wrapping_pulse_is_drawn_in_two_parts():
    design = tp.Design([0.5, 0, 1], start=[0.8, 0, 0], spacing=0.5)
    boxes = switching_chart(patterns(design)).layer("pulses").data
    drawn = np.column_stack([boxes["element"], boxes["left"], boxes["right"]])
    np.testing.assert_allclose(drawn, [[1, 0.8, 1], [3, 0, 1], [1, 0, 0.3]])


def test_levels_are_relative_to_the_main_beam_even_under_a_higher_lobe():
    design = tp.Design([0.8] * 8, spacing=0.5, beam=tp.Beam(direction=69))
    shown = patterns(design)
    chart = pattern_chart(shown)
    assert shown.metrics["sll"] > 10
    assert (
        chart.y.high > chart.layer("carrier").data["y"].max() == pytest.approx(shown.metrics["sll"])
    )
    assert chart.layer("first").data["y"].max() == pytest.approx(shown.metrics["sbl1"], abs=0.02)


@pytest.mark.parametrize("beam", [examples.FLAT_TOP, examples.COSECANT])
def test_a_shaped_pattern_fits_its_mask(beam):
    shown = FrontSet([examples.sampled_front(beam=beam)]).patterns(0)
    x, y = pattern_chart(shown).layer("mask").data.values()
    (gap,) = np.flatnonzero(np.isnan(x))
    assert y[0] == shown.metrics["sll"]
    assert x[1] == beam["region"][0] - beam["transition"]
    inside = (shown.angles > beam["region"][0]) & (shown.angles < beam["region"][1])
    carrier = shown.level(shown.design.field(shown.angles))
    above = np.interp(shown.angles, x[:gap], y[:gap]) - carrier
    below = carrier - np.interp(shown.angles, x[gap + 1 :], y[gap + 1 :])
    assert above[inside].min() == pytest.approx(0, abs=0.2)
    assert below[inside].min() > -0.2


def test_the_map_tells_a_harmonic_from_its_negative():
    design = tp.Design([0.25] * 8, start=np.arange(8) / 4 % 1, spacing=0.5)
    image = map_chart(patterns(design)).layer("levels").data
    peaks = dict(zip(image["y"], image["x"][image["color"].argmax(axis=1)], strict=True))
    assert [peaks[h] for h in (-1, 0, 1)] == pytest.approx([120, 90, 60], abs=0.2)


def test_angles_from_broadside_rise_towards_the_last_element():
    steered = tp.Design([1] * 16, spacing=0.5, phase=-90 * np.arange(16), angles="broadside")
    pattern, image = pattern_chart(patterns(steered)), map_chart(patterns(steered))
    for axis in (pattern.x, image.x):
        assert (axis.label, axis.low, axis.high) == ("Angle from broadside (degree)", -90, 90)
    carrier, levels = pattern.layer("carrier").data, image.layer("levels").data
    assert carrier["x"][carrier["y"].argmax()] == pytest.approx(30)
    assert levels["x"][levels["color"].max(axis=0).argmax()] == pytest.approx(30)


def test_positions_are_also_in_millimetres_if_the_carrier_is_known():
    chart = excitations_chart(patterns(tp.Design([1] * 5, spacing="15mm", carrier="10GHz")))
    assert dict(chart.x.ticks)[1] == "1\n30"
    assert chart.layer("amplitude").data["mm"] == pytest.approx([0, 15, 30, 45, 60])
