"""How fast designs with embedded patterns are measured, against NumPy matrix products.

Run: python benchmarks/element_speed.py
"""

from functools import partial

import numpy as np
from evaluation_speed import BATCH, METRICS, front_vectors, problem_with, timed
from machine import describe_machine
from threadpoolctl import threadpool_limits

from tmaa_pareto.antenna.arrays import Designs
from tmaa_pareto.antenna.elements.element import Tabulated
from tmaa_pareto.antenna.elements.samples import SphereSamples
from tmaa_pareto.antenna.model import Model

POSITION = 0.7 * np.arange(30)
ANGLES = np.linspace(0, 180, 721)


def coupled_patches() -> Tabulated:
    """Each element also drives its neighbours, by 15 % and less."""
    theta, phi = np.arange(0, 181, 2.0), np.arange(0, 360, 4.0)
    down, around = np.meshgrid(np.radians(theta), np.radians(phi), indexing="ij")
    gaps = POSITION - POSITION[:, None]
    currents = np.exp(-2j * np.pi * abs(gaps)) * 0.15 ** (abs(gaps) / 0.7)
    leads = np.exp(2j * np.pi * gaps[:, :, None, None] * np.sin(down) * np.cos(around))
    values = np.einsum("mn,mntp->mtp", currents, leads) * (1 + np.cos(down)) / 2
    samples = SphereSamples(theta, phi, values[:, None], np.eye(3), False)
    return Tabulated(samples, np.outer(POSITION, [1, 0]))


def numpy_products(fields: np.ndarray, means: np.ndarray, on_time: np.ndarray) -> np.ndarray:
    """The rival: a matrix product for each line, and the power sum. It finds no lobes."""

    def highest(weights: np.ndarray) -> np.ndarray:
        line = weights @ fields
        return (line.real**2 + line.imag**2).max(axis=1)

    sidebands = np.zeros(len(on_time))
    for h in range(1, 6):
        weights = (1 - np.exp(-2j * np.pi * h * on_time)) / (2j * np.pi * h)
        sidebands = np.maximum.reduce([sidebands, highest(weights), highest(weights.conj())])
    carrier = ((on_time @ means) * on_time).sum(axis=1)
    total = np.minimum(on_time[:, :, None], on_time[:, None, :]).reshape(-1, 900) @ means.ravel()
    return np.column_stack(
        [10 * np.log10(sidebands / highest(on_time)), 100 - 100 * carrier / total]
    )


def main() -> None:
    print(describe_machine())
    element = coupled_patches()
    model, ones = Model(element=element), np.ones((1, 30))
    fields = model.combine(np.eye(30), np.outer(POSITION, (1, 0)), ANGLES)[:, 0]
    rival = partial(numpy_products, fields, element.pair_means(np.outer(POSITION, [1, 0])).real)
    print("\n| Batches of 200, one core | us a design | NumPy, us | Ratio |\n|---|---|---|---|")
    for label, on_time in {
        "Random designs": np.random.default_rng(0).random((BATCH, 30)),
        "Designs of a front": front_vectors(problem_with()),
    }.items():
        designs = Designs(
            position=POSITION[None],
            amplitude=ones,
            phase=0 * ones,
            frequency=ones,
            on_time=on_time[..., None],
            start=0 * ones[..., None],
        )
        measure = partial(model.measure, designs, METRICS)
        np.testing.assert_allclose(measure()[:, [1, 3]], rival(on_time), atol=0.06)
        ours, theirs = (1e6 * t / BATCH for t in timed(measure, partial(rival, on_time)))
        print(f"| {label} | {ours:.1f} | {theirs:.1f} | {theirs / ours:.1f} |")


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
