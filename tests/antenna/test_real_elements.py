"""The kernels with element patterns."""

import numpy as np
import pytest

from tests import reference
from tests.random_designs import random_design, random_real_design, tabulated, under
from tmaa_pareto.antenna.arrays import Designs
from tmaa_pareto.antenna.design import Design, evaluate
from tmaa_pareto.antenna.elements.element import Cosine
from tmaa_pareto.antenna.model import Model


@pytest.mark.parametrize("seed", [seed for seed in range(36) if seed % 3])
def test_random_design_with_elements_agrees_with_the_reference(seed):
    design = random_real_design(seed)
    assert reference.disagreements(evaluate(design), reference.measure(design)) == {}


@pytest.mark.parametrize("seed", range(5))
def test_a_tabulated_isotropic_element_gives_the_figures_of_no_element(seed):
    ideal = random_design(seed, elements=(3, 13))
    element = tabulated(lambda u, v, w: np.ones((1, 1, *u.shape)))
    assert reference.disagreements(evaluate(under(ideal, element=element)), evaluate(ideal)) == {}


@pytest.mark.parametrize("seed", range(4))
def test_a_tabulated_cosine_gives_the_figures_of_the_model(seed):
    design = random_design(seed, elements=(3, 13))
    table, model = tabulated(lambda u, v, w: w[None, None] ** 2, last=90), Cosine(2)
    found, expected = (evaluate(under(design, element=each)) for each in (table, model))
    assert reference.disagreements(found, expected) == {}


@pytest.mark.parametrize("q", [1, 2.5, 10])
def test_one_cosine_element_has_its_directivity_and_width(q):
    figures = evaluate(under(Design([1, 0], spacing=0.5), element=Cosine(q)))
    assert figures["directivity"] == pytest.approx(10 * np.log10(2 * (2 * q + 1)), abs=1e-3)
    assert figures["hpbw"] == pytest.approx(2 * np.degrees(np.arccos(0.5 ** (0.5 / q))), abs=0.01)


def test_each_layout_of_a_batch_is_measured_as_it_is_alone():
    random, model = np.random.default_rng(0), Model(element=Cosine(1))
    position = np.cumsum(random.uniform(0.3, 0.8, (6, 9)), axis=1)
    ones, on_time = np.ones((1, 9)), random.uniform(0.2, 1, (6, 9, 1))
    batch = Designs(
        position=position,
        amplitude=ones,
        phase=0 * ones,
        frequency=ones,
        on_time=on_time,
        start=0 * on_time,
    )
    alone = [model.measure(batch.rows(slice(k, k + 1)), model.metrics)[0] for k in range(6)]
    assert model.measure(batch, model.metrics) == pytest.approx(np.array(alone), abs=1e-3)
