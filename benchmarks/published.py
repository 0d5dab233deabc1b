"""Rerun the papers' twelve studies, with hybrid and with nsga2 in equal time.

Run: python benchmarks/published.py [--seconds 60] [--seeds 5] [STUDY...]
Each seed has one core, and as many run at once as there are cores.
"""

import argparse

import numpy as np
import xarray as xr
from hypervolumes import search, shares_of_best, useful_points
from machine import describe_machine

import tmaa_pareto as tp
from tmaa_pareto.fronts.goals import worst_shortfall
from tmaa_pareto.fronts.records import runs_of
from tmaa_pareto.fronts.schema import values_of
from tmaa_pareto.study.examples import example_paths


def papers_studies() -> dict[str, tp.Study]:
    studies = {name: tp.load_study(path) for name, path in example_paths().items()}
    return {n: s for n, s in studies.items() if any(goal.name == "published" for goal in s.goals)}


def meets_every_goal(study: tp.Study, front: xr.Dataset) -> bool:
    misses = (worst_shortfall(values_of(front, list(g.limits)), g.limits) for g in study.goals)
    return all(miss.min(initial=np.inf) <= 0 for miss in misses)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("studies", nargs="*")
    parser.add_argument("--seconds", type=float, default=60)
    parser.add_argument("--seeds", type=int, default=5)
    options = parser.parse_args()
    print(f"{describe_machine()}; {options.seconds:g} s a seed\n")
    print("| Study | Seeds meeting all goals: hybrid | nsga2 | Hypervolume, %: hybrid | nsga2 |")
    print("|---|---|---|---|---|")
    for name, study in papers_studies().items():
        if options.studies and name not in options.studies:
            continue
        met, fronts, seconds = [], [], options.seconds
        for algorithm in ("hybrid", "nsga2"):
            found = search(study, algorithm=algorithm, time_limit=seconds, seeds=options.seeds)
            runs = () if found is None else runs_of(found)
            met.append(sum(meets_every_goal(study, run.front) for run in runs))
            fronts += [useful_points(run.front.assign_attrs(found.attrs)) for run in runs]
            fronts += [None] * (options.seeds - len(runs))
            if runs and runs[0].exact:  # an enumeration stops early, and so does its rival
                seconds = max(run.seconds for run in runs)
        ours, theirs = np.median(shares_of_best(fronts).reshape(2, -1), axis=1)
        counts = " | ".join(f"{count} of {options.seeds}" for count in met)
        print(f"| `{name}` | {counts} | {ours:.1f} | {theirs:.1f} |", flush=True)


if __name__ == "__main__":
    main()
