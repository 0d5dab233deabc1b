import numpy as np
import pytest
from scipy.optimize import linprog

import tmaa_pareto as tp
from tests.made_fronts import made_front
from tmaa_pareto.analysis.front.bounds import Bound, nearness_to_bound
from tmaa_pareto.antenna.tapers.classical import chebyshev
from tmaa_pareto.antenna.tapers.dolph import chebyshev_sll

ARRAY = {"elements": 16, "spacing": 0.5}
FREE_PHASE = ARRAY | {"phase": {"min": -180, "max": 180}}


@pytest.mark.parametrize(("spacing", "direction"), [(0.5, 90), (0.7, 90), (0.5, 60), (0.4, 120)])
def test_the_chebyshev_bound_is_the_level_of_that_taper(spacing, direction):
    phase = -360 * spacing * np.arange(30) * np.cos(np.radians(direction))
    for sll in (-20, -45):
        fnbw = tp.evaluate(tp.Design(chebyshev(30, sll), spacing=spacing, phase=phase))["fnbw"]
        assert chebyshev_sll(fnbw, 30, spacing, direction, True) == pytest.approx(sll, abs=0.01)


@pytest.mark.parametrize(
    ("fnbw", "spacing", "direction"),
    [(20, 0.3, 90), (6, 0.98, 90), (5, 1.2, 90), (4.2, 0.5, 90), (170, 0.5, 90), (40, 0.5, 15)],
)
def test_there_is_none_where_the_taper_is_not_optimal(fnbw, spacing, direction):
    assert np.isnan(chebyshev_sll(fnbw, 30, spacing, direction, True))


@pytest.mark.parametrize(("count", "fnbw"), [(4, 52), (5, 60), (12, 14.5), (12, 28)])
def test_filled_nulls_and_lopsided_beams_do_no_better(count, fnbw):
    """Any power pattern whose slope is 0 at the two minima, with its peak anywhere between."""
    lags, edge = np.pi * np.arange(count), np.sin(np.radians(fnbw / 2))

    def power(u):
        return np.c_[np.cos(np.outer(u, lags)), np.sin(np.outer(u, lags))]

    slopes = np.roll(power([-edge, edge]), count, axis=1) * np.append(-lags, lags)
    outside = power(np.linspace(edge, 2 - edge, 400))
    rows, limits = np.r_[outside, -outside], np.repeat([1, 0], len(outside))
    peaks = [
        -linprog(-peak, rows, limits, slopes, [0, 0], bounds=(None, None)).fun
        for peak in power(edge * np.array([0, 0.1, 0.4]))
    ]
    bound = chebyshev_sll(fnbw, count, 0.5, 90, False)
    assert -10 * np.log10(max(peaks)) == pytest.approx(bound, abs=0.02)


@pytest.mark.parametrize(
    "changes",
    [
        {"array": ARRAY | {"spacing": {"min": 0.5, "max": 0.6}}},
        {"array": {"positions": [0, 0.5, 1.1, 1.6]}},
        {"element": {"cosine": 1}},
        {"beam": "difference"},
        {"array": FREE_PHASE, "beam": {"direction": 60}},
    ],
)
def test_nothing_is_claimed_that_a_search_could_beat(changes):
    keys = {"array": ARRAY, "switching": "vas", "objectives": ["sll", "fnbw"]}
    assert np.isfinite(Bound.of(tp.Study(**keys | {"beam": {"direction": 60}})).at(24))
    bound = Bound.of(tp.Study(**keys | changes))
    assert bound is None or np.isnan(bound.at(24))


def test_the_gap_is_at_the_constraint_or_else_at_the_solutions_own_width():
    width = tp.evaluate(tp.Design(chebyshev(16, -30), spacing=0.5))["fnbw"]
    for own, constraints in ((width, {}), (width - 2, {"fnbw": width})):
        front = made_front([[-20, 18], [-25, own]], array=ARRAY, constraints=constraints)
        front["sbl"][:] = -20
        near = nearness_to_bound(front)
        assert near["solution"] == 1 and near["at"] == {"fnbw": width}
        assert (near["sll"], near["gap"]) == pytest.approx((-30, 5), abs=0.01)
