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
    usable_limit: Callable[[Untapered], float] | None = None  # A worse value is of no use.
    decimals: int = 2  # How many are worth printing. A count has none.
    maximised: bool = False
    is_level: bool = False  # Whether it is in dB from the beam's peak.
    linearisation: int = enums.SMOOTH  # How refining finds its gradient.
    shapes: tuple[str, ...] = SHAPES  # The shapes of beam that have it.
    is_per_beam: bool = False  # Each beam has its own, and the plain name means the worst of those.
    beam: int | None = None  # For a name such as `sll_beam2`, that beam's index from 0.
    needs_direction: bool = False
    needs_harmonic: bool = False  # Only a beam off the carrier has it.
    needs_several_beams: bool = False
    needs_tolerances: bool = False
    needs_plane: bool = False
    counted: str = ""  # For a numbered series, what it numbers: "zones" or "harmonics".
    first_number: int = 1  # For a numbered series, where its numbers begin.
    moved_by: tuple[str, ...] | None = None  # The quantities that can change it. None means all.
    synonyms: tuple[str, ...] = ()

    def suits(self, beam: Beam) -> bool:
        lacks_direction = self.needs_direction and beam.direction is None
        lacks_harmonic = self.needs_harmonic and not beam.harmonic
        return beam.shape in self.shapes and not (lacks_direction or lacks_harmonic)

    def useful_range_for(self, array: Untapered) -> tuple[float, float]:
        """The best and the worst useful values, over the beams that this metric is of."""
        ends = [
            self.sign * end for each in self._beams_of(array) for end in self.useful_range(each)
        ]
        return self.sign * min(ends), self.sign * max(ends)

    def usable_limit_for(self, array: Untapered) -> float:
        """The worst usable value. Of the worst of several beams, it is the loosest of theirs."""
        if self.usable_limit is None:
            return self.sign * math.inf
        limits = [self.sign * self.usable_limit(each) for each in self._beams_of(array)]
        return self.sign * max(limits)

    def _beams_of(self, array: Untapered) -> list[Untapered]:
        if not self.is_per_beam or not array.beams:
            return [array]
        # Each keeps the list of all the beams, whose number some limits depend on.
        beams = array.beams if self.beam is None else [array.beams[self.beam]]
        return [each._replace(beams=array.beams) for each in beams if self.suits(each.beam)]

    def of_beam(self, number: int) -> "Metric":
        """This metric of one beam alone, such as `sll_beam2`. Beams count from 1."""
        return replace(
            self,
            name=f"{self.name}_beam{number}",
            label=f"{self.label} beam {number}",
            long_name=f"{self.long_name} of beam {number}",
            beam=number - 1,
        )

    def as_built(self) -> "Metric":
        """This zone's level under the tolerances, such as `zone1_built`."""
        return replace(
            self,
            name=f"{self.name}_built",
            label=f"Built {self.label.lower()}",
            long_name=f"{self.long_name} as built",
            kernel_id=self.kernel_id - enums.ZONE1 + enums.ZONE1_BUILT,
            linearisation=enums.SMOOTH_OVER_LOBES,
            needs_tolerances=True,
        )

    def numbered(self, number: int) -> "Metric":
        """The member of this numbered series, such as `sbl2` of `sbl`."""
        return replace(
            self,
            name=f"{self.name}{number}",
            label=f"{self.label}{number}",
            long_name=f"{self.long_name} {number}",
            kernel_id=self.kernel_id + number - self.first_number,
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

    def change(self, difference: float) -> str:
        """A difference in words, such as "0.54 dB worse". It is empty if too small to print."""
        if not round(difference, self.decimals):
            return ""
        amount = self.format(abs(difference)).replace("%", "points")
        return f"{amount} {'worse' if self.sign * difference > 0 else 'better'}"
