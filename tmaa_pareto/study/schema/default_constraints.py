"""The constraints that keep a beam where it was asked for, when the search could move it."""

from collections.abc import Mapping

from tmaa_pareto.kernels.enums import ON_TARGET_DB

# The limit on `sll` makes the main beam the highest lobe, or as high as its grating lobes.
DEFAULT_CONSTRAINTS = {"pointing_loss": ON_TARGET_DB, "sll": 0.01}
_FOR_SHAPE = {"pencil": ("pointing_loss", "sll"), "difference": ("sll",)}


def with_defaults(stated: Mapping[str, float], shape: str, free_phases: bool) -> dict[str, float]:
    """A difference beam's null is held by its symmetry, and a shaped beam by `ripple`."""
    names = _FOR_SHAPE.get(shape, ()) if free_phases else ()
    return dict(stated) | {name: stated.get(name, DEFAULT_CONSTRAINTS[name]) for name in names}


def own_constraints(constraints: Mapping[str, float]) -> dict[str, float]:
    """The constraints that differ from the defaults, and so say what the user wants."""
    return {n: limit for n, limit in constraints.items() if limit != DEFAULT_CONSTRAINTS.get(n)}
