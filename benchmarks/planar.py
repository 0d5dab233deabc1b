"""Planar arrays: the speed of measuring, the 16 by 16 front, and the memory that 32 by 32 takes.

Run: python benchmarks/planar.py [speed] [front] [memory] [--seconds 120]
"""

import argparse
import subprocess
import sys
import tempfile
import time
import warnings
from pathlib import Path

import numpy as np
import psutil
from hypervolumes import shares_of_best
from machine import describe_machine
from threadpoolctl import threadpool_limits

import tmaa_pareto as tp
from tmaa_pareto.antenna.tapers.classical import chebyshev, taylor
from tmaa_pareto.fronts.schema import designs_of, minimised_of
from tmaa_pareto.study.examples import example_paths

NAMES, SAMPLES, BATCH = ["sll", "sbl", "fnbw"], 256, 8


def by_fft(on_time: np.ndarray) -> np.ndarray:
    """SBL, and the highest level outside a fixed square, from (designs, 16, 16) on-times."""
    orders, t = np.arange(3)[:, None, None], on_time[:, None]
    fields = np.fft.fft2(t * np.sinc(orders * t) * np.exp(-1j * np.pi * orders * t), (SAMPLES,) * 2)
    power, u = fields.real**2 + fields.imag**2, np.abs(np.fft.fftfreq(SAMPLES, 0.5))
    visible, beam = np.hypot(u, u[:, None]) <= 1, np.maximum(u, u[:, None]) < 0.2
    sll, sbl = power[:, 0, visible & ~beam].max(axis=1), power[:, 1:, visible].max(axis=(1, 2))
    return 10 * np.log10(np.maximum(np.array([sll, sbl]) / power[:, 0, 0, 0], 1e-12))


def speed(study: tp.Study, seconds: float) -> None:
    study = study.replace(harmonics=2)
    free = study.replace(array={"grid": {"columns": 16, "rows": 16, "spacing": 0.5}})
    random = free.space.decode(np.random.default_rng(0).random((64, 256)))
    searched = designs_of(tp.run(study.replace(search={"evaluations": 20_000}))).rows(slice(64))
    print(
        "| Designs | Ours (us) | NumPy (us) | Ratio | SBL differs by (dB) |\n|---|---|---|---|---|"
    )
    for label, designs in (("Random", random), ("A front's", searched)):
        grids, times = designs.on_time.reshape(-1, BATCH, 16, 16), []
        for _ in range(7):
            start = time.perf_counter()
            ours = study.model.measure(designs, NAMES)
            middle = time.perf_counter()
            theirs = np.hstack([by_fft(batch) for batch in grids])
            times.append([middle - start, time.perf_counter() - middle])
        mine, rival = np.median(times, axis=0) * 1e6 / designs.size
        apart = np.abs(ours[:, 1] - theirs[1]).max()
        print(f"| {label} | {mine:.0f} | {rival:.0f} | {rival / mine:.1f} | {apart:.3f} |")


def front(study: tp.Study, seconds: float) -> None:
    """Without the limit on SBL, which no classical taper of the on-times meets.

    No design is narrower than Chebyshev's at its SLL, so it says how near the front comes.
    """
    study = study.replace(goals=[], constraints={"sll": -18, "fnbw": 26})
    found = {
        name: minimised_of(
            tp.run(study.replace(search={"algorithm": name, "time_limit": seconds})), NAMES
        )
        for name in ("hybrid", "nsga2")
    }
    levels = np.arange(-19, -40, -1.0)
    for name, rows in (
        ("Chebyshev", [chebyshev(16, level) for level in levels]),
        ("Taylor", [taylor(16, level, 4) for level in levels]),
    ):
        tapers = np.array([np.outer(row[:8], row[:8]).ravel() for row in rows])
        values = tp.TMAAProblem(study).measure(tapers, NAMES)
        found[name] = values[(values[:, 0] <= -18) & (values[:, 2] <= 26)]
    print("| Of | Designs | Hypervolume (%) | Dominated | Our FNBW / theirs | Our SBL - theirs |")
    print("|---|---|---|---|---|---|")
    ours = found["hybrid"]
    for (name, points), share in zip(found.items(), shares_of_best([*found.values()]), strict=True):
        as_low = (ours[:, None, :2] <= points[:, :2]).all(axis=2)
        nearest = ours[np.where(as_low, ours[:, 2:], np.inf).argmin(axis=0)]
        ratio = np.where(as_low.any(axis=0), nearest[:, 2] / points[:, 2], np.inf)
        print(
            f"| {name} | {len(points)} | {share:.1f} | {(ratio <= 1).sum()} "
            f"| {np.median(ratio):.3f}, at most {ratio.max():.3f} "
            f"| {np.median(nearest[:, 1] - points[:, 1]):.1f} |"
        )


def memory(study: tp.Study, seconds: float) -> None:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "large.yaml")
        path.write_text(
            "array: {grid: {columns: 32, rows: 32, spacing: 0.5}}\nswitching: vas\nharmonics: 2\n"
            "objectives: [sll, sbl, fnbw, sideband_power]\nconstraints: {sll: -18, fnbw: 13}\n"
            f"search: {{time_limit: {seconds / 2}}}\n"
        )
        command = [sys.executable, "-m", "tmaa_pareto", "run", str(path)]
        run, most = psutil.Popen(command, cwd=folder, stdout=subprocess.DEVNULL), 0
        while run.poll() is None:
            try:
                most = max(most, sum(p.memory_info().rss for p in [run, *run.children(True)]))
            except psutil.NoSuchProcess:
                continue
            time.sleep(0.2)
    print(f"32 by 32, all processes together: {most / 1e9:.2f} GB; exit status {run.returncode}")


def main() -> None:
    parts = {each.__name__: each for each in (speed, front, memory)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*")
    parser.add_argument("--seconds", type=float, default=120)
    options, study = parser.parse_args(), tp.load_study(example_paths()["planar-grid"])
    warnings.simplefilter("ignore")
    for name in options.parts or parts:
        print(f"\n{describe_machine()}\n")
        with threadpool_limits(1):
            parts[name](study, options.seconds)


if __name__ == "__main__":
    main()
