"""A pattern for each element, and drives back to the solver."""

import numpy as np
import pytest

from tests import pattern_files as made
from tests.pattern_files import CARRIER, PHI, THETA, front_directions, linear_array, power
from tmaa_pareto.errors import InputError
from tmaa_pareto.formats.excitations import excitations_text
from tmaa_pareto.formats.patterns import load_element

DIRECTIONS = front_directions()
SQUARE = np.array([[0, 0], [0.6, 0], [0, 0.5], [0.6, 0.5]])


def write_ports(folder, position, origin=None, write=made.ffd, change=lambda port, field: field):
    """With no origin, each phase is referred to its own element."""
    for port, place in enumerate(position):
        pattern = made.embedded(position, port, [*place, 0] if origin is None else origin)
        text = write(lambda r, port=port, pattern=pattern: change(port, pattern(r)))
        (folder / f"port{port + 1}.ffd").write_text(text)


def load(folder, position, files="port*.ffd", **section):
    return load_element(position, files=files, folder=folder, carrier=CARRIER, **section)


def array_power(element, position, drives, directions=DIRECTIONS):
    shift = np.exp(2j * np.pi * position @ directions[:, :2].T)
    field = np.einsum("n,nm,npm->pm", drives, shift, element.fields(directions))
    return (abs(field) ** 2).sum(0)


def assert_is_coupled_dipoles(element, position):
    drives = np.exp(1j * np.arange(len(position)) ** 2)
    exact = sum(
        drive * made.embedded(position, port, 0)(DIRECTIONS) for port, drive in enumerate(drives)
    )
    exact, found = (abs(exact) ** 2).sum(1), array_power(element, position, drives)
    scale = found.sum() / exact.sum()
    assert abs(found / scale - exact).max() < 2e-3 * exact.max()
    return scale


@pytest.mark.parametrize("position", [linear_array(11, 0.4), SQUARE], ids=["line", "square"])
@pytest.mark.parametrize("origin", [None, [0, 0, 0], [-8, 3, -0.3]], ids=["own", "first", "far"])
def test_the_phase_reference_is_told_from_the_data(tmp_path, position, origin):
    write_ports(tmp_path, position, origin)
    loaded = load(tmp_path, position)
    assert loaded.facts["phase reference"].startswith("origin (told" if origin else "element (told")
    assert loaded.warnings == ()
    assert_is_coupled_dipoles(loaded.element, position)


def test_pair_means_carry_the_coupling(tmp_path):
    position = linear_array(5)
    write_ports(tmp_path, position, [1, 0, 0])
    element = load(tmp_path, position).element
    x = 2 * np.pi * abs(position[:, :1] - position[:, 0]) + 1e-4
    alone = np.sin(x) / x + np.cos(x) / x**2 - np.sin(x) / x**3  # short dipoles, side by side
    exact = made.coupling(position) @ alone @ made.coupling(position).conj().T
    scale = assert_is_coupled_dipoles(element, position)
    assert (
        abs(element.power_coupling_matrix(position) / scale - exact).max() < 1e-4 * exact[0, 0].real
    )


def test_an_unclear_reference_is_asked_for_and_a_wrong_one_is_doubted(tmp_path):
    write_ports(tmp_path, linear_array(4), [0, 0, 0])
    with pytest.raises(InputError, match="say `phase_reference: origin`"):
        load(tmp_path, linear_array(4, 1.0))
    assert (
        "alike at the study's"
        in load(tmp_path, linear_array(4, 1.0), phase_reference="origin").warnings[0]
    )
    assert (
        "patterns disagree"
        in load(tmp_path, linear_array(4), phase_reference="element").warnings[0]
    )


def test_a_lost_sign_of_phase_or_a_reversed_list_is_refused(tmp_path):
    write_ports(tmp_path, linear_array(3), [0, 0, 0])
    with pytest.raises(InputError, match="mirror image"):
        load(tmp_path, linear_array(3), ["port3.ffd", "port2.ffd", "port1.ffd"])
    write_ports(tmp_path, linear_array(3), [0, 0, 0], change=lambda port, field: field.conj())
    with pytest.raises(InputError, match="lost their sign"):
        load(tmp_path, linear_array(3), phase_reference="origin")


@pytest.mark.parametrize(("factor", "warning"), [(3, "dB more"), (-1, "opposite sign")])
def test_a_port_unlike_the_rest(tmp_path, factor, warning):
    write_ports(
        tmp_path, linear_array(5), change=lambda port, field: field * (factor if port == 1 else 1)
    )
    (found,) = load(tmp_path, linear_array(5)).warnings
    assert found.startswith("port2.ffd is unlike") and warning in found


def test_a_long_array_needs_finer_sampling(tmp_path):
    write_ports(tmp_path, linear_array(4, 3))
    assert (
        "its step is 5 degrees, and should be at most 3.18"
        in load(tmp_path, linear_array(4, 3)).warnings[0]
    )


