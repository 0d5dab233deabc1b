from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

NOTEBOOKS = sorted((Path(__file__).parents[2] / "notebooks").glob("*.ipynb"))
FIGURE = "application/vnd.holoviews_exec.v0+json"

# What each notebook's text claims, in terms of its variables.
LESSONS = {
    "1-first-study": [
        "abs(tapers.switches - tapers.attenuators)[['sll', 'fnbw']].max() < 1e-6",
        "tapers.switches.sll < -29 and tapers.switches.sbl > -15",
        "22 < tapers.switches.sideband_power < 25",
        "front.tmaa.goals()[0].met",
        "5 < tapers.switches.sbl - chosen.sbl < 7 and chosen.sideband_power < 16",
        "exports[0].loss > 0.5 and exports[-1].loss < 0.2",
    ],
    "2-choosing-weights": [
        "(gradual.sll.diff().dropna() < 0).all() and gradual.sll.between(-25, -17).sum() >= 2",
        "found.supported and found.exchange_rates",
        "abrupt.sll.min() < -33 and abrupt.sll.max() > -16",
        "not abrupt.sll.between(-33, -16).any()",
        "not cure.supported",
        "[run.name for run in tried.tmaa.baselines if -30 < run.best.sll < -17] == ['targets']",
        "abs(tried.tmaa.pick(baseline='targets').sll - wanted.sll) < 0.5",
    ],
    "3-comparing": [
        "table.qas.sbl > table.vas.sbl > table.pulse_shifting.sbl + 3",
        "table.pulse_shifting.sideband_power > table.vas.sideband_power - 2",
        "sum(run.evaluations for run in rivals.tmaa.baselines) == rivals.tmaa.runs[0].evaluations",
        "all(-25 < run.best.sll < -21 for run in rivals.tmaa.baselines)",
        "comparison.entries[0].measures['cost'].best"
        " < 1.02 * min(run.cost for run in rivals.tmaa.baselines)",
    ],
    "4-real-hardware": [
        "steps.iloc[0] <= -30 and (steps.diff().dropna() > 1).all()",
        "real_front.sll_built.min() > ideal_front.sll.min() + 10",
        "outcome.iloc[2, 0] < 2 and 85 < outcome.iloc[2, 1] < 97",
        "2 < outcome.iloc[0, 1] - outcome.iloc[0, 0] < 4",
    ],
    "5-harmonic-beams": [
        "round(untapered.power_share) == 81 and round(untapered.sbl, 1) == -9.5",
        "table['free-phases'].sbl < table['in-phase'].sbl - 3",
        "abs(table['free-phases'].power_share - table['in-phase'].power_share) < 8",
        "(scan.sll < -23).all() and (scan.pointing_loss < 0.1).all()",
    ],
}


def test_each_has_its_lessons_and_is_stored_without_outputs():
    assert [path.stem for path in NOTEBOOKS] == list(LESSONS)
    for path in NOTEBOOKS:
        assert not any(cell.get("outputs") for cell in nbformat.read(path, 4).cells)


@pytest.mark.slow
def test_they_show_their_figures_and_bear_out_their_lessons(tmp_path):
    """Starting Python takes longer than a notebook, so they share one, cleared in between."""
    code = nbformat.v4.new_code_cell
    notebook = nbformat.v4.new_notebook(cells=[code("import gc; gc.set_threshold(100_000)")])
    for path in NOTEBOOKS:
        notebook.cells += [code("%reset -f"), *nbformat.read(path, 4).cells]
        notebook.cells += [code(f"assert {lesson}") for lesson in LESSONS[path.stem]]
    for number, cell in enumerate(notebook.cells):
        cell.id = str(number)
    NotebookClient(notebook, timeout=300, resources={"metadata": {"path": tmp_path}}).execute()
    for cell in notebook.cells:
        last = cell.source.splitlines()[-1]
        if cell.cell_type == "code" and (".plot(" in last or ".explore(" in last):
            shown = any(FIGURE in output.get("data", {}) for output in cell.outputs)
            assert shown != last.startswith("figure ="), last
        for output in cell.get("outputs", ()):
            assert "warning" not in output.get("text", "").lower()
            if ".explore(" in last:
                assert "cdn.holoviz.org" not in output.get("data", {}).get("text/html", "")
