"""Coding matrices: how soon hybrid meets three goals, and how it fares on a large surface.

The goals are what a simple incremental annealer reached in 20 s on one core. The first two problems
are those of Figs. 3 and 4 of Zhang et al., Nature Communications 9, 4334, 2018.

Run: python benchmarks/coding_matrices.py [--seeds 5] [STUDY...]
The large surface takes some minutes. It runs if no study is named, or by the name `surface`.
"""

import math
import resource
import sys
import time
from typing import Any

from published import report_seconds_to_goals

import tmaa_pareto as tp
from tmaa_pareto.study.usable import is_usable

WANTED = 20  # seconds


def study_of(
    array: dict[str, Any], states: int, slots: int, directions: dict[int, Any], **keys: Any
) -> tp.Study:
    """`directions` has each beam's direction, by its harmonic."""
    return tp.Study(
        array=array,
        switching={"strategy": "bots", "states": states, "levels": slots},
        beams=[{"harmonic": each, "direction": towards} for each, towards in directions.items()],
        objectives=["sll", "sbl"],
        **keys,
    )


def goal_studies() -> dict[str, tp.Study]:
    fan = {harmonic: math.degrees(math.acos(harmonic / 4)) for harmonic in range(-3, 4)}
    rows = {  # Elements, states, slots, directions, harmonics, SLL and SBL.
        "seven-beams": (8, 2, 10, fan, 20, -11.2, -5.7),
        "carrier": (8, 4, 8, {0: 104.5}, 16, -19.4, -13.3),
        "two-beams": (12, 4, 8, {1: 65, -2: 120}, 18, -17.85, -9.5),
    }
    return {
        name: study_of(
            {"elements": elements, "spacing": 0.5},
            states,
            slots,
            directions,
            harmonics=harmonics,
            goals=[{"sll": sll, "sbl": sbl}],
        )
        for name, (elements, states, slots, directions, harmonics, sll, sbl) in rows.items()
    }


def report_surface() -> None:
    """Run 16 by 16 cells on the default budget and one worker, so that one process holds it all."""
    directions = {1: {"theta": 20, "phi": 0}, -2: {"theta": 30, "phi": 120}}
    study = study_of({"grid": {"columns": 16, "rows": 16, "spacing": 0.5}}, 4, 16, directions)
    began = time.perf_counter()
    front = tp.run(study, workers=1)
    seconds = time.perf_counter() - began
    names = list(study.model.metrics)
    usable = is_usable(study, names, front[names].to_dataarray().values.T)
    unit = 1 if sys.platform == "darwin" else 1024
    gigabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e9
    print("\n| Seconds | Memory, under 2 GB | Usable solutions | Lowest SLL, SBL (dB) |")
    print("|---|---|---|---|")
    print(
        f"| {seconds:.0f} | {gigabytes:.2f} | {usable.sum()} of {len(usable)} "
        f"| {front['sll'].min():.1f}, {front['sbl'].min():.1f} |"
    )


if __name__ == "__main__":
    named = report_seconds_to_goals(goal_studies(), WANTED, __doc__)
    if not named or "surface" in named:
        report_surface()
