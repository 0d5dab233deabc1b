"""Phrases that several warnings share."""

from collections.abc import Callable, Iterator

import numpy as np

from tmaa_pareto.antenna.beams import Beam
from tmaa_pareto.antenna.model import Model
from tmaa_pareto.units import in_millimetres

Advice = Iterator[str]


def for_each_beam(model: Model, check: Callable[[Beam], Advice]) -> Advice:
    """A check's warnings, each said once. It names its beams, unless it holds for them all."""
    numbers: dict[str, list[str]] = {}
    for number, beam in enumerate(model.beams, start=1):
        for warning in check(beam):
            numbers.setdefault(warning, []).append(str(number))
    for warning, own in numbers.items():
        which = f"{'beam' if len(own) == 1 else 'beams'} {', '.join(own)}"
        yield warning if len(own) == len(model.beams) else f"for {which}, {warning}"


def in_solutions(is_affected: np.ndarray) -> str:
    """How a warning about a front begins, such as "in 3 of 40 solutions"."""
    return f"in {np.count_nonzero(is_affected)} of {len(is_affected)} solutions"


def length_words(wavelengths: float, carrier: float | None, digits: int = 3) -> str:
    """A length in wavelengths, and in millimetres too if the carrier frequency is known."""
    return f"{wavelengths:.{digits}g} wavelength{in_millimetres(carrier, wavelengths)}"
