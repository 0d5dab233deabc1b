"""Hybrid in a tenth of stock NSGA-II's time, and against nsga2 on a large array. One core each.

Run: python benchmarks/hybrid_speed.py [--large-seconds 300]
"""

import argparse
import time

import numpy as np
from hypervolumes import search, shares_of_best, useful
from loky import get_reusable_executor
from machine import describe_machine
from problems import LARGE, PROBLEMS
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.optimize import minimize

import tmaa_pareto as tp
from tmaa_pareto.antenna.model import Model
from tmaa_pareto.search.hybrid import warm_up
from tmaa_pareto.study.examples import example_paths

SEEDS = (1, 2, 3)


def race(study: tp.Study, seed: int) -> tuple[float, ...]:
    """Seconds and hypervolumes of stock NSGA-II's 100,000 evaluations, and of hybrid."""
    warm_up(Model())
    began = time.perf_counter()
    stock = minimize(tp.TMAAProblem(study, threads=1), NSGA2(200), ("n_eval", 100_000), seed=seed)
    seconds = time.perf_counter() - began
    # A little under a tenth, as thinning the front comes after the time limit.
    ours = search(study, time_limit=0.07 * seconds, seeds=[seed])
    shares = shares_of_best([useful(stock.F, study.objectives), ours.points])
    return seconds, ours.seconds, ours.seconds / seconds, shares[1] / shares[0]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--large-seconds", type=float, default=300)
    seconds, pool = parser.parse_args().large_seconds, get_reusable_executor()
    warm_up(Model())
    studies = {"quickstart": tp.load_study(example_paths()["quickstart"]).replace(goals=[])}
    studies |= {name: tp.Study(**PROBLEMS[name]) for name in ("vas-24", "qas-32", "shifting-20")}
    print(f"{describe_machine()}; medians of {len(SEEDS)} seeds\n")
    print("| Problem | Stock (s) | Hybrid (s) | Time ratio | Hypervolume ratio |")
    print("|---|---|---|---|---|")
    races = {name: [pool.submit(race, s, seed) for seed in SEEDS] for name, s in studies.items()}
    for name, runs in races.items():
        figures = np.median([run.result() for run in runs], axis=0)
        print(f"| `{name}` | " + " | ".join(f"{x:.2f}" for x in figures) + " |", flush=True)

    runs = [
        pool.submit(search, tp.Study(**LARGE), algorithm=algorithm, time_limit=seconds)
        for algorithm in ("hybrid", "nsga2")
    ]
    ours, theirs = shares_of_best([run.result().points for run in runs])
    print(f"\n128 elements, {seconds:g} s: hybrid {ours:.1f} %, nsga2 {theirs:.1f} % of the best")


if __name__ == "__main__":
    main()
