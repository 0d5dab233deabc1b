import numpy as np

from tmaa_pareto.antenna.beams import Beam
from tmaa_pareto.antenna.design import Design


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
    phase += 180 * (beam.shape == "difference") * (np.arange(count) >= count / 2)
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
