"""The one table of metrics."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from tmaa_pareto.antenna.beams import SHAPED, SHAPES, Beam
from tmaa_pareto.errors import InputError
from tmaa_pareto.kernels import codes
from tmaa_pareto.spelling import unknown_name

FLOOR_DB = codes.FLOOR_DB


@dataclass(frozen=True)
class Metric:
    name: str
    label: str  # short, for axes and table heads
    long_name: str
    unit: str  # "1" for a pure number
    decimals: int  # worth printing
    column: int  # in the kernels' results
    maximised: bool = False
    shapes: tuple[str, ...] = SHAPES
    needs_direction: bool = False

    def suits(self, beam: Beam) -> bool:
        return beam.shape in self.shapes and not (self.needs_direction and beam.direction is None)

    @property
    def sign(self) -> int:
        """The factor that makes lower better."""
        return -1 if self.maximised else 1

    @property
    def is_level(self) -> bool:
        """Whether this is a level below the peak: `sll`, `sbl`, `sbl1`..."""
        return self.column in (codes.SLL, codes.SBL) or self.column >= codes.SBL1

    @property
    def heading(self) -> str:
        return self.label if self.unit == "1" else f"{self.label} ({self.unit})"

    def number(self, value: float) -> str:
        return f"{round(value, self.decimals) + 0.0:.{self.decimals}f}"

    def format(self, value: float) -> str:
        return self.number(value) if self.unit == "1" else f"{self.number(value)} {self.unit}"


_TABLE = (
    Metric("sll", "SLL", "sidelobe level", "dB", 2, codes.SLL),
    Metric("sbl", "SBL", "sideband level", "dB", 2, codes.SBL),
    Metric("fnbw", "FNBW", "first-null beamwidth", "degree", 2, codes.FNBW),
    Metric("hpbw", "HPBW", "half-power beamwidth", "degree", 2, codes.HPBW, shapes=("pencil",)),
    Metric(
        "pointing_loss",
        "Pointing loss",
        "loss in the wanted direction",
        "dB",
        3,
        codes.POINTING_LOSS,
        shapes=("pencil",),
        needs_direction=True,
    ),
    Metric("ripple", "Ripple", "ripple of the shaped region", "dB", 2, codes.RIPPLE, shapes=SHAPED),
    Metric("sideband_power", "Sideband power", "power in sidebands", "%", 3, codes.SIDEBAND_POWER),
    Metric("directivity", "Directivity", "directivity", "dBi", 2, codes.DIRECTIVITY, True),
    Metric("efficiency", "Efficiency", "feed efficiency", "1", 3, codes.EFFICIENCY, True),
    Metric("drr", "DRR", "dynamic range ratio of the amplitudes", "1", 2, codes.DRR),
    Metric("switches", "Switches", "modulated elements", "1", 0, codes.SWITCHES),
)
METRICS = {entry.name: entry for entry in _TABLE}


def metric(name: str) -> Metric:
    """Look up a metric, `sbl1`, `sbl2`... included."""
    if name in METRICS:
        return METRICS[name]
    if match := re.fullmatch(r"sbl([1-9][0-9]{0,5})", name):
        order = int(match[1])
        long_name = f"sideband level of harmonic {order}"
        return Metric(name, f"SBL{order}", long_name, "dB", 2, codes.SBL1 + order - 1)
    raise InputError(unknown_name("metric", name, [*METRICS, "sbl1", "sbl2"]))


def metric_names(beam: Beam, harmonics: int) -> tuple[str, ...]:
    """Every metric that a beam defines."""
    fixed = (entry.name for entry in _TABLE if entry.suits(beam))
    return (*fixed, *(f"sbl{order}" for order in range(1, harmonics + 1)))


def signs(names: Iterable[str]) -> np.ndarray:
    """The factors that make lower better for each of these metrics."""
    return np.array([metric(name).sign for name in names], dtype=float)
