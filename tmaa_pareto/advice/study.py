"""The checks of a valid study, which `check` and `run` print."""

from collections.abc import Callable, Iterable

from tmaa_pareto.advice import (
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
from tmaa_pareto.advice.wording import Advice
from tmaa_pareto.antenna.beams import Beam
from tmaa_pareto.study import Study


def advise(study: Study) -> list[str]:
    def for_each_beam(check: Callable[[Study, Beam], Advice]) -> list[str]:
        return [warning for beam in study.model.beams for warning in check(study, beam)]

    return [
        *_pattern_file_warnings(study),
        *for_each_beam(pointing.weak_elements_in_study),
        *advise_layouts(BeamLayout.of_study(study, beam) for beam in study.model.beams),
        *spacing.unused_grid_cells(study),
        *tapers.taper_along_one_axis(study),
        *tapers.missed_levels(study),
        *for_each_beam(pointing.squint_in_study),
        *objectives.unbounded_metrics(study),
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


def advise_layouts(layouts: Iterable[BeamLayout]) -> list[str]:
    """The checks that a design shares with a study. What holds for every beam is said once."""
    checks = (
        spacing.grating_lobes,
        spacing.close_elements,
        shaped_beams.unshapeable_feed,
        shaped_beams.narrow_transition,
        zones.zones_in_beam,
    )
    found = (warning for layout in layouts for check in checks for warning in check(layout))
    return list(dict.fromkeys(found))


def _pattern_file_warnings(study: Study) -> list[str]:
    """What the readers noticed in the pattern files, as sentences."""
    if study.patterns is None:
        return []
    return [text if text.endswith("?") else f"{text}." for text in study.patterns.warnings]
