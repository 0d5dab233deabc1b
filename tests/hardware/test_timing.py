from dataclasses import astuple

import pytest

from tests.hardware.examples import TABLE_2
from tmaa_pareto.antenna.design import Design
from tmaa_pareto.errors import InputError
from tmaa_pareto.hardware import export


def test_divider_and_times():
    result = export(TABLE_2, clock=100e6, modulation_frequency=3e6)
    assert astuple(result.timing) == pytest.approx((100e6, 3, 1e7 / 3, 30e-9, 30e-9, 30e-9))
    assert result.warnings == (
        "the nearest modulation frequency that this clock gives is 3.33333 MHz, not 3 MHz",
    )


def test_a_clock_alone_is_not_divided_and_a_frequency_alone_needs_no_clock():
    assert astuple(export(TABLE_2, clock=1e6).timing)[:3] == (1e6, 1, 1e5)
    assert astuple(export(TABLE_2, modulation_frequency=1e6).timing)[:4] == (None, None, 1e6, 1e-7)
    assert export(TABLE_2).timing is None


@pytest.mark.parametrize(
    ("switching_time", "expected"),
    [
        (50e-9, []),
        (60e-9, ["gap between pulses, 100 ns, is too short for both edges"]),
        (400e-9, ["pulse, 300 ns, is shorter than", "gap between pulses, 100 ns, is shorter than"]),
    ],
)
def test_switching_time_is_held_against_pulses_and_gaps(switching_time, expected):
    design = Design([0.3, 0.9, 1, 0], spacing=0.5)
    warnings = export(design, modulation_frequency=1e6, switching_time=switching_time).warnings
    for warning, words in zip(warnings, expected, strict=True):
        assert words in warning


def test_pulses_that_touch_are_one():
    design = Design([[0.1, 0.2, 0.1], [0.5, 0.5]], start=[[0, 0.1, 0.9], [0, 0.5]], spacing=0.5)
    timing = export(design, modulation_frequency=1).timing
    assert (timing.shortest_pulse, timing.shortest_gap) == pytest.approx((0.4, 0.6))


def test_nothing_switched_has_no_shortest_pulse():
    result = export(Design([1, 0, 1], spacing=0.5), clock=1e6, switching_time=1)
    assert result.timing.shortest_pulse is None and not result.warnings


def test_unequal_frequencies_share_one_clock():
    design = Design([0.25, 0.5], frequency=[2, 3], spacing=0.5)
    timing = export(design, clock=48e3, modulation_frequency=1e3).timing
    assert astuple(timing)[1:5] == pytest.approx((2, 1e3, 1 / 12e3, 1 / 8e3))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"clock": 5e6, "modulation_frequency": 1e6}, "too slow.*at least 10 MHz"),
        ({"clock": 1e12, "modulation_frequency": 1}, "dividing by"),
        ({"switching_time": 1e-9}, "needs a clock"),
        ({"clock": 0}, "clock must be"),
        ({"clock": float("inf")}, "clock must be"),
        ({"modulation_frequency": "1MHz"}, "modulation frequency must be"),
    ],
)
def test_timing_that_cannot_work_is_refused(options, message):
    with pytest.raises(InputError, match=message):
        export(TABLE_2, **options)
