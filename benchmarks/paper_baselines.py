"""How close each shipped baseline comes to its paper.

Usage: python benchmarks/paper_baselines.py [STUDY...] [--seeds N] [--share FRACTION]
"""

import argparse

import numpy as np
from machine import describe_machine

from tmaa_pareto.search.baselines import build_baseline
from tmaa_pareto.search.budget import Budget
from tmaa_pareto.search.problem import TMAAProblem
from tmaa_pareto.study import load_study
from tmaa_pareto.study.examples import example_paths

# Each paper's result, in the metrics of its cost. The study's file names the paper.
PRINTED = {
    "de-1-uniform": {"sll": -20.6, "sbl1": -30.0, "sbl2": -30.0, "fnbw": 6.7},
    "de-2-tapered": {"sll": -29.44, "sbl1": -30.02, "sbl2": -30.69, "fnbw": 7.98},
    "de-3a-low-sidelobe": {"sll": -58.5, "sbl1": -30.19, "sbl2": -33.62, "fnbw": 19.12},
    "de-3b-low-sidelobe": {"sll": -58.5, "sbl1": -30.04, "sbl2": -32.06, "fnbw": 17.78},
    "de-4-ultra-low": {"sll": -70.1, "sbl1": -30.04, "sbl2": -33.36, "fnbw": 22.72},
    "chapter-1-quantised": {"sll": -20.15, "sbl": -30.78, "fnbw": 6.86},
    "chapter-2-sum": {"sll": -17.87, "sbl": -31.44, "fnbw": 6.12},
    # sbl and fnbw are those of the printed on-times, which do not give the printed figures.
    "chapter-2-difference": {"sll": -16.05, "sbl": -30.51, "fnbw": 9.11},
    "chapter-3-flat-top": {"sll": -29.31, "sbl": -29.9, "ripple": 1.22},
    "shift-16-chebyshev": {"sbl1": -19.5},
    # The report shows this result in figures only, so these are its targets.
    "shift-16-joint": {"sll": -30, "hpbw": 7.9, "sbl1": -25},
    "shift-30-joint": {"sll": -20, "sbl1": -32.9},
    "power-30": {"sll": -20, "sideband_power": 3.57},
}


def row(name: str, seeds: int | None, share: float) -> list[str]:
    study = load_study(example_paths()[name])
    problem, baseline = TMAAProblem(study, threads=1), study.baselines[0]
    evaluations, results = round(share * (baseline.evaluations or 0)), []
    for seed in baseline.seeds[:seeds]:
        scalar, algorithm = build_baseline(problem, baseline)
        algorithm.setup(scalar, termination=Budget(evaluations), seed=seed).run()
        results.append(algorithm.opt[0])
    costs = np.array([result.f if result.feas else np.inf for result in results])
    names = scalar.cost.names
    printed = np.array([PRINTED[name][metric] for metric in names])
    best = problem.measure(results[costs.argmin()].X, names)[0]
    paper = float(scalar.cost(printed))
    return [
        f"`{name}`",
        f"{baseline.algorithm}, {evaluations:,}",
        ", ".join(names),
        *(", ".join(f"{value:.2f}" for value in values) for values in (printed, best)),
        *(f"{cost:.3g}" for cost in (paper, costs.min(), np.median(costs))),
        f"{np.sum(costs <= paper)} of {len(costs)}",
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("studies", nargs="*", help="default: all")
    parser.add_argument("--seeds", type=int, help="at most this many of the study's seeds")
    parser.add_argument("--share", type=float, default=1.0, help="of the study's budget")
    options = parser.parse_args()
    if unknown := set(options.studies) - PRINTED.keys():
        parser.error(f"no printed result for {', '.join(unknown)}")
    print(describe_machine())
    headings = ["Study", "Run", "Metrics", "Paper", "Best seed", "Paper's cost", "Best cost"]
    headings += ["Median cost", "Seeds as good"]
    print(f"\n| {' | '.join(headings)} |\n{'|---' * len(headings)}|")
    for name in options.studies or PRINTED:
        print(f"| {' | '.join(row(name, options.seeds, options.share))} |", flush=True)


if __name__ == "__main__":
    main()
