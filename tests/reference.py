"""The metrics in plain NumPy, straight from their definitions, to hold the kernels to account.

Patterns are sampled every 0.004 degree, and switching is integrated in time. Nothing here is shared
with the package, but for an element's own pattern.
"""

import numpy as np
from scipy.optimize import minimize_scalar

FLOOR = 1e-6
TOLERANCE = {"sideband_power": 0.001, "efficiency": 1e-9, "drr": 1e-9}  # others: 0.01 dB or degree


def decibels(ratio):
    return 20 * np.log10(max(ratio, FLOOR))


def base_pulses(design):
    """Each element's (start, width) pairs over the base period."""
    return [
        [((s + k) / f, t / f) for s, t in zip(starts, widths, strict=True) for k in range(f)]
        for starts, widths, f in zip(design.start, design.on_time, design.frequency, strict=True)
    ]


def leak_of(design):
    switch = design.model.switch
    if switch.isolation is None:
        return 0
    return 10 ** (-switch.isolation / 20) * np.exp(1j * np.radians(switch.leakage_phase))


def waveforms(design):
    """Each switch's gain at Gauss's points between its kinks, and those points' times and weights.

    Between kinks a gain is a straight line, so products and sums over these are exact.
    """
    pulses, rise, leak = base_pulses(design), design.model.switch.rise_time, leak_of(design)
    edges = np.array([e for each in pulses for s, t in each for e in (s, s + t)])
    kinks = np.unique([*np.linspace(0, 1, 257), *(edges - rise / 2) % 1, *(edges + rise / 2) % 1])
    nodes, weights = np.polynomial.legendre.leggauss(5)
    times = (kinks[:-1, None] + np.diff(kinks)[:, None] * (nodes + 1) / 2).ravel()

    def on(start, width):
        if not rise:
            return 1.0 * ((times - start) % 1 < width)
        ends = (np.divmod(times - start + side * rise / 2, 1) for side in (1, -1))
        after, before = (turns * width + np.minimum(rest, width) for turns, rest in ends)
        return (after - before) / rise

    gains = np.array([sum(on(*pulse) for pulse in each) for each in pulses])
    return leak + (1 - leak) * gains, times, (np.diff(kinks)[:, None] * weights / 2).ravel()


def element_fields(design, directions):
    """(directions, polarisations, elements), at unit vectors."""
    element = design.model.element
    own = element.fields(directions).T if element else np.ones((len(directions), 1, 1))
    return own * np.exp(2j * np.pi * (directions[:, :2] @ design.coordinates.T))[:, None]


def powers(design, w, gains, quadrature):
    """The carrier's power and the total, each as a mean over the sphere."""
    means = np.sinc(2 * np.subtract.outer(design.position, design.position))
    if design.model.element:
        means = design.model.element.power_coupling_matrix(np.outer(design.position, [1, 0]))
    pairs, carrier = np.outer(w, w.conj()) * means, gains @ quadrature
    return (carrier @ pairs @ carrier.conj()).real, (
        pairs * ((gains * quadrature) @ gains.conj().T)
    ).sum().real


def walk(level, index, side, falling=True):
    """The index at which `level` stops falling (or rising)."""
    steps = np.diff(level[index:] if side > 0 else level[index::-1])
    turns = np.flatnonzero(steps > 0 if falling else steps < 0)
    return index + side * (turns[0] if len(turns) else len(steps))


def width(theta, level, peak, ends, minima):
    mirrored = [i in (0, len(theta) - 1) and level[i] ** 2 >= peak**2 / 2 for i in minima]
    return 180 if all(mirrored) else (theta[ends[1]] - theta[ends[0]]) * (2 if any(mirrored) else 1)


def first_shoulder(u, level, peak_index, minimum):
    """The u of the first shoulder between two indices, or of the last index if there is none."""
    flank = np.arange(peak_index, minimum, 1 if minimum > peak_index else -1)
    flank = flank[(level[flank] > FLOOR * level[peak_index]) & (abs(u[flank]) < 1 - 1e-5)]
    rate = -np.diff(np.log(level[flank])) / abs(np.diff(u[flank]))
    for k in 1 + np.flatnonzero((rate[1:-1] < rate[:-2]) & (rate[1:-1] <= rate[2:])):
        if level[flank[k]] ** 2 < level[peak_index] ** 2 / 2 and rate[k] < rate[:k].max() / 2:
            before, here, after = rate[k - 1 : k + 2]
            fraction = 0.5 + 0.5 * (before - after) / (before - 2 * here + after)
            return u[flank[k]] + fraction * (u[flank[k + 1]] - u[flank[k]])
    return u[minimum]


def pencil(theta, level, direction, pattern):
    u, is_steered = np.cos(np.radians(theta)), direction is not None
    if direction is None:
        equal = np.flatnonzero(level >= level.max() * (1 - 1e-6))
        direction = theta[equal[np.argmin(abs(u[equal]))]]
    start_index = np.argmin(abs(theta - direction))
    peak_index = max(
        (walk(level, start_index, side, falling=False) for side in (-1, 1)), key=lambda i: level[i]
    )
    peak, outside, minima, halves = level[peak_index], np.zeros(len(u), bool), [], []
    edge_level = 0
    for side in (-1, 1):
        minimum = walk(level, peak_index, side)
        flank = np.arange(peak_index, minimum + side, side)
        half = [*flank[level[flank] ** 2 <= peak**2 / 2], minimum][0]
        beyond = side * (np.arange(len(u)) - peak_index) > 0
        shoulder = first_shoulder(u, level, peak_index, minimum)
        outside |= beyond & (abs(u - u[peak_index]) > abs(shoulder - u[peak_index]))
        outside |= beyond & (abs(u - u[peak_index]) > 6 * abs(u[half] - u[peak_index]))
        if shoulder != u[minimum]:
            edge_level = max(edge_level, pattern(np.degrees(np.arccos(shoulder))))
        minima.append(minimum)
        halves.append(half)
    widths = {
        "fnbw": width(theta, level, peak, minima, minima),
        "hpbw": width(theta, level, peak, halves, minima),
    }
    if is_steered:
        widths["pointing_loss"] = -decibels(pattern(direction) / peak)
    return peak, level[outside].max(initial=edge_level), widths


