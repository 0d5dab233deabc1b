"""Runs every rule on a study, so that one pass reports all its faults.

A rule is a generator of faults that ties several keys together. The schema has already checked
each value alone, and a rule that touches a refused value ends there without a further fault.
"""

from collections.abc import Callable
from functools import partial

from tmaa_pareto.study.faults import Fault, Faults
from tmaa_pareto.study.rules import array, beam, harmonics, objectives, switching
from tmaa_pareto.study.rules.design_space import design_space_faults
from tmaa_pareto.study.schema.quantities import GRAMMARS
from tmaa_pareto.study.schema.section import until_refused
from tmaa_pareto.study.schema.sections import HOMES, Document

_DESIGN_SPACE_SECTIONS = ("array", "switching", "beam", "beams")
# These rules apply to the notes of a design table too.
_MODEL_RULES = (
    beam.beam_faults,
    harmonics.wanted_harmonic_faults,
    switching.group_faults,
    array.element_faults,
    switching.leakage_phase_faults,
    switching.tolerance_faults,
    beam.zone_faults,
)
_RULES: tuple[Callable[[Document], Faults], ...] = (
    array.layout_faults,
    array.position_faults,
    array.angles_faults,
    *(partial(array.quantity_faults, key) for key in GRAMMARS),
    *(partial(switching.strategy_key_faults, key) for key in ("levels", "start", "frequency")),
    switching.levels_faults,
    switching.quantised_taper_faults,
    harmonics.state_faults,
    harmonics.npm_beam_faults,
    beam.difference_beam_faults,
    *_MODEL_RULES,
    objectives.objective_faults,
    objectives.constraint_faults,
    objectives.goal_faults,
    objectives.baseline_faults,
)


def all_faults(study: Document) -> list[Fault]:
    """Everything that is wrong with a freshly validated document."""
    faults = list(study.take_faults(HOMES))
    for rule in _RULES:
        faults += until_refused(rule(study))
    if not any(fault.key_path[0] in _DESIGN_SPACE_SECTIONS for fault in faults):
        faults += until_refused(design_space_faults(study))
    return [switching.with_carrier_hint(study, fault) for fault in faults]


def model_faults(study: Document, fastest: float) -> list[Fault]:
    """What is wrong with the model alone, for a document that stands for a table's notes.

    `fastest` is the highest multiple of the base rate at which the design is switched.
    """
    faults = list(study.take_faults(HOMES))
    for rule in (*_MODEL_RULES, partial(switching.ramp_faults, fastest=fastest)):
        faults += until_refused(rule(study))
    return faults
