import pytest

from tmaa_pareto.hardware import annealing


@pytest.fixture(autouse=True)
def _short_search(monkeypatch):
    monkeypatch.setattr(annealing, "EVALUATIONS", 20_000)
