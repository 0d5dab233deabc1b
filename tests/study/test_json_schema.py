import json
from pathlib import Path

import pytest
from jsonschema import Draft202012Validator
from ruamel.yaml import YAML

from tests.study.samples import EVERY_KEY, keys
from tmaa_pareto.study import Study, load_study
from tmaa_pareto.study.examples import example_paths
from tmaa_pareto.study.schema.json_schema import json_schema

PUBLISHED = json.loads((Path(__file__).parents[2] / "docs/study.schema.json").read_text("utf-8"))
VALIDATOR = Draft202012Validator(PUBLISHED)


def test_the_published_schema_is_current():
    Draft202012Validator.check_schema(PUBLISHED)
    assert json_schema() == PUBLISHED, "run: tmaa-pareto check --schema > docs/study.schema.json"


def test_it_accepts_every_key_as_written_and_as_stored():
    written = YAML(typ="safe").load(EVERY_KEY)
    VALIDATOR.validate(written)
    VALIDATOR.validate(Study(**written).to_mapping())


def test_it_accepts_the_shipped_studies():
    assert "quickstart" in example_paths()
    for path in example_paths().values():
        VALIDATOR.validate(YAML(typ="safe").load(path))
        VALIDATOR.validate(load_study(path).to_mapping())


@pytest.mark.parametrize(
    "changes",
    [
        {"array": {"spacng": 0.5}},
        {"array": {"amplitude": {"min": 0.2}}},
        {"switching": {"on_time": 1.5}},
        {"switching": {"strategy": "other"}},
        {"objectives": ["gain"]},
        {"goals": [{"sll": 20}]},
        {"baselines": [{"algorithm": "de", "weights": {"sll": -1}}]},
    ],
)
def test_it_refuses_what_an_editor_should_flag(changes):
    assert VALIDATOR.is_valid(keys())
    assert not VALIDATOR.is_valid(keys(**changes))
