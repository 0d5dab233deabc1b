"""Rerun the papers' twelve studies: how soon hybrid meets their goals, and nsga2 in equal time.

Run: python benchmarks/published.py [--seconds 10] [--seeds 5] [STUDY...]
Each seed has one core, and as many run at once as there are cores.
"""

import argparse

import numpy as np
from hypervolumes import search, shares_of_best
from loky import get_reusable_executor
from machine import describe_machine
from threadpoolctl import threadpool_limits

import tmaa_pareto as tp
from tmaa_pareto.analysis.goals import worst_shortfall
from tmaa_pareto.antenna.metrics import signs
from tmaa_pareto.antenna.model import Model
from tmaa_pareto.search.budget import Budget
from tmaa_pareto.search.hybrid import Hybrid, warm_up
from tmaa_pareto.study.examples import example_paths

TIME_LIMIT = 60


def papers_studies() -> dict[str, tp.Study]:
    studies = {name: tp.load_study(path) for name, path in example_paths().items()}
    return {n: s for n, s in studies.items() if any(goal.name == "published" for goal in s.goals)}


def seconds_to_goals(study: tp.Study, seed: int) -> float:
    """When a search with the time limit first meets every goal; infinite if it never does."""
    warm_up(Model())
    problem = tp.TMAAProblem(study.replace(search={"time_limit": TIME_LIMIT}), threads=1)
    budget = Budget(seconds=TIME_LIMIT)
    hybrid = Hybrid().setup(problem, termination=budget, seed=seed)
    budget.resume()
    with threadpool_limits(1):
        while hybrid.has_next():
            hybrid.next()
            feasible = hybrid.opt.get("F")[hybrid.opt.get("FEAS")[:, 0]] * signs(study.objectives)
            misses = (
                worst_shortfall(feasible[:, [*map(study.objectives.index, g.limits)]], g.limits)
                for g in study.goals
            )
            if all(miss.min(initial=np.inf) <= 0 for miss in misses):
                return budget.elapsed
    return np.inf


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("studies", nargs="*")
    parser.add_argument("--seconds", type=float, default=10, help="for the equal-time columns")
    parser.add_argument("--seeds", type=int, default=5)
    options = parser.parse_args()
    seeds, pool, equal = range(1, options.seeds + 1), get_reusable_executor(), options.seconds
    warm_up(Model())
    print(f"{describe_machine()}\n")
    print(
        f"| Study | Seeds meeting all goals in {TIME_LIMIT} s | Median, slowest (s) "
        f"| In {equal:g} s: hybrid, nsga2 | Hypervolume (%): hybrid, nsga2 |\n|---|---|---|---|---|"
    )
    for name, study in papers_studies().items():
        if options.studies and name not in options.studies:
            continue
        timings = [pool.submit(seconds_to_goals, study, seed) for seed in seeds]
        runs = [
            pool.submit(search, study, algorithm=algorithm, time_limit=equal, seeds=[seed])
            for algorithm in ("hybrid", "nsga2")
            for seed in seeds
        ]
        times, outcomes = np.array([t.result() for t in timings]), [r.result() for r in runs]
        met = np.reshape([outcome.goals_met for outcome in outcomes], (2, -1)).sum(axis=1)
        shares = np.median(shares_of_best([o.points for o in outcomes]).reshape(2, -1), axis=1)
        print(
            f"| `{name}` | {np.isfinite(times).sum()} of {len(seeds)} "
            f"| {np.median(times):.1f}, {times.max():.1f} | {met[0]}, {met[1]} "
            f"| {shares[0]:.1f}, {shares[1]:.1f} |",
            flush=True,
        )


if __name__ == "__main__":
    main()
