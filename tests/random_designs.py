from dataclasses import replace

import numpy as np

from tmaa_pareto.antenna.beams import Beam
from tmaa_pareto.antenna.design import Design
from tmaa_pareto.antenna.elements.element import Cosine, Tabulated
from tmaa_pareto.antenna.elements.samples import SphereSamples
from tmaa_pareto.antenna.waveforms.switch import State, Switch, equal_steps
from tmaa_pareto.antenna.zones import LINES, Zone


def random_beam(random):
    low = float(random.integers(15, 60))
    return [
        Beam(),
        Beam(direction=float(random.choice([0, 20, 55.5, 90, 131, 180]))),
        Beam("difference", direction=float(random.choice([60, 90]))),
        Beam("flat_top", region=(low + 30, low + 55), transition=float(random.choice([0, 8, 70]))),
        Beam("cosecant_squared", region=(low, low + 25), transition=6),
    ][random.integers(5)]


def random_design(seed, beam=None, elements=(3, 24), harmonics=3):
    """Any kind of design: even or uneven, real or complex, with every kind of switching."""
    random = np.random.default_rng(seed)
    count, pulses = int(random.integers(*elements)), int(random.choice([1, 1, 3]))
    beam = beam or random_beam(random)
    even = random.random() < 0.6
    gaps = np.broadcast_to(random.uniform(0.1, 1.2, 1 if even else count - 1), count - 1)
    position = np.append(0, np.cumsum(gaps))
    edges = np.sort(random.random((count, 2 * pulses)), axis=1)
    on_time, start = edges[:, 1::2] - edges[:, ::2], (edges[:, ::2] + random.random((count, 1))) % 1
    if pulses == 1:
        on_time = random.uniform(-0.1, 1.3, (count, 1)).clip(0, 1)
        on_time[[0, -1]] = on_time[[0, -1]].clip(0.2)
        start *= random.integers(2)
    phase = random.normal(0, random.choice([0, 0, 20, 180]), count)
    phase -= (
        360 * position * np.sin(np.radians(90 - (90 if beam.direction is None else beam.direction)))
    )
    if beam.shape == "difference":
        phase += np.where(np.arange(count) >= count / 2, 180, 0)
    return Design(
        on_time,
        start=start,
        position=position,
        amplitude=random.uniform(0.2, 1, count),
        phase=phase,
        frequency=random.integers(1, random.choice([2, 2, 7]), count),
        beam=beam,
        harmonics=harmonics,
    )


def under(design, **changes):
    return Design.of(design, replace(design.model, **changes))


def random_switch(random):
    isolation = random.choice([None, 6, 20, 35])
    rise_time = random.choice([0, 0.003, 0.05, 0.3, 0.7, 1]) if isolation else random.random() ** 2
    return Switch(isolation, random.choice([0, 180, random.uniform(-180, 180)]), rise_time)


def random_zones(random):
    firsts, widths = random.uniform(0, 150, 3), [0, random.uniform(0, 1), random.uniform(1, 30)]
    regions = [*((first, first + width) for first, width in zip(firsts, widths, strict=True))]
    return tuple(Zone(region, random.choice(LINES)) for region in [*regions, (170, 180)])


def tabulated(shape, position=None, last=180):
    """`shape` gives (patterns, polarisations, theta, phi) from the direction cosines."""
    theta, phi = np.arange(0, last + 1, 3.0), np.arange(0, 360, 6.0)
    down, around = np.meshgrid(np.radians(theta), np.radians(phi), indexing="ij")
    values = shape(np.sin(down) * np.cos(around), np.sin(down) * np.sin(around), np.cos(down))
    return Tabulated(SphereSamples(theta, phi, values, np.eye(3), False), position)


def random_element(random, coordinates):
    """A cosine, or lopsided and complex patterns: one for all, or one each."""
    kind, parts = random.integers(3), random.integers(1, 3)
    if not kind:
        return Cosine(random.choice([0, 1, 1.3, 2, 6]))
    size = (4, 1 if kind == 1 else len(coordinates), parts, 1, 1)
    a, b, c, d = 0.2 * (random.normal(size=size) + 1j * random.normal(size=size))
    return tabulated(
        lambda u, v, w: 0.6 + 0.5 * w + a * u + b * v + c * np.exp(3j * u) + d * u * w,
        None if kind == 1 else coordinates,
    )


def random_real_design(seed):
    """With an element pattern more often than not, and with all that real hardware adds."""
    design, random = random_design(seed, elements=(3, 13)), np.random.default_rng(seed)
    return under(
        design,
        element=random_element(random, design.coordinates) if seed % 3 else None,
        switch=random_switch(random) if seed % 2 else Switch(),
        zones=random_zones(random),
    )


