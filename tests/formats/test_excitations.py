import numpy as np
import pytest

from tests.pattern_files import linear_array
from tmaa_pareto.errors import InputError
from tmaa_pareto.formats.excitations import excitations_text

DRIVES = np.array([0.5j, -1, -0.0])


def lines(format, position=linear_array(3), **options):  # noqa: B008
    return excitations_text(format, DRIVES, position, **options).splitlines()


def test_csv():
    assert lines("csv") == [
        "element,position,magnitude,phase_deg,real,imaginary",
        "1,0,0.5,90,0,0.5",
        "2,0.5,1,180,-1,0",
        "3,1,0,0,0,0",
    ]
    planar = lines("csv", linear_array(3)[:, ::-1], ports=["a", "=b()", "c"])
    assert "position_y" in planar[0] and planar[2] == "2,0,0.5,1,180,-1,0,'=b()"


def test_hfss_takes_watts_for_modes_and_volts_for_terminals():
    assert lines("hfss")[:2] == ["Source,Magnitude,Phase", "1:1,0.25W,90deg"]
    assert lines("hfss", ports=["A[1,1]p_T1", "b", "c"])[1] == '"A[1,1]p_T1",0.5V,90deg'


def test_cst_is_in_metres():
    found = lines("cst", carrier=2_997_924_580.0)
    assert found[:2] == ["# unit: meters", "# design frequency: 2997924580 Hz"]
    assert found[4].split("\t") == ["2", "0.05", "0", "0", "1", "180", "0", "0", "0"]


def test_nec_never_gets_the_zero_that_it_reads_as_one_volt():
    cards = [card.split() for card in lines("nec", segment=6)]
    assert [card[:5] for card in cards] == [["EX", "0", tag, "6", "0"] for tag in "123"]
    volts = [complex(*map(float, card[5:])) for card in cards]
    assert volts == pytest.approx(DRIVES, abs=1e-11) and all(volts)


@pytest.mark.parametrize(
    ("format", "options", "cause"),
    [
        ("feko", {}, "Allowed: csv, hfss, cst, nec"),
        ("cst", {}, "array.carrier"),
        ("nec", {}, "--segment"),
        ("nec", {"segment": 0}, "whole number from 1"),
        ("csv", {"segment": 3}, "for NEC"),
        ("hfss", {"ports": ["a"]}, "as many ports"),
    ],
)
def test_refusals(format, options, cause):
    with pytest.raises(InputError, match=cause):
        lines(format, **options)
