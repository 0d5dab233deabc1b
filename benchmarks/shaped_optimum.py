"""How close the search comes to the lowest sidelobes that a shaped beam can have.

Run: python benchmarks/shaped_optimum.py [--seconds 30]
The bound is a linear program's, and no design can pass it.
"""

import argparse

from machine import describe_machine

import tmaa_pareto as tp
from tmaa_pareto.antenna.tapers.shaping import lowest_sidelobes

PROBLEMS = [  # shape, region, transition, elements, spacing, ripple
    ("flat_top", (70, 110), 7, 24, 0.5, 1.0),
    ("flat_top", (78, 102), 4, 48, 0.5, 0.5),
    ("flat_top", (55, 85), 3, 64, 0.55, 0.8),
    ("cosecant_squared", (97, 130), 5, 32, 0.5, 1.0),
    ("cosecant_squared", (94, 125), 2.5, 64, 0.5, 0.6),
]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=30)
    seconds = parser.parse_args().seconds
    print(
        f"{describe_machine()}\n\n| Beam | Elements | Bound (dB) | Found (dB) |\n|---|---|---|---|"
    )
    for shape, region, transition, count, spacing, ripple in PROBLEMS:
        free = {"amplitude": {"min": 0, "max": 1}, "phase": {"min": -180, "max": 180}}
        study = tp.Study(
            array={"elements": count, "spacing": spacing} | free,
            switching={"strategy": "vas", "on_time": 1},
            beam={"shape": shape, "region": region, "transition": transition},
            objectives=["sll"],
            constraints={"ripple": ripple},
            search={"time_limit": seconds},
        )
        bound = lowest_sidelobes(study.beam, count, spacing, ripple)
        assert bound is not None
        found = tp.run(study)["sll"].item()
        print(f"| {shape}, {ripple} dB | {count} | {bound.sll:.2f} | {found:.2f} |", flush=True)


if __name__ == "__main__":
    main()
