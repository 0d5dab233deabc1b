"""Study files as people write them."""

import json
import re

import pytest

from tests.study.samples import EVERY_KEY
from tmaa_pareto.errors import InputError
from tmaa_pareto.study import load_study

SHORT = "array: {elements: 6, spacing: 0.5}\nswitching: {strategy: vas}\nobjectives: [sll]\n"


@pytest.fixture
def load(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def load(content, name="s.yaml"):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return load_study(name)

    return load


SAME_STUDY = {
    "utf-8 with a mark": EVERY_KEY.encode("utf-8-sig"),
    "utf-16": EVERY_KEY.encode("utf-16"),
    "utf-16 without a mark": EVERY_KEY.encode("utf-16-be"),
    "a comment in a code page": f"# \u03bb/2 \u03b4\u03b9\u03b1\n{EVERY_KEY}".encode("cp1253"),
    "windows line ends": EVERY_KEY.replace("\n", "\r\n"),
    "exponents": EVERY_KEY.replace("100000", "1e5").replace("0.1", "1E-1"),
    "quoted numbers": EVERY_KEY.replace("0.4", '"0.4"').replace("100000", "'1e5'"),
    "the unicode minus": EVERY_KEY.replace(" -2", " \N{MINUS SIGN}2"),
    "no-break spaces": EVERY_KEY.replace("  ", "\u00a0\u00a0"),
    "upper case": re.sub("EVERY-KEY|SPEC|FIRST", lambda name: name[0].lower(), EVERY_KEY.upper()),
    "the papers' words": EVERY_KEY.replace("sbl", "SRL")
    .replace("pulse_shifting", "pulse shifting")
    .replace("nsga2", "NSGA-II")
    .replace("on_time", "On-time"),
    "yes for true": EVERY_KEY.replace("true", "yes"),
    "document markers": f"---\n{EVERY_KEY}...\n---\n",
    "a merge": EVERY_KEY.replace("{sll: 2, sbl: 1}", "{<<: [{sll: 2, sbl: 5}, {sll: 7}], sbl: 1}"),
    "an alias": EVERY_KEY.replace("sll: -20,", "sll: &limit -20,").replace("-20}", "*limit }"),
}


@pytest.mark.parametrize("content", SAME_STUDY.values(), ids=SAME_STUDY)
def test_every_form_gives_the_same_study(load, content):
    assert load(content) == load(EVERY_KEY)


def test_json_is_a_study_file_too(load):
    study = load(EVERY_KEY)
    assert load(json.dumps(study.to_mapping()), "s.json") == study


@pytest.mark.parametrize(
    ("written", "meant"), [("MOEA/D", "moead"), ("SMS-EMOA", "sms_emoa"), ("NSGA III", "nsga3")]
)
def test_algorithms_as_papers_write_them(load, written, meant):
    assert load(f"{SHORT}search: {written}").search.algorithm == meant


@pytest.mark.parametrize("name", ["1.10", "no", "2019-05-01", "<b>x</b>", "Fa\u00e7ade"])
def test_a_name_stays_as_written(load, name):
    assert load(f"name: {name}\n{SHORT}".encode("cp1252")).name == name


def test_the_name_defaults_to_the_stem(load):
    assert load(SHORT, "my array.v2.yaml").name == "my array.v2"


def test_all_errors_come_at_once_with_their_lines(load):
    text = """\
array:
  elements: 8
  spacing: .nan
  Amplitude: [1, 1,
              -1]
  elements: 9
switching:
  strategy: qas
  on_time: {min: 1, max: 0.1}
objectives: [sll, ripple]
constraint: {sll: -15}
goals:
  - name: spec
    SRL: 30
"""
    with pytest.raises(InputError) as refusal:
        load(text)
    heading, *lines = str(refusal.value).split("\n  ")
    assert heading == "the study has 8 errors"
    assert [line.split(": ")[:2] for line in lines] == [
        ["s.yaml:3", "array.spacing"],
        ["s.yaml:5", "array.amplitude[3]"],
        ["s.yaml:6", "array.elements"],
        ["s.yaml:7", "switching.levels"],
        ["s.yaml:9", "switching.on_time"],
        ["s.yaml:10", "objectives[2]"],
        ["s.yaml:11", "constraint"],
        ["s.yaml:14", "goals[1].SRL"],
    ]


BOMB = "a: &a0 [x, x]\n" + "".join(
    f"k{n}: &a{n + 1} [{', '.join([f'*a{n}'] * 9)}]\n" for n in range(12)
)
REFUSED = {
    "s.yaml:4: objectives: duplicate key; it is also on line 3": f"{SHORT}objectives: [sbl]",
    "s.yaml:4: objectives: is given twice": f"{SHORT}Objectives: [sbl]",
    "s.yaml:4: constraints.'sll:-20': write a colon": f"{SHORT}constraints: {{sll:-20}}",
    "s.yaml:1: array.'5': this follows a comma; write a decimal": SHORT.replace("0.5", "0,5"),
    "s.yaml:2: not valid YAML: expected ',' or '}'": SHORT.replace("0.5}", "0.5"),
    "not '1 0.5 1'; a list has square brackets": SHORT.replace("0.5", "[1 0.5 1]"),
    "s.yaml:4: a value is too long": f"{SHORT}name: {'x' * 1001}",
    "s.yaml:1: array: write a colon and a space": "array:\n  elements:6\n  spacing:0.5",
    "YAML allows no tabs": "array:\n\telements: 6",
    "Check the indentation": "array:\n  elements: 6\n   spacing: 0.5",
    "s.yaml:4: character U+001B is not allowed": f"{SHORT}name: \x1b",
    "s.yaml:5: a file holds one study": f"{SHORT}---\n{SHORT}",
    "s.yaml:4: the tag 'python/name:os.getcwd' has no": f"{SHORT}name: !!python/name:os.getcwd x",
    "name: is in an unknown encoding": f"name: \u0442\u0435\u0441\u0442\n{SHORT}".encode("cp1251"),
    "s.yaml is empty": "# nothing yet\n",
    "s.yaml holds a list": "- array\n",
    "it is a netCDF or HDF5 file": b"\x89HDF\r\n\x1a\n",
    "the limit is 1 MB": SHORT + "#" * (1 << 20),
    "s.yaml:1: nested too deeply; the limit is 16": "a: " + "[" * 100_000,
    "nested too deeply": "a: &itself [*itself]",
    "too many values; the limit is 50,000, with aliases written out": BOMB,
}


@pytest.mark.parametrize("message", REFUSED)
def test_a_refusal_names_the_cause(load, message):
    with pytest.raises(InputError, match=re.escape(message)):
        load(REFUSED[message])


@pytest.mark.parametrize("path", ["absent.yaml", ".", "a\0b", None])
def test_a_path_that_is_no_file(path):
    with pytest.raises(InputError, match=r"cannot read the study|expected the path"):
        load_study(path)
