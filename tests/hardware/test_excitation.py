import numpy as np
import pytest

from tests.hardware.examples import TABLE_4, front_with, random_front, study_with
from tmaa_pareto.antenna.design import Design, evaluate
from tmaa_pareto.errors import InputError
from tmaa_pareto.hardware import export


@pytest.mark.parametrize("rounding", [False, True])
def test_after_is_what_the_codes_alone_give(rounding):
    options = {"attenuator_bits": 4, "attenuator_step": 1, "phase_bits": 4}
    result = export(TABLE_4, levels=8, rounding=rounding, **options)
    (pattern,) = result.patterns
    built = TABLE_4.replace(
        on_time=(np.array(result.codes) + 1) / 8 * result.enabled,
        amplitude=10 ** (-np.array(pattern.amplitude_codes) / 20),
        phase=np.array(pattern.phase_codes) * 22.5,
    )
    assert evaluate(built) == pytest.approx(result.after, abs=1e-6)
    assert result.loss > 0.1
    assert set(pattern.amplitude_codes) | set(pattern.phase_codes) <= set(range(16))


def test_search_uses_the_static_codes_too():
    design = TABLE_4.replace(on_time=np.ones(20))
    options = {"attenuator_bits": 4, "attenuator_step": 1, "phase_bits": 4}
    assert export(design, **options).loss < export(design, rounding=True, **options).loss - 1


def test_a_shifter_of_small_range_counts_from_the_lowest_phase():
    design = Design([1] * 4, phase=[170, -178, -151, 181], spacing=0.5)
    result = export(design, phase_bits=3, phase_step=6, rounding=True)
    assert result.patterns[0].phase_codes == [0, 2, 7, 2]
    assert result.design.phase.tolist() == [170, -178, -148, 182]


def test_an_amplitude_of_zero_becomes_a_disabled_element():
    design = Design([1] * 4, amplitude=[0.5, 0.25, 0, 0.5], spacing=0.5)
    result = export(design, attenuator_bits=3, attenuator_step=1, rounding=True)
    assert result.patterns[0].amplitude_codes == [0, 6, 7, 0]
    assert result.enabled == [1, 1, 0, 1]


def test_the_studys_amplitude_step_is_the_default():
    study = study_with(array={"amplitude": {"min": 0.3, "max": 1, "step": 0.1}})
    result = export(front_with(study, [1] * 10, amplitude=[0.3, 1] * 5), attenuator_bits=3)
    assert result.patterns[0].amplitude_codes == [7, 0] * 5


@pytest.mark.parametrize("direction", [90, 60])
def test_static_codes_keep_to_the_studys_bounds(direction):
    array = {"amplitude": {"min": 0.5, "max": 1}, "phase": {"min": -20, "max": 20}}
    front = random_front(study_with(array=array, beam={"direction": direction}), 1)
    design = export(front, attenuator_bits=5, attenuator_step=0.5, phase_bits=5).design
    steering = -360 * np.cos(np.radians(direction)) * design.position
    assert np.abs((design.phase - steering + 180) % 360 - 180).max() <= 20
    assert design.amplitude.min() >= 0.5 and design.amplitude.max() <= 1


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"attenuator_bits": 5, "amplitude_step": 0.025}, "33 codes.*5 bits hold 32. Use 6 bits"),
        ({"attenuator_bits": 4, "attenuator_step": 0.5}, "span 13.98 dB, which is 29 codes"),
        ({"phase_bits": 4, "phase_step": 11.25}, "phases span 247.5 degrees"),
        ({"attenuator_bits": 5}, "need an attenuator step"),
        ({"attenuator_step": 0.5}, "needs the attenuator bits"),
        ({"attenuator_bits": 5, "attenuator_step": 1, "amplitude_step": 1}, "not both"),
        ({"attenuator_bits": 5, "attenuator_step": -1}, "attenuator step must be"),
        ({"phase_step": 5}, "needs the phase bits"),
        ({"phase_bits": 0}, "phase bits must be"),
        ({"phase_bits": 4, "phase_step": float("nan")}, "not nan"),
    ],
)
def test_hardware_that_cannot_work_is_refused(options, message):
    with pytest.raises(InputError, match=message):
        export(TABLE_4, **options)