def difference(theta, level, direction, pattern):
    start_index = np.argmin(abs(theta - (90 if direction is None else direction)))
    null = min((walk(level, start_index, side) for side in (-1, 1)), key=lambda i: level[i])
    peak_indices = [walk(level, null, side, falling=False) for side in (-1, 1)]
    minima = [walk(level, peak_indices[0], -1), walk(level, peak_indices[1], 1)]
    peak, outside = (
        level[peak_indices].max(),
        (theta < theta[minima[0]]) | (theta > theta[minima[1]]),
    )
    u, sidelobes = np.cos(np.radians(theta)), level[outside].max(initial=0)
    for peak_index, minimum in zip(peak_indices, minima, strict=True):
        if (shoulder := first_shoulder(u, level, peak_index, minimum)) != u[minimum]:
            sidelobes = max(sidelobes, pattern(np.degrees(np.arccos(shoulder))))
    return peak, sidelobes, {"fnbw": width(theta, level, peak, minima, minima)}


def shaped(theta, level, beam, pattern):
    def wanted(angle):
        return 1 / abs(np.cos(np.radians(angle))) if beam.shape == "cosecant_squared" else 1

    (low, high), peak = beam.region, level.max()
    inside = np.flatnonzero((theta >= low - 1e-9) & (theta <= high + 1e-9))
    ratio = level[inside] / wanted(theta[inside])
    dip = theta[inside[np.argmin(ratio)]]
    near = (max(low, dip - 0.004), min(high, dip + 0.004))
    refined = minimize_scalar(
        lambda a: (pattern(a) / wanted(a)) ** 2, bounds=near, options={"xatol": 1e-10}
    )
    lowest = min(ratio.min(), np.sqrt(refined.fun))
    ripple = -decibels(lowest / ratio.max()) - decibels(level[inside].max() / peak)
    minima = [
        walk(level, walk(level, end, side, falling=False), side)
        for end, side in ((inside[0], -1), (inside[-1], 1))
    ]
    outside = (theta <= low - beam.transition + 1e-9) | (theta >= high + beam.transition - 1e-9)
    found = {"fnbw": width(theta, level, peak, minima, minima), "ripple": ripple}
    return peak, level[outside].max(initial=0), found


def measure(design):
    theta = np.linspace(0, 180, 45_001)
    w = design.amplitude * np.exp(1j * np.radians(design.phase))
    tau, beam = design.on_time.sum(axis=1), design.beam
    gains, times, quadrature = waveforms(design)

    def steering(angles):
        radians = np.radians(np.atleast_1d(angles))
        return element_fields(design, np.c_[np.cos(radians), 0 * radians, np.sin(radians)])

    def magnitudes(matrix, offsets):
        """The highest of some spectral components, at each angle."""
        weights = w[:, None] * (
            (gains * quadrature) @ np.exp(-2j * np.pi * np.outer(times, offsets))
        )
        fields = (matrix.reshape(-1, len(w)) @ weights).reshape(*matrix.shape[:2], -1)
        return np.linalg.norm(fields, axis=1).max(axis=1)

    def offsets_of(orders):
        return [*{sign * k * f for k in orders for f in design.frequency for sign in (-1, 1)}]

    def pattern(angle):
        return np.linalg.norm(steering(angle)[0] @ (w * (gains @ quadrature)))

    matrix = steering(theta)
    level = magnitudes(matrix, [0])
    if beam.region:
        peak, sidelobes, found = shaped(theta, level, beam, pattern)
    else:
        finder = pencil if beam.shape == "pencil" else difference
        peak, sidelobes, found = finder(theta, level, beam.direction, pattern)
    found["sll"] = decibels(sidelobes / peak)

    orders = range(1, design.harmonics + 1)
    for k in orders:
        found[f"sbl{k}"] = decibels(magnitudes(matrix[::3], offsets_of([k])).max() / peak)
    found["sbl"] = max(found[f"sbl{k}"] for k in orders)
    for number, zone in enumerate(design.model.zones, start=1):
        offsets = [] if zone.lines == "sidebands" else [0]
        if zone.lines != "beam":
            offsets += offsets_of(orders)
        inside = steering(np.linspace(*zone.region, 2001))
        found[f"zone{number}"] = decibels(magnitudes(inside, offsets).max() / peak)

    carrier, total = powers(design, w, gains, quadrature)
    return found | {
        "sideband_power": 100 * (1 - carrier / total),
        "directivity": 10 * np.log10(peak**2 / total),
        "efficiency": abs(w) ** 2 @ (abs(gains) ** 2 @ quadrature) / (abs(w) ** 2).sum(),
        "drr": abs(w).max() / abs(w)[abs(w) > 0].min(),
        "switches": np.count_nonzero((tau > 0) & (tau < 1 - 1e-12)),
    }


def disagreements(measured, expected):
    """The metrics that differ by more than the promised accuracy."""
    return {
        name: (measured[name], value)
        for name, value in expected.items()
        if not abs(measured[name] - value) <= TOLERANCE.get(name, 0.01)
    }
