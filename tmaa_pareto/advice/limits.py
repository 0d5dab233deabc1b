"""Constraints and goals that no design can meet, or that one design misses."""

import math
from collections.abc import Mapping

import numpy as np

from tmaa_pareto.advice.wording import Advice
from tmaa_pareto.antenna.metrics import metric
from tmaa_pareto.study import Study
from tmaa_pareto.study.shortfalls import describe_shortfall, shortfalls
from tmaa_pareto.study.usable import flaws

# The floor that errors set is a rough estimate, so only a limit this far below it is reported.
_FLOOR_MARGIN_DB = 3.0


def impossible_limits(study: Study) -> Advice:
    stated = {"the constraint": study.constraints}
    stated |= {f"goal {goal.name!r} with": goal.limits for goal in study.goals}
    for title, limits in stated.items():
        for name, limit in limits.items():
            definition = metric(name)
            best = definition.extremes[0]
            if definition.sign * (limit - best) < 0:
                yield (
                    f"{title} {name}: {limit:g} cannot be met: {name} is never "
                    f"{'above' if definition.maximised else 'below'} {best:g}."
                )


def limits_below_error_floor(study: Study) -> Advice:
    """Random feed errors set a floor under the sidelobes, whatever the design.

    Errors of variance s^2 on N elements radiate a mean of at least s^2 / N of the peak's power in
    every direction. That power is exponentially distributed, so in a fraction Y of arrays the
    highest of M lobes is under -ln(1 - Y^(1 / M)) times the mean. Y is the study's yield.
    """
    model, array = study.model, study.space.array
    errors = model.tolerances
    if errors is None or not (errors.amplitude or errors.phase):
        return
    variance = errors.feed_variance
    extent = np.ptp(array.coordinates(array.spacing.low), axis=0).clip(1)
    lobe_counts = dict.fromkeys(("sll", "sll_built"), max(float(extent.prod()), 2))
    for number, zone in enumerate(model.zones, start=1):
        if set(model.wanted_harmonics) & set(model.harmonics_in(zone)):
            lobe_counts[f"zone{number}"] = lobe_counts[f"zone{number}_built"] = 1
    stated = [study.constraints, *(goal.limits for goal in study.goals)]
    for name, lobes in lobe_counts.items():
        highest_over_mean = -math.log(1 - errors.required_yield ** (1 / lobes))
        floor = 10 * math.log10(max(variance * highest_over_mean / array.elements, 1e-30))
        limit = min(limits.get(name, 0) for limits in stated)
        if limit < floor - _FLOOR_MARGIN_DB:
            remedy = "Ask for less, of sll_built" if name == "sll" else "Ask for less"
            yield (
                f"{name}: {limit:g} is far below what the tolerances allow: the errors alone "
                f"radiate about {floor:.0f} dB or more, whatever the design. {remedy}, or tighten "
                "the tolerances."
            )


def unfit_to_build(study: Study, metrics: Mapping[str, float]) -> Advice:
    """The constraints that a chosen design misses, and why its beam is of no use, if it is."""
    for name, amount in shortfalls(metrics, study.constraints).items():
        yield f"this design misses the constraint on {describe_shortfall(name, amount)}"
    if found := flaws(study, metrics):
        yield f"this design is no usable beam: {found}"


def missed_limits(study: Study, metrics: Mapping[str, float]) -> Advice:
    """The constraints and goals that a design from elsewhere misses, as far as it has metrics."""
    stated = {"the constraints": study.constraints}
    stated |= {f"goal {goal.name!r}": goal.limits for goal in study.goals}
    for title, limits in stated.items():
        if missed := shortfalls(metrics, limits):
            misses = ", ".join(describe_shortfall(*miss) for miss in missed.items())
            yield f"this design misses {title}: {misses}"
