"""How fast designs are measured, against a NumPy FFT that finds no lobes.

Run: python benchmarks/evaluation_speed.py
"""

import time
from collections.abc import Callable
from typing import Any

import numpy as np
from machine import describe_machine
from threadpoolctl import threadpool_limits

import tmaa_pareto as tp
from tmaa_pareto.search.threads import thread_map

BATCH = 200
METRICS = ["sll", "sbl", "fnbw", "sideband_power"]
ARRAY = {"elements": 30, "spacing": 0.7}
PHASES = {"min": -180, "max": 180}
VARIANTS: dict[str, dict[str, Any]] = {
    "qas": {"switching": {"strategy": "qas", "levels": 10}},
    "pulse_shifting": {"switching": {"strategy": "pulse_shifting"}},
    "bots, 8 slots": {"switching": {"strategy": "bots", "levels": 8}},
    "sots, 4 subsections": {"switching": {"strategy": "sots", "levels": 4}},
    "npm, 30 frequencies": {"switching": {"strategy": "npm", "frequency": list(range(60, 90))}},
    "difference": {"beam": {"shape": "difference"}},
    "flat top, free phases": {
        "array": ARRAY | {"phase": PHASES},
        "beam": {"shape": "flat_top", "region": [75, 105], "transition": 8},
        "objectives": [*METRICS, "ripple"],
    },
    "cosecant, free phases": {
        "array": ARRAY | {"phase": PHASES},
        "beam": {"shape": "cosecant_squared", "region": [100, 130], "transition": 8},
        "objectives": [*METRICS, "ripple"],
    },
    "every gap free": {"array": ARRAY | {"spacing": {"min": 0.5, "max": 0.9, "uniform": False}}},
}


def problem_with(threads: int = 1, **changes: Any) -> tp.TMAAProblem:
    plain = {"array": ARRAY, "switching": {"strategy": "vas"}, "objectives": METRICS}
    return tp.TMAAProblem(tp.Study(**plain | changes, harmonics=5), threads=threads)


def random_vectors(problem: tp.TMAAProblem, count: int = BATCH) -> np.ndarray:
    return np.random.default_rng(0).uniform(problem.xl, problem.xu, (count, problem.n_var))


_GAPS = 0.7 * np.subtract.outer(np.arange(30), np.arange(30))
_COUPLING = np.sinc(2 * _GAPS)


def numpy_fft(on_time: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The rival: one real FFT of 2,048 points, one of 1,024 a harmonic, and the power sum."""
    peak = np.abs(np.fft.rfft(on_time, 2048)).max(axis=1)
    highest = np.zeros(len(on_time))
    for h in range(1, 6):
        weights = (1 - np.exp(-2j * np.pi * h * on_time)) / (2j * np.pi * h)
        highest = np.maximum(highest, np.abs(np.fft.fft(weights, 1024)).max(axis=1))
    carrier = ((on_time @ _COUPLING) * on_time).sum(axis=1)
    total = (
        np.minimum(on_time[:, :, None], on_time[:, None, :]).reshape(-1, 900) @ _COUPLING.ravel()
    )
    return 20 * np.log10(highest / peak), 100 * (1 - carrier / total)


def timed(*rivals: Callable[[], object], rounds: int = 21) -> list[float]:
    """Each rival's median time in seconds. They take turns, so that all see the same machine."""
    seconds = np.empty((rounds, len(rivals)))
    for turn in range(rounds):
        for k, rival in enumerate(rivals):
            rival()  # brings its memory into the cache
            start = time.perf_counter()
            rival()
            seconds[turn, k] = time.perf_counter() - start
    return np.median(seconds, axis=0).tolist()


def against_fft(label: str, problem: tp.TMAAProblem, vectors: np.ndarray) -> float:
    on_time = np.random.default_rng(0).random((BATCH, 30))
    ours, rival = timed(lambda: problem.evaluate(vectors), lambda: numpy_fft(on_time), rounds=31)
    print(
        f"| {label} | {ours / BATCH * 1e6:.1f} | {rival / BATCH * 1e6:.1f} | {rival / ours:.1f} |"
    )
    return ours / BATCH


def check_agreement(problem: tp.TMAAProblem, vectors: np.ndarray) -> None:
    ours, (sbl, power) = problem.evaluate(vectors), numpy_fft(vectors)
    np.testing.assert_allclose(ours[:, 1], sbl, atol=0.01)
    np.testing.assert_allclose(ours[:, 3], power, atol=0.001)


def front_vectors(problem: tp.TMAAProblem) -> np.ndarray:
    """Good designs are the hard case: their lobes are level, so few can be passed over."""
    limits = {"sll": -17, "sbl": -20, "fnbw": 10}
    study = problem.study.replace(constraints=limits, search={"evaluations": 200_000})
    on_time = tp.run(study)["on_time"].values[:, :, 0]
    return on_time[np.arange(BATCH) % len(on_time)]


def arithmetic_peak() -> float:
    """Floating-point operations a second, in a large matrix product on one core."""
    matrix = np.random.default_rng(0).random((1200, 1200))
    return 2 * 1200**3 / timed(lambda: matrix @ matrix, rounds=3)[0]


def on_two_cores(plain: tp.TMAAProblem, batch: np.ndarray) -> None:
    many, two = random_vectors(plain, 200 * BATCH), problem_with(threads=2)
    # A virtual machine's second core is not always whole. Matrix products show how much is there.
    matrices = [np.random.default_rng(0).random((400, 400))] * 40
    small, alone, paired, control, paired_control = timed(
        lambda: plain.evaluate(batch),
        lambda: plain.evaluate(many),
        lambda: two.evaluate(many),
        lambda: thread_map(lambda m: (m @ m).sum(), matrices, 1),
        lambda: thread_map(lambda m: (m @ m).sum(), matrices, 2),
    )
    print(f"\nTwo cores on batches of 40,000: {alone / paired:.2f} times one core on the same,")
    print(f"and {small * 200 / paired:.2f} times one core on batches of 200.")
    print(f"Matrix products gain {control / paired_control:.2f} times from the second core.")


def main() -> None:
    print(describe_machine())
    plain = problem_with()
    random, good = random_vectors(plain), front_vectors(plain)
    check_agreement(plain, random)
    check_agreement(plain, good)

    print("\n| Batches of 200, one core | us a design | NumPy FFT, us | Ratio |\n|---|---|---|---|")
    against_fft("vas, random designs", plain, random)
    seconds = against_fft("vas, designs of a front", plain, good)
    for label, changes in VARIANTS.items():
        problem = problem_with(**changes)
        against_fft(label, problem, random_vectors(problem))

    on_two_cores(plain, random)

    sizes = [
        problem_with(array=ARRAY | {"elements": count}, objectives=METRICS[:3])
        for count in (30, 300)
    ]
    batches = [(problem, random_vectors(problem)) for problem in sizes]
    few, more = timed(*(lambda p=p, x=x: p.evaluate(x) for p, x in batches))
    print(f"Pattern metrics of 300 elements cost {more / few:.1f} times those of 30")

    # Six scans of 256 points at 5 n log2(32) and 20 n for the sweep, six sets of coefficients
    # at 100 an element, 15 fitted lobes at 2,500, and 435 pairs at 8.
    operations = 6 * (45 * 256 + 100 * 32) + 15 * 2500 + 435 * 8
    share = operations / seconds / arithmetic_peak()
    print(
        f"About {operations:,} operations a front's design: {share:.0%} of a matrix product's rate"
    )


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
