import pytest

from tmaa_pareto.antenna.beams import shape_name
from tmaa_pareto.antenna.metrics import find_metric, metric_name
from tmaa_pareto.errors import InputError
from tmaa_pareto.spelling import quoted


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        ("SLL", "sll"),
        ("SRL", "sbl"),
        ("SBL_max", "sbl"),
        ("SBL_2", "sbl2"),
        ("srl12", "sbl12"),
        ("Sideband power", "sideband_power"),
        ("side-lobe level", "sll"),
        ("BWFN", "fnbw"),
    ],
)
def test_metrics_in_the_papers_words(written, meant):
    assert metric_name(written) == meant


@pytest.mark.parametrize("written", ["zone0", "sbl01", "sll2", "", None, 3])
def test_what_is_no_metric(written):
    assert find_metric(written) is None


def test_a_suggestion_is_a_canonical_name():
    with pytest.raises(InputError, match=r"did you mean 'sll'\? Allowed: sll, sbl"):
        metric_name("Sidelobe levle")


def test_shapes():
    assert shape_name("Flat-top") == "flat_top"
    assert shape_name("csc\N{SUPERSCRIPT TWO}") == "cosecant_squared"


def test_a_quoted_value_is_short_and_cannot_steer_a_terminal():
    shown = quoted("\x1b[2J\n" + "x" * 1000)
    assert shown.isprintable() and len(shown) <= 60
