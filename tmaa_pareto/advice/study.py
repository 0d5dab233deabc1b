"""The checks of a valid study, which `check` and `run` print."""

from collections.abc import Callable
from functools import partial

from tmaa_pareto.advice import (
    harmonic_beams,
    limits,
    objectives,
    pointing,
    pulses,
    shaped_beams,
    sidebands,
    spacing,
    tapers,
    zones,
)
from tmaa_pareto.advice.layout import BeamLayout
from tmaa_pareto.advice.wording import Advice, for_each_beam
from tmaa_pareto.antenna.beams import Beam
from tmaa_pareto.study import Study


def advise(study: Study) -> list[str]:
    def of_beams(check: Callable[[Study, Beam], Advice]) -> Advice:
        return for_each_beam(study.model, partial(check, study))

    return [
        *_pattern_file_warnings(study),
        *of_beams(pointing.weak_elements_in_study),
        *for_each_beam(study.model, lambda beam: advise_layout(BeamLayout.of_study(study, beam))),
        *of_beams(harmonic_beams.quantisation_lobes),
        *of_beams(harmonic_beams.weak_harmonic_in_study),
        *harmonic_beams.mirrors_in_study(study),
        *harmonic_beams.one_bit_carrier_beam(study),
        *spacing.unused_grid_cells(study),
        *tapers.taper_along_one_axis(study),
        *tapers.missed_levels(study),
        *of_beams(pointing.squint_in_study),
        *of_beams(objectives.unbounded_beam),
        *objectives.unbounded_sidebands(study),
        *objectives.too_many_objectives(study),
        *tapers.static_taper(study),
        *objectives.fixed_objectives(study),
        *limits.impossible_limits(study),
        *sidebands.hidden_harmonics_in_study(study),
        *sidebands.one_modulation_frequency(study),
        *pulses.short_pulses_in_study(study),
        *pulses.ramp_in_seconds(study),
        *objectives.ignored_keys(study),
        *limits.limits_below_error_floor(study),
        *objectives.small_budgets(study),
    ]


def advise_layout(layout: BeamLayout) -> Advice:
    """The checks that a design shares with a study."""
    yield from spacing.grating_lobes(layout)
    yield from spacing.close_elements(layout)
    yield from shaped_beams.unshapeable_feed(layout)
    yield from shaped_beams.narrow_transition(layout)
    yield from zones.zones_in_beam(layout)


def _pattern_file_warnings(study: Study) -> list[str]:
    """What the readers noticed in the pattern files, as sentences."""
    if study.patterns is None:
        return []
    return [text if text.endswith("?") else f"{text}." for text in study.patterns.warnings]
