"""What looks unwise in a planar array and its beam. Studies and single designs share these."""

import math

import numpy as np

from tmaa_pareto.advice.linear_layout import CLOSEST_GAP, WIDEST_LIKELY_GAP, Advice, other_unit
from tmaa_pareto.antenna.geometry import lattices
from tmaa_pareto.antenna.geometry.directions import direction_cosines, near
from tmaa_pareto.antenna.geometry.separable_sum import SeparableSum
from tmaa_pareto.antenna.model import Model
from tmaa_pareto.units import in_millimetres

_ROUNDING = 1e-6
_SAMPLES_A_LOBE = 6
# Beyond so many first-null distances, no ordinary sidelobe reaches so many dB. A lone ring has
# the highest: -7.9 dB at 1.5, and -10.5 dB at 2.7.
_ORDINARY_LOBES = ((1.2, -6.0), (3.0, -10.0))
_INSIDE_BEAM = 0.85  # of that distance, which is a little long for a few elements
_CANDIDATES = 1000  # directions at which the elements' patterns are read


def advise_planar_layout(model: Model, coordinates: np.ndarray, is_study: bool) -> list[str]:
    """Warnings, each a few sentences that say what will happen and what to change."""
    gaps = lattices.nearest_neighbours(coordinates)[1]
    if lattices.is_on_one_line(coordinates):
        cure = "elements and spacing, or one position each" if is_study else "no position_y"
        lobes = [
            "all the elements lie on one line, so the beam is a fan and not a pencil, and sll and "
            f"the widths read along its ridge too. A linear array suits them: give {cure}."
        ]
    else:
        lobes = [*_lattice_lobes(model, coordinates)] or [*_high_lobes(model, coordinates)]
    if lobes and (usual := float(np.median(gaps))) > WIDEST_LIKELY_GAP:
        lobes[0] += other_unit(usual, "millimetres", "mm", model.carrier, is_study)
    return [*lobes, *_close_elements(model, gaps, is_study), *_zones_in_beam(model, coordinates)]


def _aim(model: Model) -> np.ndarray:
    return np.zeros(2) if model.beam.uv is None else model.beam.uv


def _length(model: Model, wavelengths: float) -> str:
    return f"{wavelengths:.3g} wavelength{in_millimetres(model.carrier, wavelengths)}"


def _lattice_lobes(model: Model, coordinates: np.ndarray) -> Advice:
    """A lattice's pattern repeats at every step G of the reciprocal lattice from the beam."""
    if (basis := lattices.basis(coordinates)) is None:
        return
    aim = _aim(model)
    whole = np.array([(m, n) for m in range(-3, 4) for n in range(-3, 4) if m or n])
    steps = whole @ np.linalg.inv(basis).T
    growth = _to_the_rim(aim, steps)  # by which each lobe is inside the disc
    if growth.max() < 1 - _ROUNDING:
        return
    if np.all(np.abs(basis).min(axis=1) < _ROUNDING):  # rows and columns then have their own limits
        pitch, ways = np.abs(basis).max(axis=0), np.eye(2)
        # Across a beam at the rim, the lobes leave the disc at once, and any spacing will do.
        widest = 1 / np.maximum(_to_the_rim(aim, ways), _to_the_rim(aim, -ways)).clip(_ROUNDING)
        limits = [
            f"below {_length(model, most)} along {axis}"
            for axis, now, most in zip("xy", pitch, widest, strict=True)
            if now > most * (1 - _ROUNDING)
        ]
        cure = f"keep the spacing {' and '.join(limits)}"
    elif np.ptp(sides := np.hypot(*basis.T)) < 1e-3 * sides[0] and _is_equilateral(basis):
        cure = f"keep the spacing below {_length(model, sides[0] / growth.max())}"
    else:
        cure = f"shrink the spacing both ways to under {100 / growth.max():.3g} % of what it is"
    size = "that only the elements' pattern lowers" if model.element else "as high as the main beam"
    yield (
        f"the lattice has a grating lobe {size}, at {near(aim + steps[growth.argmax()])}. "
        f"For a beam at {near(aim)}, {cure}."
    )


def _is_equilateral(basis: np.ndarray) -> bool:
    return math.isclose(abs(basis[0] @ basis[1]), basis[0] @ basis[0] / 2, rel_tol=1e-3)


