from inspect import signature

import pytest
import xarray as xr

import tmaa_pareto as tp
from tests.fronts.test_file import FORMAT_1
from tmaa_pareto import views
from tmaa_pareto.accessor import FrontAccessor


@pytest.fixture(scope="module")
def front():
    return tp.open_front(FORMAT_1)


@pytest.mark.parametrize("function", [tp.export, tp.plot, views.report, views.explore])
def test_a_method_takes_what_its_function_takes(function):
    def parameters(owner):
        return [(p.name, p.kind, p.default) for p in signature(owner).parameters.values()][1:]

    assert parameters(getattr(FrontAccessor, function.__name__)) == parameters(function)


def test_a_picked_solution_needs_no_id(front, tmp_path):
    picked = front.tmaa.pick(solution=1)
    by_id = front.tmaa.export(solution=1, levels=8, rounding=True)
    assert picked.tmaa.export(levels=8, rounding=True).codes == by_id.codes
    picked.tmaa.write_table(tmp_path / "design.csv")
    assert tp.evaluate(tmp_path / "design.csv") == pytest.approx(tp.evaluate(picked))
    with pytest.raises(tp.InputError, match="pick one"):
        tp.evaluate(front)


def test_weights_default_to_the_knee_and_lead_back_to_it(front):
    weighting = front.tmaa.weights()
    assert weighting.solution == front.tmaa.pick().solution
    assert front.tmaa.pick(weights=front.tmaa.weights(0).weights).solution == 0


def test_compare_covers_the_search_and_the_baselines(front):
    assert front.tmaa.compare().to_mapping() == tp.compare(front).to_mapping()
    assert len(front.tmaa.compare().entries) == 2


@pytest.mark.parametrize("method", ["pick", "table", "summary", "goals", "design", "export"])
def test_a_dataset_that_is_no_front_is_refused(method):
    with pytest.raises(tp.InputError, match="not a tmaa-pareto front"):
        getattr(xr.Dataset({"sll": ("solution", [1.0])}).tmaa, method)()


def test_evaluate_says_what_it_takes():
    with pytest.raises(tp.InputError, match=r"Design\(on_time"):
        tp.evaluate([1, 0.5])
