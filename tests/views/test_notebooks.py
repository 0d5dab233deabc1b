from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

NOTEBOOKS = sorted((Path(__file__).parents[2] / "notebooks").glob("*.ipynb"))
FIGURE = "application/vnd.holoviews_exec.v0+json"


def test_there_are_three_and_they_are_stored_without_outputs():
    assert len(NOTEBOOKS) == 3
    for path in NOTEBOOKS:
        assert not any(cell.get("outputs") for cell in nbformat.read(path, 4).cells)


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_a_notebook_runs_and_shows_its_figures(path, tmp_path):
    notebook = nbformat.read(path, 4)
    NotebookClient(notebook, timeout=300, resources={"metadata": {"path": tmp_path}}).execute()
    for cell in notebook.cells:
        last = cell.source.splitlines()[-1]
        if cell.cell_type == "code" and (".plot(" in last or ".explore(" in last):
            shown = any(FIGURE in output.get("data", {}) for output in cell.outputs)
            assert shown != last.startswith("figure ="), last
        for output in cell.get("outputs", ()):
            assert "WARNING" not in output.get("text", "")
            if ".explore(" in last:
                assert "cdn.holoviz.org" not in output.get("data", {}).get("text/html", "")
