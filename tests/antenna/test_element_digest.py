import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import xarray as xr

import tmaa_pareto as tp
from tests.dipoles import KEYS, write_study
from tmaa_pareto.antenna.elements.digest import exact_digest
from tmaa_pareto.antenna.elements.element import Element, Tabulated, are_alike
from tmaa_pareto.antenna.elements.samples import CutSamples
from tmaa_pareto.study.examples import example_paths
from tmaa_pareto.study.parsing.named_files import Patterns

STORED = Path(__file__).parents[1] / "fronts/format-2-patterns.nc"


def cut(first_sample):
    values = np.linspace(0, 1, 7)[None, None].copy()
    values[..., 0] = first_sample
    return Tabulated(CutSamples(np.arange(0, 181, 30.0), values))


def with_round_off(element):
    """With the last bit of one sample changed, and noise in place of zeros."""
    arrays, attributes = element.to_arrays()
    real = np.where(arrays["real"] == 0, np.float32(1e-32), arrays["real"])
    real.flat[real.argmax()] = np.nextafter(real.max(), np.float32(0))
    return Element.from_arrays(arrays | {"real": real}, attributes)


def test_the_digest_is_the_same_without_the_processors_vector_instructions():
    path = example_paths()["coupled-dipoles"]
    script = "import sys, tmaa_pareto as tp; print(tp.load_study(sys.argv[1]).element.digest)"
    features = " ".join(np.show_config("dicts")["SIMD Extensions"].get("found", ()))
    environment = os.environ | {"NPY_DISABLE_CPU_FEATURES": features}
    printed = subprocess.check_output([sys.executable, "-c", script, path], env=environment)
    assert printed.decode().strip() == tp.load_study(path).element.digest


def test_both_sides_of_a_rounding_boundary_are_one_element():
    low, high = 0.25, 0.26
    while high - low > 3e-8:
        middle = (low + high) / 2
        low, high = (middle, high) if cut(middle).digest == cut(low).digest else (low, middle)
    below, above = cut(low), cut(high)
    assert below.digest != above.digest
    assert are_alike(below, above)
    assert below.has_digest(above.digest) and above.has_digest(below.digest[:16])


def test_a_small_real_change_is_another_element():
    first, second = cut(0.25), cut(0.2501)
    assert not are_alike(first, second) and not first.has_digest(second.digest)


def test_the_digest_that_a_release_stored_still_names_its_patterns(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with xr.open_dataset(STORED, engine="h5netcdf") as raw:
        old = json.loads(raw.attrs["study"])["element"]["digest"]
    front = tp.open_front(STORED)
    element = front.tmaa.study.model.element
    assert old != element.digest and element.has_digest(old)
    note = f"# element: patterns={os.path.relpath(STORED)} digest={old[:16]}"
    Path("d.csv").write_text(f"{note}\nposition,on_time\n0,1\n0.5,1\n1,1\n1.5,1\n")
    assert tp.read_table("d.csv").model.element == element


def test_a_study_may_give_the_digest_of_a_release(tmp_path):
    study = tp.load_study(write_study(tmp_path))
    old = exact_digest(*study.model.element.to_arrays())
    pinned = tp.load_study(write_study(tmp_path, element=KEYS["element"] | {"digest": old}))
    assert pinned.fingerprint() == study.fingerprint()


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("start", [[], ["start.csv"]])
@pytest.mark.slow
def test_a_front_from_another_processor_grows_and_keeps_its_samples(tmp_path, monkeypatch, start):
    monkeypatch.chdir(tmp_path)
    Path("start.csv").write_text("on_time\n0.5\n1\n1\n0.5\n")
    search = KEYS["search"] | {"start": start}
    study = tp.load_study(write_study(tmp_path, baselines=[], search=search))
    theirs = with_round_off(study.model.element)
    old = exact_digest(*theirs.to_arrays())
    assert not study.model.element.has_digest(old)
    elsewhere = tp.Study.with_patterns(study.to_mapping(), Patterns(theirs, {}, ()))
    tp.run(elsewhere, tmp_path / "front.nc", workers=1)
    tp.run(study, tmp_path / "front.nc", seeds=[1, 2], workers=1)
    grown = tp.open_front(tmp_path / "front.nc")
    assert len(grown.tmaa.runs) == 2 and grown.tmaa.study.model.element.has_digest(old)
