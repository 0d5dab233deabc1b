"""From what a study says to what it means: its defaults, and the designs that it allows."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from tmaa_pareto.antenna.beams import SHAPED, Beam
from tmaa_pareto.antenna.groups import Groups
from tmaa_pareto.antenna.limits import MAX_HARMONICS
from tmaa_pareto.antenna.model import DEFAULT_HARMONICS, Model
from tmaa_pareto.errors import InputError
from tmaa_pareto.study.faults import Fault, KeyPath, StudyError
from tmaa_pareto.study.frozen import freeze_arrays
from tmaa_pareto.study.rules import layout
from tmaa_pareto.study.rules.groups import resolved_groups
from tmaa_pareto.study.schema.entries import Entries
from tmaa_pareto.study.schema.quantities import GRAMMARS, Chebyshev, Range, Taper, Written
from tmaa_pareto.study.schema.section import AlreadyRefused
from tmaa_pareto.study.schema.sections import BeamSection, Document, SwitchingSection
from tmaa_pareto.switching.space import ArrayLayout, DesignSpace
from tmaa_pareto.switching.steering import Steering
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
    is_mirrored = is_symmetric(study) and (key != "start" or _steering(study).mirrors_timing)
    return Entries(count, is_mirrored, layout.planar_coordinates(study.array), switched)


def groups(study: Document) -> Groups:
    return resolved_groups(study.array, study.switching.groups)


def written_beams(study: Document) -> dict[KeyPath, BeamSection]:
    """Each beam, by where it is written."""
    listed: dict[KeyPath, BeamSection] = {("beams", i): each for i, each in enumerate(study.beams)}
    return listed or {("beam",): study.beam or BeamSection()}


def harmonic_of(study: Document, beam: BeamSection) -> int:
    if beam.harmonic is not None:
        return beam.harmonic
    return 1 if _strategy(study) == "staircase" else 0


def _strategy(study: Document) -> str | None:
    """The strategy, or None if it has been refused, so that the beams can still be checked."""
    try:
        return study.switching.strategy
    except AlreadyRefused:
        return None


def beams(study: Document) -> tuple[Beam, ...]:
    return tuple(
        beam.resolved(study.angles, study.array.is_planar, harmonic_of(study, beam))
        for beam in written_beams(study).values()
    )


def _steering(study: Document) -> Steering:
    """What steers each beam. That needs no directions, which may have faults of their own."""
    outlines = [
        Beam("pencil" if beam.shape in SHAPED else beam.shape, harmonic=harmonic_of(study, beam))
        for beam in written_beams(study).values()
    ]
    strategy = _strategy(study) or "vas"
    states = len(study.switching.switch.states) if STRATEGIES[strategy].is_coded else 0
    return Steering(outlines, Switching(strategy, states=states), elements=1)


def has_mirrored_difference(study: Document) -> bool:
    """Whether the study itself forms a difference beam, by reversing one half of the array."""
    return _steering(study).forms_difference


def is_symmetric(study: Document) -> bool:
    given = study.array.symmetric
    return has_mirrored_difference(study) if given is None else given


def has_free_phases(study: Document) -> bool:
    phase = study.array.phase
    return isinstance(phase, Range) and phase.max > phase.min


def has_stepped_timing(study: Document) -> bool:
    start = study.switching.start
    has_steps = isinstance(start, Range) and bool(start.step) and start.max > start.min
    return has_steps or STRATEGIES[study.switching.strategy].lowest_level is not None


def default_harmonics(switching: SwitchingSection, beams: Sequence[Beam]) -> int:
    """Repeated pulses and staircases move sidebands to high harmonics, so `sbl` covers more."""
    orders = [DEFAULT_HARMONICS, *(2 * abs(beam.harmonic) + 1 for beam in beams)]
    if switching.strategy == "staircase":
        orders.append(4 * len(switching.switch.states) + 1)
    elif STRATEGIES[switching.strategy].repeats_pulses and switching.levels:
        orders.append(2 * switching.levels)
    return min(max(orders), MAX_HARMONICS)


def model(study: Document) -> Model:
    wanted = beams(study)
    return Model(
        wanted[0],
        study.harmonics or default_harmonics(study.switching, wanted),
        study.angles,
        study.array.carrier,
        study.switching.switch,
        study.switching.modulation_frequency,
        study.tolerances.resolved() if study.tolerances else None,
        tuple(zone.resolved(study.angles) for zone in study.zones),
        is_planar=study.array.is_planar,
        groups=groups(study),
        other_beams=wanted[1:],
        ignored_harmonics=study.ignore_harmonics,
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
    states, wanted = study.switching.states, beams(study)
    if states and STRATEGIES[study.switching.strategy].sets_states:
        given.setdefault("on_time", Quantity.fixed(1.0, array.elements))
    switching = Switching(
        study.switching.strategy,
        on_time=given.get("on_time"),
        levels=study.switching.levels,
        start=given.get("start"),
        frequency=given.get("frequency"),
        groups=groups(study),
        states=len(study.switching.switch.states),
        is_falling=isinstance(states, int) and [beam.harmonic for beam in wanted] == [-1],
    )
    try:
        space = DesignSpace(array, switching, wanted)
    except InputError as error:  # A strategy refuses only on-times off its lattice.
        raise StudyError([Fault(("switching", "on_time"), str(error))]) from None
    for record in (space.array, space.switching, space.variables):
        freeze_arrays(record)
    return space


def widest_coordinates(study: Document) -> np.ndarray:
    """The elements' (N, 2) positions, with every free gap at its largest."""
    array = design_space(study, skip_slow_tapers=True).array
    return array.coordinates(array.spacing.highest)
