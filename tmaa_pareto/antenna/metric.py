"""What is known about a metric. `metrics.py` has the table."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

from tmaa_pareto.antenna.beams import SHAPES, Beam
from tmaa_pareto.antenna.geometry.untapered import Untapered
from tmaa_pareto.kernels import enums


@dataclass(frozen=True)
class Metric:
    name: str
    label: str  # short, for axes and table heads
    long_name: str
    unit: str  # "1" for a pure number
    column: int  # by which the kernels know it
    usual: Callable[[Untapered], tuple[float, float]]  # the best and worst that are of interest
    possible: tuple[float, float]  # the best there is; and what a design that is silent gets
    per_db: float = 1.0  # how much of it counts as much as 1 dB of SLL
    per_db_is_ratio: bool = False
    by_ratio: bool = False  # doubling it matters equally anywhere in its range
    usable: Callable[[Untapered], float] = lambda array: math.inf  # beyond this, it is no beam
    decimals: int = 2  # worth printing; 0 for a count
    maximised: bool = False
    is_level: bool = False  # in dB below the peak
    slopes: int = enums.SMOOTH  # how refining follows it
    shapes: tuple[str, ...] = SHAPES
    needs_direction: bool = False
    needs_tolerances: bool = False
    needs_plane: bool = False
    counted: str = ""  # of a series: what the study has one of for each
    moved_by: tuple[str, ...] | None = None  # the quantities that can change it; None: all
    synonyms: tuple[str, ...] = ()

    def suits(self, beam: Beam) -> bool:
        return beam.shape in self.shapes and not (self.needs_direction and beam.direction is None)

    def numbered(self, number: int) -> "Metric":
        """One of the series that this stands for."""
        return replace(
            self,
            name=f"{self.name}{number}",
            label=f"{self.label}{number}",
            long_name=f"{self.long_name} {number}",
            column=self.column + number - 1,
        )

    @property
    def sign(self) -> int:
        """The factor that makes lower better."""
        return -1 if self.maximised else 1

    @property
    def dtype(self) -> type:
        return float if self.decimals else int

    @property
    def shown_unit(self) -> str:
        return "" if self.unit == "1" else self.unit

    @property
    def heading(self) -> str:
        return self.label if self.unit == "1" else f"{self.label} ({self.unit})"

    def number(self, value: float) -> str:
        return f"{round(value, self.decimals) + 0.0:.{self.decimals}f}"

    def format(self, value: float) -> str:
        return f"{self.number(value)} {self.shown_unit}".strip()
