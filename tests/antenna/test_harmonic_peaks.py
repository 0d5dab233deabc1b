import numpy as np
import pytest

from tests.random_designs import random_design, random_planar_design, random_real_design, staircase
from tmaa_pareto.antenna.beams import Beam
from tmaa_pareto.antenna.design import Design, evaluate
from tmaa_pareto.antenna.harmonic_peaks import harmonic_peaks
from tmaa_pareto.antenna.waveforms.coding import pulses_of


def peaks_of(design):
    return {peak.harmonic: peak for peak in harmonic_peaks(design.model, design)}


def test_a_staircase_has_the_spectrum_of_the_closed_form():
    peaks = peaks_of(staircase(np.ones(8), 4, harmonics=7))
    assert list(peaks) == list(range(-7, 8))
    for harmonic, peak in peaks.items():
        if harmonic % 4 == 1:
            assert peak.level == pytest.approx(-20 * np.log10(abs(harmonic)), abs=1e-6)
            assert peak.power == pytest.approx(100 * np.sinc(harmonic / 4) ** 2)
        else:
            assert (peak.level, peak.uv, peak.power) == (-120, None, pytest.approx(0, abs=1e-9))


def test_the_identity_code_points_each_harmonic_its_own_way():
    pulses = pulses_of(np.eye(8))._asdict()
    peaks = peaks_of(Design(**pulses, states=2, spacing=0.5, beam=Beam(harmonic=1), harmonics=3))
    assert [peak.uv[0] for peak in peaks.values()] == pytest.approx(np.arange(-3, 4) / 4, abs=1e-5)
    assert peaks[1].level == pytest.approx(0, abs=1e-9)


@pytest.mark.parametrize("make", [random_design, random_real_design, random_planar_design])
@pytest.mark.parametrize("seed", range(12))
def test_the_spectrum_agrees_with_the_metrics(make, seed):
    design = make(seed)
    peaks, metrics = peaks_of(design), evaluate(design)
    for order in range(1, design.harmonics + 1):
        level = max(peaks[order].level, peaks[-order].level)
        assert level == pytest.approx(metrics[f"sbl{order}"], abs=0.02)
    assert peaks[0].power == pytest.approx(100 - metrics["sideband_power"])
    assert sum(peak.power for peak in peaks.values()) <= 100 + 1e-6


def test_the_shares_of_enough_harmonics_add_up_to_all_the_power():
    design = Design([0.3, 0.5, 0.8], start=[0, 0.2, 0.7], spacing=0.3, harmonics=300)
    assert sum(peak.power for peak in peaks_of(design).values()) == pytest.approx(100, abs=0.1)
