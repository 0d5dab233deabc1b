"""The checks of one design, and of how it is to be measured."""

import warnings
from collections.abc import Iterable
from functools import partial

from tmaa_pareto.advice import beamwidth, harmonic_beams, pointing, pulses, sidebands
from tmaa_pareto.advice.layout import BeamLayout
from tmaa_pareto.advice.study import advise_layout
from tmaa_pareto.advice.wording import Advice, for_each_beam
from tmaa_pareto.antenna.beams import Beam
from tmaa_pareto.antenna.design import Design


class DesignWarning(UserWarning):
    """The design can be measured, but the figures may not mean what the user thinks."""


def advise_design(design: Design) -> list[str]:
    """The warnings that a study of this array would get, and those that only a design can."""
    model, advice = design.model, list(design.remarks)
    if design.elements < 2 or not model.spectrum(design).radiates.any():
        return advice
    advice += for_each_beam(model, partial(_advise_beam, design))
    advice += harmonic_beams.mirrors_in_design(design)
    advice += sidebands.hidden_harmonics_in_design(design)
    return advice + pulses.short_pulses_in_design(design)


def _advise_beam(design: Design, beam: Beam) -> Advice:
    yield from harmonic_beams.weak_harmonic_in_design(design, beam)
    yield from pointing.squint_in_design(design, beam)
    yield from advise_layout(BeamLayout.of_design(design, beam))
    yield from beamwidth.oblique_beam_in_design(design.model, design, beam)


def issue(advice: Iterable[str]) -> None:
    """Warn the caller of the public function that calls this."""
    for warning in advice:
        warnings.warn(warning, DesignWarning, stacklevel=3)
