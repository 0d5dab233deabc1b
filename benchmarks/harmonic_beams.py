"""Beams on harmonics: how soon hybrid meets five goals, and what measuring a staircase costs.

The goals are what a multi-start L-BFGS-B search reached in 15 s on one core.

Run: python benchmarks/harmonic_beams.py [--seeds 5] [STUDY...]
"""

from typing import Any

from evaluation_speed import BATCH, random_vectors, timed
from published import report_seconds_to_goals
from threadpoolctl import threadpool_limits

import tmaa_pareto as tp

WANTED = 20  # seconds
OBJECTIVES = ["sll", "hpbw", "sbl"]
ON_TIME = {"min": 0.02, "max": 1}
FREE_PHASES = {"phase": {"min": -180, "max": 180}}
PULSE_SHIFTING = {"strategy": "pulse_shifting"}


def staircase(states: int) -> dict[str, Any]:
    return {"strategy": "staircase", "states": states}


def study_of(
    array: dict[str, Any], switching: dict[str, Any], directions: dict[int, float], **keys: Any
) -> tp.Study:
    """`directions` has each beam's direction, by its harmonic."""
    return tp.Study(
        array=array | {"spacing": 0.5},
        switching=switching | {"on_time": ON_TIME},
        beams=[{"harmonic": each, "direction": angle} for each, angle in directions.items()],
        objectives=OBJECTIVES,
        **keys,
    )


def goal(*limits: float) -> list[dict[str, float]]:
    return [dict(zip(OBJECTIVES, limits, strict=True))]


def goal_studies() -> dict[str, tp.Study]:
    return {
        "four-states": study_of(
            {"elements": 16}, staircase(4), {1: 60}, goals=goal(-25, 9.85, -8.75)
        ),
        "four-states-free-phases": study_of(
            {"elements": 16} | FREE_PHASES, staircase(4), {1: 60}, goals=goal(-25, 9.65, -17.4)
        ),
        "eight-states": study_of(
            {"elements": 24}, staircase(8), {1: 110}, goals=goal(-22, 5.8, -22.7)
        ),
        "bipolar-two-beams": study_of(
            {"elements": 20}, staircase(2), {1: 70, -1: 110}, goals=goal(-25, 7.1, -19.5)
        ),
        "on-off-two-beams": study_of(
            {"elements": 16},
            PULSE_SHIFTING,
            {0: 90, 1: 60},
            ignore_harmonics=[-1],
            goals=goal(-20, 9.4, -17.65),
        ),
    }


def report_cost(elements: int, states: int) -> None:
    """Time decoding and measuring, with the beam and eight other signed harmonics radiating.

    A staircase radiates at 1 + k M, for k from -4 to 4. The pulses radiate from -4 to 4. Both have
    free phases, so that no harmonic is the mirror image of another.
    """
    array = {"elements": elements} | FREE_PHASES
    problems = [
        tp.TMAAProblem(study, threads=1)
        for study in (
            study_of(array, staircase(states), {1: 60}, harmonics=4 * states + 1),
            study_of(array, PULSE_SHIFTING, {0: 60}, harmonics=4),
        )
    ]
    batches = [random_vectors(problem) for problem in problems]
    stepped, pulsed = timed(
        lambda: problems[0].measure(batches[0], OBJECTIVES),
        lambda: problems[1].measure(batches[1], OBJECTIVES),
    )
    print(
        f"| {elements} | {states} | {stepped / BATCH * 1e6:.1f} | {pulsed / BATCH * 1e6:.1f} "
        f"| {stepped / pulsed:.2f} |"
    )


def main() -> None:
    report_seconds_to_goals(goal_studies(), WANTED, __doc__)
    print("\n| Elements | States | Staircase (µs) | Pulse shifting (µs) | Ratio, at most 2 |")
    print("|---|---|---|---|---|")
    with threadpool_limits(1):
        for elements in (16, 64):
            for states in (2, 4, 8):
                report_cost(elements, states)


if __name__ == "__main__":
    main()
