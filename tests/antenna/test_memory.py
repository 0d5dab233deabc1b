"""The kernels check no bounds, so each array that they use is set between guard values here."""

import numpy as np
import pytest

from tests.random_designs import (
    random_design,
    random_planar_design,
    random_real_design,
    under,
    with_switched_beams,
)
from tmaa_pareto.antenna.design import Design
from tmaa_pareto.antenna.geometry import linear_tables, planar_tables
from tmaa_pareto.antenna.tolerances.errors import Tolerances
from tmaa_pareto.errors import InputError
from tmaa_pareto.kernels import workspace
from tmaa_pareto.kernels.jacobians import linearised_constraints, lobes
from tmaa_pareto.kernels.jit import buffers

GUARD = 64


class Guarded:
    """Copies of arrays with NaN on either side: a stray write shows there, and a read spreads."""

    def __init__(self):
        self._buffers = []

    def __call__(self, array):
        buffer = np.full(array.size + 2 * GUARD, np.nan, dtype=array.dtype)
        inside = buffer[GUARD : GUARD + array.size].reshape(array.shape)
        inside[...] = array
        self._buffers.append(buffer)
        return inside

    @property
    def intact(self):
        return all(np.isnan([b[:GUARD], b[-GUARD:]]).all() for b in self._buffers)


@pytest.fixture
def guarded(monkeypatch):
    guard, plain, changes = Guarded(), workspace._workspace.__wrapped__, lobes.lobe_changes

    patterned, planar = linear_tables.workspace, planar_tables.workspace

    def guarded_copy(work):
        return work._make(map(guarded_part, work))

    def guarded_part(part):
        if isinstance(part, tuple):
            return guarded_copy(part)
        return guard(part) if isinstance(part, np.ndarray) and part.dtype == float else part

    def guarded_plane(*arguments):
        work = guarded_copy(planar(*arguments))
        return work._replace(pattern=work.pattern._replace(elements=work.elements))

    def guarded_workspace(*sizes):
        return guarded_copy(plain(*sizes))

    guarded_workspace.__wrapped__ = plain

    def guarded_changes(designs, work, switch, *arrays):
        copies = [guard(array) for array in arrays]
        changes(designs, work, switch, *copies)
        arrays[-1][...] = copies[-1]

    fill = linearised_constraints.fill_constraints

    def guarded_pieces(*arguments):
        copy = guard(arguments[-1])
        count = fill(*arguments[:-1], copy)
        arguments[-1][...] = copy
        return count

    def install():
        monkeypatch.setattr(linearised_constraints, "fill_constraints", guarded_pieces)
        monkeypatch.setattr(workspace, "_workspace", guarded_workspace)
        monkeypatch.setattr(linear_tables, "workspace", lambda *a: guarded_copy(patterned(*a)))
        monkeypatch.setattr(planar_tables, "workspace", guarded_plane)
        monkeypatch.setattr(lobes, "lobe_changes", guarded_changes)
        return guard

    return install


def everything(design):
    model, batch = design.model, design.as_batch()
    values = model.measure(batch, model.metrics)[0]
    if model.is_planar:
        return values
    nudged = type(batch)(**batch.arrays | {"on_time": design.on_time * [[[1]], [[1 - 1e-7]]]})
    return np.append(values, model.linearise(nudged, model.metrics, values))


def sized(count, gap, even):
    random = np.random.default_rng(count)
    gaps = gap * (1 if even else random.uniform(0.9, 1, count - 1))
    return Design(random.uniform(0.2, 1, count), spacing=gaps, start=random.random(count))


# Beside the sizes at which lanes fill up, and at which the FFT or the samples' room doubles.
EDGES = [(n, 0.5) for n in (2, 3, 7, 8, 9, 15, 16, 17, 21, 22, 42, 43, 85, 86)]
EDGES += [(2, 0.001), (9, 0.01), (2, 2.66), (2, 2.67), (2, 13.33), (2, 13.34), (5, 40)]
DESIGNS = [sized(count, gap, even) for count, gap in EDGES for even in (True, False)]
DESIGNS += [random_design(seed) for seed in range(30)]
DESIGNS += [
    under(design, tolerances=Tolerances(0.5, 4, 0.002))
    for design in [*DESIGNS[:42], *map(random_real_design, range(24))]
]


DESIGNS += [
    under(random_planar_design(seed, real=seed % 2), tolerances=Tolerances(0.5, 4, 0.002))
    for seed in range(12)
]
DESIGNS += [with_switched_beams(random_design(seed), seed) for seed in range(16)]
DESIGNS += [with_switched_beams(random_planar_design(seed), seed) for seed in range(1, 4)]
DESIGNS += [
    Design([1, 0.5, 0.7], position=[0, x, 0], position_y=[0, 0, y])
    for x, y in [(0.01, 0.01), (6, 0.3), (0.3, 6.01), (7.5, 7.75), (20, 20)]
]


@pytest.mark.parametrize("design", DESIGNS)
def test_kernels_keep_inside_their_arrays(design, guarded):
    expected, guard = everything(design), guarded()
    found = everything(design)
    assert guard.intact and np.isfinite(found).all()
    assert found == pytest.approx(expected, abs=1e-6)


def test_the_guards_notice_an_array_that_is_too_small(guarded, monkeypatch):
    guard, design = guarded(), sized(30, 0.1, even=True)
    design.model.warm_up()  # so that the kernels hold the true margin
    monkeypatch.setattr(workspace, "MARGIN", workspace.MARGIN - 8)
    design.model.measure(design.as_batch(), ["sll"])
    assert not guard.intact


def with_small_buffers(monkeypatch, columns):
    """Start every list that kernels fill in a buffer of so many columns. Gives the sizes tried."""
    tried, with_enough_room = [], buffers.with_enough_room

    def from_small(fill, buffer):
        def noted(buffer):
            tried.append(buffer.shape[1])
            return fill(buffer)

        return with_enough_room(noted, np.zeros((len(buffer), columns)))

    for module in (buffers, lobes):
        monkeypatch.setattr(module, "with_enough_room", from_small)
    return tried


@pytest.mark.parametrize("planar", [False, True])
def test_a_list_that_fills_up_is_given_more_room(planar, monkeypatch):
    design = random_planar_design(3, real=False) if planar else sized(40, 0.6, even=False)
    design = under(design, tolerances=Tolerances(0.5, 4, 0.002))
    expected = everything(design)
    tried = with_small_buffers(monkeypatch, 64)
    assert np.array_equal(everything(design), expected)
    assert max(tried) > 64


def test_a_list_that_cannot_be_given_enough_room_says_so(monkeypatch):
    design = under(sized(40, 0.6, even=False), tolerances=Tolerances(0.5, 4, 0.002))
    with_small_buffers(monkeypatch, 64)
    monkeypatch.setattr(buffers, "_MOST_VALUES", 1000)
    with pytest.raises(InputError, match="too many lobes"):
        everything(design)
