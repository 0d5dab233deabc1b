"""The quantities of a study, and the decision variables that the free ones become.

A quantity is something that each element (or gap) has, such as an on-time, with bounds for each.
`VariableList` gives every free entry a variable, which tied elements share. The result is
`Variables`, which describes the decision vector, and a `QuantityDecoder` for each quantity. A
stepped variable takes only the values low + k * step, which are called its lattice.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

SLACK = 1e-9  # The fraction of a step that is allowed for the rounding of decimals in binary.
# An on-time this near to 0 or 1 needs a switch but has no effect: at 1 MHz it is a pulse of a
# nanosecond. Likewise, an amplitude of this fraction of its upper bound only spoils `drr`.
_NEGLIGIBLE = 1e-3


@dataclass(frozen=True, eq=False)
class Quantity:
    """Bounds for each element (or gap). Where they are equal, the value is fixed."""

    low: np.ndarray
    high: np.ndarray
    step: float = 0.0  # If it is above 0, only low + k * step is allowed.
    shared: bool = False  # Whether all entries move together, as one variable.

    @classmethod
    def between(cls, low: ArrayLike, high: ArrayLike, count: int, step: float = 0.0) -> "Quantity":
        low, high = (np.broadcast_to(np.asarray(v, dtype=float), count) for v in (low, high))
        return cls(low.copy(), high.copy(), step)

    @classmethod
    def fixed(cls, values: ArrayLike, count: int) -> "Quantity":
        return cls.between(values, values, count)

    @property
    def highest(self) -> np.ndarray:
        """The highest allowed value, which a step may leave short of `high`."""
        if not self.step:
            return self.high
        steps = np.floor((self.high - self.low) / self.step + SLACK)
        return np.minimum(np.round(self.low + steps * self.step, 12), self.high)


@dataclass(frozen=True, eq=False)
class Variables:
    """The decision vector: every field has an entry per variable."""

    low: np.ndarray
    high: np.ndarray
    step: np.ndarray  # It is 0 for a continuous variable.
    period: np.ndarray  # It is above 0 where the ends of the range meet, as a phase's do.
    smooth: np.ndarray  # Whether the design has a meaning, and a gradient, between the steps.
    role: np.ndarray  # The quantity that it sets, such as "on_time", "phase" or "bit".
    element: np.ndarray  # The index of its element, or of the first of those that share it.

    def __len__(self) -> int:
        return len(self.low)

    @cached_property
    def discrete(self) -> np.ndarray:
        return self.step > 0

    @cached_property
    def relaxable(self) -> np.ndarray:
        """Stepped variables that may be refined as if they were continuous."""
        return self.discrete & self.smooth

    @cached_property
    def categorical(self) -> np.ndarray:
        """The states of slots, whose values are only labels: no two are nearer than any others."""
        return self.role == "code"

    @cached_property
    def circular(self) -> np.ndarray:
        return self.period > 0

    @cached_property
    def levels(self) -> np.ndarray:
        """How many values each discrete variable has; 0 for the others."""
        steps = np.rint((self.high - self.low) / self._unit)
        values = np.where(self.circular, steps, steps + 1)  # A circle's two ends are one value.
        return np.where(self.discrete, values, 0).astype(np.int64)

    @cached_property
    def combinations(self) -> float:
        """How many decision vectors there are; infinite if any variable is continuous."""
        with np.errstate(over="ignore"):
            return float(self.levels.prod(dtype=float)) if self.discrete.all() else np.inf

    @cached_property
    def _unit(self) -> np.ndarray:
        return np.where(self.discrete, self.step, 1.0)

    def wrap(self, vectors: np.ndarray) -> np.ndarray:
        """Bring vectors into range: circular variables go round, the others stop at a bound."""
        if self.circular.any():
            periods = np.floor((vectors - self.low) / np.where(self.circular, self.period, np.inf))
            vectors = vectors - periods * self.period
        return np.minimum(np.maximum(vectors, self.low), self.high)

    def snap(self, vectors: np.ndarray) -> np.ndarray:
        """The nearest allowed vectors: in range, and on the lattice."""
        vectors = self.wrap(vectors)
        if not self.discrete.any():
            return vectors
        index = np.rint((vectors - self.low) / self._unit)
        index[index >= self.levels] = 0  # A whole period on is the first value again.
        snapped = self.at_levels(index)
        return snapped if self.discrete.all() else np.where(self.discrete, snapped, vectors)

    @cached_property
    def cutoffs(self) -> np.ndarray:
        """(2, variables): below the first row a value goes to `low`, above the second to `high`."""
        margin = np.minimum(_NEGLIGIBLE * self.high, 0.1 * (self.high - self.low))
        margin[self.discrete] = 0
        is_duration = np.isin(self.role, ("on_time", "share"))
        can_be_off = (is_duration | (self.role == "amplitude")) & (self.low == 0)
        can_be_always_on = is_duration & (self.high == 1)
        below = np.where(can_be_off, self.low + margin, self.low)
        above = np.where(can_be_always_on, self.high - margin, self.high)
        return np.array([below, above])

    def without_negligible(self, vectors: np.ndarray) -> np.ndarray:
        """Make what is all but off, or all but always on, exactly so. The vectors are in range."""
        below, above = self.cutoffs
        return np.where(vectors < below, self.low, np.where(vectors > above, self.high, vectors))

    def tidy(self, vectors: np.ndarray) -> np.ndarray:
        """Snap vectors and remove what is negligible, as every search does before it offers one."""
        return self.without_negligible(self.snap(vectors))

    def at_levels(self, index: np.ndarray) -> np.ndarray:
        """The values of discrete variables at these lattice indices."""
        values = self.low + index * self.step
        if not self.smooth.any():
            return values
        # Rounding makes three steps of 0.1 the 0.3 that the user would write.
        rounded = np.rint(values * 1e12) / 1e12
        return rounded if self.smooth.all() else np.where(self.smooth, rounded, values)

    def sample(self, count: int, random: np.random.Generator) -> np.ndarray:
        """Uniformly random allowed vectors."""
        fraction = random.random((count, len(self)))
        continuous = self.low + fraction * (self.high - self.low)
        return np.where(self.discrete, self.at_levels(np.floor(fraction * self.levels)), continuous)


@dataclass(frozen=True, eq=False)
class QuantityDecoder:
    """Takes one quantity's values out of decision vectors, as (designs or 1, entries)."""

    fixed_values: np.ndarray  # (1, entries): the values of the entries that are fixed.
    free: np.ndarray  # The indices of the entries that are free.
    columns: np.ndarray  # The index of the variable that sets each free entry.

    def __call__(self, vectors: np.ndarray) -> np.ndarray:
        if not len(self.free):
            return self.fixed_values
        if len(self.free) == self.fixed_values.shape[1]:
            return vectors.take(self.columns, axis=1)
        values = self.fixed_values.repeat(len(vectors), axis=0)
        values[:, self.free] = vectors[:, self.columns]
        return values

    def add_gradient(self, by_entries: np.ndarray, by_variables: np.ndarray) -> None:
        """Apply the chain rule: add a gradient by the entries to the gradient by the variables."""
        if len(self.free):
            by_variables += np.bincount(
                self.columns, by_entries.ravel()[self.free], len(by_variables)
            )


