"""Pulses and gaps that end before the switch has finished its ramp, and ramps in the wrong unit."""

import numpy as np

from tmaa_pareto.advice.wording import Advice, in_solutions
from tmaa_pareto.antenna.arrays import DesignArrays, Designs
from tmaa_pareto.antenna.design import Design
from tmaa_pareto.antenna.model import Model
from tmaa_pareto.antenna.waveforms import ramps
from tmaa_pareto.study import Study
from tmaa_pareto.study.freedom import on_times
from tmaa_pareto.study.schema.imperfections import duration

_EFFECT = (
    "The switch then never settles. The figures take its ramp to be linear, and a real one may "
    "differ"
)
# No switch has a ramp of fewer seconds than this.
_FASTEST_RAMP = 1e-12
# A ramp of a smaller fraction of the period changes no figure.
_SMALLEST_RAMP = 1e-6


def short_pulses_in_study(study: Study) -> Advice:
    """The bounds and the step of the on-times give the shortest pulse and gap of any design."""
    switching, ramp = study.space.switching, study.model.switch.rise_time
    on_time = on_times(study.space)
    low, high, strategy = on_time.low, on_time.highest, switching.kind
    rate = switching.frequency.highest if switching.frequency else 1
    if switching.strategy == "staircase":  # Each state has its own pulse and gap.
        rate = switching.states
    slot = 0.0 if strategy.lowest_level is None else 1 / (switching.levels or 1)
    step = max(on_time.step, slot)
    pulse = np.where(low > ramps.TOUCHING, np.maximum(low, slot), step)
    gap = np.where(high < 1 - ramps.TOUCHING, np.maximum(1 - high, slot), step)
    if strategy.repeats_pulses:
        pulse = gap = np.full_like(low, slot)
    has_gaps = (high > ramps.TOUCHING) & (low < 1 - ramps.TOUCHING)
    has_pulses = high > ramps.TOUCHING if switching.states and strategy.sets_states else has_gaps
    short = [
        name
        for name, fraction, exists in (("pulses", pulse, has_pulses), ("gaps", gap, has_gaps))
        if ramps.too_short(fraction / rate, ramp)[exists].any()
    ]
    if not short:
        return
    least = ramp * float(np.max(rate))
    remedy = f"keep on_time from {least:g} to {1 - least:g}, or give it a step of {least:g}"
    if slot:
        remedy = f"use at most {int(1 / least)} levels"
    elif strategy.repeats_pulses:
        remedy = "use bots, whose slots have a fixed length"
    elif switching.strategy == "staircase" and least > 0.5:
        remedy = "use fewer states, or a longer period"
    yield f"{' and '.join(short)} can be {_shorter(ramp)}. {_EFFECT}. To rule them out, {remedy}."


def short_pulses_in_design(design: Design) -> list[str]:
    intervals = _short_intervals(design.model, design)
    if not (count := np.isfinite(intervals).sum()):
        return []
    return [
        f"{count} of {design.elements} elements {'has' if count == 1 else 'have'} a pulse or a gap "
        f"{_shorter(design.model.switch.rise_time)}; element {intervals.argmin() + 1} has the "
        f"shortest, {intervals.min():.3g}. {_EFFECT}."
    ]


def short_pulses_in_front(model: Model, designs: Designs) -> Advice:
    is_short = np.isfinite(_short_intervals(model, designs)).any(axis=1)
    if is_short.any():
        ramp = model.switch.rise_time
        yield f"{in_solutions(is_short)}, a pulse or a gap is {_shorter(ramp)}. {_EFFECT}"


def ramp_in_seconds(study: Study) -> Advice:
    """A negligible fraction of the period that is a likely number of seconds was meant as those."""
    ramp, hertz = study.model.switch.rise_time, study.model.modulation_frequency
    rates = study.space.switching.frequency
    is_tiny = ramp * (rates.highest.max() if rates else 1) < _SMALLEST_RAMP
    if ramp >= _FASTEST_RAMP and is_tiny and (hertz is None or ramp / hertz < _FASTEST_RAMP):
        yield (
            f"a bare rise_time is a share of the period, so {ramp:g} changes nothing. If you meant "
            f"seconds, write {duration(ramp)}{'' if hertz else ', and give modulation_frequency'}."
        )


def _short_intervals(model: Model, designs: DesignArrays) -> np.ndarray:
    """Each element's shortest pulse or gap where the ramp is longer, and otherwise infinity."""
    if not model.switch.rise_time:
        return np.full(designs.amplitude.shape, np.inf)
    intervals = ramps.shortest_intervals(designs, model.switch)
    return np.where(ramps.too_short(intervals, model.switch.rise_time), intervals, np.inf)


def _shorter(ramp: float) -> str:
    return f"shorter than the ramp of {ramp:g} of the period"
