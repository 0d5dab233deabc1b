"""What looks unwise in a study's switch, tolerances and zones."""

import math

import numpy as np

from tmaa_pareto.advice.linear_layout import Advice
from tmaa_pareto.antenna.metrics import metric
from tmaa_pareto.antenna.waveforms import ramps
from tmaa_pareto.study.rules.default_constraints import own_constraints
from tmaa_pareto.study.schema.imperfections import duration
from tmaa_pareto.study.study import Study
from tmaa_pareto.switching.variables import Quantity

_FAR_BELOW_DB = 3.0  # the floor is a rough estimate
_FASTEST_RAMP = 1e-12  # seconds
_SMALLEST_RAMP = 1e-6  # of a period; a smaller one changes no figure


def short_pulses(study: Study) -> Advice:
    switching, ramp = study.space.switching, study.model.switch.rise_time
    on_time = switching.on_time or Quantity.between(0, 1, study.space.array.elements)
    low, top, kind = on_time.low, on_time.top, switching.kind
    rate = switching.frequency.top if switching.frequency else 1
    slot = 0.0 if kind.lowest_level is None else 1 / (switching.levels or 1)
    step = max(on_time.step, slot)
    pulse = np.where(low > ramps.TOUCHING, np.maximum(low, slot), step)
    gap = np.where(top < 1 - ramps.TOUCHING, np.maximum(1 - top, slot), step)
    if kind.repeats_pulses:
        pulse = gap = np.full_like(low, slot)
    switched = (top > ramps.TOUCHING) & (low < 1 - ramps.TOUCHING)
    short = [
        name
        for name, share in (("pulses", pulse), ("gaps", gap))
        if ramps.too_short(share / rate, ramp)[switched].any()
    ]
    if not short:
        return
    least = ramp * float(np.max(rate))
    cure = f"keep on_time from {least:g} to {1 - least:g}, or give it a step of {least:g}"
    if slot:
        cure = f"use at most {int(1 / least)} levels"
    elif kind.repeats_pulses:
        cure = "use bots, whose slots have a fixed length"
    yield (
        f"{' and '.join(short)} can be shorter than the ramp of {ramp:g} of the period. "
        f"{ramps.EFFECT}. To rule them out, {cure}."
    )


def ramp_in_seconds(study: Study) -> Advice:
    ramp, hertz = study.model.switch.rise_time, study.model.modulation_frequency
    rates = study.space.switching.frequency
    is_tiny = ramp * (rates.top.max() if rates else 1) < _SMALLEST_RAMP
    if ramp >= _FASTEST_RAMP and is_tiny and (hertz is None or ramp / hertz < _FASTEST_RAMP):
        yield (
            f"a bare rise_time is a share of the period, so {ramp:g} changes nothing. If you meant "
            f"seconds, write {duration(ramp)}{'' if hertz else ', and give modulation_frequency'}."
        )


def unused_keys(study: Study) -> Advice:
    used = {*study.objectives, *own_constraints(study.constraints)}
    for name in (f"zone{number + 1}" for number in range(len(study.zones))):
        if name not in used:
            yield (
                f"{name} is measured, but the search ignores it. Make it an objective, or a "
                f"constraint such as `{name}: -50`."
            )
    if study.tolerances and not any(metric(name).needs_tolerances for name in used):
        yield (
            "the search ignores the tolerances, so it may pay for sidelobes that no built array "
            "has. Make sll_built or sbl_built an objective or a constraint."
        )


def levels_below_the_errors(study: Study) -> Advice:
    """Feed errors of variance s^2 radiate at least s^2 / N of the peak's power, all round.

    The highest of M such lobes is under -ln(1 - yield^(1 / M)) times that in a share `yield`.
    """
    errors, array = study.model.tolerances, study.space.array
    if errors is None or not (errors.amplitude or errors.phase):
        return
    variance = errors.feed_variance
    zones = [f"zone{k + 1}" for k, zone in enumerate(study.model.zones) if zone.of_beam]
    extent = np.ptp(array.places(array.spacing.low), axis=0).clip(1)
    lobes = dict.fromkeys(("sll", "sll_built"), max(float(extent.prod()), 2))
    for name, count in (lobes | dict.fromkeys(zones, 1)).items():
        highest = -math.log(1 - errors.required_yield ** (1 / count))
        floor = 10 * math.log10(max(variance * highest / array.elements, 1e-30))
        stated = [study.constraints, *(goal.limits for goal in study.goals)]
        if (limit := min(each.get(name, 0) for each in stated)) < floor - _FAR_BELOW_DB:
            yield (
                f"{name}: {limit:g} is far below what the tolerances allow: the errors alone "
                f"radiate about {floor:.0f} dB or more, whatever the design. Ask for less"
                f"{', of sll_built' * (name == 'sll')}, or tighten the tolerances."
            )
