"""The metrics in plain NumPy, straight from their definitions, to hold the kernels to account.

Patterns are sampled every 0.004 degree, and switching is integrated in time. Nothing here is shared
with the package, but for an element's own pattern.
"""

import numpy as np
from scipy.optimize import minimize_scalar

FLOOR = 1e-6
TOLERANCE = {
    "sideband_power": 0.001,
    "power_share": 0.001,
    "total_efficiency": 1e-5,
    "efficiency": 1e-9,
    "drr": 1e-9,
}  # others: 0.01 dB or degree


def decibels(ratio):
    return 20 * np.log10(max(ratio, FLOOR))


def base_pulses(design):
    """Each element's pulses over the base period, as (start, width, gain)."""
    gains = np.ones(design.on_time.shape)
    if states := design.model.switch.states:
        gains = np.array([10 ** (-s.loss / 20) * np.exp(1j * np.radians(s.phase)) for s in states])
        gains = gains[design.state]
    return [
        [((s + k) / f, t / f, g) for s, t, g in zip(*pulses, strict=True) for k in range(f)]
        for f, *pulses in zip(design.frequency, design.start, design.on_time, gains, strict=True)
    ]


def leak_of(design):
    switch = design.model.switch
    if switch.isolation is None:
        return 0
    return 10 ** (-switch.isolation / 20) * np.exp(1j * np.radians(switch.leakage_phase))


def waveforms(design, with_ramps=True):
    """Each switch's gain at Gauss's points between its kinks, and those points' times and weights.

    Between kinks a gain is a straight line, so products and sums over these are exact.
    """
    pulses, leak = base_pulses(design), leak_of(design)
    rise = design.model.switch.rise_time if with_ramps else 0
    edges = np.array([e for each in pulses for s, t, _ in each for e in (s, s + t)])
    kinks = np.unique([*np.linspace(0, 1, 257), *(edges - rise / 2) % 1, *(edges + rise / 2) % 1])
    nodes, weights = np.polynomial.legendre.leggauss(5)
    times = (kinks[:-1, None] + np.diff(kinks)[:, None] * (nodes + 1) / 2).ravel()

    def on(start, width):
        if not rise:
            return 1.0 * ((times - start) % 1 < width)
        ends = (np.divmod(times - start + side * rise / 2, 1) for side in (1, -1))
        after, before = (turns * width + np.minimum(rest, width) for turns, rest in ends)
        return (after - before) / rise

    gains = np.array([sum((gain - leak) * on(s, t) for s, t, gain in each) for each in pulses])
    return leak + gains, times, (np.diff(kinks)[:, None] * weights / 2).ravel()


def element_fields(design, directions):
    """(directions, polarisations, elements), at unit vectors."""
    element = design.model.element
    own = element.fields(directions).T if element else np.ones((len(directions), 1, 1))
    return own * np.exp(2j * np.pi * (directions[:, :2] @ design.coordinates.T))[:, None]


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


def difference(theta, level, direction, pattern, peak_of=max):
    start_index = np.argmin(abs(theta - (90 if direction is None else direction)))
    null = min((walk(level, start_index, side) for side in (-1, 1)), key=lambda i: level[i])
    peak_indices = [walk(level, null, side, falling=False) for side in (-1, 1)]
    minima = [walk(level, peak_indices[0], -1), walk(level, peak_indices[1], 1)]
    peak, outside = (
        peak_of(level[peak_indices]),
        (theta < theta[minima[0]]) | (theta > theta[minima[1]]),
    )
    u, sidelobes = np.cos(np.radians(theta)), level[outside].max(initial=0)
    for peak_index, minimum in zip(peak_indices, minima, strict=True):
        if (shoulder := first_shoulder(u, level, peak_index, minimum)) != u[minimum]:
            sidelobes = max(sidelobes, pattern(np.degrees(np.arccos(shoulder))))
    return level[peak_indices], sidelobes, {"fnbw": width(theta, level, peak, minima, minima)}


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


