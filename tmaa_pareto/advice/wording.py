"""Phrases that several warnings share."""

from collections.abc import Iterator

import numpy as np

from tmaa_pareto.units import in_millimetres

Advice = Iterator[str]


def in_solutions(is_affected: np.ndarray) -> str:
    """How a warning about a front begins, such as "in 3 of 40 solutions"."""
    return f"in {np.count_nonzero(is_affected)} of {len(is_affected)} solutions"


def length_words(wavelengths: float, carrier: float | None, digits: int = 3) -> str:
    """A length in wavelengths, and in millimetres too if the carrier frequency is known."""
    return f"{wavelengths:.{digits}g} wavelength{in_millimetres(carrier, wavelengths)}"
