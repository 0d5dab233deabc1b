"""The checks of one design, and of how it is to be measured."""

import warnings
from collections.abc import Iterable

from tmaa_pareto.advice import beamwidth, pointing, pulses, sidebands
from tmaa_pareto.advice.layout import BeamLayout
from tmaa_pareto.advice.study import advise_layouts
from tmaa_pareto.antenna.design import Design


class DesignWarning(UserWarning):
    """The design can be measured, but the figures may not mean what the user thinks."""


def advise_design(design: Design) -> list[str]:
    """The warnings that a study of this array would get, and those that only a design can."""
    model, advice = design.model, list(design.remarks)
    if design.elements < 2 or not model.spectrum(design).radiates.any():
        return advice
    for beam in model.beams:
        advice += pointing.squint_in_design(design, beam)
    advice += advise_layouts(BeamLayout.of_design(design, beam) for beam in model.beams)
    for beam in model.beams:
        advice += beamwidth.oblique_beam_in_design(model, design, beam)
    advice += sidebands.hidden_harmonics_in_design(design)
    return advice + pulses.short_pulses_in_design(design)


def issue(advice: Iterable[str]) -> None:
    """Warn the caller of the public function that calls this."""
    for warning in advice:
        warnings.warn(warning, DesignWarning, stacklevel=3)
