"""No study, however mangled, gives anything but a sound study or an InputError."""

import json

import numpy as np
import pytest
from hypothesis import given
from ruamel.yaml import YAML

from tests.mangling import accepted_share, mangled_bytes, mangled_mappings, resaved_bytes
from tests.study.samples import COSECANT, EVERY_KEY, FREE_PHASE, keys
from tmaa_pareto.advice.study import advise
from tmaa_pareto.antenna.design import Design
from tmaa_pareto.errors import InputError
from tmaa_pareto.study import Study, load_study

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

MAPPINGS = [
    YAML(typ="safe").load(EVERY_KEY),
    keys(switching={"strategy": "qas", "levels": 4, "on_time": {"min": 0.25, "max": 1}}),
    keys(switching={"strategy": "bots", "levels": 3, "on_time": 1 / 3}, beam="difference"),
    keys(array={"phase": FREE_PHASE}, switching={"strategy": "sots", "levels": 2}, beam=COSECANT),
    keys(
        array={"elements": 3, "spacing": None, "positions": [0, 0.5, 1.2]},
        switching={"strategy": "npm", "frequency": {"min": 60, "max": 64}, "start": [0, 0.5, 1]},
    ),
    keys(switching={"groups": "rows", "on_time": [0.5, 1, 0.5]}, beam={"theta": 20, "phi": 45})
    | {
        "array": {
            "grid": {"columns": 4, "rows": 3, "spacing": [0.5, 0.4], "lattice": "triangular"},
            "symmetric": True,
            "amplitude": {"taylor": -20, "nbar": 2},
        }
    },
    keys(switching={"groups": [[2, 3], [4, 5]]}, zones=[{"theta": [50, 60], "phi": [350, 10]}])
    | {"array": {"rings": {"counts": [1, 4], "radii": [0, 0.5]}, "amplitude": {"taylor": -20}}},
    keys() | {"array": {"positions": [[0, 0], [0.5, 0], [0, 0.5], [1, 1]]}},
]
TEXTS = [EVERY_KEY, *map(json.dumps, MAPPINGS[1:3])]


def build_and_use(build):
    """Whether the study is accepted."""
    try:
        study = build()
        space = study.space
    except InputError as error:
        assert 0 < len(str(error)) < 10_000
        return False
    advise(study)
    assert Study(**json.loads(json.dumps(study.to_mapping(), allow_nan=False))) == study
    designs = space.decode(space.variables.sample(2, np.random.default_rng(0)))
    Design.of(designs.row(1), study.model)  # checks every value
    return True


def loaded(folder, content):
    (folder / "study.yaml").write_bytes(content)
    return load_study(folder / "study.yaml")


@given(resaved_bytes(TEXTS))
def test_a_resaved_study_is_the_same_study(tmp_path, resaved):
    text, content = resaved
    assert loaded(tmp_path, content) == Study(**YAML(typ="safe").load(text))


def test_mangled_text(tmp_path):
    def accepts(content):
        return build_and_use(lambda: loaded(tmp_path, content))

    assert 0.05 < accepted_share(mangled_bytes(TEXTS), 300, accepts) < 0.5


def test_mangled_values():
    def accepts(mapping):
        return build_and_use(lambda: Study(**mapping))

    assert 0.05 < accepted_share(mangled_mappings(MAPPINGS), 800, accepts) < 0.5
