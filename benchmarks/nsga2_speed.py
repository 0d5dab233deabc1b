"""`nsga2` against stock pymoo NSGA-II: time and front quality, on the same problems and one core.

Usage: python benchmarks/nsga2_speed.py [--evaluations N] [--seeds N]
"""

import argparse
import time

import numpy as np
from machine import describe_machine
from pymoo.algorithms.moo.nsga2 import NSGA2 as StockNSGA2
from pymoo.core.algorithm import Algorithm
from pymoo.optimize import minimize

from tmaa_pareto.analysis.front.indicators import Scale, hypervolume
from tmaa_pareto.search.algorithms.nsga2 import NSGA2
from tmaa_pareto.search.problem import TMAAProblem
from tmaa_pareto.study import Study

POPULATION = 200
ARRAY = {"elements": 30, "spacing": 0.7}
STUDIES = {
    "vas, 4 objectives": {
        "switching": {"strategy": "vas"},
        "objectives": ["sll", "sbl", "fnbw", "sideband_power"],
    },
    "qas, constrained": {
        "switching": {"strategy": "qas", "levels": 10},
        "objectives": ["sll", "sbl", "fnbw"],
        "constraints": {"sll": -15},
    },
    "pulse shifting": {
        "switching": {"strategy": "pulse_shifting", "on_time": {"chebyshev": -30}},
        "objectives": ["sbl1", "sbl2"],
    },
}


def timed(
    problem: TMAAProblem, algorithm: Algorithm, evaluations: int, seed: int
) -> tuple[float, np.ndarray]:
    """The processor seconds of a whole run, and its front."""
    began = time.process_time()
    result = minimize(problem, algorithm, ("n_eval", evaluations), seed=seed)
    seconds = time.process_time() - began
    assert abs(result.algorithm.evaluator.n_eval - evaluations) < POPULATION, "unequal budgets"
    measured = problem.evaluate(result.X, return_values_of=["F"])
    assert np.allclose(measured, result.F), "the front is not that of its designs"
    return seconds, result.F


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--evaluations", type=int, default=100_000)
    parser.add_argument("--seeds", type=int, default=5)
    options = parser.parse_args()
    print(describe_machine())
    print(f"Medians of {options.seeds} seeds of {options.evaluations:,} evaluations\n")
    print("| Study | Stock (s) | nsga2 (s) | Speed ratio | Hypervolume ratio |")
    print("|---|---|---|---|---|")
    for name, sections in STUDIES.items():
        problem = TMAAProblem(Study(array=ARRAY, **sections), threads=1)
        problem.evaluate(problem.xu)  # compiles
        stock, ours = [], []
        for seed in range(1, options.seeds + 1):
            stock.append(timed(problem, StockNSGA2(POPULATION), options.evaluations, seed))
            ours.append(timed(problem, NSGA2(POPULATION), options.evaluations, seed))
        scale = Scale.of(np.concatenate([front for _, front in stock + ours]))
        (stock_time, stock_volume), (our_time, our_volume) = (
            np.median([(seconds, hypervolume(scale(front))) for seconds, front in runs], axis=0)
            for runs in (stock, ours)
        )
        print(
            f"| {name} | {stock_time:.2f} | {our_time:.2f} | {stock_time / our_time:.1f} "
            f"| {our_volume / stock_volume:.3f} |"
        )


if __name__ == "__main__":
    main()
