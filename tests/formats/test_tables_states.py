"""Tables with switch states, coding matrices and beams on harmonics."""

import json
from dataclasses import replace

import numpy as np
import pytest
from openpyxl import Workbook
from scipy.io import loadmat

import tmaa_pareto as tp
from tests.random_designs import staircase, under
from tmaa_pareto.antenna.provenance import Provenance
from tmaa_pareto.antenna.waveforms.coding import coding_matrix, pulses_of
from tmaa_pareto.antenna.waveforms.switch import State, equal_steps
from tmaa_pareto.antenna.zones import Zone
from tmaa_pareto.formats.tables import format_table

MATRIX = [[0, 0, 1, 1], [-1, 1, 0, 1], [1, 1, 1, 0]]
TWO_BEAMS = (tp.Beam(), tp.Beam(direction=60.5, harmonic=-1))


@pytest.fixture
def read(tmp_path):
    def read(text, name="t.csv", **options):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return tp.read_table(tmp_path / name, **{"spacing": 0.5} | options)

    return read


def assert_same(one, other):
    one, other = one.compacted(), other.compacted()
    assert one.model == other.model
    assert {k: v.tolist() for k, v in one.arrays.items()} == {
        k: v.tolist() for k, v in other.arrays.items()
    }


def designs():
    steps = staircase([0.5, 1, 0.7], 4, start=[0, 0.3, 0.9])
    measured = [{"phase": -102, "loss": 0.8}, {"phase": 94.5}]
    shaped = tp.Beam("flat_top", region=(100, 120), transition=8, harmonic=2)
    zones = (Zone((10, 20), (-1, 1)), Zone((30, 30), (-2,)), Zone((150, 160), "all"))
    planar = {"position": [0, 0.5, 0], "position_y": [0, 0, 0.5]}
    yield steps
    yield steps.replace(states=[-90, 0, 90, 180.5], ignore_harmonics=[-3, 5])
    yield staircase([0.5, 1, 0], measured, angles="broadside").replace(beams=[*TWO_BEAMS, shaped])
    yield under(steps.replace(beams=[tp.Beam(direction=60, harmonic=1)]), zones=zones)
    yield under(steps, switch=replace(steps.model.switch, isolation=30, rise_time=0.01))
    yield tp.Design([0.5, 0.2, 0.4], spacing=0.5, beams=TWO_BEAMS, ignore_harmonics=[1])
    beam = tp.Beam(direction={"theta": 30, "phi": -45}, harmonic=1)
    zone = Zone((50, 60), (-1,), (0, 45))
    yield under(tp.Design([0.5] * 3, **planar, beams=[beam, tp.Beam()]), zones=(zone,))


@pytest.mark.parametrize("suffix", [".csv", ".json", ".xlsx"])
@pytest.mark.parametrize("design", list(designs()))
def test_a_design_reads_back_exactly(design, suffix, tmp_path):
    tp.write_table(design, tmp_path / f"d{suffix}")
    assert_same(tp.read_table(tmp_path / f"d{suffix}"), design)


@pytest.mark.parametrize("separator", [",", "\t"])
@pytest.mark.parametrize("design", list(designs()))
def test_notes_survive_a_spreadsheet_that_splits_at_semicolons(design, separator, read):
    text = format_table(design).replace(",", separator).replace(";", separator)
    assert_same(read(text, spacing=None), design)


@pytest.mark.parametrize(
    "rows",
    [
        "sequence\n0011\n-101\n1110",
        "Coding sequence\n0 0 1 1\n- 1 0 1\n1 1 1 0",
        "sequence,,,\n0,0,1,1\n-,1,0,1\n1,1,1,0",
        "element,sequence\n3,1110\n1,'0011\n2,\u2212101",
        'element,sequence\n1,"=""0011"""\n2,[-1 1 0 1]\n3,"1,1,1,0"',
        "element;sequence;;;;phase\n1;0;0;1;1;0,0\n2;-;1;0;1;0\n3;1;1;1;0;0",
        "element sequence phase\n1 0 0 1 1 0\n2 - 1 0 1 0\n3 1 1 1 0 0",
        "element  sequence\n1        0 0 1 1\n2        - 1 0 1\n3        1 1 1 0",
        "| n | sequence |\n|---|---|\n| 1 | 0011 |\n| 2 | -101 |\n| 3 | 1110 |",
    ],
)
def test_a_coding_matrix_is_read_as_people_write_it(rows, read):
    assert coding_matrix(read(f"# states: 2\n{rows}\n")).tolist() == MATRIX


def test_a_first_row_that_is_always_off_is_an_element(read):
    design = read("# states: 2\nsequence\n- - -\n0 0 1\n")
    assert coding_matrix(design).tolist() == [[-1, -1, -1], [0, 0, 1]]


