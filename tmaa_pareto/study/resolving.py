"""From what a study says to what it means: its defaults, and the designs that it allows."""

from typing import TYPE_CHECKING

import numpy as np

from tmaa_pareto.antenna.beams import Beam
from tmaa_pareto.antenna.groups import Groups
from tmaa_pareto.antenna.model import DEFAULT_HARMONICS, Model
from tmaa_pareto.errors import InputError
from tmaa_pareto.study.faults import Fault, StudyError
from tmaa_pareto.study.frozen import freeze_arrays
from tmaa_pareto.study.rules import layout
from tmaa_pareto.study.rules.groups import resolved_groups
from tmaa_pareto.study.schema.entries import Entries
from tmaa_pareto.study.schema.quantities import GRAMMARS, Chebyshev, Range, Taper, Written
from tmaa_pareto.study.schema.sections import Document, SwitchingSection
from tmaa_pareto.switching.space import ArrayLayout, DesignSpace
from tmaa_pareto.switching.strategies import STRATEGIES, Switching
from tmaa_pareto.switching.variables import Quantity

if TYPE_CHECKING:
    from tmaa_pareto.antenna.elements.element import Element

SECTION_OF = {
    **dict.fromkeys(("spacing", "amplitude", "phase"), "array"),
    **dict.fromkeys(("on_time", "start", "frequency"), "switching"),
}


def written_quantity(study: Document, key: str) -> Written | None:
    return getattr(getattr(study, SECTION_OF[key]), key)


def element_count(study: Document) -> int:
    """The number of elements, or 0 if the study does not say."""
    return layout.element_count(study.array)


def entries(study: Document, key: str) -> Entries:
    """What the quantity `key` has a value for."""
    count = element_count(study) - (1 if GRAMMARS[key].per_gap else 0)
    switched = groups(study) if SECTION_OF[key] == "switching" else ()
    return Entries(count, is_symmetric(study), layout.planar_coordinates(study.array), switched)


def groups(study: Document) -> Groups:
    return resolved_groups(study.array, study.switching.groups)


def beam(study: Document) -> Beam:
    return study.beam.resolved(study.angles, study.array.is_planar)


def is_symmetric(study: Document) -> bool:
    given = study.array.symmetric
    return study.beam.shape == "difference" if given is None else given


def has_free_phases(study: Document) -> bool:
    phase = study.array.phase
    return isinstance(phase, Range) and phase.max > phase.min


def default_harmonics(switching: SwitchingSection) -> int:
    """Repeated pulses can move sidebands up to high harmonics, so `sbl` then covers more."""
    if STRATEGIES[switching.strategy].repeats_pulses and switching.levels:
        return max(DEFAULT_HARMONICS, 2 * switching.levels)
    return DEFAULT_HARMONICS


def model(study: Document) -> Model:
    harmonics = study.harmonics or default_harmonics(study.switching)
    return Model(
        beam(study),
        harmonics,
        study.angles,
        study.array.carrier,
        study.switching.switch,
        study.switching.modulation_frequency,
        study.tolerances.resolved() if study.tolerances else None,
        tuple(zone.resolved(study.angles) for zone in study.zones),
        is_planar=study.array.is_planar,
        groups=groups(study),
    )


def cosine(study: Document) -> "Element | None":
    if study.element is None or study.element.cosine is None:
        return None
    from tmaa_pareto.antenna.elements.element import Cosine  # SciPy is slow to load.

    return Cosine(study.element.cosine)


def goal_names(study: Document) -> list[str]:
    return [goal.name or f"goal-{number}" for number, goal in enumerate(study.goals, start=1)]


def baseline_names(study: Document) -> list[str]:
    return [baseline.name or baseline.algorithm for baseline in study.baselines]


def design_space(study: Document, *, skip_slow_tapers: bool = False) -> DesignSpace:
    """The designs of a study whose keys have no faults.

    `skip_slow_tapers` puts uniform values in place of the tapers that need SciPy.
    """
    planar_coordinates = layout.planar_coordinates(study.array)
    slow = Taper if study.array.is_planar else Chebyshev
    given: dict[str, Quantity] = {}
    for key, grammar in GRAMMARS.items():
        if (written := written_quantity(study, key)) is not None:
            written = 1.0 if skip_slow_tapers and isinstance(written, slow) else written
            try:
                given[key] = grammar.resolve(written, entries(study, key))
            except InputError as error:
                raise StudyError([Fault((SECTION_OF[key], key), str(error))]) from None
    origin = 0.0
    if study.array.is_planar:
        given["spacing"] = Quantity.fixed(0, 0)
    elif study.array.positions:
        positions = np.array(study.array.positions)
        origin = float(positions[0])
        gaps = tuple(np.diff(positions))
        given["spacing"] = GRAMMARS["spacing"].resolve(gaps, entries(study, "spacing"))
    static = given["spacing"], given["amplitude"], given["phase"]
    array = ArrayLayout(*static, is_symmetric(study), origin, planar_coordinates)
    switching = Switching(
        study.switching.strategy,
        on_time=given.get("on_time"),
        levels=study.switching.levels,
        start=given.get("start"),
        frequency=given.get("frequency"),
        groups=groups(study),
    )
    try:
        space = DesignSpace(array, switching, [beam(study)])
    except InputError as error:  # A strategy refuses only on-times off its lattice.
        raise StudyError([Fault(("switching", "on_time"), str(error))]) from None
    for record in (space.array, space.switching, space.variables):
        freeze_arrays(record)
    return space


def widest_coordinates(study: Document) -> np.ndarray:
    """The elements' (N, 2) positions, with every free gap at its largest."""
    array = design_space(study, skip_slow_tapers=True).array
    return array.coordinates(array.spacing.highest)


def feed_range(space: DesignSpace, shape: str) -> np.ndarray:
    """The least and the most of amplitude times on-time for each element, (2, elements)."""
    switching, amplitude = space.switching, space.array.amplitude
    count = space.array.elements
    on_time = switching.on_time or Quantity.between(0, 1, count)
    feed = np.array([amplitude.low * on_time.low, amplitude.highest * on_time.highest])
    if switching.kind.lowest_level == 0:  # An on-time of less than one slot is 0.
        feed[:, on_time.highest * (switching.levels or 1) < 0.999] = 0
    if shape == "difference" and count % 2:
        feed[:, count // 2] = 0
    return feed
