"""No table, however mangled, gives anything but a sound design or an InputError."""

import json
import math

import pytest
from hypothesis import given, settings

from tests.mangling import mangled_bytes, mangled_mappings
from tmaa_pareto.antenna.beams import Beam
from tmaa_pareto.antenna.design import Design, evaluate
from tmaa_pareto.errors import InputError
from tmaa_pareto.formats.tables import design_mapping, format_table, read_table

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

DESIGN = Design(
    [[0.25, 0.5], [0.125], [1]],
    start=[[0, 0.5], [0.75], [0]],
    spacing=0.5,
    phase=[-30, 0, 30],
    frequency=[60, 61, 62],
    beam=Beam("flat_top", region=(75, 105), transition=8),
)
DOCUMENT = {"design": design_mapping(DESIGN)}
TEXTS = [
    format_table(DESIGN),
    json.dumps(DOCUMENT),
    'Title;;\nElement;"On time (%)";Amplitude [dB]\n1;12,5;-3\n2;100;0\n',
    "# direction: 60\n1\n0.5\n0.25\n",
    "1, 0.5, 0.25",
]


def read_and_measure(path):
    try:
        metrics = evaluate(read_table(path, spacing=0.5))
    except InputError as error:
        assert 0 < len(str(error)) < 2000
    else:
        assert all(map(math.isfinite, metrics.values()))


@settings(max_examples=600)
@given(mangled_bytes(TEXTS))
def test_mangled_text(tmp_path, content):
    (tmp_path / "table.csv").write_bytes(content)
    read_and_measure(tmp_path / "table.csv")


@settings(max_examples=200)
@given(mangled_mappings([DOCUMENT]))
def test_mangled_json(tmp_path, document):
    (tmp_path / "design.json").write_text(json.dumps(document, default=str))
    read_and_measure(tmp_path / "design.json")