def test_without_states_1_is_on_and_0_is_off(read):
    design = read("sequence\n0110\n1111\n1-01\n")
    assert design.state is None
    assert (design.on_time.tolist(), design.start.tolist()) == (
        [[0.5], [1], [0.5]],
        [[0.25], [0], [0.75]],
    )
    assert not design.remarks
    assert "1 for on" in read("# states: a 1-bit cell\nsequence\n01\n11\n").remarks[0]


def test_more_than_ten_states_have_spaces(read):
    design = read("# states: 16\nsequence\n15 0 1\n10 11 -\n")
    assert coding_matrix(design).tolist() == [[15, 0, 1], [10, 11, -1]]


@pytest.mark.parametrize(
    ("note", "states"),
    [
        ("4", equal_steps(4)),
        ("0 180", equal_steps(2)),
        ("0,180", equal_steps(2)),
        ("[0, 90,180, 270]", equal_steps(4)),
        ("0\u00b0 and 180\u00b0", equal_steps(2)),
        ("0; 22,5", (State(0), State(22.5))),
        ("phase=-102 loss=0,8; phase=94", (State(-102, 0.8), State(94))),
        ("[{phase: -102, loss: 0.8 dB}, {loss: 1, phase: 94}]", (State(-102, 0.8), State(94, 1))),
    ],
)
def test_the_states_note_has_several_forms(note, states, read):
    assert read(f"# states: {note}\nsequence\n001\n011\n").model.switch.states == states


@pytest.mark.parametrize(
    "note",
    [
        "harmonic=0; harmonic=-1 direction=60.5",
        "shape=pencil; direction=60,5 harmonic=-1",
        "[{harmonic: 0}, {harmonic: -1, direction: 60.5}]",
        "harmonic=0; -1 at 60.5",
    ],
)
def test_the_beams_note_has_several_forms(note, read):
    assert read(f"# beams: {note}\non_time\n0.5\n0.4\n").beams == TWO_BEAMS


@pytest.mark.parametrize("lines", ["harmonics 1 -1 at", "[1, -1]", "Harmonics +1, -1 at"])
def test_a_zone_may_list_harmonics(lines, read):
    design = read(f"# zones: beam 40; {lines} 88 to 92\non_time\n0.5\n0.4\n")
    assert design.model.zones == (Zone((40, 40)), Zone((88, 92), (-1, 1)))


def test_a_note_that_says_something_else_is_a_comment(read):
    notes = "# states: as measured\n# beams: 2\n# ignore_harmonics: none\n# state: draft\n"
    notes += "# states: 0 to 3\n"
    assert read(f"{notes}on_time\n0.5\n0.4\n").model == read("on_time\n0.5\n0.4\n").model


def test_options_leave_a_sole_beam_on_its_harmonic(read):
    design = read("# beams: harmonic=3 direction=60\non_time\n0.5\n0.4\n", direction=70)
    assert (design.beams, design.harmonics) == ((tp.Beam(direction=70, harmonic=3),), 7)
    with pytest.raises(tp.InputError, match="--direction is for a design with one beam"):
        read("# beams: 0 at 90; 1 at 60\non_time\n0.5\n0.4\n", direction=70)


