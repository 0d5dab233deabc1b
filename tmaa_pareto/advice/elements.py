"""What looks unwise in a study's elements."""

import numpy as np

from tmaa_pareto.advice.linear_layout import Advice
from tmaa_pareto.antenna.geometry.directions import Direction, near
from tmaa_pareto.antenna.model import Model
from tmaa_pareto.study.study import Study

_WEAK_DB = 10.0  # below the elements' own peak


def pattern_warnings(study: Study) -> Advice:
    for warning in study.patterns.warnings if study.patterns else ():
        yield warning if warning.endswith("?") else f"{warning}."


def aims_and_all_round(model: Model, coordinates: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """As the model takes directions: the beam's, or its region's ends; and all the rest."""
    beam = model.beam
    if not isinstance(beam.direction, Direction):
        return np.array(beam.region or (beam.angle or 0.0,)), np.linspace(0, 180, 1801)
    aim, steps = beam.direction.uv, np.linspace(-1, 1, 81)
    disc = np.stack(np.meshgrid(steps, steps), axis=-1).reshape(-1, 2)
    points = np.vstack(
        [disc, aim + disc[::3] / (np.ptp(coordinates, axis=0) + 1)]
    )  # finer in the beam
    return aim[None], points[np.hypot(*points.T) <= 1]


def direction_words(model: Model, direction: np.ndarray) -> str:
    if model.planar:
        return near(direction)
    return model.angles.both_ways(round(float(direction), 1))


def beam_where_elements_are_weak(study: Study) -> Advice:
    if study.element is None:
        return
    array = study.space.array
    aims, everywhere = aims_and_all_round(study.model, array.coordinates(array.spacing.highest))
    fields = study.model.own_fields(np.concatenate([aims, everywhere[::5]]))
    power = (np.abs(fields) ** 2).sum(axis=(0, 1))
    weakest = int(power[: len(aims)].argmin())
    if (share := power[weakest] / max(power.max(), 1e-300)) < 10 ** (-_WEAK_DB / 10):
        level = f"are {-10 * np.log10(share):.0f} dB down" if share > 1e-10 else "radiate nothing"
        yield (
            f"the elements {level} at {direction_words(study.model, aims[weakest])}, where the "
            "beam is to be. It will fall short of that, and sidelobes elsewhere gain as much on it."
        )
