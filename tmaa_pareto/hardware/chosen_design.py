"""A chosen design, with all that its study says about how it may be quantised."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from tmaa_pareto.advice.pulses import short_pulses_in_design
from tmaa_pareto.analysis.design.evaluation import advice_on
from tmaa_pareto.antenna.design import Design, evaluate
from tmaa_pareto.hardware.ticks import own_levels
from tmaa_pareto.kernels.enums import ON_TARGET_DB
from tmaa_pareto.study import Study
from tmaa_pareto.study.shortfalls import shortfalls

QTM_LEVELS = 16  # This takes four select bits. docs/hardware.md tables the loss at 8, 16 and 32.
SEQUENCER_LEVELS = 64  # A sequencer needs more levels, as both edges of a pulse are rounded.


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

    @property
    def measuring_study(self) -> Study | None:
        """The study whose objectives and limits apply."""
        return self.other_study or self.study

    @property
    def title(self) -> str:
        if "baseline" in self.origin:
            return f"baseline {self.origin['baseline']!r}"
        return f"solution {self.origin['solution']}" if self.origin else "the design"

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
        usual = ("sll", "sbl", "ripple" if "ripple" in metrics else "fnbw")
        known = study.model.metrics if study else ()
        further = (name for name in metrics if name.startswith("zone") or name.endswith("_built"))
        return (*(stated or usual), *(name for name in further if name not in known))

    @cached_property
    def requirements(self) -> list[Requirement]:
        """The constraints and goals that the chosen design meets, and its direction."""
        study = self.measuring_study
        limits, goals = (study.constraints, study.goals) if study else ({}, ())
        stated = [Requirement("a constraint", {n: limit}, True) for n, limit in limits.items()]
        stated += [Requirement(f"goal {goal.name!r}", goal.limits, False) for goal in goals]
        # Coarse phases could otherwise buy lower sidelobes by turning the beam.
        if "pointing_loss" in self.before.keys() - limits.keys() and np.ptp(self.design.phase):
            held = {"pointing_loss": self.before["pointing_loss"] + ON_TARGET_DB}
            stated.append(Requirement("its direction", held, True))
        defined = (each for each in stated if each.limits.keys() <= self.before.keys())
        return [each for each in defined if not shortfalls(self.before, each.limits)]

    @property
    def fits_qtm(self) -> bool:
        """Whether every element has one pulse, from the start of a common period."""
        if self.study is not None:
            return self.study.space.switching.kind.fits_qtm
        design = self.design
        single_pulse = np.all(np.count_nonzero(design.on_time, axis=1) <= 1)
        shifted = np.any(design.start[design.on_time < 1])
        return bool(single_pulse and not shifted and np.all(design.frequency == 1))

    @property
    def default_levels(self) -> int:
        for study in filter(None, (self.other_study, self.study)):
            if (switching := study.space.switching).levels:
                return max(switching.levels * switching.kind.ticks_per_level, 2)
        return own_levels(self.design) or self.usual_levels

    @property
    def usual_levels(self) -> int:
        return QTM_LEVELS if self.fits_qtm else SEQUENCER_LEVELS
