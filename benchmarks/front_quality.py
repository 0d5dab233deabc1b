"""How near 10 s of hybrid come to the best front known of the same size, on problems with no goals.

Run: python benchmarks/front_quality.py [--reference-seconds 60] [--seed 1] [PROBLEM...]
The best front known pools that run, longer ones with other seeds on each core, and all earlier runs
of this script, which it keeps in benchmarks/best/. So the test gets harder each time it is run.
From that pool, as many designs as the run has are chosen, each for the hypervolume that it adds.
"""

import argparse
from pathlib import Path

import numpy as np
from hypervolumes import search
from loky import cpu_count, get_reusable_executor
from machine import describe_machine
from problems import PROBLEMS

import tmaa_pareto as tp
from tmaa_pareto.analysis.front.indicators import Scale, hypervolume
from tmaa_pareto.analysis.front.thinning import by_volume
from tmaa_pareto.fronts.dominance import non_dominated

BEST = Path(__file__).with_name("best")


def share_of_best(front: np.ndarray, pooled: np.ndarray) -> float:
    scale = Scale.of(pooled)
    points = scale(pooled)
    best = points[by_volume(points, len(front), np.unique(points.argmin(axis=0)))]
    return 100 * hypervolume(scale(front)) / hypervolume(best)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("problems", nargs="*")
    parser.add_argument("--reference-seconds", type=float, default=60)
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    BEST.mkdir(exist_ok=True)
    print(f"{describe_machine()}\n\n| Problem | Share of the best hypervolume (%) |\n|---|---|")
    for name in options.problems or PROBLEMS:
        study, kept = tp.Study(**PROBLEMS[name]), BEST / f"{name}.npy"
        fronts = [search(study, None, time_limit=10, seeds=[options.seed]).points]
        longer = {"time_limit": options.reference_seconds, "population": 1500}
        others = [
            get_reusable_executor().submit(search, study, seeds=[1000 * options.seed + k], **longer)
            for k in range(cpu_count() if options.reference_seconds else 0)
        ]
        fronts += [run.result().points for run in others]
        pooled = np.vstack(fronts + ([np.load(kept)] if kept.exists() else []))
        np.save(kept, pooled := pooled[non_dominated(pooled)])
        print(f"| `{name}` | {share_of_best(fronts[0], pooled):.1f} |", flush=True)


if __name__ == "__main__":
    main()
