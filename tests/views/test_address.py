"""An address gives back the session that it was made from."""

import pytest

from tests.views import examples
from tmaa_pareto.views.charts.front import Projection
from tmaa_pareto.views.explorer.address import query_of, restore
from tmaa_pareto.views.explorer.session import Session
from tmaa_pareto.views.front_set import FrontSet


@pytest.fixture(scope="module")
def front_set():
    return FrontSet([examples.sampled_front(name=examples.MARKUP), examples.front_with_floor()])


def state(session):
    names = ("projection", "filters", "weights", "rule", "shown", "pinned", "levels", "winner")
    return {name: getattr(session, name) for name in names}


def test_every_step_is_restored(front_set):
    session = Session(front_set)
    assert query_of(session, {}) == ""
    for step in (
        lambda: session.project(Projection("sbl", "sll", "reach")),
        lambda: session.filter({"sll": (None, -14.25), "directivity": (None, None)}),
        session.toggle_pin,
        lambda: session.weigh({"sll": 2.0, "sbl": 1e-7}),
        lambda: session.show(int(front_set.values["sll"].argmax())),  # outside the filter
        lambda: session.show(front_set.solutions - 1),
        session.show_knee,
        lambda: session.choose_levels(8),
    ):
        step()
        again = Session(front_set)
        assert restore(again, query_of(session, {}), {}) == []
        assert state(again) == state(session)


def test_what_does_not_fit_is_named_and_changes_nothing(front_set):
    unfit = ["x=ripple", "filter=sll:nan:", "filter=sll", "weight=sll:a", "levels=1", "chosen=None"]
    session = Session(front_set)
    assert restore(session, "&".join(unfit), {}) == unfit
    assert state(session) == state(Session(front_set))
