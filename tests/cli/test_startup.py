"""What each entry point loads, which is what its start-up time depends on."""

import subprocess
import sys

import pytest
import scipy

import tmaa_pareto as tp
from tests.fronts.test_file import FORMAT_1
from tmaa_pareto.cli.main import COMMANDS
from tmaa_pareto.fronts.schema import provenance

SEARCHING_AND_PLOTTING = {"numba", "pymoo", "scipy", "holoviews", "bokeh", "panel", "matplotlib"}


def loaded_by(code):
    script = f"import sys\n{code}\nprint(*sys.modules, file=sys.stderr)"
    result = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert result.returncode == 0, result.stderr
    return set(result.stderr.split())


def loaded_by_commands(*lines):
    calls = [f"main({line!r}, standalone_mode=False)" for line in lines]
    return loaded_by("\n".join(["from tmaa_pareto.cli.main import main", *calls]))


def as_written_today(stored, folder):
    front = tp.open_front(stored)
    front.assign_attrs(provenance(front.tmaa.study)).tmaa.save(folder / "front.nc")
    return str(folder / "front.nc")


def test_help_loads_no_numerical_library():
    loaded = loaded_by_commands(["--help"], *([name, "--help"] for name in COMMANDS))
    assert "tmaa_pareto.cli.export" in loaded
    assert not loaded & {"numpy", "xarray", "pydantic", "rich", *SEARCHING_AND_PLOTTING}


def test_show_and_pick_load_neither_the_search_nor_the_plotting_stack(tmp_path):
    front, table = as_written_today(FORMAT_1, tmp_path), str(tmp_path / "table.csv")
    loaded = loaded_by_commands(
        ["show", front],
        ["show", front, "--json", "-o", table],
        ["pick", front, "--json", "-o", table],
        ["pick", front, "--near", "sll=-20"],
    )
    assert "xarray" in loaded
    assert not loaded & {"dask", *SEARCHING_AND_PLOTTING}


def test_element_patterns_in_a_front_load_no_part_of_scipy(tmp_path):
    front = as_written_today(FORMAT_1.with_name("format-2-patterns.nc"), tmp_path)
    loaded = loaded_by_commands(["show", front], ["pick", front])
    assert "tmaa_pareto.antenna.elements.element" in loaded
    assert not loaded & {f"scipy.{part}" for part in scipy.submodules}
    assert not loaded & {"dask", *SEARCHING_AND_PLOTTING - {"scipy"}}


@pytest.mark.parametrize(
    "imports",
    [
        "import tmaa_pareto; assert 'xarray' not in sys.modules; import xarray",
        "import xarray, tmaa_pareto",
        "import tmaa_pareto.fronts.schema, xarray",
    ],
)
def test_the_accessor_is_there_in_any_import_order(imports):
    use = f"xarray.open_dataset({str(FORMAT_1)!r}, engine='h5netcdf').tmaa.study"
    assert "tmaa_pareto.accessor" in loaded_by(f"{imports}\n{use}")


@pytest.mark.parametrize("name", tp.__all__)
def test_every_public_name_loads(name):
    assert callable(getattr(tp, name)) or name == "__version__"
