"""Putting one chosen design on the hardware's lattice."""

import numpy as np

from tmaa_pareto.analysis.goals import describe_shortfall, shortfalls
from tmaa_pareto.antenna.design import Design, evaluate
from tmaa_pareto.errors import InputError
from tmaa_pareto.hardware.annealing import search_lattice
from tmaa_pareto.hardware.choice import Choice
from tmaa_pareto.hardware.excitation import radiating
from tmaa_pareto.hardware.lattice import Hardware, Lattice
from tmaa_pareto.hardware.loss import objective_losses
from tmaa_pareto.hardware.result import Pattern
from tmaa_pareto.hardware.ticks import SLACK, on_lattice

_ELEMENTS_NAMED = 8
_WORTH_SAYING_DB = 0.1


def quantise(choice: Choice, hardware: Hardware, rounding: bool) -> tuple[Pattern, list[str]]:
    """The pattern that realises a choice, and what the user should know about it."""
    _ = choice.before  # refuses a design that radiates nothing
    lattice = Lattice(choice, hardware)
    unbounded = lattice.realised(lattice.rounded)
    if _is_same(lattice.design, unbounded, hardware.levels):
        setting, method = lattice.rounded, "unchanged"
    elif rounding:
        setting, method = lattice.rounded_in_bounds, "rounding"
    else:
        setting, method = search_lattice(choice, lattice), "search"
    design = lattice.realised(setting)
    if not radiating(design).any():
        raise InputError(
            f"with {hardware.levels} levels every on-time of {choice.title} rounds to 0, "
            "so nothing would radiate. Use more levels"
        )
    shifter = hardware.phase_shifter
    pattern = Pattern(
        choice,
        design,
        evaluate(design),
        method,
        lattice.wrapped(setting.ticks),
        np.asarray(setting.amplitude).tolist() if hardware.attenuator else None,
        shifter.codes(np.asarray(setting.phase)).tolist() if shifter else None,
    )
    if method == "unchanged":
        return pattern, _lost_requirements(pattern)
    about_bounds = _left_bounds(pattern, lattice) or _costly_bounds(pattern, lattice, unbounded)
    return pattern, [*_lost_requirements(pattern), *about_bounds]


def _is_same(chosen: Design, rounded: Design, levels: int) -> bool:
    return (
        on_lattice(chosen, levels)
        and np.allclose(rounded.amplitude, chosen.amplitude, rtol=10 * SLACK, atol=0)
        and np.allclose(rounded.phase, chosen.phase, rtol=0, atol=10 * SLACK)
    )


def _lost_requirements(pattern: Pattern) -> list[str]:
    warnings = []
    for requirement in pattern.choice.requirements:
        if missed := shortfalls(pattern.after, requirement.limits):
            misses = ", ".join(describe_shortfall(*each) for each in missed.items())
            warnings.append(f"{pattern.choice.title} loses {requirement.title}: it misses {misses}")
    return warnings


def _left_bounds(pattern: Pattern, lattice: Lattice) -> list[str]:
    if not (outside := lattice.bounds.left_by(pattern.design)).any():
        return []
    return [
        f"the lattice has no value within the study's bounds for {_named(outside)} of "
        f"{pattern.choice.title}, so one beside them is used"
    ]


def _costly_bounds(pattern: Pattern, lattice: Lattice, unbounded: Design) -> list[str]:
    """Say so where rounding past a bound, such as a short pulse to none, would do better."""
    outside, choice = lattice.bounds.left_by(unbounded), pattern.choice
    if not outside.any() or not radiating(unbounded).any():
        return []
    loss = max(objective_losses(choice.objectives, choice.before, evaluate(unbounded)).values())
    if loss > pattern.loss - _WORTH_SAYING_DB:
        return []
    return [
        f"the study's bounds keep {_named(outside)} of {choice.title} from the nearest level; "
        f"without them, rounding loses {loss:.2f} dB in place of {pattern.loss:.2f}. Use more "
        "levels, or export the design table from `pick -o`, which has no bounds"
    ]


def _named(which: np.ndarray) -> str:
    elements = np.flatnonzero(which) + 1
    named = ", ".join(map(str, elements[:_ELEMENTS_NAMED]))
    named += f" and {len(elements) - _ELEMENTS_NAMED} more" * (len(elements) > _ELEMENTS_NAMED)
    return f"element{'s' * (len(elements) > 1)} {named}"
