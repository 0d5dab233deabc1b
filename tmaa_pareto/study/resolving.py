"""From what a study says to what it means: its defaults, and the designs that it allows."""

import numpy as np

from tmaa_pareto.antenna.model import DEFAULT_HARMONICS, Model
from tmaa_pareto.errors import InputError
from tmaa_pareto.study.faults import Fault, StudyError
from tmaa_pareto.study.frozen import freeze_arrays
from tmaa_pareto.study.quantities import GRAMMARS, Chebyshev, Range, Written
from tmaa_pareto.study.sections import Document, SwitchingSection
from tmaa_pareto.switching.space import ArrayLayout, DesignSpace
from tmaa_pareto.switching.strategies import STRATEGIES, Switching
from tmaa_pareto.switching.variables import Quantity

SECTION_OF = {
    **dict.fromkeys(("spacing", "amplitude", "phase"), "array"),
    **dict.fromkeys(("on_time", "start", "frequency"), "switching"),
}


def written_quantity(study: Document, key: str) -> Written | None:
    return getattr(getattr(study, SECTION_OF[key]), key)


def element_count(study: Document) -> int:
    """0 if the study does not say."""
    return study.array.elements or len(study.array.positions or ())


def is_symmetric(study: Document) -> bool:
    given = study.array.symmetric
    return study.beam.shape == "difference" if given is None else given


def has_free_phases(study: Document) -> bool:
    phase = study.array.phase
    return isinstance(phase, Range) and phase.max > phase.min


def default_harmonics(switching: SwitchingSection) -> int:
    """Repeated pulses can move sidebands up to high harmonics, so `sbl` then covers more."""
    repeats = STRATEGIES[switching.strategy].repeats_pulses
    return max(DEFAULT_HARMONICS, 2 * (switching.levels or 0) * repeats)


def model(study: Document) -> Model:
    beam = study.beam.resolved(study.angles)
    harmonics = study.harmonics or default_harmonics(study.switching)
    return Model(
        beam,
        harmonics,
        study.angles,
        study.array.carrier,
        study.switching.switch,
        study.switching.modulation_frequency,
        study.tolerances.resolved() if study.tolerances else None,
        tuple(zone.resolved(study.angles) for zone in study.zones),
    )


def goal_names(study: Document) -> list[str]:
    return [goal.name or f"goal-{number}" for number, goal in enumerate(study.goals, start=1)]


def baseline_names(study: Document) -> list[str]:
    return [baseline.name or baseline.algorithm for baseline in study.baselines]


def design_space(study: Document, *, flatten_chebyshev: bool = False) -> DesignSpace:
    """The designs of a study whose keys have no faults."""
    elements, symmetric = element_count(study), is_symmetric(study)
    given: dict[str, Quantity] = {}
    for key, grammar in GRAMMARS.items():
        if (written := written_quantity(study, key)) is not None:
            written = 1.0 if flatten_chebyshev and isinstance(written, Chebyshev) else written
            try:
                given[key] = grammar.resolve(written, elements, symmetric)
            except InputError as error:
                raise StudyError([Fault((SECTION_OF[key], key), str(error))]) from None
    origin = 0.0
    if positions := study.array.positions:
        origin = positions[0]
        gaps = tuple(np.diff(positions))
        given["spacing"] = GRAMMARS["spacing"].resolve(gaps, elements, symmetric)
    array = ArrayLayout(given["spacing"], given["amplitude"], given["phase"], symmetric, origin)
    switching = Switching(
        study.switching.strategy,
        on_time=given.get("on_time"),
        levels=study.switching.levels,
        start=given.get("start"),
        frequency=given.get("frequency"),
    )
    try:
        space = DesignSpace(array, switching, study.beam.resolved(study.angles))
    except InputError as error:  # a strategy refuses only on-times off its lattice
        raise StudyError([Fault(("switching", "on_time"), str(error))]) from None
    for record in (space.array, space.switching, space.variables):
        freeze_arrays(record)
    return space


def widest_places(study: Document) -> np.ndarray:
    """The elements' (N, 2) positions, with every free gap at its largest."""
    array = design_space(study, flatten_chebyshev=True).array
    return array.places(array.spacing.top)


def feed_range(space: DesignSpace, shape: str) -> np.ndarray:
    """The least and the most that each element can add to the carrier, (2, elements)."""
    switching, amplitude, count = space.switching, space.array.amplitude, space.array.elements
    on_time = switching.on_time or Quantity.between(0, 1, count)
    feed = np.array([amplitude.low * on_time.low, amplitude.top * on_time.top])
    if switching.kind.lowest_level == 0:  # less than one slot is none
        feed[:, on_time.top * (switching.levels or 1) < 0.999] = 0
    if shape == "difference" and count % 2:
        feed[:, count // 2] = 0
    return feed