class VariableList:
    """Collects the variables of a study, one quantity at a time."""

    def __init__(
        self,
        leaders: np.ndarray,
        silent: Sequence[int] = (),
        timing_leaders: np.ndarray | None = None,
    ) -> None:
        """`leaders` has, for each element, the first of those that are switched alike.

        `silent` elements never radiate, and get no variables. `timing_leaders` take the place of
        `leaders` for all but the on-times, where mirror images share only those.
        """
        self._leaders = leaders
        self._timing_leaders = leaders if timing_leaders is None else timing_leaders
        self._silent = list(silent)
        self.decoders: dict[str, QuantityDecoder] = {}  # The decoder of each role.
        self._rows: list[tuple[float, float, float, float, bool, str, int]] = []

    def add(
        self,
        role: str,
        quantity: Quantity,
        *,
        period: float = 0.0,
        smooth: bool = True,
        slots: int = 1,
        leaders: np.ndarray | None = None,
    ) -> QuantityDecoder:
        """Add `slots` variables for each free element. Elements with one leader share them."""
        highest = quantity.highest
        if leaders is None:
            leaders = self._leaders if role == "on_time" else self._timing_leaders
        first_column: dict[int, int] = {}
        free: list[int] = []
        columns: list[int] = []
        for entry in np.flatnonzero(highest > quantity.low).tolist():
            if entry in self._silent and role != "spacing":
                continue
            leader = 0 if quantity.shared else int(leaders[entry])
            if leader not in first_column:
                first_column[leader] = len(self._rows)
                low, high = quantity.low[entry], highest[entry]
                circular = period > 0 and _is_full_circle(high - low, quantity.step, period)
                high = low + period if circular else high
                row = (low, high, quantity.step, period if circular else 0.0, smooth, role, leader)
                self._rows += [row] * slots
            free += range(entry * slots, (entry + 1) * slots)
            columns += range(first_column[leader], first_column[leader] + slots)
        fixed_values = np.repeat(highest, slots)[None].astype(float)
        self.decoders[role] = QuantityDecoder(
            fixed_values, np.array(free, dtype=int), np.array(columns, dtype=int)
        )
        return self.decoders[role]

    def finish(self) -> Variables:
        kinds = (float, float, float, float, bool, str, int)
        return Variables(
            *(np.array([row[i] for row in self._rows], dtype=kind) for i, kind in enumerate(kinds))
        )


def _is_full_circle(span: float, step: float, period: float) -> bool:
    """Whether a range goes all the way round, with a lattice that meets itself."""
    fits = not step or abs(period / step - round(period / step)) < SLACK
    return fits and span + step >= period * (1 - SLACK)
