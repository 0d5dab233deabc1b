"""Monte Carlo of the array as built. This defines `sll_built` and `sbl_built`."""

import numpy as np

from tmaa_pareto.antenna.arrays import Designs
from tmaa_pareto.antenna.design import Design
from tmaa_pareto.antenna.imperfections import Tolerances
from tmaa_pareto.antenna.metrics import FLOOR_DB

_BLOCK = 2**21  # trials times directions, at a time


def with_errors(design: Design, trials: int, random: np.random.Generator) -> Designs:
    """A design built so many times, with its model's tolerances.

    An element that is never switched has no edges to be early or late.
    """
    errors, elements = design.model.tolerances or Tolerances(), (trials, design.elements)
    arrays = design.as_batch().arrays
    arrays["amplitude"] = design.amplitude * 10 ** (
        random.normal(0, errors.amplitude, elements) / 20
    )
    arrays["phase"] = design.phase + random.normal(0, errors.phase, elements)
    if errors.timing:
        switched = (design.on_time > 0) & (design.total_on_time < 1 - 1e-12)[:, None]
        opening, closing = switched * random.normal(0, errors.timing, (2, trials, *switched.shape))
        arrays["on_time"] = (design.on_time + closing - opening).clip(0, 1)
        arrays["start"] = (design.start + opening) % 1
    return Designs(**arrays)


def highest_fields(
    design: Design, built: Designs, harmonic: int, directions: np.ndarray
) -> np.ndarray:
    """Each built array's highest |F| at a harmonic, over some directions."""
    model, highest = design.model, np.zeros(built.size)
    if not len(directions):
        return highest
    each = np.eye(design.elements)
    for block in np.array_split(
        directions, 1 + len(directions) * max(built.size, design.elements) // _BLOCK
    ):
        fields = model.combine(each, design.position, block)
        for weights in model.weights(built, harmonic):
            if (used := weights.any(axis=0)).any():
                line = np.tensordot(weights[:, used], fields[used], 1)
                highest = np.maximum(highest, (line.real**2 + line.imag**2).sum(axis=1).max(axis=1))
    return np.sqrt(highest)


def built_levels(design: Design, built: Designs) -> dict[str, np.ndarray]:
    """Each built array's `sll` and `sbl`, with the peak and the sidelobes where the design has them."""
    model = design.model
    peak, sidelobes = model.sidelobe_directions(design)
    everywhere, orders = model.directions(design), range(1, model.harmonics + 1)
    sidebands = [
        highest_fields(design, built, sign * k, everywhere) for k in orders for sign in (1, -1)
    ]
    highest = {"sll": highest_fields(design, built, 0, sidelobes), "sbl": np.max(sidebands, axis=0)}
    reference, floor = highest_fields(design, built, 0, peak), 10 ** (FLOOR_DB / 20)
    return {
        name: 20 * np.log10(np.maximum(field / reference, floor)) for name, field in highest.items()
    }
