"""A picked table gives what its front gives, and `--carrier` keeps the hardware."""

import csv
import json
import shutil
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner
from hypothesis import given
from hypothesis import strategies as st

import tmaa_pareto as tp
from tmaa_pareto.cli.main import main
from tmaa_pareto.formats.tables import study_note
from tmaa_pareto.fronts.schema import design_dataset

pytestmark = pytest.mark.filterwarnings("ignore::tmaa_pareto.advice.design.DesignWarning")

FRONTS = Path(__file__).parents[1] / "fronts"
LINE = {"elements": 8, "spacing": "25mm", "carrier": "5.8GHz"}
SWITCH = {"isolation": 35, "rise_time": "8ns", "modulation_frequency": "2MHz"}
COMMON = {
    "name": 'a, "b"; =1 é',
    "array": LINE,
    "switching": {"strategy": "vas", "on_time": {"min": 0.2, "max": 1}},
    "tolerances": {"amplitude": 0.25, "phase": 2, "timing": 0.001},
    "objectives": ["sll", "sideband_power"],
    "goals": [{"name": "2024", "sll": -8}],
}
STUDIES = {
    "null": {
        "angles": "broadside",
        "element": {"cosine": 1},
        "switching": {"strategy": "pulse_shifting", **SWITCH},
        "zones": [{"region": [38.1, 42.3]}],
        "constraints": {"zone1": -10},
    },
    "symmetric": {
        "array": LINE | {"symmetric": True, "amplitude": {"min": 0.3, "max": 1, "step": 0.1}},
        "beam": {"direction": 70},
    },
    "qas": {"switching": {"strategy": "qas", "levels": 10}},
    "bots": {"switching": {"strategy": "bots", "levels": 8}},
    "sots": {"switching": {"strategy": "sots", "levels": 3}},
    "planar": {
        "array": {"grid": {"columns": 4, "rows": 3, "spacing": 0.5}, "symmetric": True},
        "switching": {"strategy": "vas", "groups": "columns"},
    },
}


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def front_of(**changes):
    study = tp.Study(**COMMON | changes)
    designs = study.space.decode(study.space.variables.sample(2, np.random.default_rng(3)))
    return design_dataset(study, designs, study.model.measure(designs, study.model.metrics))


def tmaa(line, status=0):
    result = CliRunner().invoke(main, line.split(), catch_exceptions=False)
    assert result.exit_code == status, result.output
    return result


def results(source):
    return (
        tp.evaluate(source),
        tp.export(source, levels=12).to_mapping(),
        tp.tolerance(source, trials=20).to_mapping(),
    )


def edit(path, old, new):
    text = Path(path).read_text("utf-8")
    assert old in text
    Path(path).write_text(text.replace(old, new, 1), "utf-8")


@pytest.mark.parametrize("name", STUDIES)
def test_a_table_gives_what_its_front_gives(name):
    picked = front_of(**STUDIES[name]).tmaa.pick(solution=1)
    picked.tmaa.write_table("d.csv")
    tp.write_table(tp.read_table("d.csv"), "d.xlsx")
    tp.write_table(tp.read_table("d.xlsx"), "d.json")
    expected = results(picked)
    assert expected[2]["goals"][0]["name"] == "2024"
    assert results("d.csv") == results("d.json") == expected
    assert tp.read_table("d.json").provenance.study == picked.tmaa.study


@pytest.mark.parametrize("rule", ["--solution 1", "--baseline"])
@pytest.mark.slow
def test_the_commands_print_the_same_from_both(rule):
    shutil.copy(FRONTS / "format-2.nc", "f.nc")
    if "baseline" in rule:
        rule = f"--baseline {tp.open_front('f.nc').tmaa.study.baselines[0].name}"
    lines = ("export {} --levels 10", "tolerance {} --trials 20")
    expected = [tmaa(line.format(f"f.nc {rule}")).output for line in lines]
    tmaa(f"pick f.nc {rule} -o d.xlsx")
    Path("d.json").write_text(tmaa(f"pick f.nc {rule} --json").stdout)
    Path("f.nc").unlink()
    for table in ("d.xlsx", "d.json"):
        assert [tmaa(line.format(table)).output for line in lines] == expected


@pytest.mark.parametrize("delimiter", ",;\t")
def test_a_spreadsheet_may_quote_pad_and_round_it(delimiter):
    picked = front_of(**STUDIES["null"]).tmaa.pick(solution=1)
    picked.tmaa.write_table("d.csv")
    rows = list(csv.reader(Path("d.csv").read_text("utf-8").splitlines()))
    rows = [
        [f"{float(c):.9g}" if c[0].isdigit() and row[0][0] != "#" else c for c in row]
        for row in rows
    ]
    with Path("saved.csv").open("w", newline="", encoding="cp1252") as stream:
        writer = csv.writer(stream, delimiter=delimiter, quoting=csv.QUOTE_ALL)
        writer.writerows(row + [""] * (7 - len(row)) for row in rows)
    assert tp.read_table("saved.csv").provenance == picked.tmaa.design().provenance