def test_brackets_in_a_glob_may_be_part_of_the_names(tmp_path):
    write_ports(tmp_path, linear_array(2))
    paths = [(tmp_path / f"port{n}.ffd").rename(tmp_path / f"far [{n}].txt") for n in (1, 2)]
    assert list(load(tmp_path, linear_array(2), "far [*].txt").paths) == paths


def test_sets_that_cannot_be_used(tmp_path):
    write_ports(tmp_path, linear_array(2), write=made.hfss_gain)
    with pytest.raises(InputError, match=r"port1.ffd: it has no phase"):
        load(tmp_path, linear_array(2))
    with pytest.raises(InputError, match="matches 2 files, but the array has 3"):
        load(tmp_path, linear_array(3))
    with pytest.raises(InputError, match=r"port1.ffd twice"):
        load(tmp_path, linear_array(2), ["port1.ffd"] * 2)
    write_ports(tmp_path, linear_array(2), write=made.cst_ascii)
    assert "relative strengths" in load(tmp_path, linear_array(2)).warnings[0]
    (tmp_path / "port2.ffd").write_text(made.cst_ascii(made.lopsided, total="V", unit="V"))
    with pytest.raises(InputError, match=r"port2.ffd: it does not go with port1.ffd"):
        load(tmp_path, linear_array(2))
    (tmp_path / "port2.ffd").write_text(made.cst_ascii(made.lopsided, THETA[::2], PHI))
    with pytest.raises(InputError, match="directions differ"):
        load(tmp_path, linear_array(2))


@pytest.mark.parametrize("kind", ["txt", "xml", "json"])
def test_an_index_places_each_port(tmp_path, kind):
    write_ports(tmp_path, SQUARE)
    order = [3, 1, 0, 2]
    names, files = [f"A[1,{at}]:1" for at in order], [f"port{at + 1}.ffd" for at in order]
    locations = np.column_stack([SQUARE[order] + 2, np.ones(4)])
    (tmp_path / "index").write_text(made.index(kind, names, files, locations))
    loaded = load(tmp_path, SQUARE, "index")
    assert loaded.element.port_names == tuple(sorted(names)) and loaded.warnings == ()
    assert_is_coupled_dipoles(loaded.element, SQUARE)
    assert "locations disagree" in load(tmp_path, SQUARE * 1.1, "index").warnings[0]
    (tmp_path / "port2.ffd").unlink()
    with pytest.raises(InputError, match="1 of the 4 files"):
        load(tmp_path, SQUARE, "index")


@pytest.mark.parametrize("kind", ["xml", "json"])
def test_more_power_than_the_index_declares(tmp_path, kind):
    write_ports(tmp_path, linear_array(2))
    text = made.index(kind, "ab", ["port1.ffd", "port2.ffd"], [[0, 0, 0], [0.5, 0, 0]], 0.002)
    (tmp_path / "index").write_text(text)
    assert "but the index says 0.002 W" in load(tmp_path, linear_array(2), "index").warnings[0]


@pytest.mark.parametrize("height", [None, 0.25], ids=["free space", "ground"])
def test_nec_gives_the_pattern_that_its_embedded_patterns_predict(tmp_path, height):
    position = linear_array(4)
    for tag in range(1, 5):
        made.run_nec(tmp_path / f"port{tag}.out", position, f"EX 0 {tag} 5 0 1 0", height)
    loaded = load(tmp_path, position, "port*.out")
    assert loaded.facts["phase reference"].startswith("origin (as the format has it)")
    assert loaded.warnings == ()

    drives = np.array([0.5, 1, 0, 0.7]) * np.exp(-2j * np.pi * position[:, 0] * 0.4)
    cards = excitations_text("nec", drives, position, segment=5)
    whole = load_element(
        linear_array(2), file=made.run_nec(tmp_path / "all.out", position, cards, height)
    )
    solved, predicted = (
        power(whole.element, DIRECTIONS)[0],
        array_power(loaded.element, position, drives),
    )
    assert abs(predicted / predicted.max() - solved / solved.max()).max() < 1e-3
    mean = (drives @ loaded.element.power_coupling_matrix(position) @ drives.conj()).real
    solved_mean = whole.element.power_coupling_matrix(linear_array(2))[0, 0].real
    assert predicted.max() / mean == pytest.approx(solved.max() / solved_mean, rel=1e-3)


def test_a_half_wave_dipole_from_nec(tmp_path):
    path = made.run_nec(tmp_path / "one.out", linear_array(1), "EX 0 1 5 0 1 0", step=5)
    mean = (
        load_element(linear_array(2), file=path)
        .element.power_coupling_matrix(linear_array(2))[0, 0]
        .real
    )
    assert -10 * np.log10(mean) == pytest.approx(2.14, abs=0.03)
    path.write_text("\n".join(path.read_text().split("\n")[:-200]))
    with pytest.raises(InputError, match="cut short"):
        load_element(linear_array(2), file=path)
