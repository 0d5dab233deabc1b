import json
import runpy
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner

import tmaa_pareto as tp
from tests.dipoles import ANGLES, KEYS, write_study
from tests.pattern_files import CARRIER, PHI, ffd, index, linear_array, lopsided, run_nec
from tests.programs import require_program
from tmaa_pareto.antenna.provenance import Provenance
from tmaa_pareto.cli.main import main
from tmaa_pareto.study.examples import example_paths


def tmaa(words, status=0):
    result = CliRunner().invoke(main, words.split(), catch_exceptions=False)
    assert result.exit_code == status, result.output
    return result


def solved_cut(path):
    """nec2c's power along theta from -90 to 90, read without our own readers."""
    rows = [row.split() for row in path.read_text().split("RADIATION PATTERNS")[1].splitlines()]
    rows = [row for row in rows[5:] if len(row) in (11, 12) and row[0][-1].isdigit()]
    assert len(rows) == 1801
    return np.array([float(row[-4]) ** 2 + float(row[-2]) ** 2 for row in rows])


def test_nec2c_driven_with_our_excitations_gives_our_levels(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    position = linear_array(8)
    for port in range(1, 9):
        run_nec(tmp_path / f"port{port}.out", position, f"EX 0 {port} 5 0 1 0", 0.25, step=5)
    study = tp.Study(
        angles="broadside",
        array={"elements": 8, "spacing": 0.5, "phase": {"min": -30, "max": 30}},
        element={"files": "port*.out"},
        switching={"strategy": "pulse_shifting", "on_time": {"min": 0.1, "max": 1}},
        beam={"direction": 25},
        harmonics=3,
        objectives=["sll", "sbl"],
        constraints={"sll": -18, "fnbw": 50},
        search={"evaluations": 5000},
    )
    front = tp.run(study, workers=1)
    for best in ("sll", "sbl"):
        picked, cuts = front.tmaa.pick(best=best), {}
        for harmonic in range(-3, 4):
            picked.tmaa.excitations("ex.nec", harmonic=harmonic, segment=5)
            cards, cut = Path("ex.nec").read_text(), "RP 0 1801 1 1000 -90 0 0.1 0"
            cuts[harmonic] = solved_cut(run_nec(tmp_path / "x.out", position, cards, 0.25, rp=cut))
        carrier = cuts.pop(0)
        peak = carrier.argmax()
        minima = np.flatnonzero(np.diff(np.sign(np.diff(carrier))) > 0) + 1
        left, right = minima[minima < peak].max(), minima[minima > peak].min(initial=1800)
        sidelobe = max(carrier[:left].max(), carrier[right:].max())
        sll, sbl = 10 * np.log10([sidelobe, np.max([*cuts.values()])] / carrier[peak])
        assert (sll, sbl) == pytest.approx((picked.sll.item(), picked.sbl.item()), abs=0.1)
        assert peak / 10 - 90 == pytest.approx(25, abs=1)
    front.tmaa.save("front.nc")
    tmaa("excitations front.nc --best sbl --format nec --harmonic 3 --segment 5 -o cards.txt")
    assert Path("cards.txt").read_text() == cards


def test_nec2c_gives_our_patterns_for_a_beam_on_a_harmonic(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    position = linear_array(8)
    for port in range(1, 9):
        run_nec(tmp_path / f"port{port}.out", position, f"EX 0 {port} 5 0 1 0", 0.25, step=5)
    study = tp.Study(
        angles="broadside",
        array={"elements": 8, "spacing": 0.5},
        element={"files": "port*.out"},
        switching={
            "strategy": "staircase",
            "states": 4,
            "start": 0,
            "on_time": {"min": 0.4, "max": 0.8},
        },
        beam={"harmonic": 1, "direction": 25},
        objectives=["sll", "sbl"],
    )
    vector = study.space.variables.sample(1, np.random.default_rng(1))
    design = tp.Design.of(study.space.decode(vector).row(0), study.model)
    # A solution gets no further advice, for which a kernel would have to be compiled.
    tp.write_table(design.with_provenance(Provenance(study, {"solution": 0})), "design.csv")
    angles, solved, ours = np.linspace(-90, 90, 1801), {}, {}
    for harmonic, option in ((1, ""), (-3, "--harmonic -3")):
        said = tmaa(f"excitations design.csv --format nec --segment 5 -o ex.nec {option}").stderr
        assert f"harmonic {harmonic} of" in said
        cards, cut = Path("ex.nec").read_text(), "RP 0 1801 1 1000 -90 0 0.1 0"
        power = solved_cut(run_nec(tmp_path / "x.out", position, cards, 0.25, rp=cut))
        solved[harmonic] = np.sqrt(power)
        ours[harmonic] = design.field(90 - angles, harmonic)
    assert angles[solved[1].argmax()] == pytest.approx(25, abs=1)
    assert solved[-3].max() > 0.1 * solved[1].max()
    for harmonic in solved:
        expected = ours[harmonic] / ours[1].max()
        assert solved[harmonic] / solved[1].max() == pytest.approx(expected, abs=1e-3)


def test_the_shipped_patterns_are_what_their_script_makes():
    require_program("nec2c")
    folder = example_paths()["coupled-dipoles"].with_suffix("")
    made = runpy.run_path(folder / "make_patterns.py")["embedded_pattern"](3).splitlines()
    shipped = np.loadtxt(folder / "port3.ffd", skiprows=4)
    assert np.loadtxt(made, skiprows=4) == pytest.approx(shipped, abs=3e-4)


def test_all_harmonics_share_one_scale():
    design = tp.Design([1, 0.5], spacing=0.5, amplitude=[4, 2], phase=[0, 90])
    assert tp.excitations(design) == pytest.approx([1, 0.25j])
    assert tp.excitations(design, harmonic=1) == pytest.approx([0, 0.5 / np.pi])
    assert tp.excitations(design, harmonic=-1) == pytest.approx([0, -0.5 / np.pi])


def test_harmonics_count_in_the_base_rate():
    design = tp.Design([0.5, 0.5], spacing=0.5, frequency=[2, 3])
    assert abs(tp.excitations(design, harmonic=3)) == pytest.approx([0, 1 / np.pi])
    with pytest.warns(UserWarning, match="its first sideband is at 2"):
        tp.excitations(design, harmonic=1)


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("-o d.csv", "holds the design itself"),
        ("-o x.nec", "give --segment"),
        ("-o x.tsv", "carrier"),
        ("-o x.xlsx", "is not written as .xlsx"),
        ("-o x.csv --format feko", "unknown format"),
        ("-o x.csv --best sll", "chooses from a front"),
        (f"-o x.csv --harmonic {10**30}", "harmonic must be"),
    ],
)
def test_bad_input_writes_nothing(tmp_path, monkeypatch, words, cause):
    monkeypatch.chdir(tmp_path)
    Path("d.csv").write_text(table := "on_time\n0.5\n1\n")
    assert cause in tmaa(f"excitations d.csv --spacing 0.5 {words}", 2).stderr
    assert [path.read_text() for path in tmp_path.iterdir()] == [table]


