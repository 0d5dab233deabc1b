import json
import pickle
import shutil
from pathlib import Path

import pytest
from click.testing import CliRunner

import tmaa_pareto as tp
from tests.dipoles import KEYS, write_study
from tmaa_pareto.advice.study import advise
from tmaa_pareto.antenna.elements.element import Cosine
from tmaa_pareto.cli.main import main
from tmaa_pareto.study.examples import example_paths

FREE = {"elements": 4, "spacing": {"min": 0.4, "max": 0.6}}


def test_a_cosine_reaches_the_model_and_the_fingerprint():
    first, second = (tp.Study(**KEYS | {"element": {"cosine": q}}) for q in (0, 1.3))
    assert (first.model.element, second.model.element) == (Cosine(0), Cosine(1.3))
    isotropic = first.replace(element=None)
    assert "element" not in isotropic.to_mapping() and isotropic.model.element is None
    assert len({each.fingerprint() for each in (first, second, isotropic)}) == 3
    assert tp.Study(**first.to_mapping()) == first


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"element": {}}, "element: needs cosine, file or files"),
        ({"element": {"cosine": 1, "file": "a"}}, "only one of cosine and file"),
        ({"element": {"cosine": -1}}, "element.cosine: must be a number from 0 to 50"),
        ({"element": {"cosine": 1, "axis": "y"}}, "element.axis: is for pattern files"),
        ({"element": {"q": 1}}, "did you mean 'cosine'"),
        ({"element": {"file": ["a", "b"]}}, "goes under `files`"),
        ({"element": {"file": "a", "axis": "w"}}, "element.axis: must be one of x, y"),
        ({"element": {"file": "absent.ffd"}}, r"study.yaml:\d+: element.file: .*absent.ffd"),
        ({"element": {"files": "ports/port[12].ffd"}}, "matches 2 files, but the array has 4"),
        ({"element": KEYS["element"] | {"digest": "0" * 64}}, "not that of these patterns"),
        ({"array": FREE}, "array.spacing: cannot be free"),
    ],
)
def test_refusals(tmp_path, changes, cause):
    with pytest.raises(tp.InputError, match=cause):
        tp.load_study(write_study(tmp_path, **changes))


def test_a_shared_pattern_allows_free_spacing(tmp_path):
    path = write_study(tmp_path, array=KEYS["array"] | FREE, element={"file": "ports/port1.ffd"})
    assert tp.load_study(path).model.element.patterns == 1


def test_the_fingerprint_follows_the_patterns_and_not_their_names(tmp_path):
    first = tp.load_study(write_study(tmp_path))
    names = [f"ports/port{number}.ffd" for number in (1, 2, 3, 4)]
    listed = write_study(tmp_path / "other", element=KEYS["element"] | {"files": names})
    assert tp.load_study(listed).fingerprint() == first.fingerprint()
    shutil.copy(tmp_path / names[0], listed.parent / names[1])
    assert tp.load_study(listed).fingerprint() != first.fingerprint()


def test_copies_need_no_files_and_keep_to_the_array_that_was_solved(tmp_path):
    study = tp.load_study(write_study(tmp_path))
    shutil.rmtree(tmp_path / "ports")
    for copy in (study.replace(harmonics=3), pickle.loads(pickle.dumps(study))):
        assert copy.model.element == study.model.element and copy.patterns == study.patterns
    for change, cause in (({"spacing": 0.6}, "has moved"), ({"carrier": 1e9}, "another carrier")):
        with pytest.raises(tp.InputError, match=cause):
            study.replace(array=KEYS["array"] | change)


def test_check_says_what_it_read_and_what_a_cut_assumes(tmp_path):
    path = write_study(tmp_path, element={"file": "cut.csv"})
    rows = (f"{angle},{-(((angle - 90) / 30) ** 2)}\n" for angle in range(0, 181, 5))
    (tmp_path / "cut.csv").write_text("angle (deg),gain (dB)\n" + "".join(rows))
    plain, as_json = (CliRunner().invoke(main, ["check", str(path), *o]) for o in ([], ["--json"]))
    facts = json.loads(as_json.stdout)["element"]
    assert "37 samples" in facts["grid"] and f"peak: {facts['peak']}" in plain.stdout
    assert "directivity and sideband power rest on that" in " ".join(plain.stderr.split())


def test_advice_blames_the_elements_for_what_they_do():
    def advice(direction):
        keys = {"element": {"cosine": 3}, "beam": {"direction": direction}}
        return " ".join(advise(tp.Study(**KEYS | keys)))

    assert "elements" not in advice(90)
    assert "pattern pulls the beam" in advice(50) and "fixed phases" not in advice(50)
    assert "the elements are 18 dB down at 30" in advice(30)


def test_the_shipped_dipoles_come_with_their_files_and_overwrite_nothing(tmp_path):
    shipped = tp.load_study(example_paths()["coupled-dipoles"])
    for name in ("first.yaml", "second.yaml"):
        study = tp.load_study(tp.init("coupled-dipoles", tmp_path / name))
        assert study.fingerprint() == shipped.fingerprint() and not advise(study)
    Path(tmp_path, "coupled-dipoles/port3.ffd").write_text("mine")
    with pytest.raises(tp.InputError, match=r"port3\.ffd is not the example's"):
        tp.init("coupled-dipoles", tmp_path / "third.yaml")
    assert not (tmp_path / "third.yaml").exists()
