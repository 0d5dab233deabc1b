"""How long `weights` takes on fronts of 5,000 solutions, against one plain linear program.

Usage: python benchmarks/weights_speed.py
"""

import time

import numpy as np
import xarray as xr
from machine import describe_machine
from scipy.optimize import linprog

from tmaa_pareto.analysis.weights import reachable, weights_for
from tmaa_pareto.fronts.schema import design_dataset
from tmaa_pareto.study import Study

SOLUTIONS = 5000
OBJECTIVES = ("sll", "sbl", "fnbw", "sideband_power", "hpbw", "drr")


def front_of(points: np.ndarray) -> xr.Dataset:
    objectives = OBJECTIVES[: points.shape[1]]
    study = Study(
        array={"elements": 30, "spacing": 0.7}, switching={"strategy": "vas"}, objectives=objectives
    )
    names = study.model.metrics
    values = np.zeros((len(points), len(names)))
    values[:, [names.index(name) for name in objectives]] = points
    vectors = study.space.variables.sample(len(points), np.random.default_rng(1))
    return design_dataset(study, study.space.decode(vectors), values)


def has_weights(points: np.ndarray, row: int) -> bool:
    """The rival, which only says whether there are weights."""
    gaps, size = np.delete(points, row, axis=0) - points[row], points.shape[1]
    return linprog(np.ones(size), A_ub=-gaps, b_ub=-np.ones(len(gaps))).status == 0


def main() -> None:
    print(describe_machine())
    print("\n| Front | Median (ms) | Slowest (ms) | One linear program (ms) | Whole mask (s) |")
    print("|---|---|---|---|---|")
    random = np.random.default_rng(1)
    for size in (2, 4, 6):
        sphere = np.abs(random.normal(size=(SOLUTIONS, size)))
        sphere /= np.linalg.norm(sphere, axis=1)[:, None]
        for shape, points in (("convex", 1 - sphere), ("concave", sphere)):
            front, ours, rival = front_of(points), [], []
            for row in range(10):
                began = time.process_time()
                supported = weights_for(front, row).supported
                between = time.process_time()
                assert supported == has_weights(points, row), "the two disagree"
                ours.append(1e3 * (between - began))
                rival.append(1e3 * (time.process_time() - between))
            began = time.process_time()
            reachable(front)
            print(
                f"| {size} objectives, {shape} | {np.median(ours):.0f} | {max(ours):.0f} "
                f"| {np.median(rival):.0f} | {time.process_time() - began:.1f} |"
            )


if __name__ == "__main__":
    main()
