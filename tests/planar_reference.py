"""A planar array's metrics by brute force: hundreds of rays, and an integral over the sphere."""

from functools import partial

import numpy as np
from scipy.optimize import minimize

from tests.reference import decibels, element_fields, first_shoulder, metrics_of, walk

RAYS = 360


def vectors(uv):
    uv = np.reshape(uv, (-1, 2))
    return np.c_[uv, np.sqrt(np.maximum(1 - (uv**2).sum(axis=1), 0))]


def polar(theta, phi):
    theta, phi = (np.radians(each).ravel() for each in np.broadcast_arrays(theta, phi))
    return np.c_[np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi)]


def magnitudes(design, weights, uv):
    """|F| of one spectral component."""
    blocks = np.array_split(vectors(uv), 1 + np.size(uv) * design.elements // 200_000)
    fields = [element_fields(design, block) @ weights for block in blocks]
    return np.linalg.norm(np.vstack(fields), axis=1)


def highest(pattern, theta, phi, lobe):
    """The peak in a range of each angle, from eight samples a lobe and then ever finer grids."""
    counts = [int(np.radians(np.ptp(each)) / lobe * 8) + 3 for each in (theta, phi)]
    grid = np.meshgrid(np.linspace(*theta, counts[0]), np.linspace(*phi, counts[1]))
    level, angles = pattern(polar(*grid)), np.reshape(grid, (2, -1)).T
    near = np.stack(np.meshgrid(*[np.linspace(-1, 1, 5)] * 2), axis=-1).reshape(-1, 2)
    best, step = angles[np.argsort(-level)[:60]], np.degrees(lobe / 8)
    for _ in range(7):
        tried = np.clip(best[:, None] + step * near, *np.transpose([theta, phi]))
        level = pattern(polar(*tried.reshape(-1, 2).T)).reshape(len(best), -1)
        best, step = tried[np.arange(len(best)), level.argmax(axis=1)], step / 2
    return level.max(), polar(*best[level.max(axis=1).argmax()])[0]


def along(pattern, peak_uv, heading, step):
    """Distances from the peak to the horizon, and the pattern there."""
    reach = np.sqrt(max((peak_uv @ heading) ** 2 + 1 - peak_uv @ peak_uv, 0)) - peak_uv @ heading
    distance = np.linspace(0, max(reach, 1e-9), int(reach / step) + 4)
    return distance, pattern(peak_uv + distance[:, None] * heading)


def half_power(distance, level, minimum):
    below = np.flatnonzero(level[: minimum + 1] ** 2 <= level[0] ** 2 / 2)
    if not len(below):
        return None
    pair = [below[0], below[0] - 1]
    return np.interp(level[0] / np.sqrt(2), level[pair], distance[pair])


def sidelobes_along(pattern, peak_uv, heading, lobe):
    distance, level = along(pattern, peak_uv, heading, lobe / 40)
    minimum = walk(level * (1 - 1e-9) ** np.arange(len(level)), 0, 1)
    start = distance[minimum]
    if (half := half_power(distance, level, minimum)) is not None:
        start = min(first_shoulder(distance / 4, level, 0, minimum) * 4, 6 * half)
    if start >= distance[-1]:
        return 0
    peak = start_level = pattern(peak_uv + start * heading)[0]
    if (k := np.argmax(np.where(distance > start, level, 0))) < len(level) - 1:
        before, here, after = level[k - 1 : k + 2]
        peak = here
        if here > before:
            peak += (after - before) ** 2 / (8 * (2 * here - before - after))
    return max(start_level, peak, level[k])


def sidelobe_magnitude(pattern, peak_uv, lobe, rays):
    def at(angles):
        headings = np.c_[np.cos(angles), np.sin(angles)]
        return np.array([sidelobes_along(pattern, peak_uv, each, lobe) for each in headings])

    angles = np.linspace(0, 2 * np.pi, rays, endpoint=False)
    levels = at(angles)
    peaks = np.flatnonzero((levels >= np.roll(levels, 1)) & (levels >= np.roll(levels, -1)))
    found = 0
    for angle in angles[peaks[np.argsort(-levels[peaks])[:6]]]:
        for reach in 2 * np.pi / rays / 3.0 ** np.arange(4):
            tried = angle + reach * np.linspace(-1, 1, 7)
            finer = at(tried)
            angle, found = tried[finer.argmax()], max(found, finer.max())
    return found


def side_of_cut(pattern, peak_uv, direction, lobe, along_horizon):
    """One side's first minimum, half-power point, and level on the horizon if it falls that far."""
    reach = along(pattern, peak_uv, direction, lobe)[0][-1] - 1e-9  # 0 for a peak on the horizon.
    corner = (peak_uv + reach * direction) @ (1, 1j)
    arc = np.angle(direction @ (1, 1j) / corner) if along_horizon else 0

    def points(distance):
        distance = np.atleast_1d(distance)[:, None]
        turned = corner * np.exp(1j * np.sign(arc) * (distance - reach))
        return np.where(
            distance > reach, np.c_[turned.real, turned.imag], peak_uv + distance * direction
        )

    distance = np.linspace(0, reach + abs(arc), int((reach + abs(arc)) / lobe * 200) + 4)
    level = pattern(points(distance))
    minimum = walk(level * (1 - 1e-10) ** np.arange(len(level)), 0, 1)
    finer = np.linspace(*distance[np.clip([minimum - 1, minimum + 1], 0, len(level) - 1)], 201)
    falls_to_end = minimum == len(level) - 1
    lowest = distance[-1] if falls_to_end else finer[pattern(points(finer)).argmin()]
    half = half_power(distance, level, minimum) or lowest
    return points(lowest)[0], points(half)[0], level[-1] / level[0] if falls_to_end else 0


def widths(pattern, peak_uv, lobe):
    found = {}
    for axis, heading in zip("xy", np.eye(2), strict=True):
        ends = {"fnbw": [], "hpbw": []}
        for direction in (heading, -heading):
            minimum, half, on_horizon = side_of_cut(pattern, peak_uv, direction, lobe, False)
            if on_horizon**2 > (1e-7 if minimum @ direction < np.sqrt(0.5) else 0.5):
                minimum, half, _ = side_of_cut(pattern, peak_uv, direction, lobe, True)
            ends["fnbw"].append(minimum)
            ends["hpbw"].append(half)
        for name, points in ends.items():
            found[f"{name}_{axis}"] = np.degrees(np.arccos(np.dot(*vectors(points)).clip(-1, 1)))
    return found | {name: max(found[f"{name}_x"], found[f"{name}_y"]) for name in ("fnbw", "hpbw")}


def power_coupling_matrix(design, lobe):
    """Integrate by Gauss's rule in theta, on each side of the array, and evenly in phi."""
    nodes, weights = np.polynomial.legendre.leggauss(int(5 / lobe) + 40)
    phi = np.linspace(0, 2 * np.pi, int(10 / lobe) + 60, endpoint=False)
    means = 0
    for theta, weight in zip(np.r_[nodes + 1, nodes + 3] * np.pi / 4, [*weights] * 2, strict=True):
        ring = np.c_[
            np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi), np.cos(theta) + 0 * phi
        ]
        fields = element_fields(design, ring).reshape(-1, design.elements)
        means += fields.T @ fields.conj() * weight * np.sin(theta) * np.pi / 8 / len(phi)
    return means


