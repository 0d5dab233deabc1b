import numpy as np
import pytest
from scipy.signal.windows import taylor

from tmaa_pareto.antenna.tapers import classical
from tmaa_pareto.units import FREQUENCY, LENGTH, TIME


@pytest.mark.parametrize(
    ("dimension", "text", "value"),
    [
        (FREQUENCY, "2.45GHz", 2_450_000_000),
        (FREQUENCY, " 2450 mhz ", 2_450_000_000),
        (FREQUENCY, "100M", 1e8),
        (FREQUENCY, "1e6", 1e6),
        (FREQUENCY, "1_000_000", 1e6),
        (TIME, "10ns", 1e-8),
        (TIME, "0.3 \u00b5s", 3e-7),
        (TIME, "2ms", 0.002),
        (LENGTH, "2 inches", 0.0508),
        (LENGTH, "\u221242.8 millimetres", -0.0428),
        *((FREQUENCY, text, None) for text in ("", "GHz", "3 mm", "1,5GHz", "nan", "1 2 Hz")),
    ],
)
def test_numbers_with_units(dimension, text, value):
    assert dimension.parse(text) == value


@pytest.mark.parametrize(
    ("hertz", "text"), [(3.5e9, "3.5 GHz"), (9e8, "900 MHz"), (1e10, "10 GHz"), (1e10 / 3, None)]
)
def test_a_frequency_is_written_so_that_it_reads_back(hertz, text):
    assert FREQUENCY.parse(FREQUENCY.text(hertz)) == hertz
    assert text in (FREQUENCY.text(hertz), None)


@pytest.mark.parametrize(("count", "nbar"), [(2, 1), (8, 3), (51, 4), (200, 100)])
def test_the_taylor_taper_is_scipys(count, nbar):
    window = taylor(count, nbar=nbar, sll=35, norm=False)
    np.testing.assert_allclose(
        classical.taylor(count, -35, nbar), window / window.max(), atol=1e-12
    )
