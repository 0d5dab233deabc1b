"""Putting one chosen design on the hardware's lattice."""

import numpy as np

from tmaa_pareto.antenna.design import Design
from tmaa_pareto.antenna.measuring import evaluate
from tmaa_pareto.errors import InputError
from tmaa_pareto.fronts.goals import describe_shortfall, shortfalls
from tmaa_pareto.hardware.annealing import search_lattice
from tmaa_pareto.hardware.choice import Choice
from tmaa_pareto.hardware.excitation import radiating
from tmaa_pareto.hardware.lattice import Hardware, Lattice
from tmaa_pareto.hardware.result import Pattern
from tmaa_pareto.hardware.ticks import SLACK, on_lattice

_ELEMENTS_NAMED = 8


def quantise(choice: Choice, hardware: Hardware, rounding: bool) -> tuple[Pattern, list[str]]:
    """The pattern that realises a choice, and what the user should know about it."""
    _ = choice.before  # refuses a design that radiates nothing
    lattice = Lattice(choice, hardware)
    setting, method = lattice.rounded, "rounding"
    if _is_same(lattice.design, lattice.realised(setting), hardware.levels):
        method = "unchanged"
    elif not rounding:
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
    return pattern, [*_lost_requirements(pattern), *_left_bounds(pattern, lattice)]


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
    if pattern.method == "unchanged":
        return []
    elements = np.flatnonzero(lattice.bounds.left_by(pattern.design)) + 1
    if not len(elements):
        return []
    named = ", ".join(map(str, elements[:_ELEMENTS_NAMED]))
    named += f" and {len(elements) - _ELEMENTS_NAMED} more" * (len(elements) > _ELEMENTS_NAMED)
    cause = "plain rounding" if pattern.method == "rounding" else "the lattice"
    return [
        f"{cause} takes element{'s' * (len(elements) > 1)} {named} of {pattern.choice.title} "
        "outside the study's bounds"
    ]
