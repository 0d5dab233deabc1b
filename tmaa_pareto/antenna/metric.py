"""What is known about a metric. `metrics.py` has the table."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

from tmaa_pareto.antenna.beams import SHAPES, Beam
from tmaa_pareto.antenna.geometry.untapered import Untapered
from tmaa_pareto.kernels import enums


@dataclass(frozen=True)
class Metric:
    """A figure of merit: its names, its scale, and the designs that have it.

    `useful_range` and `usable_limit` take the untapered array, since a good beamwidth or
    directivity depends on the aperture.
    """

    name: str
    label: str  # A short name, for axes and the heads of tables.
    long_name: str
    unit: str  # "1" for a pure number.
    kernel_id: int  # Its constant in `kernels/enums.py`.
    # The best and the worst values between which differences matter to an engineer.
    useful_range: Callable[[Untapered], tuple[float, float]]
    # The best value that there can be, and the worst, which a design that radiates nothing gets.
    extremes: tuple[float, float]
    per_db: float = 1.0  # A change of this much counts as much as 1 dB of SLL when quantising.
    per_db_is_ratio: bool = False  # Whether that change is a factor, rather than a difference.
    is_logarithmic: bool = False  # Whether doubling it matters equally anywhere in its range.
    usable_limit: Callable[[Untapered], float] = lambda array: math.inf  # Worse is of no use.
    decimals: int = 2  # How many are worth printing. A count has none.
    maximised: bool = False
    is_level: bool = False  # Whether it is in dB from the beam's peak.
    linearisation: int = enums.SMOOTH  # How refining finds its gradient.
    shapes: tuple[str, ...] = SHAPES  # The shapes of beam that have it.
    needs_direction: bool = False
    needs_tolerances: bool = False
    needs_plane: bool = False
    counted: str = ""  # For a numbered series, what it numbers: "zones" or "harmonics".
    moved_by: tuple[str, ...] | None = None  # The quantities that can change it. None means all.
    synonyms: tuple[str, ...] = ()

    def suits(self, beam: Beam) -> bool:
        return beam.shape in self.shapes and not (self.needs_direction and beam.direction is None)

    def numbered(self, number: int) -> "Metric":
        """The member of this numbered series, such as `sbl2` of `sbl`."""
        return replace(
            self,
            name=f"{self.name}{number}",
            label=f"{self.label}{number}",
            long_name=f"{self.long_name} {number}",
            kernel_id=self.kernel_id + number - 1,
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
