"""How near 30 s of hybrid come to the best front known, on problems with no goals.

Run: python benchmarks/front_quality.py [--reference-seconds 60] [--seed 1] [PROBLEM...]
The best front known pools that run, longer ones with other seeds on each core, and all earlier runs
of this script, which it keeps in benchmarks/best/. So the test gets harder each time it is run.
"""

import argparse
from pathlib import Path

import numpy as np
from hypervolumes import search, shares_of_best
from loky import cpu_count, get_reusable_executor
from machine import describe_machine
from problems import PROBLEMS

import tmaa_pareto as tp
from tmaa_pareto.fronts.dominance import non_dominated

BEST = Path(__file__).with_name("best")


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
        fronts = [search(study, None, time_limit=30, seeds=[options.seed]).points]
        longer = {"time_limit": options.reference_seconds, "population": 1500}
        others = [
            get_reusable_executor().submit(search, study, seeds=[1000 * options.seed + k], **longer)
            for k in range(cpu_count())
        ]
        fronts += [run.result().points for run in others]
        fronts += [np.load(kept)] if kept.exists() else []
        print(f"| `{name}` | {shares_of_best(fronts)[0]:.1f} |", flush=True)
        pooled = np.vstack(fronts)
        np.save(kept, pooled[non_dominated(pooled)])


if __name__ == "__main__":
    main()
