"""Printed designs give their printed figures.

de:      Mandal, Mahanti and Ghatak, Progress In Electromagnetics Research B 51, 101-118, 2013.
chapter: Mandal, Mukherjee, Mandal and Das, Pattern Synthesis in Time-Modulated Arrays Using
         Heuristic Approach, IntechOpen, 2019.
shift:   Poli, Rocca, Manica and Massa, University of Trento report DISI-11-074, 2011.
"""

import pytest

from tmaa_pareto.antenna.beams import Beam
from tmaa_pareto.antenna.design import Design, evaluate
from tmaa_pareto.antenna.tapers.classical import chebyshev


def mirrored(half):
    return [*half, *half[::-1]]


DE_TABLE_1 = [
    *[0.991, 0.630, 0.109, 0.989, 0.988, 0.959, 0.891, 0.947, 1, 1, 0.999, *[1] * 9],
    *[0.941, 0.965, 0.948, 0.866, 0.0663, 0.204, 0.105, 0.877, 0.133, 0.993],
]
# Element 30 is missing in print; 0.9 gives every printed figure.
CHAPTER_TABLE_2 = [1, 0.3, 0.1, *[1] * 19, 0.9, 0.9, 0.1, 0.1, 0.1, 0.9, 0.1, 0.9]

PRINTED = {
    "de, Table 1": (
        Design(DE_TABLE_1, spacing=0.7),
        {"sll": -20.60, "fnbw": 6.7, "hpbw": 2.7, "sbl1": -30.0, "sbl2": -30.0},
    ),
    "chapter, Table 2": (
        Design(CHAPTER_TABLE_2, spacing=0.7),
        {"sll": -20.15, "fnbw": 6.86, "sbl1": -30.78, "sbl2": -31.63, "sideband_power": 4.83},
    ),
    "chapter, Table 3, sum": (
        Design(mirrored([1, 1, 0.2, 0.9, 0.1, *[1] * 10]), spacing=0.7),
        {"sll": -17.87, "fnbw": 6.12, "sbl": -31.44, "sideband_power": 3.35},
    ),
    # Only its SLL is as printed; docs/model.md explains the other three.
    "chapter, Table 3, difference": (
        Design(
            mirrored([*[1] * 11, 0.1, 0.9, 0.3, 0.1]),
            spacing=0.7,
            phase=[0] * 15 + [180] * 15,
            beam=Beam("difference"),
        ),
        {"sll": -16.05, "fnbw": 9.11, "sbl": -30.51, "sideband_power": 4.95},
    ),
    "chapter, Table 4": (
        Design(
            mirrored([0.65, 0.95, 0.95, *[1] * 7]),
            spacing=0.5,
            amplitude=mirrored([0.2, 0.325, 0.475, 0.525, 0.675, 0.975, 1, 0.8, 0.6, 0.7]),
            phase=mirrored([-33.75, -22.5, 0, 33.75, 67.5, 90, 112.5, 135, -180, -146.25]),
            beam=Beam("flat_top", region=(75, 105), transition=8),
        ),
        {"sll": -29.31, "sbl": -29.9, "ripple": 1.22},
    ),
}


@pytest.mark.parametrize("source", PRINTED)
def test_printed_design(source):
    design, figures = PRINTED[source]
    measured = evaluate(design)
    for name, printed in figures.items():
        tolerance = 0.01 if name in ("fnbw", "hpbw", "sideband_power") else 0.02
        assert measured[name] == pytest.approx(printed, abs=tolerance), name


# The chapter's Table 1, then Table 2 of de. Their angle grids are coarse, hence the tolerances.
@pytest.mark.parametrize(
    ("elements", "spacing", "sll", "fnbw", "sbl1", "sbl2"),
    [
        (30, 0.5, -15, 7.2, -3.35, -8.30),
        (30, 0.5, -20, 8.4, -7.2, -17.83),
        (30, 0.5, -25, 9.8, -13.36, -20.25),
        (30, 0.5, -30, 11.2, -12.28, -19.31),
        (30, 0.5, -35, 12.4, -12.42, -17.45),
        (30, 0.5, -40, 13.8, -12.42, -17.45),
        (30, 0.5, -45, 15.2, -12.59, -17.40),
        (30, 0.5, -50, 16.6, -12.58, -17.40),
        (30, 0.5, -55, 18.0, -12.55, -17.37),
        (30, 0.7, -20.6, 6.18, -8.2, -16.96),
        (30, 0.7, -29.44, 7.84, -12.29, -19.67),
        (30, 0.5, -58.5, 18.98, -12.53, -17.35),
        (32, 0.5, -58.5, 17.76, -12.53, -17.34),
        (30, 0.5, -70.1, 22.2, -12.49, -17.26),
    ],
)
def test_chebyshev_on_times(elements, spacing, sll, fnbw, sbl1, sbl2):
    measured = evaluate(Design(chebyshev(elements, sll), spacing=spacing))
    assert measured["sll"] == pytest.approx(sll, abs=1e-3)
    assert measured["fnbw"] == pytest.approx(fnbw, abs=0.1)
    assert [measured["sbl1"], measured["sbl2"]] == pytest.approx([sbl1, sbl2], abs=0.14)


def test_chebyshev_array_of_the_shift_report():
    measured = evaluate(Design(chebyshev(16, -30), spacing=0.5))
    # Printed to 0.1 dB. The power is recomputed: the report prints 25.2 %.
    found = [measured[name] for name in ("sbl1", "sbl2", "sideband_power")]
    assert found == pytest.approx([-12.4, -18.3, 24.2], abs=0.06)
