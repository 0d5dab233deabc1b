import json
import pickle

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.special import j0

from tests.pattern_files import front_directions, linear_array
from tmaa_pareto.antenna.elements.element import Cosine, Element, Tabulated
from tmaa_pareto.antenna.elements.samples import CutSamples, SphereSamples
from tmaa_pareto.errors import InputError

SCATTERED = np.random.default_rng(0).uniform(0, 5, (40, 2))
Z_UP = np.eye(3)
Y_UP = np.array([[1, 0, 0], [0, 0, -1], [0, 1, 0]])
X_UP = np.array([[0, 0, 1], [0, -1, 0], [1, 0, 0]])


def scalar(shape, last=180, frame=Z_UP, position=None):
    theta, phi = np.arange(0, last + 1, 2.0), np.arange(0, 360, 5.0)
    values = shape(*np.meshgrid(np.radians(theta), np.radians(phi), indexing="ij"))
    values = np.broadcast_to(values, (1 if position is None else len(position), 1, *values.shape))
    return Tabulated(SphereSamples(theta, phi, values, frame, False), position)


def isotropic(theta, phi):
    return 1 + 0 * theta


def distances(position):
    return np.linalg.norm(position[:, None] - position, axis=-1)


@pytest.mark.parametrize("q", [0, 0.2, 1.3, 50])
def test_a_cosine_has_its_directivity_and_its_integrals(q):
    gaps = np.array([0, 0.31, 2.5, 40.2])
    exact = [
        quad(
            lambda t, d=d: np.cos(t) ** (2 * q) * j0(2 * np.pi * d * np.sin(t)) * np.sin(t) / 2,
            0,
            np.pi / 2,
            limit=400,
        )[0]
        for d in gaps
    ]
    means = Cosine(q).power_coupling_matrix(np.outer(gaps, [0.6, 0.8]))[0]
    assert 1 / means[0] == pytest.approx(2 * (2 * q + 1))
    assert means == pytest.approx(exact, abs=1e-6 * exact[0])
    assert Cosine(q).power_coupling_at_gaps(-gaps) == pytest.approx(exact, abs=1e-5 * exact[0])


def test_a_cosine_gives_its_limit_at_the_horizon_and_nothing_behind():
    directions = np.array([[0, 0, 1], [0.8, 0, 0.6], [1, 0, 0], [0, 0, -1]])
    assert Cosine(0).fields(directions)[0, 0] == pytest.approx([1, 1, 1, 0])
    assert Cosine(2).fields(directions)[0, 0] == pytest.approx([1, 0.36, 0, 0])


@pytest.mark.parametrize("q", [-1, 51, float("nan"), "1", True])
def test_a_senseless_cosine_is_refused(q):
    with pytest.raises(InputError, match="from 0 to 50"):
        Cosine(q)


@pytest.mark.parametrize("position", [linear_array(90, 0.7), SCATTERED, SCATTERED[:6]], ids=len)
@pytest.mark.parametrize("q", [0, 0.75, 2])
def test_a_tabulated_cosine_has_the_closed_form(q, position):
    element = scalar(lambda theta, phi: abs(np.cos(theta)) ** q, last=90)
    exact = Cosine(q).power_coupling_matrix(position)
    assert abs(element.power_coupling_matrix(position) - exact).max() < 1e-4 * exact[0, 0].real


@pytest.mark.parametrize("frame", [Z_UP, Y_UP, X_UP])
def test_a_tabulated_isotropic_element_has_the_closed_form(frame):
    means = scalar(isotropic, frame=frame).power_coupling_matrix(SCATTERED)
    assert abs(means - np.sinc(2 * distances(SCATTERED))).max() < 1e-4


@pytest.mark.parametrize("frame", [Z_UP, Y_UP, X_UP])
@pytest.mark.parametrize("last", [50, 90, 124])
def test_an_edge_anywhere_is_integrated_exactly(frame, last):
    means = scalar(isotropic, last, frame).power_coupling_matrix(linear_array(2))
    assert means[0, 0] == pytest.approx((1 - np.cos(np.radians(last))) / 2, rel=1e-4)


def test_every_way_of_summing_gives_the_same_complex_means():
    def tilted(theta, phi):
        return 1 + np.sin(theta) * (0.5 * np.cos(phi) + 0.3 * np.sin(phi))

    for position in (SCATTERED, linear_array(7, 0.3)):
        shared = scalar(tilted).power_coupling_matrix(position)
        assert abs(shared.imag).max() > 0.05
        assert np.array_equal(shared, shared.conj().T)
        assert (
            abs(shared - scalar(tilted, position=position).power_coupling_matrix(position)).max()
            < 1e-4
        )
    # More power goes towards +x, where the element at larger x leads.
    assert scalar(tilted).power_coupling_at_gaps(np.array(0.1)).imag > 0


def test_a_cut_is_the_same_all_round_the_axis_and_serves_no_planar_array():
    angle = np.arange(0, 181, 3.0)
    element = Tabulated(CutSamples(angle, np.sin(np.radians(angle))[None, None]))
    directions = front_directions()
    assert element.is_one_cut
    assert element.fields(directions)[0, 0] == pytest.approx(np.hypot(*directions.T[1:]), abs=1e-6)
    assert element.power_coupling_matrix(linear_array(2))[0] == pytest.approx(
        [2 / 3, 2 / np.pi**2], abs=1e-5
    )
    with pytest.raises(InputError, match="single cut"):
        element.power_coupling_matrix(SCATTERED)


def test_a_gap_has_one_mean_whatever_else_is_asked():
    alone = scalar(isotropic).power_coupling_at_gaps(np.array([0.37]))
    among = scalar(isotropic).power_coupling_at_gaps(np.array([[0.37, -70.1]]))
    assert among[0, 0] == alone[0]
    assert among[0, 1] == pytest.approx(np.sinc(140.2), abs=1e-5)


def test_embedded_patterns_refuse_other_positions_but_not_a_shift():
    element = scalar(isotropic, position=linear_array(3))
    assert element.power_coupling_matrix(linear_array(3) - [0.5, 0]) == pytest.approx(
        np.eye(3), abs=1e-6
    )
    with pytest.raises(InputError, match=r"element 3 has moved by 0.2"):
        element.power_coupling_matrix(linear_array(3, 0.6))
    with pytest.raises(InputError, match="for 3 elements"):
        element.power_coupling_matrix(linear_array(4))
    with pytest.raises(InputError, match="spacing cannot be free"):
        element.power_coupling_at_gaps(np.ones(2))


def test_elements_are_their_content():
    cut = CutSamples(np.arange(0, 181, 30.0), np.ones((2, 2, 7)) * 1j)
    elements = [Cosine(1), Cosine(1.5), scalar(isotropic), scalar(isotropic, frame=Y_UP)]
    elements += [
        Tabulated(cut, linear_array(2), ("a", "b")),
        Tabulated(cut, linear_array(2, 0.6), ("a", "b")),
    ]
    assert len(set(elements)) == len(elements)
    for element in elements:
        arrays, attributes = element.to_arrays()
        assert all(array.dtype.kind == "f" for array in arrays.values())
        fields = element.fields(front_directions())
        stored = Element.from_arrays(arrays, json.loads(json.dumps(attributes)))
        for copy in (stored, pickle.loads(pickle.dumps(element))):
            assert copy == element and hash(copy) == hash(element)
            assert np.array_equal(copy.fields(front_directions()), fields)
    with pytest.raises(ValueError, match="read-only"):
        elements[2].samples.values[0] = 0
