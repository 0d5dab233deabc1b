"""A chosen design, with all that its study says about how it may be quantised."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from tmaa_pareto.advice.pulses import short_pulses_in_design
from tmaa_pareto.analysis.design.evaluation import advice_on
from tmaa_pareto.antenna.design import Design, evaluate
from tmaa_pareto.antenna.worst_beam import parts_of
from tmaa_pareto.hardware.ticks import keeps_shape, own_levels
from tmaa_pareto.hardware.ties import repeats
from tmaa_pareto.kernels.enums import ON_TARGET_DB
from tmaa_pareto.study import Study
from tmaa_pareto.study.shortfalls import shortfalls

QTM_LEVELS = 16  # This takes four select bits. docs/hardware.md tables the loss at 8, 16 and 32.
SEQUENCER_LEVELS = 64  # A sequencer needs more levels, as both edges of a pulse are rounded.
_MOST_USUAL_LEVELS = 4096
_MOST_SLOTS = 64  # Waveforms that need more slots than this are not taken for a coding matrix.
_USABLE_NULL_DB = -30.0  # A difference beam's null may fill up to this, if no study says otherwise.


class Requirement(NamedTuple):
    """A constraint or a goal: the worst acceptable value of some metrics."""

    title: str
    limits: Mapping[str, float]
    is_constraint: bool


@dataclass(frozen=True, eq=False)
class ChosenDesign:
    design: Design
    study: Study | None = None  # The study within whose bounds the design lies.
    # A solution's id, or a baseline's name.
    origin: Mapping[str, Any] = field(default_factory=dict)
    cautions: tuple[str, ...] = ()
    # A study that the design is measured under, or has been edited out of.
    other_study: Study | None = None
    is_steered: bool = False  # Whether it is one of the directions of a scanned beam.

    @property
    def measuring_study(self) -> Study | None:
        """The study whose objectives and limits apply."""
        return self.other_study or self.study

    @property
    def title(self) -> str:
        title = "the design"
        if "baseline" in self.origin:
            title = f"baseline {self.origin['baseline']!r}"
        elif self.origin:
            title = f"solution {self.origin['solution']}"
        if self.is_steered:
            title += f" steered to {self.design.beam.direction_words(self.design.angles)}"
        return title

    @property
    def labels(self) -> dict[str, Any]:
        """Its `origin`, and the direction that it is steered to, as the user counts angles."""
        if not self.is_steered:
            return dict(self.origin)
        direction = self.design.beam.to_mapping(self.design.angles)["direction"]
        return {**self.origin, "direction": direction}

    @cached_property
    def before(self) -> dict[str, float]:
        return evaluate(self.design)

    @cached_property
    def advice(self) -> list[str]:
        """What looks unwise, but for short pulses, which quantising will change."""
        passing = short_pulses_in_design(self.design)
        return [warning for warning in advice_on(self.design) if warning not in passing]

    @property
    def objectives(self) -> tuple[str, ...]:
        """The study's; and the zones and built levels on which no study has had a say."""
        study, metrics = self.measuring_study, self.design.model.metrics
        stated = tuple(name for name in (study.objectives if study else ()) if name in metrics)
        usual = ["sll", "sbl", "ripple" if "ripple" in metrics else "fnbw"]
        if len(beams := self.design.beams) > 1:
            usual = [*(part for name in usual for part in parts_of(name, beams)), "imbalance"]
        known = study.model.metrics if study else ()
        built = (name for name in ("sll_built", "sbl_built") if name in metrics)
        further = (*built, *self.design.model.zone_metrics)
        return (*(stated or usual), *(name for name in further if name not in known))

    @cached_property
    def requirements(self) -> list[Requirement]:
        """The constraints and goals that the chosen design meets, and its direction."""
        study = self.measuring_study
        limits, goals = (study.constraints, study.goals) if study else ({}, ())
        stated = [Requirement("a constraint", {n: limit}, True) for n, limit in limits.items()]
        stated += [Requirement(f"goal {goal.name!r}", goal.limits, False) for goal in goals]
        defined = (each for each in stated if each.limits.keys() <= self.before.keys())
        met = [each for each in defined if not shortfalls(self.before, each.limits)]
        # Coarse phases or delays could otherwise buy lower sidelobes by turning a beam.
        if self.design.model.has_switched_beams:
            unlimited = self.before.keys() - (limits.keys() - shortfalls(self.before, limits))
        else:
            is_phased = np.ptp(self.design.phase) > 0
            unlimited = {"pointing_loss"} - limits.keys() if is_phased else set()
        if "pointing_loss" in unlimited:
            held = self._for_each_beam("pointing_loss", lambda loss: loss + ON_TARGET_DB)
            met += [Requirement("its direction", held, True)] if held else []
        if "null_depth" in unlimited:
            held = self._for_each_beam("null_depth", lambda level: max(level, _USABLE_NULL_DB))
            met.append(Requirement("its null", held, True))
        return met

    def _for_each_beam(self, name: str, limit: Callable[[float], float]) -> dict[str, float]:
        parts = parts_of(name, self.design.beams)
        return {part: limit(self.before[part]) for part in parts if part in self.before}

    @property
    def fits_qtm(self) -> bool:
        """Whether every element has one pulse, from the start of a common period."""
        if self.design.state is not None or self.is_steered:
            return False
        if self.study is not None:
            return self.study.space.switching.kind.fits_qtm
        design = self.design
        single_pulse = np.all(np.count_nonzero(design.on_time, axis=1) <= 1)
        shifted = np.any(design.start[design.on_time < 1])
        return bool(single_pulse and not shifted and np.all(design.frequency == 1))

    @cached_property
    def slots(self) -> int:
        """The equal steps of a staircase or a coding matrix, or 1. Levels suit it in multiples."""
        design = self.design
        if not design.model.has_switched_beams or np.count_nonzero(design.on_time, 1).max() < 2:
            return 1
        if (count := repeats(design)) > 1:
            return count
        return next((q for q in range(2, _MOST_SLOTS + 1) if keeps_shape(design, q).all()), 1)

    @property
    def default_levels(self) -> int:
        # The delays that scan a beam fall between a study's own levels.
        studies = () if self.is_steered else (self.other_study, self.study)
        for study in filter(None, studies):
            if (switching := study.space.switching).levels:
                return max(switching.levels * switching.kind.ticks_per_level, 2)
        return own_levels(self.design) or self.usual_levels

    @property
    def usual_levels(self) -> int:
        design = self.design
        if not design.model.has_switched_beams:
            return QTM_LEVELS if self.fits_qtm else SEQUENCER_LEVELS
        # One tick turns harmonic h by h times as much as the first.
        levels = SEQUENCER_LEVELS * max(1, *map(abs, design.model.wanted_harmonics))
        if not keeps_shape(design, self.slots).all():  # Each step is tapered, as a QTM's pulse is.
            levels = max(levels, QTM_LEVELS * self.slots)
        return math.ceil(min(levels, _MOST_USUAL_LEVELS) / self.slots) * self.slots
