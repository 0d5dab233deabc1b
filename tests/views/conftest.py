import logging

import param
import pytest

import tmaa_pareto as tp
from tests.programs import require_program
from tests.views import examples
from tmaa_pareto.views import plotting


@pytest.fixture(scope="module")
def browser():
    """Per module: while it lives, Playwright's event loop would stop other tests' own."""
    program = require_program("chromium", "chromium-browser", "google-chrome")
    from tests.views.browser import chromium

    with chromium(program) as started:
        yield started


@pytest.fixture(scope="session")
def front(tmp_path_factory):
    """A stored front with histories, a met goal, a missed one, a baseline, and markup in names."""
    cost = {"weights": {"sll": 2, "sbl": 1}, "targets": {"sll": -20, "sbl": -30}}
    study = examples.study(
        name=examples.MARKUP,
        constraints={"sll": -13, "fnbw": 22},
        goals=[
            {"name": "<i>easy</i>", "sll": -14, "sbl": -15},
            {"name": "hard", "sll": -30, "sbl": -30},
        ],
        search={"algorithm": "nsga2", "population": 40, "evaluations": 1600},
        baselines=[{"algorithm": "de", "name": "de", **cost, "evaluations": 300, "seeds": 2}],
    )
    path = tmp_path_factory.mktemp("front") / "a front.nc"
    tp.run(study, path, workers=1)
    return tp.open_front(path)


@pytest.fixture
def charts(monkeypatch):
    """What `plot` would draw."""
    monkeypatch.setattr(plotting, "side_by_side", list)
    return tp.plot


@pytest.fixture(autouse=True)
def no_logged_warnings():
    """HoloViews and Panel log a failed hook or option, and carry on with a broken figure."""
    logged = []
    handler = logging.Handler(logging.WARNING)
    handler.emit = lambda record: logged.append(record.getMessage()[-300:])
    loggers = [param.parameterized.get_logger(), logging.getLogger("bokeh")]
    for logger in loggers:
        logger.addHandler(handler)
    yield
    for logger in loggers:
        logger.removeHandler(handler)
    assert logged == []