def random_coordinates(random):
    """A rectangular grid, a triangular one, rings, or anywhere."""
    kind, (columns, rows) = random.integers(4), random.integers(2, 7, 2)
    x, y = (each.ravel() for each in np.meshgrid(np.arange(columns), np.arange(rows)))
    if kind == 2:
        rings = [
            k * np.exp(2j * np.pi * np.arange(5 * k) / (5 * k)) for k in range(1, rows // 2 + 1)
        ]
        points = np.concatenate([[0], *rings])
        x, y = points.real, points.imag
    shift = [0, np.c_[y % 2 / 2, 0 * y], 0, random.uniform(-0.4, 0.4, (len(x), 2))][kind]
    return (np.c_[x, y] + shift) * random.uniform(0.35, 0.8, 2)


def random_planar_design(seed, real=False):
    """With `real`, it has an element pattern, a real switch and zones."""
    random = np.random.default_rng(seed)
    coordinates = random_coordinates(random)
    line = random_design(seed, Beam(), (len(coordinates), len(coordinates) + 1), harmonics=2)
    direction = [None, {"theta": 0}, {"theta": random.uniform(0, 60), "phi": 37 * seed % 360}]
    beam = Beam(direction=direction[random.integers(3)])
    radius = np.linalg.norm(
        (coordinates - coordinates.mean(axis=0)) / np.ptp(coordinates, axis=0), axis=1
    )
    design = line.replace(
        position=coordinates[:, 0],
        position_y=coordinates[:, 1],
        amplitude=line.amplitude ** random.random() * np.exp(-random.uniform(0, 8) * radius**2),
        phase=random.normal(0, random.choice([0, 0, 5, 20]), len(coordinates))
        + beam.added_phase(*coordinates.T),
        frequency=line.frequency.clip(1, 2),
        beam=beam,
    )
    if not real:
        return design
    theta, phi = random.uniform(0, 60), random.uniform(-180, 180)
    zones = (
        Zone((theta, theta + 30), "all", (phi, phi + 50)),
        Zone((theta, theta), "beam", (phi, phi)),
        Zone((70, 90), "sidebands", (0, 360)),
    )
    element = random_element(random, coordinates)
    return under(design, element=element, switch=random_switch(random), zones=zones)


def staircase(on_time, states, start=0.0, **keys):
    """Each state in turn, with the beam on harmonic +1 unless the keys say otherwise."""
    steps = states if isinstance(states, int) else len(states)
    width = np.outer(on_time, np.ones(steps)) / steps
    centre = np.reshape(start, (-1, 1)) + (np.arange(steps) + 0.5) / steps
    state = np.broadcast_to(np.arange(steps), width.shape)
    keys = {"spacing": 0.5, "beam": Beam(harmonic=1)} | keys
    return Design(width, start=(centre - width / 2) % 1, state=state, states=states, **keys)


def random_states(random):
    """Equal steps, real gains, or measured ones."""
    count, kind = random.integers(2, 7), random.integers(3)
    if not kind:
        return equal_steps(int(count))
    phases = random.choice([0, 180], count) if kind == 1 else random.uniform(-180, 180, count)
    return tuple(map(State, phases.tolist(), random.uniform(0, 3, count).tolist()))


def with_switched_beams(design, seed):
    """The design with random states, or none, and with up to three beams on random harmonics."""
    random, count = np.random.default_rng(seed), design.elements
    states, pulses = random_states(random), {}
    if seed % 4 == 1:
        stepped = staircase(random.uniform(0.2, 1, count), states, random.random(count))
        pulses = {name: stepped.arrays[name] for name in ("on_time", "start", "state")}
    elif seed % 4:
        pulses = {"state": random.integers(len(states), size=design.on_time.shape)}
    harmonics = random.permutation([-2, -1, 0, 1, 2]).tolist()
    if seed % 4 == 1 and states == equal_steps(len(states)):  # Few harmonics radiate then.
        harmonics = [1, 1 - len(states), 1 + len(states), 0, 2]
    beams = [
        replace(design.beam if design.is_planar else random_beam(random), harmonic=harmonic)
        for harmonic in harmonics[: random.integers(1, 4)]
    ]
    others = [harmonic for harmonic in range(-2, 3) if harmonic not in harmonics[: len(beams)]]
    design = design.replace(frequency=1).replace(
        **pulses,
        states=states if pulses else None,
        beams=beams,
        ignore_harmonics=others[: random.integers(2)],
    )
    zones = [replace(zone, lines=(-2, 1)) for zone in design.model.zones[:1]]
    return under(design, zones=(*zones, *design.model.zones[1:]))
