"""Tables as spreadsheets and MATLAB save them: the clean file's design, or the cause."""

import codecs
import json

import numpy as np
import pytest

from tmaa_pareto import read_table
from tmaa_pareto.antenna.beams import Beam
from tmaa_pareto.antenna.design import Design
from tmaa_pareto.errors import InputError
from tmaa_pareto.formats.tables import design_mapping

CLEAN = """\
element,position,amplitude,phase,on_time,start
1,0,0.2,-33.75,0.65,0
1,0,0.2,-33.75,0.125,0.75
2,0.7,0.5,22.5,0.0663,0.5
3,1.4,1,0,1,0
"""
DESIGN = Design(
    [[0.65, 0.125], [0.0663], [1]],
    start=[[0, 0.75], [0.5], [0]],
    position=[0, 0.7, 1.4],
    amplitude=[0.2, 0.5, 1],
    phase=[-33.75, 22.5, 0],
)
HEADER, *ROWS = CLEAN.splitlines()
BODY = "\n".join(ROWS)


@pytest.fixture
def read(tmp_path):
    def read(content, name="table.csv", **options):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_table(path, **options)

    return read


def each_row(change):
    return "\n".join(change(line.split(",")) for line in CLEAN.splitlines())


SAME_DESIGN = {
    "clean": CLEAN,
    "utf-8 with a mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf-16 big-endian": codecs.BOM_UTF16_BE + CLEAN.encode("utf-16-be"),
    "utf-16 without a mark": CLEAN.encode("utf-16-le"),
    "utf-32": CLEAN.encode("utf-32"),
    "windows-1252": CLEAN.replace("phase", "Phase (\u00b0)").encode("cp1252"),
    "a title in another code page": f"\u0420\u0435\u0448\u0451\u0442\u043a\u0430\n{CLEAN}".encode(
        "cp1251"
    ),
    "windows line ends": CLEAN.replace("\n", "\r\n"),
    "old mac line ends": CLEAN.replace("\n", "\r"),
    "semicolons and decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "quoted decimal commas": each_row(lambda c: ",".join(f'"{x.replace(".", ",")}"' for x in c)),
    "a separator line": "sep=;\n" + CLEAN.replace(",", ";"),
    "spaces": CLEAN.replace(",", " "),
    "aligned": each_row(lambda c: "".join(x.replace("_", " ").rjust(12) for x in c)),
    "markdown": each_row(lambda c: f"| {' | '.join(c)} |").replace("\n", "\n|---|---|\n", 1),
    "a title": f"Table 2: amplitude, phase and on-time of each element,,,\n2019\n\n{CLEAN}",
    "empty rows": CLEAN.replace("\n", "\n,,,,,\n \n"),
    "an empty first column": each_row(lambda cells: ",".join(["", *cells, ""])),
    "pandas' index": "\n".join(f"{n - 1 if n else ''},{r}" for n, r in enumerate([HEADER, *ROWS])),
    "columns reversed": each_row(lambda cells: ",".join(cells[::-1])),
    "rows reversed": "\n".join([HEADER, *ROWS[::-1]]),
    "other headings": f"No., X ,AMPLITUDE,Phase,On time,Start\n{BODY}",
    "tau": CLEAN.replace("on_time", "tau"),
    "a greek tau": CLEAN.replace("on_time", "On-time (\u03c4)"),
    "units": f"#,x/\u03bb,amplitude (linear),phase_deg,on_time [-],start (fraction)\n{BODY}",
    "a row of units": f"{HEADER}\n,wavelengths,,deg,,\n{BODY}",
    "a wrapped heading": CLEAN.replace("phase", '"phase\n(deg)"'),
    "savetxt's header": f"# {CLEAN}",
    "percent signs": CLEAN.replace("0.0663", "6.63%").replace("0.65", "65 %"),
    "a fraction": CLEAN.replace("0.125", "1/8"),
    "exponents": CLEAN.replace("0.0663", "6.63E-02"),
    "the unicode minus": CLEAN.replace("-", "\N{MINUS SIGN}"),
    "degree signs": CLEAN.replace("22.5", "22.5\u00b0"),
    "full-width digits": CLEAN.replace("7", "\uff17"),
    "export's columns": "\n".join([f"{HEADER},code,enabled", *(f"{row},3,1" for row in ROWS)]),
    "a comment column": "\n".join([f"{HEADER},Notes", f'{ROWS[0]},"a, b"', *ROWS[1:]]),
    "other notes": f"# directivity: 14\n# made by: me, today\n{CLEAN}# the end\n",
}


