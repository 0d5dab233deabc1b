"""Sidebands that repeated pulses and states push above the harmonics that `sbl` covers."""

from typing import NamedTuple

import numpy as np

from tmaa_pareto.advice.objectives import bounded_metrics
from tmaa_pareto.advice.wording import Advice, in_solutions
from tmaa_pareto.antenna.arrays import DesignArrays, Designs
from tmaa_pareto.antenna.design import Design
from tmaa_pareto.antenna.limits import MAX_HARMONICS
from tmaa_pareto.antenna.model import Model
from tmaa_pareto.study import Study
from tmaa_pareto.study.resolving import default_harmonics

# By this harmonic k, the envelope of a single pulse's spectrum, 1 / (pi k), is down to -39 dB.
_FEWEST_EXAMINED = 30
# A harmonic counts as hidden if it has over twice the power that `sbl` shows.
_MARGIN_DB = 3.0


class HiddenHarmonic(NamedTuple):
    """The harmonic that exceeds `sbl` by most in a batch of designs. Levels are in dB."""

    # The design's index in the batch.
    design: int
    # Its number, which has a sign where switching forms the beams.
    number: str
    level: float
    excess: float
    # Whether each design of the batch has a hidden harmonic.
    is_affected: np.ndarray
    # The highest order that was examined, which `harmonics` should be raised to.
    examined: int


def find_hidden_harmonic(model: Model, designs: Designs) -> HiddenHarmonic | None:
    """A train of P pulses is strongest near harmonic P, so orders up to 2 P are examined too.

    Where switching forms the beams, so are those up to three times as far as `sbl` looks.
    """
    further = 3 * model.harmonics if model.has_switched_beams else 0
    examined = min(max(_FEWEST_EXAMINED, 2 * _most_pulses(designs), further), MAX_HARMONICS)
    orders = range(model.harmonics + 1, examined + 1)
    if not orders:
        return None
    measured = model.measure(designs, ["sbl", *(f"sbl{order}" for order in orders)])
    sbl, levels = measured[:, :1], measured[:, 1:]
    excess = levels - sbl
    is_affected = excess.max(axis=1) > _MARGIN_DB
    if not is_affected.any():
        return None
    row, column = divmod(int(excess.argmax()), len(orders))
    number = _stronger_side(model, designs.row(row), orders[column])
    return HiddenHarmonic(row, number, levels[row, column], excess.max(), is_affected, examined)


def _stronger_side(model: Model, design: DesignArrays, order: int) -> str:
    if not model.has_switched_beams:
        return str(order)
    directions = model.directions(design)
    return (
        f"{max(model.unwanted(order), key=lambda h: model.field(design, directions, h).max()):+d}"
    )


def hidden_harmonics_in_study(study: Study) -> Advice:
    switching = study.space.switching
    if not (switching.kind.repeats_pulses or study.model.has_switched_beams):
        return
    enough = default_harmonics(study.switching, study.beams)
    # Other spectra fall steadily, so half the default still covers their strongest harmonics.
    fewest = enough if switching.kind.repeats_pulses else enough / 2
    if study.harmonics < fewest and "sbl" in bounded_metrics(study):
        yield (
            f"{switching.strategy} can hide its sidebands above harmonic {study.harmonics}, "
            f"where sbl does not look. Leave harmonics out, and it becomes {enough}."
        )


def hidden_harmonics_in_design(design: Design) -> Advice:
    if _most_pulses(design) < 2 and not design.model.has_switched_beams:
        return
    if hidden := find_hidden_harmonic(design.model, design.as_batch()):
        yield (
            f"harmonic {hidden.number} reaches {hidden.level:.2f} dB, but sbl looks no further "
            f"than harmonic {design.harmonics}. Give --harmonics {hidden.examined} to count it."
        )


def hidden_harmonics_in_front(model: Model, designs: Designs) -> Advice:
    if hidden := find_hidden_harmonic(model, designs):
        yield (
            f"{in_solutions(hidden.is_affected)}, a harmonic above the {model.harmonics} that "
            f"sbl covers exceeds sbl by over {_MARGIN_DB:g} dB. The worst is harmonic "
            f"{hidden.number} of solution {hidden.design}, at {hidden.level:.2f} dB, "
            f"{hidden.excess:.2f} dB over. Set `harmonics: {hidden.examined}` to count them"
        )


def one_modulation_frequency(study: Study) -> Advice:
    rates = study.space.switching.frequency
    if rates is not None and rates.low.min() == rates.highest.max():
        yield "all elements have the same frequency, so npm gains nothing over one common period."


def _most_pulses(designs: DesignArrays) -> int:
    return int(np.count_nonzero(designs.on_time, axis=-1).max())