def metrics_of(design, measure_beam, highest, coupling):
    """Every metric, given how a geometry measures a beam and finds the highest field.

    `measure_beam` takes a beam and its weights, and gives its peak and its own metrics. `highest`
    takes the weights of some harmonics, and a zone or None.
    """
    model, w = design.model, design.amplitude * np.exp(1j * np.radians(design.phase))
    gains, times, quadrature = waveforms(design)
    pairs = np.outer(w, w.conj()) * coupling
    total = (pairs * ((gains * quadrature) @ gains.conj().T)).sum().real

    def weights(harmonics):
        offsets = [*{k * f for k in harmonics for f in design.frequency}]
        return w * (np.exp(-2j * np.pi * np.outer(offsets, times)) @ (gains * quadrature).T)

    peaks, of_beams, wanted_power = [], [], 0
    for beam in design.beams:
        (drive,) = weights([beam.harmonic])
        peak, own = measure_beam(beam, drive)
        power = 100 * (drive @ coupling @ drive.conj()).real / total
        own["directivity"] = 10 * np.log10(peak**2 / total)
        of_beams.append(own | ({"power_share": power} if beam.harmonic else {}))
        peaks.append(peak)
        wanted_power += power
    found = {}
    for name in {name for own in of_beams for name in own}:
        worst = min if name in ("directivity", "power_share") else max
        found[name] = worst(own[name] for own in of_beams if name in own)
    if len(peaks) > 1:
        found["imbalance"] = decibels(max(peaks) / min(peaks))
        for number, own in enumerate(of_beams, start=1):
            found |= {f"{name}_beam{number}": value for name, value in own.items()}

    def level(harmonics, zone=None):
        return decibels(highest(weights(harmonics), zone) / min(peaks) if harmonics else 0)

    wanted, orders = [beam.harmonic for beam in design.beams], range(design.harmonics + 1)
    unwanted = [[*{k, -k} - {*wanted, *model.ignored_harmonics}] for k in orders]
    found |= {f"sbl{k}": level(unwanted[k]) for k in orders if k or 0 not in wanted}
    found["sbl"] = max(found.get(f"sbl{k}", -120) for k in orders)
    sidebands = [harmonic for each in unwanted for harmonic in each]
    named = {"beam": wanted, "sidebands": sidebands, "all": wanted + sidebands}
    for number, zone in enumerate(model.zones, start=1):
        found[f"zone{number}"] = level(named.get(zone.lines, zone.lines), zone)

    sharp, _, spans = waveforms(design, with_ramps=False)
    is_switched = abs(sharp - (sharp @ spans)[:, None]) ** 2 @ spans > 1e-12
    efficiency = abs(w) ** 2 @ (abs(gains) ** 2 @ quadrature) / (abs(w) ** 2).sum()
    return found | {
        "sideband_power": 100 - wanted_power,
        "efficiency": efficiency,
        "total_efficiency": efficiency * wanted_power / 100,
        "drr": abs(w).max() / abs(w)[abs(w) > 0].min(),
        "switches": len(set(model.switches(design.elements)[is_switched])),
    }


def measure(design):
    theta = np.linspace(0, 180, 45_001)

    def steering(angles):
        radians = np.radians(np.atleast_1d(angles))
        return element_fields(design, np.c_[np.cos(radians), 0 * radians, np.sin(radians)])

    matrix = steering(theta)

    def measure_beam(beam, weights):
        def pattern(angle):
            return np.linalg.norm(steering(angle)[0] @ weights)

        level = np.linalg.norm(matrix @ weights, axis=1)
        if beam.region:
            peak, sidelobes, found = shaped(theta, level, beam, pattern)
        elif beam.shape == "pencil":
            peak, sidelobes, found = pencil(theta, level, beam.direction, pattern)
        else:
            peak_of = min if beam.harmonic or design.state is not None else max
            lobes, sidelobes, found = difference(theta, level, beam.direction, pattern, peak_of)
            peak = peak_of(lobes)
            if beam.direction is not None:
                found["null_depth"] = decibels(pattern(beam.direction) / min(lobes))
        return peak, found | {"sll": decibels(sidelobes / peak)}

    def highest(weights, zone):
        fields = steering(np.linspace(*zone.region, 2001)) if zone else matrix[::3]
        return np.linalg.norm(fields @ weights.T, axis=1).max()

    coupling = np.sinc(2 * np.subtract.outer(design.position, design.position))
    if design.model.element:
        coupling = design.model.element.power_coupling_matrix(np.outer(design.position, [1, 0]))
    return metrics_of(design, measure_beam, highest, coupling)


def disagreements(measured, expected):
    """The metrics that differ by more than the promised accuracy."""
    return {
        name: (measured[name], value)
        for name, value in expected.items()
        if not abs(measured[name] - value) <= TOLERANCE.get(name.partition("_beam")[0], 0.01)
    }