@pytest.mark.parametrize("content", SAME_DESIGN.values(), ids=SAME_DESIGN)
def test_every_form_gives_the_clean_design(read, content):
    assert design_mapping(read(content)) == design_mapping(DESIGN)


@pytest.mark.parametrize(
    "content",
    [
        "1\n0.3\n0.0663\n1\n",
        "1\n0,3\n0,0663\n1\n\n\n",
        "100%\n30%\n6.63%\n100%",
        "   1.0000000e+00\n   3.0000000e-01\n   6.6300000e-02\n   1.0000000e+00\n",
        "1,0.3,0.0663,1\n",
        "1;0,3;0,0663;1\n",
        "1 0,3 0,0663 1\n",
        "Var1\n1\n0.3\n0.0663\n1\n",
        "# on-times of the first design\n\n1\n0.3\n0.0663\n1\n",
        "1\n\n0.3\n\n0.0663\n\n1\n",
        "on_time\n1\n0,3\n0,0663\n1\n",
        "On-time (%)\n100\n30\n6.63\n100\n",
        "on_time (%)\n100%\n30%\n6.63%\n100%\n",
        "element,tau\n0,1\n1,0.3\n2,0.0663\n3,1\n",
    ],
)
def test_on_times_alone(read, content):
    assert read(content, spacing=0.5).on_time.tolist() == [[1], [0.3], [0.0663], [1]]


def test_radians_and_decibels_are_converted(read):
    design = read("tau,phase (rad),amplitude (dB)\n1,-1.5707963267948966,-20\n1,0,0", spacing=0.5)
    assert design.phase.tolist() == [-90, 0]
    assert design.amplitude == pytest.approx([0.1, 1])


def test_thousands_are_read_only_where_they_cannot_be_decimals(read):
    design = read("tau;frequency\n0,5;30.000.000\n1,000;30500000", spacing=0.5)
    assert design.frequency.tolist() == [30_000_000, 30_500_000]
    assert design.total_on_time.tolist() == [0.5, 1]
    assert read("tau;position\n0,5;0\n1;1,125").position.tolist() == [0, 1.125]