def test_a_long_study_is_spread_over_cells_that_a_spreadsheet_holds():
    positions = np.cumsum(0.4 + np.random.default_rng(1).random(2500) / 5).tolist()
    study = tp.Study(**COMMON | {"array": {"positions": positions}})
    designs = study.space.decode(study.space.variables.high[None])
    design_dataset(study, designs, np.ones((1, len(study.model.metrics)))).tmaa.write_table("d.csv")
    assert 20_000 < max(map(len, Path("d.csv").read_text("utf-8").splitlines())) < 32_767
    assert tp.read_table("d.csv").provenance.study == study


_SCALARS = st.none() | st.booleans() | st.integers(-(2**63), 2**63) | st.text(min_size=1)
_VALUES = st.recursive(
    _SCALARS | st.floats(allow_nan=False, allow_infinity=False) | st.sampled_from(["1e3", "true"]),
    lambda inner: st.lists(inner) | st.dictionaries(st.text(min_size=1), inner),
    max_leaves=8,
)


@given(_VALUES)
def test_any_key_of_a_study_rides_along(value):
    (line,) = study_note.record_lines({"key": value})
    assert study_note.read_record(line) == {"key": value}
    assert line.isascii() and not set(line) & set(",;\"'\t\n")


def test_an_edit_within_the_bounds_keeps_them_and_one_outside_is_taken_as_written():
    front = front_of(array=LINE | {"symmetric": True})
    for on_time, level in ((0.21, 0.25), (0.03, 0.0)):
        design = front.tmaa.design(0)
        front.tmaa.write_table("d.csv", 0)
        for _ in ("first", "last"):
            edit("d.csv", f",{design.on_time[0, 0].item()!r},", f",{on_time},")
        result = tp.export("d.csv", levels=4, rounding=True)
        assert result.design.on_time[0, 0] == level
        assert any("quantised as written" in each for each in result.warnings) == (level == 0)
        assert result.to_mapping()["solution"] is None
        assert set(result.to_mapping()["losses"]) == {"sll", "sideband_power"}


def test_the_study_may_be_edited_and_a_wrong_edit_is_named():
    front_of(**STUDIES["null"]).tmaa.write_table("d.csv", 1)
    edit("d.csv", "zone1=-10", "zone1=-3")
    assert tp.tolerance("d.csv", trials=20).constraints["zone1"] == -3
    edit("d.csv", "isolation=35", "isolation=20")
    assert tp.read_table("d.csv").model.switch.isolation == 20
    assert "differ in switch" in tmaa("evaluate d.csv").stderr
    edit("d.csv", "zone1=-3", "zone2=-3")
    with pytest.raises(tp.InputError, match=r"d.csv:\d+: study_definition: constraints.zone2"):
        tp.read_table("d.csv")
    edit("d.csv", "zone2=-3}", "zone1=-3")
    with pytest.raises(tp.InputError, match=r"bracket is not closed\. Correct this note"):
        tp.read_table("d.csv")


@pytest.mark.parametrize("name", ["q.csv", "q.json"])
def test_an_exported_table_carries_the_study_too(name):
    front = front_of(**STUDIES["symmetric"])
    result = tp.export(front, name, solution=1, levels=8, phase_bits=4)
    assert tp.evaluate(name) == result.after
    assert tp.tolerance(name, trials=20).goals == {"2024": {"sll": -8}}


@pytest.mark.parametrize("suffix", [".csv", ".json", ".xlsx"])
def test_element_patterns_go_beside_the_table(suffix):
    front = tp.open_front(shutil.copy(FRONTS / "format-2-patterns.nc", "f.nc"))
    assert "element-patterns-" in tmaa(f"pick f.nc -o d{suffix}").stderr
    Path("f.nc").unlink()
    Path("out").mkdir()
    tp.write_table(tp.read_table(f"d{suffix}"), f"out/d{suffix}")
    (stored,) = Path().glob("*.npz")
    stored.write_bytes(stored.read_bytes()[:200])
    assert "is damaged" in tmaa(f"evaluate d{suffix}", 2).stderr
    found, expected = (tp.export(each, levels=8).to_mapping() for each in (f"out/d{suffix}", front))
    del expected["design"]["element"]["patterns"]  # the name of the front that is gone
    assert found == expected


