"""Fits the cost models that steer `hybrid` to measured times, and prints both sets of constants.

The models are in antenna/geometry/effort.py and search/hybrid/task_budget.py. They are linear in
their constants that end in _US, so those are fitted by non-negative least squares on the relative
errors. Exponents and other pure numbers keep their values. Only the ratios between the constants
steer a search: their common level is the machine's speed. Terms that grow alike trade off against
each other, so the total times are better determined than any one constant.

Run: OPENBLAS_NUM_THREADS=1 python benchmarks/effort_model.py
"""

import math
import time
import timeit
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from functools import partial
from typing import Any, NamedTuple
from unittest.mock import patch

import numpy as np
from machine import describe_machine
from problems import PROBLEMS, SIZES
from scipy.optimize import nnls

import tmaa_pareto as tp
from tmaa_pareto.antenna.geometry import effort
from tmaa_pareto.search.hybrid import task_budget, warm_up
from tmaa_pareto.search.hybrid.local_problem import LocalProblem
from tmaa_pareto.search.hybrid.refining import Refiner
from tmaa_pareto.search.hybrid.scalarisation import Scalarisation
from tmaa_pareto.search.hybrid.starts import starting_vectors
from tmaa_pareto.search.hybrid.task_budget import TaskBudget, UnitEffort

MODULES = {
    name: module
    for module in (effort, task_budget)
    for name in vars(module)
    if name.endswith("_US")
}
IN_USE = {name: getattr(module, name) for name, module in MODULES.items()}
# Each model's constants, by their prefixes. A fit holds those of the fits before it.
LINEAR, PLANAR, STEPS = "Measuring a linear array", "Measuring a planar array", "Refining steps"
PREFIXES = {
    LINEAR: ("_LINEAR_", "_DECODING_"),
    PLANAR: ("_PLANAR_",),
    STEPS: ("_SQP_", "_DESCENT_", "_SURROGATE_"),
}
# Every problem is also timed with these changes, which tell the models' terms apart.
TOLERANCES = {"tolerances": {"amplitude": 0.25, "phase": 2}}
VARIANTS: list[dict[str, Any]] = [
    {"objectives": ["sll"]},
    {"objectives": ["sll", "sideband_power"]},
    {"objectives": ["sll", "sbl"], "element": {"cosine": 1}},
    {"objectives": ["sll_built"]} | TOLERANCES,
    {"objectives": ["sll", "sbl_built"]} | TOLERANCES,
]
BATCH_EFFORT, SOLVES, STEPS_PER_SOLVE = 1e4, 4, 40


class Timing(NamedTuple):
    name: str
    modelled: Callable[[], float]  # It uses whichever constants are set when it is called.
    measured: float


def microseconds(work: Callable[[], object]) -> float:
    return 1e6 * min(timeit.repeat(work, timer=time.thread_time, number=1, repeat=5))


def time_evaluation(name: str, problem: tp.TMAAProblem) -> Timing:
    local = LocalProblem(problem)
    count = int(np.clip(BATCH_EFFORT / UnitEffort.of(problem).evaluation, 4, 256))
    vectors = starting_vectors(local, count, np.random.default_rng(1))
    measured = microseconds(partial(local.values, vectors)) / count
    return Timing(name, lambda: UnitEffort.of(problem).evaluation, measured)


def time_step(name: str, problem: tp.TMAAProblem) -> Iterator[Timing]:
    """Time a step of SQP or of L-BFGS-B, whichever refines this problem, if either does."""
    local = LocalProblem(problem)
    refiner = Refiner(local)
    vectors, values = local.measured(starting_vectors(local, SOLVES, np.random.default_rng(1)))
    reference_point = Scalarisation(local).to_extreme(values, 0)
    free = refiner.movable(vectors[0], relax=True)
    if len(free) < 2:
        return

    def modelled() -> float:
        unit = UnitEffort.of(problem)
        return unit.descent if local.needs_descent else unit.sqp_step(len(free), trials=6)

    evaluations = STEPS_PER_SOLVE * (2 if local.needs_descent else len(free) + 6)
    budgets = [TaskBudget(UnitEffort.of(problem), math.inf, evaluations) for _ in vectors]
    began = time.thread_time()
    for vector, budget in zip(vectors, budgets, strict=True):
        refiner.refine(vector, reference_point, free, budget, tolerance=0.02)
    elapsed = 1e6 * (time.thread_time() - began)
    steps = sum(budget.effort_spent for budget in budgets) / modelled()
    yield Timing(name, modelled, elapsed / steps)


def time_everything() -> dict[str, list[Timing]]:
    timings: dict[str, list[Timing]] = {model: [] for model in PREFIXES}
    for name, sections in (PROBLEMS | SIZES).items():
        variants = [sections | variant | {"constraints": {}} for variant in VARIANTS]
        for keys in [sections, *variants]:
            study = tp.Study(**keys)
            warm_up(study.model)
            problem = tp.TMAAProblem(study, threads=1)
            label = f"{name}: {', '.join(study.objectives)}{', cosine' if study.element else ''}"
            timings[PLANAR if study.model.is_planar else LINEAR].append(
                time_evaluation(label, problem)
            )
            if keys is sections:
                timings[STEPS] += time_step(name, problem)
    return timings


def ratios(timings: list[Timing], constants: dict[str, float]) -> np.ndarray:
    """Return each modelled time over its measured one, with the models given these constants."""
    with ExitStack() as stack:
        for name, value in constants.items():
            stack.enter_context(patch.object(MODULES[name], name, value))
        return np.array([timing.modelled() / timing.measured for timing in timings])


def fit(timings: list[Timing], names: list[str], held: dict[str, float]) -> dict[str, float]:
    """Return the values of the constants in `names` that bring the ratios nearest to 1."""
    zeroed = held | dict.fromkeys(names, 0.0)
    rest = ratios(timings, zeroed)
    terms = np.array([ratios(timings, zeroed | {name: IN_USE[name]}) - rest for name in names])
    factors = nnls(terms.T, 1 - rest)[0]
    return {name: factor * IN_USE[name] for name, factor in zip(names, factors, strict=True)}


def summary(timings: list[Timing], constants: dict[str, float]) -> str:
    found = ratios(timings, constants)
    low, median, high = np.percentile(found, [10, 50, 90])
    return (
        f"median {median:.2f}, 80 % within {low:.2f} to {high:.2f}, "
        f"least {found.min():.2f} ({timings[found.argmin()].name}), "
        f"most {found.max():.2f} ({timings[found.argmax()].name})"
    )


def main() -> None:
    print(describe_machine())
    fitted = dict(IN_USE)
    for model, timings in time_everything().items():
        names = [name for name in IN_USE if name.startswith(PREFIXES[model])]
        fitted |= fit(timings, names, fitted)
        print(f"\n## {model}: {len(timings)} timings\n")
        print("| Constant | In use | Fitted | Fitted / in use |\n|---|---|---|---|")
        for name in names:
            used, found = IN_USE[name], fitted[name]
            print(f"| `{name}` | {used:g} | {found:.2g} | {found / used:.2f} |")
        print(f"\nModelled / measured, in use: {summary(timings, IN_USE)}")
        print(f"Modelled / measured, fitted: {summary(timings, fitted)}")


if __name__ == "__main__":
    main()
