"""A design at another modulation frequency than its study's."""

from dataclasses import replace

from tmaa_pareto.antenna.design import Design
from tmaa_pareto.errors import InputError
from tmaa_pareto.hardware.chosen_design import ChosenDesign
from tmaa_pareto.hardware.timing import FREQUENCY_TOLERANCE, engineering
from tmaa_pareto.study.schema.imperfections import duration


def at_frequency(chosen: ChosenDesign, hertz: float) -> ChosenDesign:
    """A switch's ramp keeps its time, where that is known, and so changes its share."""
    model = chosen.design.model
    if model.modulation_frequency is None or model.modulation_frequency == hertz:
        return chosen
    seconds = model.switch.rise_time / model.modulation_frequency
    fraction, cautions = float(f"{seconds * hertz:.15g}"), chosen.cautions
    if fraction * chosen.design.frequency.max() >= 1:
        raise InputError(
            f"at a modulation frequency of {engineering(hertz, 'Hz')}, the switch's ramp of "
            f"{duration(seconds)} lasts a whole period or more"
        )
    if fraction and abs(hertz / model.modulation_frequency - 1) > FREQUENCY_TOLERANCE:
        cautions += (
            f"at {engineering(hertz, 'Hz')}, the ramp of {duration(seconds)} is {fraction:.4g} of "
            f"the period, not the {model.switch.rise_time:.4g} that it is at "
            f"{engineering(model.modulation_frequency, 'Hz')}. The figures before and after both "
            "count this",
        )
    switch = replace(model.switch, rise_time=fraction)
    design = Design.of(chosen.design, replace(model, switch=switch, modulation_frequency=hertz))
    return replace(chosen, design=design, cautions=cautions)
