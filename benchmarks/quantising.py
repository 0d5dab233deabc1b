"""The lattice search against plain rounding, over the fronts of shipped studies.

python benchmarks/quantising.py [STUDY...] [--levels 8 16 32] [--solutions 30]

Both keep to the study's bounds. "Bounds cost" counts the solutions for which rounding past a bound
would lose less than the search. Exits with 1 if the search is ever worse than rounding.
"""

import argparse
import sys
import time
from pathlib import Path

import numpy as np
from machine import describe_machine

import tmaa_pareto as tp

STUDIES = Path(__file__).parents[1] / "studies"
HEADINGS = (
    "Study",
    "Q",
    "Rounding: median",
    "90th percentile",
    "Search: median",
    "90th percentile",
    "Better",
    "Equal",
    "Worse",
    "Bounds cost",
    "Seconds each",
)


def compare(front: object, solutions: list[int], levels: int) -> tuple[list[object], bool]:
    """One row of the table, and whether the search kept its promise."""
    rounded = [tp.export(front, solution=each, levels=levels, rounding=True) for each in solutions]
    started = time.process_time()
    searched = [tp.export(front, solution=each, levels=levels) for each in solutions]
    seconds = (time.process_time() - started) / len(solutions)

    losses = np.array([[each.loss for each in way] for way in (rounded, searched)])
    gain = np.round(losses[0] - losses[1], 6)
    costly = np.array([any("bounds keep" in text for text in each.warnings) for each in searched])
    spread = [f"{value:.2f}" for way in losses for value in np.percentile(way, [50, 90])]
    counts = [int(which.sum()) for which in (gain > 0, gain == 0, gain < 0, costly)]
    return [levels, *spread, *counts, f"{seconds:.1f}"], not np.any(gain < 0)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("studies", nargs="*", default=["quickstart"])
    parser.add_argument("--levels", type=int, nargs="+", default=[8, 16, 32])
    parser.add_argument("--solutions", type=int, default=30, help="evenly spaced through the ids")
    options = parser.parse_args()

    print(f"{describe_machine()}\nWorst loss in dB\n")
    print(f"| {' | '.join(HEADINGS)} |\n{'|---' * len(HEADINGS)}|")
    promise_kept = True
    for name in options.studies:
        front = tp.run(tp.load_study(STUDIES / f"{name}.yaml"))
        ids = np.linspace(0, front.sizes["solution"] - 1, options.solutions)
        for levels in options.levels:
            row, kept = compare(front, np.unique(ids.round().astype(int)).tolist(), levels)
            promise_kept &= kept
            print(f"| {' | '.join(map(str, [name, *row]))} |", flush=True)
    return 0 if promise_kept else 1


if __name__ == "__main__":
    sys.exit(main())
