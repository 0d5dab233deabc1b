"""Putting one chosen design on the hardware's steps."""

import numpy as np

from tmaa_pareto.antenna.design import Design, evaluate
from tmaa_pareto.antenna.provenance import Provenance
from tmaa_pareto.errors import InputError
from tmaa_pareto.hardware.annealing import search_settings
from tmaa_pareto.hardware.chosen_design import ChosenDesign
from tmaa_pareto.hardware.excitation import radiating
from tmaa_pareto.hardware.loss import objective_losses
from tmaa_pareto.hardware.result import QuantisedDesign
from tmaa_pareto.hardware.setting_space import Hardware, SettingSpace
from tmaa_pareto.hardware.ticks import SLACK, on_ticks
from tmaa_pareto.spelling import plural
from tmaa_pareto.study.shortfalls import describe_shortfall, shortfalls

_ELEMENTS_NAMED = 8  # A warning names at most this many elements.
_WORTH_SAYING_DB = 0.1  # A smaller gain is not worth a warning.


def quantise(
    chosen: ChosenDesign, hardware: Hardware, rounding: bool
) -> tuple[QuantisedDesign, list[str]]:
    """What the hardware makes of a chosen design, and what the user should know about it."""
    _ = chosen.before  # This refuses a design that radiates nothing.
    space = SettingSpace(chosen, hardware)
    unbounded = space.realised(space.rounded)
    if _is_same(space.design, unbounded, hardware.levels):
        setting, method = space.rounded, "unchanged"
    elif rounding:
        setting, method = space.rounded_in_bounds, "rounding"
    else:
        setting, method = search_settings(chosen, space), "search"
    design = space.realised(setting).with_provenance(Provenance(chosen.measuring_study))
    if not radiating(design).any():
        raise InputError(
            f"with {hardware.levels} levels every on-time of {chosen.title} rounds to 0, "
            "so nothing would radiate. Use more levels"
        )
    shifter = hardware.phase_shifter
    quantised = QuantisedDesign(
        chosen,
        design,
        evaluate(design),
        method,
        space.played(setting.ticks),
        np.asarray(setting.amplitude).tolist() if hardware.attenuator else None,
        shifter.codes(np.asarray(setting.phase)).tolist() if shifter else None,
    )
    if method == "unchanged":
        return quantised, _lost_requirements(quantised)
    about_bounds = _left_bounds(quantised, space) or _costly_bounds(quantised, space, unbounded)
    about_bounds += _lapsed_bounds(chosen)
    unequal = _unequal_slots(chosen, hardware.levels)
    return quantised, [*unequal, *_lost_requirements(quantised), *about_bounds]


def _is_same(wanted: Design, rounded: Design, levels: int) -> bool:
    return (
        on_ticks(wanted, levels)
        and np.allclose(rounded.amplitude, wanted.amplitude, rtol=10 * SLACK, atol=0)
        and np.allclose(rounded.phase, wanted.phase, rtol=0, atol=10 * SLACK)
    )


def _unequal_slots(chosen: ChosenDesign, levels: int) -> list[str]:
    slots = chosen.slots
    if not (spare := levels % slots):
        return []
    nearby = " or ".join(str(each) for each in (levels - spare, levels - spare + slots) if each)
    return [
        f"{levels} levels cannot be shared equally among the {slots} steps of the waveforms, so "
        f"harmonics that equal steps cancel come back. Use a multiple of {slots}, such as {nearby}"
    ]


def _lost_requirements(quantised: QuantisedDesign) -> list[str]:
    title, warnings = quantised.chosen.title, []
    for requirement in quantised.chosen.requirements:
        if missed := shortfalls(quantised.after, requirement.limits):
            misses = ", ".join(describe_shortfall(*each) for each in missed.items())
            warnings.append(f"{title} loses {requirement.title}: it misses {misses}")
    return warnings


def _lapsed_bounds(chosen: ChosenDesign) -> list[str]:
    if (own := chosen.design.provenance.study) is None or chosen.study is not None:
        return []
    return [
        f"the design is not one that its study, {own.name!r}, allows, so it is quantised as "
        "written, without that study's bounds and symmetry"
    ]


def _left_bounds(quantised: QuantisedDesign, space: SettingSpace) -> list[str]:
    if not (outside := space.bounds.left_by(quantised.design)).any():
        return []
    return [
        f"the lattice has no value within the study's bounds for {_named(outside)} of "
        f"{quantised.chosen.title}, so one beside them is used"
    ]


def _costly_bounds(quantised: QuantisedDesign, space: SettingSpace, unbounded: Design) -> list[str]:
    """Say so where rounding past a bound, such as a short pulse to none, would do better."""
    outside, chosen = space.bounds.left_by(unbounded), quantised.chosen
    if not outside.any() or not radiating(unbounded).any():
        return []
    loss = max(objective_losses(chosen.objectives, chosen.before, evaluate(unbounded)).values())
    if loss > quantised.loss - _WORTH_SAYING_DB:
        return []
    return [
        f"the study's bounds keep {_named(outside)} of {chosen.title} from the nearest level; "
        f"without them, rounding loses {loss:.2f} dB in place of {quantised.loss:.2f}. Use more "
        "levels, or export the table from `pick -o` with its study_definition note deleted"
    ]


def _named(which: np.ndarray) -> str:
    elements = np.flatnonzero(which) + 1
    named = ", ".join(map(str, elements[:_ELEMENTS_NAMED]))
    if len(elements) > _ELEMENTS_NAMED:
        named += f" and {len(elements) - _ELEMENTS_NAMED} more"
    return f"{plural('element', len(elements))} {named}"
