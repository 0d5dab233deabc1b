"""What looks unwise in a study's elements."""

import numpy as np

from tmaa_pareto.antenna.advice import Advice
from tmaa_pareto.study.study import Study

_WEAK_DB = 10.0  # below the elements' own peak


def pattern_warnings(study: Study) -> Advice:
    for warning in study.patterns.warnings if study.patterns else ():
        yield warning if warning.endswith("?") else f"{warning}."


def beam_where_elements_are_weak(study: Study) -> Advice:
    beam = study.beam
    if study.element is None:
        return
    aims = beam.region or (beam.angle or 0.0,)
    fields = study.model.own_fields(np.append(aims, np.linspace(0, 180, 361)))
    power = (np.abs(fields) ** 2).sum(axis=(0, 1))
    weakest = int(power[: len(aims)].argmin())
    if (share := power[weakest] / max(power.max(), 1e-300)) < 10 ** (-_WEAK_DB / 10):
        level = f"are {-10 * np.log10(share):.0f} dB down" if share > 1e-10 else "radiate nothing"
        yield (
            f"the elements {level} at {study.angles.both_ways(aims[weakest])}, where the beam "
            "is to be. It will fall short of that, and sidelobes elsewhere gain as much on it."
        )
