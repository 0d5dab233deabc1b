"""What searching for the real hardware gains, and what measuring it costs.

Run: python benchmarks/real_hardware.py [gain] [estimates] [cost]
"""

import sys
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from evaluation_speed import timed
from machine import describe_machine
from threadpoolctl import threadpool_limits

import tmaa_pareto as tp
from tmaa_pareto.antenna.arrays import Designs
from tmaa_pareto.antenna.tolerances.monte_carlo import built_levels, with_errors

WIDTHS = (10, 13, 16, 20)  # degrees between the first nulls
ERRORS = {"amplitude": 0.25, "phase": 2}
BUILT = ["sll_built", "sbl_built", "fnbw"]
HARDWARE: dict[str, dict[str, Any]] = {
    "30 dB of isolation": {"switching": {"isolation": 30}},
    "20 dB, leaking at 45 degrees": {"switching": {"isolation": 20, "leakage_phase": 45}},
    "A ramp of 5 %": {"switching": {"rise_time": 0.05}},
    "0.25 dB and 2 degrees": {"tolerances": ERRORS, "objectives": BUILT},
}
PHASES = {"phase": {"min": -180, "max": 180}}
BEAMS: dict[str, dict[str, Any]] = {
    "Pencil": {},
    "Steered, free phases": {"array": PHASES | {"spacing": 0.5}, "beam": {"direction": 60}},
    "Difference": {"beam": {"shape": "difference"}, "constraints": {"fnbw": 35}},
    "Flat top": {
        "array": PHASES,
        "beam": {"shape": "flat_top", "region": [75, 105], "transition": 8},
        "objectives": BUILT[:2],
        "constraints": {"ripple": 1.5},
    },
}


def study_with(**changes: Any) -> tp.Study:
    array = {"elements": 30, "spacing": 0.7} | changes.pop("array", {})
    switching = {"strategy": "vas"} | changes.pop("switching", {})
    plain = {"objectives": ["sll", "sbl", "fnbw"], "constraints": {"fnbw": 22}, "harmonics": 2}
    search = {"evaluations": 600_000}
    return tp.Study(**plain | changes, array=array, switching=switching, search=search)


def searched(study: tp.Study) -> list[tp.Design]:
    front = tp.run(study)
    return [front.tmaa.design(k) for k in range(front.sizes["solution"])]


def as_batch(designs: list[tp.Design]) -> Designs:
    each = [design.as_batch().arrays for design in designs]
    return Designs(**{name: np.concatenate([one[name] for one in each]) for name in each[0]})


def believed_and_real(ideal: Designs, plain: tp.Study, real: tp.Study) -> Iterator[str]:
    """At each width: the ideal front's best SLL, that design on the hardware, and the real best.

    The real one is held to the sidebands that the ideal design has there.
    """
    believed = plain.model.measure(ideal, plain.objectives)
    moved = real.model.measure(ideal, real.objectives)
    own = real.model.measure(as_batch(searched(real)), real.objectives)
    for width in WIDTHS:
        best = np.where(believed[:, 2] <= width, believed[:, 0], 0).argmin()
        rivals = own[(own[:, 2] <= width) & (own[:, 1] <= moved[best, 1] + 0.1), 0]
        yield f"{believed[best, 0]:.1f}, {moved[best, 0]:.1f}, **{rivals.min(initial=0):.1f}**"


def gain() -> None:
    plain = study_with()
    ideal = as_batch(searched(plain))
    print("\nSLL in dB: as an ideal front claims, as that design is built, and as searched for it")
    print("| Hardware | " + " | ".join(f"FNBW {width}" for width in WIDTHS) + " |")
    print("|---" * (1 + len(WIDTHS)) + "|")
    for label, changes in HARDWARE.items():
        cells = believed_and_real(ideal, plain, study_with(**changes))
        print(f"| {label} | {' | '.join(cells)} |", flush=True)


def estimates() -> None:
    print("\nThe worst miss of Monte Carlo in dB, over 12 designs along a front, 2,000 trials each")
    print("| Beam | `sll_built` | `sbl_built` |\n|---|---|---|")
    for label, changes in BEAMS.items():
        errors = {"tolerances": ERRORS | {"timing": 0.001}, "objectives": BUILT}
        designs, misses = searched(study_with(**errors | changes)), []
        for k in np.linspace(0, len(designs) - 1, 12, dtype=int):
            design, figures = designs[k], tp.evaluate(designs[k])
            levels = built_levels(design, with_errors(design, 2000, np.random.default_rng(0)))
            misses.append([figures[f"{n}_built"] - np.quantile(levels[n], 0.9) for n in levels])
        print("| {} | {:.2f} | {:.2f} |".format(label, *np.abs(misses).max(axis=0)), flush=True)


def cost() -> None:
    print("\nThe time to measure a front's designs, over that with ideal hardware")
    print("| Hardware | SLL, SBL and FNBW | With sideband power |\n|---|---|---|")
    plain = study_with()
    designs = as_batch(searched(plain))
    for label, changes in HARDWARE.items():
        ratios = []
        for extra in ([], ["sideband_power"]):
            real, ideal = timed(
                *(
                    partial(study.model.measure, designs, [*study.objectives, *extra])
                    for study in (study_with(**changes), plain)
                ),
                rounds=41,
            )
            ratios.append(real / ideal)
        print("| {} | {:.2f} | {:.2f} |".format(label, *ratios))


if __name__ == "__main__":
    print(describe_machine())
    with threadpool_limits(1):
        for part in (gain, estimates, cost):
            if part.__name__ in sys.argv or len(sys.argv) == 1:
                part()
