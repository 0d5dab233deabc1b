"""The effort that steers `hybrid`, beside measured microseconds of one core.

The model is antenna/effort.py and search/hybrid/task_budget.py. Its ratios to the measured times
should be alike across studies and columns; their common level is only this machine's speed.

Run: OPENBLAS_NUM_THREADS=1 python benchmarks/effort_model.py
"""

import math
import time
import timeit
from collections.abc import Callable
from functools import partial

import numpy as np
from machine import describe_machine
from problems import PROBLEMS, SIZES

import tmaa_pareto as tp
from tmaa_pareto.search.hybrid import warm_up
from tmaa_pareto.search.hybrid.local_problem import LocalProblem
from tmaa_pareto.search.hybrid.refining import Refiner
from tmaa_pareto.search.hybrid.scalarisation import Scalarisation
from tmaa_pareto.search.hybrid.starts import starting_vectors
from tmaa_pareto.search.hybrid.task_budget import TaskBudget, UnitEffort

BATCH, SOLVES = 128, 4


def microseconds(work: Callable[[], object]) -> float:
    return 1e6 * min(timeit.repeat(work, timer=time.thread_time, number=1, repeat=5))


def modelled_and_measured(study: tp.Study) -> np.ndarray:
    """(3, 2): for an evaluation, a slope and a refining step. NaN where nothing can be refined."""
    warm_up(study.model)
    problem, random = tp.TMAAProblem(study, threads=1), np.random.default_rng(1)
    local, unit = LocalProblem(problem), UnitEffort.of(problem)
    vectors, values = local.measured(starting_vectors(local, BATCH, random))
    evaluation = unit.evaluation, microseconds(lambda: local.values(vectors)) / BATCH
    refiner, aim = Refiner(local), Scalarisation(local).to_corner(values, 0)
    free = refiner.movable(vectors[0], relax=True)
    if len(free) < 2:
        return np.array([evaluation, (math.nan, math.nan), (math.nan, math.nan)])
    if local.is_large:
        budget, began = TaskBudget(unit, math.inf, 1000), time.thread_time()
        for vector in vectors[:SOLVES]:
            refiner.refine(vector, aim, free, budget, tolerance=0.02)
        steps = budget.effort_spent / unit.descent
        step = unit.descent, 1e6 * (time.thread_time() - began) / steps
        return np.array([evaluation, (math.nan, math.nan), step])
    # What each further slope adds: the cost of the call itself belongs to the step.
    slopes = partial(local.linearise, vectors[0], values[0])
    further = microseconds(lambda: slopes(free)) - microseconds(lambda: slopes(free[:1]))
    slope = unit.slope, further / (len(free) - 1)

    budget, began = TaskBudget(unit, math.inf, SOLVES * 25 * (len(free) + 6)), time.thread_time()
    for vector in vectors[:SOLVES]:
        refiner.refine(vector, aim, free, budget, tolerance=0.02)
    seconds, steps = time.thread_time() - began, budget.effort_spent / unit.step(len(free), 6)
    return np.array([evaluation, slope, (budget.effort_spent / steps, 1e6 * seconds / steps)])


def main() -> None:
    print(f"{describe_machine()}; modelled / measured microseconds\n")
    print("| Problem | Evaluation | Slope | Refining step |\n|---|---|---|---|")
    ratios = []
    for name, sections in (PROBLEMS | SIZES).items():
        pairs = modelled_and_measured(tp.Study(**sections))
        ratios.append(pairs[:, 0] / pairs[:, 1])
        cells = ["" if np.isnan(a) else f"{a:.1f} / {b:.1f} = {a / b:.2f}" for a, b in pairs]
        print(f"| `{name}` | {' | '.join(cells)} |", flush=True)
    summary = np.nanpercentile(ratios, [50, 0, 100], axis=0).T
    cells = [f"{median:.2f} ({least:.2f} to {most:.2f})" for median, least, most in summary]
    print(f"| Median ratio (range) | {' | '.join(cells)} |")


if __name__ == "__main__":
    main()
