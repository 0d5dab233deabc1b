import runpy
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner

import tmaa_pareto as tp
from tests.pattern_files import line, run_nec
from tests.programs import require_program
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
    position = line(8)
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


def test_the_shipped_patterns_are_what_their_script_makes():
    require_program("nec2c")
    folder = example_paths()["coupled-dipoles"].with_suffix("")
    made = runpy.run_path(folder / "make_patterns.py")["embedded_pattern"](3).splitlines()
    shipped = np.loadtxt(folder / "port3.ffd", skiprows=4)
    assert np.loadtxt(made, skiprows=4) == pytest.approx(shipped, abs=3e-4)


def test_all_lines_share_one_scale():
    design = tp.Design([1, 0.5], spacing=0.5, amplitude=[4, 2], phase=[0, 90])
    assert tp.excitations(design) == pytest.approx([1, 0.25j])
    assert tp.excitations(design, harmonic=1) == pytest.approx([0, 0.5 / np.pi])
    assert tp.excitations(design, harmonic=-1) == pytest.approx([0, -0.5 / np.pi])


def test_lines_count_in_the_base_rate():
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
