import numpy as np
import pytest

from tests.made_fronts import made_front
from tmaa_pareto.analysis.weights import weights_for
from tmaa_pareto.fronts.dominance import non_dominated

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
THREE = ("sll", "sbl", "fnbw")
LINE = made_front([(-30 + step, 10 - 0.2 * step) for step in range(9)])


def rough_plane(sbl_price, roughness):
    """1 dB of SLL costs `sbl_price` dB of SBL, or 2 degrees."""
    random = np.random.default_rng(1)
    sbl, fnbw = random.uniform([-40, 50], [-20, 70], (400, 2)).T
    sll = -sbl / sbl_price - fnbw / 2 + roughness * random.random(400)
    points = np.column_stack([sll, sbl, fnbw])
    return made_front(points[non_dominated(points)], THREE)


def test_a_straight_front_has_its_slope_and_no_spread():
    assert [*map(str, weights_for(LINE, 4).exchange_rates)] == [
        "1 dB of SLL costs 0.2 degree of FNBW"
    ]
    sll, fnbw = np.random.default_rng(1).random((2, 40))
    names = ("sll", "directivity", "fnbw")
    plane = made_front(np.column_stack([sll, 2 * sll + 4 * fnbw, fnbw]), names)
    rates = weights_for(plane, 5).exchange_rates
    assert [(r.paid, r.low, r.price, r.high) for r in rates] == [
        ("directivity", 2, 2, 2),
        ("fnbw", 0.5, 0.5, 0.5),
    ]


def test_weights_that_are_not_the_slope_say_so():
    end, middle = weights_for(LINE, 0), weights_for(LINE, 4)
    assert end.exchange_rates[0].price == 0.2 and "edge of the front" in end.exchange_notes[0]
    assert middle.targets and "go with targets" in middle.exchange_notes[0]


def test_on_a_curve_the_spread_holds_the_true_slope_and_the_weights_ratio():
    sll = np.linspace(-40, -15, 51)
    front = made_front(np.column_stack([sll, 8 * np.exp(-sll / 20)]))
    for row in range(4, 47):
        found, true = weights_for(front, row), 0.4 * np.exp(-sll[row] / 20)
        (rate,) = found.exchange_rates
        assert rate.price == pytest.approx(true, rel=0.02) and rate.low < true < rate.high
        assert rate.low <= found.weights["sll"] / found.weights["fnbw"] <= rate.high
    assert str(rate) == "1 dB of SLL costs 0.94 degree of FNBW (0.91 to 0.96)"


def test_on_a_rough_front_rates_hold_among_neighbours_and_under_a_filter():
    front = rough_plane(sbl_price=4, roughness=0.3)
    for part in (front, front.tmaa.where("sbl<-28"), front.tmaa.where("fnbw>58")):
        ids = part["solution"].values[::5].tolist()
        rates = [rate for i in ids for rate in weights_for(part, i).exchange_rates]
        assert len(rates) > len(ids)  # most, of two for each solution
        truths = [{"sbl": 4, "fnbw": 2}[rate.paid] for rate in rates]
        assert [rate.price for rate in rates] == pytest.approx(truths, rel=0.25)
        assert np.mean([r.low <= t <= r.high for r, t in zip(rates, truths, strict=True)]) > 0.9


def test_a_trade_that_is_lost_in_the_roughness_is_not_quoted():
    front = rough_plane(sbl_price=200, roughness=0.3)
    found = front.tmaa.weights()
    assert "sbl" not in [rate.paid for rate in found.exchange_rates]
    assert found.exchange_notes[0].startswith("No exchange rate for SLL against SBL")


STEPS = np.arange(-10.0, 11)


@pytest.mark.parametrize(
    "front, words",
    [
        (
            made_front(np.column_stack([STEPS - 25, 40 - STEPS * np.where(STEPS < 0, 3, 0.3)])),
            "slope varies",
        ),
        (made_front(np.column_stack([STEPS - 25, -STEPS - 25, 50 - STEPS]), THREE), "slope varies"),
        (LINE.isel(solution=[0, 1, 2]), "need 5 solutions, not 3"),
    ],
    ids=["a corner", "no objective can be held", "too few"],
)
def test_where_the_front_has_no_slope_there_is_a_reason_and_no_rate(front, words):
    found = weights_for(front, front.sizes["solution"] // 2)
    assert found.exchange_rates == () and words in found.exchange_notes[0]
    assert found.exchange_notes[0] in repr(found)
