import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.random_designs import random_design
from tmaa_pareto.antenna.beams import Beam
from tmaa_pareto.antenna.design import evaluate
from tmaa_pareto.antenna.waveforms.spectrum import Spectrum

designs = st.integers(0, 10**6).map(lambda seed: random_design(seed, Beam()))


def assert_same_metrics(one, other):
    assert evaluate(other) == pytest.approx(evaluate(one), abs=1e-4)


@given(designs)
def test_parseval_sum_over_lines_is_the_closed_form_power(design):
    design = design.replace(frequency=1)
    gaps = np.subtract.outer(design.position, design.position)

    def power(lines):
        weights = design.excitation * np.array(
            [Spectrum(design, design.model.switch).coefficients(h) for h in lines]
        )
        return np.sum((weights @ np.sinc(2 * gaps)) * weights.conj()).real

    # The tail falls as 1 / H, so two partial sums give its limit.
    first, second = (power([*lines, *-lines]) for lines in np.arange(1, 401).reshape(2, -1))
    sidebands = first + 2 * second
    share = 100 * sidebands / (sidebands + power([0]))
    assert evaluate(design)["sideband_power"] == pytest.approx(share, abs=0.03)


@given(designs)
def test_a_mirror_image_has_the_same_metrics(design):
    fields = ("amplitude", "phase", "on_time", "start", "frequency")
    reversed_order = {name: getattr(design, name)[::-1] for name in fields}
    assert_same_metrics(design, design.replace(position=-design.position[::-1], **reversed_order))


@given(designs, st.floats(0, 1))
def test_a_common_time_shift_changes_nothing(design, delay):
    start = (design.start + delay * design.frequency[:, None]) % 1
    assert_same_metrics(design, design.replace(start=start))


@given(designs, st.floats(1e-200, 1e200), st.floats(-720, 720))
def test_a_common_gain_and_phase_change_nothing(design, gain, turn):
    scaled = design.replace(amplitude=design.amplitude * gain, phase=design.phase + turn)
    assert_same_metrics(design, scaled)


@given(designs, st.floats(-1000, 1000))
def test_neither_the_origin_nor_the_order_of_elements_matters(design, origin):
    order = np.random.default_rng(0).permutation(design.elements)
    fields = ("amplitude", "phase", "on_time", "start", "frequency")
    shuffled = {name: getattr(design, name)[order] for name in fields}
    assert_same_metrics(
        design, design.replace(position=design.position[order] + origin, **shuffled)
    )