def measure(design, rays=RAYS):
    lobe = 1 / (np.ptp(design.coordinates, axis=0).max() + 2)

    def measure_beam(beam, weights):
        pattern = partial(magnitudes, design, weights)
        start = highest(pattern, (0, 90), (0, 360), lobe)[1] if beam.uv is None else beam.uv
        simplex = {"initial_simplex": start + lobe / 20 * np.array([[0, 0], [1, 0], [0, 1]])}
        peak_uv = minimize(
            lambda uv: -pattern(uv / max(1, np.hypot(*uv)))[0],
            start,
            method="Nelder-Mead",
            options={"xatol": 1e-9, "fatol": 1e-12} | simplex,
        ).x
        peak_uv /= max(1, np.hypot(*peak_uv))  # A peak may lie on the horizon.
        peak, found = pattern(peak_uv)[0], widths(pattern, peak_uv, lobe)
        found["sll"] = decibels(sidelobe_magnitude(pattern, peak_uv, lobe, rays) / peak)
        if beam.uv is not None:
            found["pointing_loss"] = -decibels(pattern(beam.uv)[0] / peak)
        return peak, found

    def highest_of(weights, zone):
        theta, phi = (zone.region, zone.phi) if zone else ((0, 90), (0, 360))
        return max(highest(partial(magnitudes, design, w), theta, phi, lobe)[0] for w in weights)

    return metrics_of(design, measure_beam, highest_of, power_coupling_matrix(design, lobe))