REFUSED = {
    r"csv:1: unknown column 'amplitdue'; did you mean 'amplitude'": CLEAN.replace("ude", "due"),
    r"csv:1: unknown column 'on_tmie'; did you mean 'on_time'": "on_tmie\n1\n0.5",
    r"csv:1: there is no on_time column": "element,amplitude\n1,1\n2,1",
    r"csv:1: two columns give on_time": "on_time,tau\n1,1\n1,1",
    r"csv:1: column 'position \(ft\)' must be in wavelengths": "position (ft),tau\n0,1\n15,1",
    r"a length in mm needs the carrier frequency: give --carrier": "position (mm),tau\n0,1\n15,1",
    r"a length in m needs the carrier": "# frequency: 1 MHz\nx (m),tau\n0,1\n0.015,1",
    r"15 has no unit, but stands beside 30 mm": "# carrier: 1GHz\nx,tau\n0,1\n15,1\n30mm,1",
    r"some frequencies have a unit and some have none": "x,tau,freq\n0,1,2\n1,1,1 MHz",
    r"csv:1: unknown origin of angles 'brodside'": f"# angles: brodside\n{CLEAN}",
    r"csv:1: column 'on_time \(us\)' must be in fractions": "x,on_time (us)\n0,1\n1,1",
    r"the elements run across; transpose": "element,1,2,3\non_time,1,0.5,1",
    r"csv:1: there are no rows": HEADER,
    r"csv:1: a row of numbers stands above the header": f"{ROWS[0]}\n{CLEAN}",
    r"csv:1: several columns need a header": "1,0.5\n2,0.7\n",
    r"csv:4: amplitude is empty": CLEAN.replace("0.7,0.5", "0.7,"),
    r"csv:5: start is empty": CLEAN.removesuffix(",0\n"),
    r"csv:3: on_time is empty": "on_time\n1\n\n0.5\n1\n1",
    r"csv:2: on_time is empty": "on_time\n\n1\n0.5\n1\n1",
    r"csv:1: on_time is empty": "\n1\n0.5\n1\n1",
    r"csv:4: on_time is empty": 'on_time\n1\n0.5\n""\n',
    r"csv:2: on_time is empty$": 'on_time\n""\n1\n0.5',
    r"csv:2: on_time must be a number, not '-'": "on_time\n-\n1\n0.5",
    r"this is a study": "array: {elements: 6}\nswitching: vas\n",
    r"csv:3: on_time must be a number, not '#DIV/0!'": "on_time\n1\n#DIV/0!\n1",
    r"csv:2: on_time must be a number, not '#N/A'": "tau,x\n#N/A,0\n1,1\n1,2",
    r"csv:4: phase must be a number, not 'NaN'": CLEAN.replace("22.5", "NaN"),
    r"csv:4: phase must be a number, not '22.5-'": CLEAN.replace("22.5", "22.5-"),
    r"csv:4: phase must be a number, not '1e999'": CLEAN.replace("22.5", "1e999"),
    r"csv:4: amplitude must be 0 or more, not '-3'. For decibels": CLEAN.replace("7,0.5", "7,-3"),
    r"csv:2: on_time must be a fraction .* head the column on_time \(%\)": "x,tau\n0,65\n1,100",
    r"headed as a percentage, but no value is above 1": "x,tau (%)\n0,0.65\n1,1",
    r"csv:2: cell 3 has a value but no heading. With decimal commas": "x,tau\n0,0,5\n1,1",
    r"csv:2: frequency '1,200' is ambiguous": 'x,tau,frequency\n0,0.5,"1,200"\n1,1,1',
    r"csv:3: frequency '1.200' is ambiguous": "x;tau;frequency\n0;0,5;1\n1;1;1.200",
    r"csv:2: frequency must be a whole multiple": "x,tau,frequency (MHz)\n0,1,30.5\n1,1,31",
    r"element 2 is missing": "\n".join([HEADER, *ROWS[:2], ROWS[3]]),
    r"elements 1, 2 are missing": f"{HEADER}\n{ROWS[3]}",
    r"pulses of element 1 overlap": CLEAN.replace("0.125,0.75", "0.125,0.6"),
    r"csv:3: this element is also on line 2": "element,x,tau\n1,0,0.2\n1,0,0.3\n2,1,1",
    r"csv:3: amplitude is 0.3 here but 0.2 on line 2": CLEAN.replace(
        "2,-33.75,0.1", "3,-33.75,0.1"
    ),
    r"no position column, so give --spacing": "on_time\n1\n0.5",
    r"csv:1: unknown note 'harmonic'; did you mean 'harmonics'": f"# harmonic: 3\n{CLEAN}",
    r"csv:1: unknown beam shape 'flat'": f"# beam: flat\n{CLEAN}",
    r"csv:1: region must be two angles": f"# region: 75\n{CLEAN}",
    r"csv:2: harmonics is given twice": f"# harmonics: 2\n# harmonics: 3\n{CLEAN}",
    r"a pencil beam takes a direction": f"# region: 75 105\n{CLEAN}",
    r"the table is empty": "# beam: pencil\n\n",
    r"it is a workbook": b"PK\x03\x04\x14\x00",
    r"it is a netCDF or HDF5 file": b"\x89HDF\r\n\x1a\n",
    r"it is binary": bytes(range(256)),
    r"cut short or damaged": CLEAN.encode("utf-16")[:-1],
    r"4097 elements are too many": "x,tau\n" + "0,1\n" * 4097,
    r"513 rows; the limit is 512": "element,x,tau,start\n" + "1,0,0,0\n" * 513,
    r"the limit is 300,000 lines": "1\n" * 300_001,
    r"the limit is 32 MB": b"1" * ((32 << 20) + 1),
    r"csv:1: too long": "1," * 100_000,
    r"aperture is 20000 wavelengths": "x,tau\n0,1\n20000,1",
}


