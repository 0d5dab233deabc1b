"""The constraints that keep a beam where it was asked for, when the search could move it."""

from tmaa_pareto.antenna.model import Model
from tmaa_pareto.kernels.enums import ON_TARGET_DB

# The limit on `sll` makes the main beam the highest lobe, or as high as its grating lobes.
DEFAULT_CONSTRAINTS = {"pointing_loss": ON_TARGET_DB, "sll": 0.01}
# Stepped timing gives stepped phases, which cannot point a beam exactly.
_STEPPED_POINTING_LOSS = 0.5
_NULL_DEPTH = -30.0
_IMBALANCE = 6.0


def default_constraints(model: Model, has_free_phases: bool, is_stepped: bool) -> dict[str, float]:
    """Where the feed forms the beam, symmetry holds a difference null, and `ripple` a shape."""
    shapes = {beam.shape for beam in model.beams}
    if not model.has_switched_beams and (model.beam.shaped or not has_free_phases):
        return {}
    limits = dict(DEFAULT_CONSTRAINTS)
    if model.has_switched_beams:
        if is_stepped:
            limits["pointing_loss"] = _STEPPED_POINTING_LOSS
        limits["null_depth"] = _NULL_DEPTH
        if len(shapes) == 1:
            limits["imbalance"] = _IMBALANCE
    return {name: limit for name, limit in limits.items() if not model.why_undefined(name)}