def _to_the_rim(aim: np.ndarray, steps: np.ndarray) -> np.ndarray:
    """The t for which |aim + t step| = 1."""
    square, along = (steps**2).sum(axis=1), steps @ aim
    return (np.sqrt(along**2 + square * max(1 - aim @ aim, 0)) - along) / square


def _reach(coordinates: np.ndarray, offsets: np.ndarray) -> np.ndarray:
    """Offsets in (u, v) from the beam, in first-null distances of a line with the same spread."""
    spread = 12 * np.cov(coordinates.T, bias=True)
    return np.sqrt(np.maximum(((offsets @ spread) * offsets).sum(axis=-1), 0))


def _high_lobes(model: Model, coordinates: np.ndarray) -> Advice:
    """With no lattice, or with a lobe's skirt alone inside the rim, the pattern has to show."""
    aim = _aim(model)
    uv, field = _untapered_pattern(coordinates, aim)
    reach, ordinary = _reach(coordinates, uv - aim), np.full(len(uv), np.inf)
    for beyond, level in _ORDINARY_LOBES:
        ordinary[reach > beyond] = 10 ** (level / 20)
    found = np.argsort(-field / ordinary)[:_CANDIDATES]
    own = np.sqrt((np.abs(model.own_fields(np.vstack([aim, uv[found]]))) ** 2).sum(axis=(0, 1)))
    levels = field[found] * own[1:] / max(own[0], 1e-3 * own.max(), 1e-300)
    levels[np.minimum(levels, field[found]) <= ordinary[found]] = 0
    if levels.any():
        yield (
            f"with no taper, a grating lobe reaches {20 * np.log10(levels.max()):.1f} dB "
            f"at {near(uv[found[levels.argmax()]])}, and a taper is no cure. "
            f"For a beam at {near(aim)}, move the elements closer together."
        )


def _untapered_pattern(coordinates: np.ndarray, aim: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Directions over the disc and its rim, (M, 2); and the steered array factor over its peak."""
    halves = np.ceil(_SAMPLES_A_LOBE * (np.ptp(coordinates, axis=0) + 1)).astype(int)
    u, v = (np.linspace(-1, 1, 2 * half + 1) for half in halves)
    on_grid = SeparableSum(coordinates, u - aim[0], v - aim[1]).envelope(
        np.ones((1, len(coordinates)))
    )
    grid = np.stack(np.meshgrid(u, v, indexing="ij"), axis=-1)
    inside = np.linalg.norm(grid, axis=-1) < 1
    turns = np.linspace(0, 2 * np.pi, 4 * halves.max(), endpoint=False)
    rim = np.column_stack([np.cos(turns), np.sin(turns)])
    on_rim = [np.exp(2j * np.pi * coordinates @ (each - aim)).sum() for each in rim]
    field = np.abs(np.append(on_grid.T[inside], on_rim)) / len(coordinates)
    return np.vstack([grid[inside], rim]), field


def _close_elements(model: Model, gaps: np.ndarray, is_study: bool) -> Advice:
    has_coupling = model.element is not None and model.element.patterns > 1
    if (closest := float(gaps.min())) < CLOSEST_GAP - _ROUNDING and not has_coupling:
        hint = other_unit(closest, "metres", "m", model.carrier, is_study)
        yield (
            f"elements {_length(model, closest)} apart couple strongly, and the model has no "
            f"coupling.{hint if np.median(gaps) < CLOSEST_GAP else ''}"
        )


def _zones_in_beam(model: Model, coordinates: np.ndarray) -> Advice:
    aim, shares = _aim(model), np.linspace(0, 1, 721)
    for number, zone in enumerate(model.zones, start=1):
        if not zone.of_beam or zone.phi is None:
            continue
        # The zone's nearest point to the beam is on its edge.
        theta, phi = (low + shares * (high - low) for low, high in (zone.region, zone.phi))
        arcs = direction_cosines(np.array(zone.region)[:, None], phi)
        sides = direction_cosines(theta, np.array(zone.phi)[:, None])
        edge = np.vstack([*arcs, *sides])
        if zone.holds(aim) or _reach(coordinates, edge - aim).min() < _INSIDE_BEAM:
            yield (
                f"zone{number} reaches into the main beam even with no taper, so it measures the "
                "beam and not a sidelobe. Move the zone, or make its lines `sidebands`."
            )
