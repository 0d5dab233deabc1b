"""The search against benchmarks/rival.py, from 128 to 1,024 elements, each with all the cores.

Run: python benchmarks/large_arrays.py [--seconds 60] [--seed 1] [ELEMENTS...]
The front is of SLL, SBL and FNBW, with the rival's design as its goal. The last column asks for SBL
alone, under the same limits as constraints.
"""

import argparse
import warnings
from typing import Any

import numpy as np
from loky import cpu_count, get_reusable_executor
from machine import describe_machine
from rival import SHORTEST, lowest_sbl

import tmaa_pareto as tp

LIMITS = [(128, -28, 2.9), (256, -30, 1.51), (256, -35, 1.77), (640, -32, 0.65), (1024, -38, 0.48)]


def ours(count: int, sll: float, fnbw: float, **keys: Any) -> tuple[float, int]:
    """The lowest SBL within the limits, and the front's size."""
    study = tp.Study(
        array={"elements": count, "spacing": 0.5},
        switching={"strategy": "vas", "on_time": {"min": SHORTEST, "max": 1}},
        harmonics=2,
        **keys,
    )
    with warnings.catch_warnings(action="ignore"):
        front = tp.run(study)
    within = (front.sll <= sll) & (front.fnbw <= fnbw)
    return front.sbl.values[within.values].min(initial=np.inf), front.sizes["solution"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("elements", nargs="*", type=int)
    parser.add_argument("--seconds", type=float, default=60)
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    search, pool = {"time_limit": options.seconds, "seeds": [options.seed]}, get_reusable_executor()
    print(f"{describe_machine()}\n")
    print("| Elements | SLL, FNBW | SBL: the rival | Our front (solutions) | Ours, SBL alone |")
    print("|---|---|---|---|---|")
    for count, sll, fnbw in LIMITS:
        if options.elements and count not in options.elements:
            continue
        seeds = 100 * options.seed + np.arange(cpu_count())
        runs = [pool.submit(lowest_sbl, count, sll, fnbw, options.seconds, seed) for seed in seeds]
        rival, limits = min(run.result() for run in runs), {"sll": sll, "fnbw": fnbw}
        goal, objectives = limits | {"sbl": rival}, ["sll", "sbl", "fnbw"]
        front, size = ours(count, sll, fnbw, objectives=objectives, goals=[goal], search=search)
        alone, _ = ours(count, sll, fnbw, objectives=["sbl"], constraints=limits, search=search)
        print(
            f"| {count} | {sll}, {fnbw} | {rival:.2f} | {front:.2f} ({size}) | {alone:.2f} |",
            flush=True,
        )


if __name__ == "__main__":
    main()
