"""Rerun the papers' twelve studies: how soon hybrid meets all their goals, with every core.

Run: python benchmarks/published.py [--seeds 5] [STUDY...]
"""

import argparse
from contextlib import ExitStack

import numpy as np
from machine import describe_machine
from threadpoolctl import threadpool_limits

import tmaa_pareto as tp
from tmaa_pareto.antenna.metrics import signs
from tmaa_pareto.running.slices import warm_up
from tmaa_pareto.search.budget import Budget
from tmaa_pareto.search.hybrid import Hybrid
from tmaa_pareto.search.hybrid.workers import stop_workers
from tmaa_pareto.study.examples import example_paths
from tmaa_pareto.study.shortfalls import worst_shortfall

TIME_LIMIT, WANTED = 60, 10  # seconds


def papers_studies() -> dict[str, tp.Study]:
    studies = {name: tp.load_study(path) for name, path in example_paths().items()}
    return {n: s for n, s in studies.items() if any(goal.name == "published" for goal in s.goals)}


def seconds_to_goals(study: tp.Study, seed: int) -> float:
    """When a search with the time limit first meets every goal; infinite if it never does."""
    warm_up(study)
    problem = tp.TMAAProblem(study.replace(search={"time_limit": TIME_LIMIT}))
    budget = Budget(seconds=TIME_LIMIT)
    hybrid = Hybrid().setup(problem, termination=budget, seed=seed)
    budget.resume()
    with threadpool_limits(1), ExitStack() as cleanup:
        cleanup.callback(stop_workers)  # so that each run pays for starting its own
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


def report_seconds_to_goals(
    studies: dict[str, tp.Study], wanted: float, about: str | None
) -> list[str]:
    """Print a row for each study that the command line names, or for all. Return those names."""
    parser = argparse.ArgumentParser(description=about)
    parser.add_argument("studies", nargs="*")
    parser.add_argument("--seeds", type=int, default=5)
    options = parser.parse_args()
    print(f"{describe_machine()}\n")
    print(f"| Study | Seeds meeting all goals in {wanted} s | Median, slowest (s) |\n|---|---|---|")
    for name, study in studies.items():
        if options.studies and name not in options.studies:
            continue
        times = np.array([seconds_to_goals(study, seed + 1) for seed in range(options.seeds)])
        print(
            f"| `{name}` | {(times <= wanted).sum()} of {len(times)} "
            f"| {np.median(times):.1f}, {times.max():.1f} |",
            flush=True,
        )
    return options.studies


if __name__ == "__main__":
    report_seconds_to_goals(papers_studies(), WANTED, __doc__)