def test_a_table_with_no_study_has_its_zones_and_built_levels_protected():
    notes = "# spacing: 0.5\n# zones: beam 48 to 52\n# tolerances: phase=2\n"
    older = "# study: wifi\n# study_definition: {'name': 'wifi'; 'harmonics': 5}\n"
    Path("d.csv").write_text(f"{notes}{older}on_time\n0.28\n0.53\n0.81\n1\n1\n0.81\n0.53\n0.28\n")
    result = tp.export("d.csv", levels=10)
    assert list(result.to_mapping()["losses"]) == [
        "sll",
        "sbl",
        "fnbw",
        "sll_built",
        "sbl_built",
        "zone1",
    ]
    assert result.loss >= result.after["zone1"] - result.before["zone1"]
    assert "give --study" in tmaa("tolerance d.csv --trials 20").stderr


@pytest.mark.parametrize(
    ("note", "keys", "cause"),
    [
        (
            "switch: rise_time=0.4",
            {"switching": {"strategy": "npm", "frequency": 5, "rise_time": 0.4}},
            "fastest element",
        ),
        ("zones: beam 85 to 95", {"zones": [{"region": [85, 95]}]}, "covers the main beam"),
        (
            "switch: isolation=30 leakage_phase=9999",
            {"switching": {"strategy": "vas", "isolation": 30, "leakage_phase": 9999}},
            "360",
        ),
        ("element: cosine=-1", {"element": {"cosine": -1}}, "from 0 to 50"),
    ],
)
def test_notes_are_refused_in_the_words_of_a_study(note, keys, cause):
    Path("d.csv").write_text(f"# spacing: 0.5\n# {note}\non_time,frequency\n0.5,5\n1,1\n0.5,1\n")
    with pytest.raises(tp.InputError, match=cause) as of_study:
        tp.Study(**COMMON | keys)
    with pytest.raises(tp.InputError, match=r"d\.csv:2: ") as of_table:
        tp.read_table("d.csv")
    assert str(of_table.value).endswith(of_study.value.faults[0].message)


def test_a_zone_is_held_clear_of_where_the_phases_steer_the_beam():
    rows = "on_time,phase\n" + "".join(f"1,{-90 * n}\n" for n in range(8))
    Path("d.csv").write_text(f"# spacing: 0.5\n# zones: beam 85 to 95\n{rows}")
    assert tp.evaluate("d.csv")["zone1"] < -10
    edit("d.csv", "85 to 95", "55 to 65")
    with pytest.raises(tp.InputError, match="covers the main beam at 60"):
        tp.read_table("d.csv")


def test_another_carrier_is_the_same_hardware():
    grid = {"grid": {"columns": 4, "rows": 4, "spacing": "15mm"}, "carrier": "10GHz"}
    front = front_of(
        array=grid, switching={"strategy": "vas", "on_time": {"min": 0.999999, "max": 1}}
    )
    front.tmaa.write_table("d.csv", 0)
    found = tmaa("evaluate d.csv --carrier 14GHz --json")
    metrics = json.loads(found.stdout)
    del metrics["spectrum"]
    assert (metrics["hpbw"], metrics["directivity"]) == pytest.approx((18.71, 15.35), abs=0.005)
    assert found.stderr.count("the same hardware at 14 GHz") == 1
    assert metrics == tp.evaluate(front.tmaa.pick(solution=0), carrier="14GHz")
    assert metrics == tp.evaluate(front.tmaa.design(0).at_carrier(14e9))
    assert metrics == tp.evaluate("d.csv", front, carrier=14e9)
    for name, option in (("10.tsv", ""), ("14.tsv", "--carrier 14GHz")):
        tmaa(f"excitations d.csv -o {name} {option}")
    first, second = (
        np.loadtxt(name, usecols=(1, 2, 3), comments=("#", "Element"))
        for name in ("10.tsv", "14.tsv")
    )
    assert first == pytest.approx(second)


@pytest.mark.parametrize(
    "command",
    [
        "export",
        "tolerance --trials 20",
        "pattern -o p.csv",
        "excitations -o e.csv",
        "plot --kind pattern -o p.svg",
    ],
)
def test_every_command_takes_a_carrier_for_a_front_as_for_its_table(command):
    front = front_of(**STUDIES["symmetric"])
    front.tmaa.save("f.nc")
    front.tmaa.write_table("d.csv", 1)
    outputs = [tmaa(f"{command} {each} --carrier 6GHz") for each in ("f.nc --solution 1", "d.csv")]
    assert outputs[0].output == outputs[1].output
    assert outputs[0].stderr.count("the same hardware at 6 GHz") == 1


def test_patterns_hold_at_one_carrier_only():
    own = tp.open_front(FRONTS / "format-2-patterns.nc").tmaa.design(0)
    design = own.replace(position=own.position, carrier="10GHz")
    assert design.replace(carrier=1e10).model == design.model
    tp.write_table(design, "d.csv")
    assert "hold only at 10 GHz" in tmaa("evaluate d.csv --carrier 14GHz", 2).stderr
    study = FRONTS / "format-2-patterns.nc"
    with pytest.raises(tp.InputError, match="hold only at"):
        tp.evaluate("d.csv", study, carrier="14GHz")