def written_places(design, study):
    """x, y and z of each element in the CST file and in the CSV file. A wavelength is a metre."""
    for name in ("x.tsv", "x.csv"):
        tp.excitations(design, name, study=study)
    table = np.genfromtxt("x.csv", delimiter=",", names=True)
    names = ("position", "position_y", "position_z")
    columns = [table[name] if name in table.dtype.names else 0 * table["real"] for name in names]
    return np.loadtxt("x.tsv")[:, 1:4], np.column_stack(columns)


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(
    ("axis", "broadside", "x", "y"),
    [
        ("x", "z", [1, 0, 0], [0, 1, 0]),
        ("y", "z", [0, 1, 0], [-1, 0, 0]),
        ("-z", "y", [0, 0, -1], [-1, 0, 0]),
        ("y", "x", [0, 1, 0], [0, 0, 1]),
    ],
)
def test_a_planar_array_lies_in_the_solvers_frame(tmp_path, monkeypatch, axis, broadside, x, y):
    monkeypatch.chdir(tmp_path)
    Path("p.ffd").write_text(ffd(lopsided, *ANGLES))
    coordinates = np.array([[0, 0], [0.5, 0], [0, 0.7], [0.5, 0.7]])
    study = tp.Study(
        array={"positions": coordinates.tolist(), "carrier": CARRIER},
        element={"file": "p.ffd", "axis": axis, "broadside": broadside},
        switching="vas",
        objectives=["sll", "sbl"],
    )
    Path("d.csv").write_text("on_time\n1\n1\n1\n0.5\n")
    for found in written_places("d.csv", study):
        assert found == pytest.approx(coordinates @ [x, y])


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_a_cut_keeps_the_solvers_frame_in_a_front_and_its_table(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("p.ffd").write_text(ffd(lopsided, PHI - 180, np.array([90.0])))
    study = tp.Study(**KEYS | {"element": {"file": "p.ffd", "axis": "y"}, "baselines": []})
    front = tp.run(study, "front.nc", workers=1)
    front.tmaa.pick().tmaa.write_table("d.csv")
    about = json.loads(front.attrs["element_patterns"])
    del about["frame"]
    older = front.assign_attrs(element_patterns=json.dumps(about))
    for source in ("d.csv", older):
        for found in written_places(source, None):
            assert found == pytest.approx(np.outer([0, 0.5, 1, 1.5], [0, 1, 0]))


def test_a_port_whose_name_is_changed_is_named_in_a_warning(tmp_path):
    path = write_study(tmp_path, element={"files": "index.xml"}, beam={"direction": 90})
    files = [f"ports/port{number}.ffd" for number in (1, 2, 3, 4)]
    names, coordinates = ["-P1:1", "P2:1", "P3:1", "P4:1"], np.outer(range(4), [0.5, 0, 0])
    (tmp_path / "index.xml").write_text(index("xml", names, files, coordinates))
    design = tp.Design([1] * 4, spacing=0.5)
    with pytest.warns(UserWarning, match="has '-P1:1' as \"'-P1:1\"\\. The solver"):
        tp.excitations(design, tmp_path / "x.csv", format="hfss", study=path)
    assert "\n'-P1:1,1W,0deg\nP2:1," in (tmp_path / "x.csv").read_text()