@pytest.mark.parametrize("cause", REFUSED)
def test_a_refusal_names_the_cause(read, cause):
    with pytest.raises(InputError, match=cause):
        read(REFUSED[cause])


@pytest.mark.parametrize("name", ["absent.csv", "."])
def test_a_path_that_is_no_file(tmp_path, name):
    with pytest.raises(InputError, match="cannot read the design table"):
        read_table(tmp_path / name)


FLAT_TOP = Beam("flat_top", region=(75.5, 105), transition=8)
NOTES = "# beam: flat_top\n# region: 75.5 105\n# transition: 8\n# harmonics: 3\n"


@pytest.mark.parametrize(
    "notes",
    [
        NOTES,
        NOTES.replace("\n", ",,,,,\n"),
        NOTES.replace("75.5 105", "[75.5, 105]").replace("flat_top", "Flat top"),
        '# Beam = flat-top;;\n"# region: 75,5 to 105";;\n# transition: 8\u00b0\nharmonics;3\n',
    ],
)
def test_notes_survive_a_spreadsheet(read, notes):
    design = read(notes + CLEAN)
    assert (design.beam, design.harmonics) == (FLAT_TOP, 3)


def test_options_override_notes(read):
    changed = read(NOTES + CLEAN, transition=5, harmonics=7)
    assert (changed.beam, changed.harmonics) == (Beam("flat_top", None, (75.5, 105), 5), 7)
    assert read(NOTES + CLEAN, beam="Pencil").beam == Beam()
    shaped = read(f"# direction: 60\n{CLEAN}", beam="flat_top", region=(75.5, 105), transition=8)
    assert shaped.beam == FLAT_TOP
    assert read("# spacing: 0.5\n1\n1\n", spacing=0.25).position.tolist() == [0, 0.25]


def test_a_spacing_must_agree_with_the_positions(read):
    assert np.array_equal(read(CLEAN, spacing=0.7).position, DESIGN.position)
    with pytest.raises(InputError, match="spacing disagrees with the position column"):
        read(CLEAN, spacing=0.5)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ('{"design": {"on_time": [1,\n 1}}', "json:2: not valid JSON"),
        ('{"codes": [1, 2]}', "key `design`"),
        ('{"design": {"on_time": [1], "on_time": [1]}}', "duplicate key 'on_time'"),
        ('{"design": {"on_time": [1], "phases": [0]}}', "did you mean 'phase'"),
        ('{"design": {"on_time": [1, null], "spacing": 1}}', "on_time of element 2 must be a n"),
        ('{"design": {"on_time": [1, NaN], "spacing": 1}}', "must be a finite number"),
        ("[" * 100_000, "nested too deeply"),
    ],
    ids=lambda text: text[:30],
)
def test_json_refusals(read, content, cause):
    with pytest.raises(InputError, match=cause):
        read(content, "design.json")


def test_options_override_json(read):
    content = json.dumps({"levels": 4, "design": design_mapping(DESIGN.replace(beam=FLAT_TOP))})
    assert read(content, "design.json").beam == FLAT_TOP
    assert read(content, "design.json", beam="difference").beam == Beam("difference")