@pytest.mark.parametrize(("row", "harmonic"), [("0123", 1), ("3210", -1), ("0202", 2)])
def test_a_code_that_cancels_the_carrier_has_its_beam_on_a_harmonic(row, harmonic, read):
    design = read(f"# states: 4\nsequence\n{row}\n{row}\n")
    assert design.beam.harmonic == harmonic
    assert f"harmonic {harmonic:+d}" in design.remarks[0]


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("sequence\n1001\n11\n10\n1100\n", ":3: sequence '11' has 2 slots, but another has 4"),
        ("sequence\n1.0E+07\n10011010\n", ":2: sequence '1.0E.07' has been turned into a number"),
        ("n;sequence\n1;1,00E+11\n", ":2: .* turned into a number"),
        ("sequence\n0110\n0120\n", ":3: sequence has '2' in slot 3. With no note"),
        ("# states: 4\nsequence\n0114\n", ":3: .*'4' in slot 4. A slot is a state from 0 to 3"),
        ("# states: 12\nsequence\n0114\n", "need spaces"),
        ("n,sequence,,\n1,0,,1\n", ":2: sequence has '' in slot 2"),
        ("n,sequence\n1,01\n2,#NAME?\n", ":3: sequence has '#'"),
        ("n,sequence\n1,01\n2,\n", ":3: sequence is empty"),
        ("sequence\n0110\n----\n1111\n", ":3: a line of dashes"),
        ("sequence\n0110\n\n1111\n1111\n", ":3: sequence is empty"),
        ("n,sequence\n1,01\n1,10\n", ":3: .*one row"),
        ("10011010\n11011010\n", "head the column sequence"),
        ("sequence,start\n01,0\n", "takes the place of start"),
        ("sequence,on_time\n10,0.5\n10,0.55\n", "sequence of element 2 disagrees"),
        ("sequence,on_time\n01,0.5\n", "sequence of element 1 disagrees"),
        ("on_time,state\n1,0\n", "say what the states are"),
        ("# states: 4\non_time\n1\n", "give a state or a sequence column"),
        ("# states: 4\non_time,state\n1,4\n", "state of element 1 must be from 0 to 3"),
        ("# states: 4\non_time,state\n1,0.5\n", ":3: state must be a whole number"),
        ("# states: 1\nsequence\n0\n", ":1: states: .* from 2 to 64"),
        ("# states: 0 900\nsequence\n0\n", ":1: states.*360"),
        ("# states: phase=0 los=1\nsequence\n0\n", ":1: .*did you mean 'loss'"),
        ("# state: 4\nsequence\n0\n", ":1: .*did you mean 'states'"),
        ("# harmonic: 1\non_time\n1\n", ":1: .*`# beams: harmonic=1"),
        ("# beams: harmonic=1.5\non_time\n1\n", ":1: beams: a harmonic must be a whole"),
        ("# beams: harmonic=1 direction=200\non_time\n1\n", ":1: beams: direction"),
        ("# beams: 1 at 60; 1 at 70\non_time\n1\n", "two beams are on harmonic .1"),
        ("# direction: 60\n# beams: harmonic=1\non_time\n1\n", ":2: .*place of direction"),
        ("# ignore_harmonics: 0\non_time\n1\n", "cannot be ignored"),
        ("# beams: 1 at 60\n# zones: harmonic 1 at 55 to 65\non_time\n.5\n", ":2: .*covers the"),
    ],
)
def test_a_fault_is_refused_with_its_place(text, said, read):
    with pytest.raises(tp.InputError, match=said):
        read(text)


def test_pulses_may_stand_beside_the_sequence_that_they_make(read):
    design = tp.Design(**pulses_of(MATRIX)._asdict(), states=2, spacing=0.5)
    text = format_table(design, None, {"sequence": ["0011", "- 1 0 1", "1110"]})
    assert_same(read(text), design)


def test_a_workbook_keeps_the_zeros_that_it_shows_and_refuses_lost_digits(tmp_path):
    def read(*numbers):
        book = Workbook()
        for value in ("sequence", *numbers):
            book.active.append([value])
            book.active.cell(book.active.max_row, 1).number_format = "0000"
        book.save(tmp_path / "t.xlsx")
        return tp.read_table(tmp_path / "t.xlsx", spacing=0.5)

    assert coding_matrix(read(11, 1101)).tolist() == [[-1, -1, 0, 0], [0, 0, -1, 0]]
    with pytest.raises(tp.InputError, match="may have lost digits"):
        read(1001101010011010, 1001101010011010)


@pytest.mark.parametrize("sequence", [MATRIX, ["0011", "-101", "1 1 1 0"]])
def test_json_takes_a_sequence_and_a_beam_with_a_harmonic(sequence, read):
    keys = {"sequence": sequence, "states": 2, "beam": {"harmonic": 1, "direction": 60}}
    design = read(json.dumps({"design": keys}), "t.json")
    assert coding_matrix(design).tolist() == MATRIX
    assert design.beams == (tp.Beam(direction=60, harmonic=1),)


def test_a_coded_design_is_written_with_its_studys_slots(tmp_path):
    study = tp.Study(
        array={"elements": 2, "spacing": 0.5},
        switching={"strategy": "bots", "levels": 4, "states": 2, "on_time": {"min": 0, "max": 1}},
        objectives=["sll", "sbl"],
    )
    matrix = [[0, 0, 1, 1], [-1, -1, 0, 0]]
    slots = {"on_time": (np.array(matrix) >= 0) / 4, "start": [np.arange(4) / 4] * 2}
    design = tp.Design(**slots, state=np.maximum(matrix, 0), states=2, spacing=0.5)
    design = tp.Design.of(design, study.model).with_provenance(Provenance(study, {"solution": 7}))
    assert format_table(design).splitlines()[-3:] == [
        "element,position,amplitude,phase,sequence,frequency",
        "1,0,1,0,0 0 1 1,1",
        "2,0.5,1,0,'- - 0 0,1",
    ]
    for name in ("d.csv", "d.xlsx", "d.json"):
        tp.write_table(design, tmp_path / name)
        back = tp.read_table(tmp_path / name)
        assert coding_matrix(back, 4).tolist() == matrix
        assert (back.provenance, back.model, back.remarks) == (design.provenance, study.model, ())
    tp.write_table(design, tmp_path / "d.mat")
    assert loadmat(tmp_path / "d.mat")["sequence"].tolist() == matrix
    edited = design.replace(on_time=design.on_time * 0.9)
    assert "on_time,start,state" in format_table(edited)
