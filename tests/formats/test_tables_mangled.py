"""No table, however mangled, gives anything but a sound design or an InputError."""

import json
import math
from functools import partial

import pytest
from hypothesis import given

from tests.mangling import accepted_share, mangled_bytes, mangled_mappings, resaved_bytes
from tmaa_pareto import read_table
from tmaa_pareto.antenna.beams import Beam
from tmaa_pareto.antenna.design import Design, evaluate
from tmaa_pareto.errors import InputError
from tmaa_pareto.formats.tables import design_mapping, format_table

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
ON_TIMES = [[0.75, 0.125, 1]] * 2 + [[0.125, 1]] + [[1, 0.5, 0.25]] * 2  # of each text


def read(path, content):
    path.write_bytes(content)
    return read_table(path, spacing=0.5)


def is_measured(path, content):
    try:
        metrics = evaluate(read(path, content))
    except InputError as error:
        assert 0 < len(str(error)) < 2000
        return False
    assert all(map(math.isfinite, metrics.values()))
    return True


@given(resaved_bytes(TEXTS))
def test_a_resaved_table_is_the_same_design(tmp_path, resaved):
    text, content = resaved
    design, original = (read(tmp_path / "table.csv", each) for each in (content, text.encode()))
    assert design_mapping(design) == design_mapping(original)
    assert design.total_on_time.tolist() == ON_TIMES[TEXTS.index(text)]


def test_mangled_text(tmp_path):
    accepts = partial(is_measured, tmp_path / "table.csv")
    assert 0.05 < accepted_share(mangled_bytes(TEXTS), 600, accepts) < 0.5


def test_mangled_json(tmp_path):
    def accepts(document):
        return is_measured(tmp_path / "design.json", json.dumps(document, default=str).encode())

    assert 0.05 < accepted_share(mangled_mappings([DOCUMENT]), 200, accepts) < 0.5
