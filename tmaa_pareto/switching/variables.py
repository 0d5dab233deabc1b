"""Quantities of a study, and the decision variables that the free ones become."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

SLACK = 1e-9  # of a step: what decimal fractions lose in binary
# An on-time this near to 0 or 1 needs a switch and does nothing: at 1 MHz it is a pulse of a
# nanosecond. An amplitude of this share of its most sets `drr` and does nothing.
_NEGLIGIBLE = 1e-3


@dataclass(frozen=True, eq=False)
class Quantity:
    """Bounds for each element (or gap). Where they are equal, the value is fixed."""

    low: np.ndarray
    high: np.ndarray
    step: float = 0.0  # above 0: only low + k * step is allowed
    shared: bool = False  # all move together, as one variable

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
    step: np.ndarray  # 0 where continuous
    period: np.ndarray  # above 0 where the ends of the range meet, as a phase's do
    smooth: np.ndarray  # whether the design has a meaning, and a slope, between the steps
    role: np.ndarray  # "on_time", "amplitude", "phase", "spacing", "start", "bit"...
    element: np.ndarray  # from 0; of those that share it, the first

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
    def circular(self) -> np.ndarray:
        return self.period > 0

    @cached_property
    def levels(self) -> np.ndarray:
        """How many values each discrete variable has; 0 for the others."""
        steps = np.rint((self.high - self.low) / self._unit) + ~self.circular
        return np.where(self.discrete, steps, 0).astype(np.int64)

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
            turns = np.floor((vectors - self.low) / np.where(self.circular, self.period, np.inf))
            vectors = vectors - turns * self.period
        return np.minimum(np.maximum(vectors, self.low), self.high)

    def snap(self, vectors: np.ndarray) -> np.ndarray:
        """The nearest allowed vectors: in range, and on the lattice."""
        vectors = self.wrap(vectors)
        if not self.discrete.any():
            return vectors
        index = np.rint((vectors - self.low) / self._unit)
        index[index >= self.levels] = 0  # a whole turn
        return np.where(self.discrete, self.at_levels(index), vectors)

    @cached_property
    def cutoffs(self) -> np.ndarray:
        """(2, variables): below the first row a value goes to `low`, above the second to `high`."""
        reach = np.minimum(_NEGLIGIBLE * self.high, 0.1 * (self.high - self.low)) * ~self.discrete
        timed = np.isin(self.role, ("on_time", "share"))
        to_nothing = (timed | (self.role == "amplitude")) & (self.low == 0)
        to_always = timed & (self.high == 1)
        return np.array([self.low + reach * to_nothing, self.high - reach * to_always])

    def without_negligible(self, vectors: np.ndarray) -> np.ndarray:
        """Vectors in range, with what is all but off, or all but always on, made exactly so."""
        below, above = self.cutoffs
        return np.where(vectors < below, self.low, np.where(vectors > above, self.high, vectors))

    def tidy(self, vectors: np.ndarray) -> np.ndarray:
        """The nearest allowed vectors with nothing negligible in them: what a search may offer."""
        return self.without_negligible(self.snap(vectors))

    def at_levels(self, index: np.ndarray) -> np.ndarray:
        """The values of discrete variables at these lattice indices."""
        values = self.low + index * self.step
        # Rounding makes three steps of 0.1 the 0.3 that the user would write.
        return np.where(self.smooth, np.rint(values * 1e12) / 1e12, values)

    def sample(self, count: int, random: np.random.Generator) -> np.ndarray:
        """Uniformly random allowed vectors."""
        share = random.random((count, len(self)))
        continuous = self.low + share * (self.high - self.low)
        return np.where(self.discrete, self.at_levels(np.floor(share * self.levels)), continuous)


@dataclass(frozen=True, eq=False)
class Reader:
    """Reads one quantity's values, for every element, out of decision vectors."""

    held: np.ndarray  # (1, entries): the values where nothing is free
    free: np.ndarray  # the entries that are free
    columns: np.ndarray  # and the variable behind each

    def __call__(self, vectors: np.ndarray) -> np.ndarray:
        if not len(self.free):
            return self.held
        if len(self.free) == self.held.shape[1]:
            return vectors.take(self.columns, axis=1)
        values = self.held.repeat(len(vectors), axis=0)
        values[:, self.free] = vectors[:, self.columns]
        return values

    def add_gradient(self, by_entries: np.ndarray, by_variables: np.ndarray) -> None:
        """The other way: from slopes by the values to those by the variables."""
        if len(self.free):
            by_variables += np.bincount(
                self.columns, by_entries.ravel()[self.free], len(by_variables)
            )


class VariableList:
    """Collects the variables of a study, one quantity at a time."""

    def __init__(self, owners: np.ndarray, silent: Sequence[int] = ()) -> None:
        """`owners` has, for each element, the first of those that are switched alike."""
        self._owners = owners
        self._silent = list(silent)
        self.readers: dict[str, Reader] = {}  # by role
        self._rows: list[tuple[float, float, float, float, bool, str, int]] = []

    def add(
        self,
        role: str,
        quantity: Quantity,
        *,
        period: float = 0.0,
        smooth: bool = True,
        slots: int = 1,
        owners: np.ndarray | None = None,
    ) -> Reader:
        """Add `slots` variables for each free element. Those with one owner share them."""
        top, owners = quantity.highest, self._owners if owners is None else owners
        first_column: dict[int, int] = {}
        free: list[int] = []
        columns: list[int] = []
        for entry in np.flatnonzero(top > quantity.low).tolist():
            if entry in self._silent and role != "spacing":
                continue
            owner = 0 if quantity.shared else int(owners[entry])
            if owner not in first_column:
                first_column[owner] = len(self._rows)
                low, high = quantity.low[entry], top[entry]
                circular = period > 0 and _closes(high - low, quantity.step, period)
                high = low + period if circular else high
                row = (low, high, quantity.step, period * circular, smooth, role, owner)
                self._rows += [row] * slots
            free += range(entry * slots, (entry + 1) * slots)
            columns += range(first_column[owner], first_column[owner] + slots)
        held = np.repeat(top, slots)[None].astype(float)
        self.readers[role] = Reader(held, np.array(free, dtype=int), np.array(columns, dtype=int))
        return self.readers[role]

    def finish(self) -> Variables:
        kinds = (float, float, float, float, bool, str, int)
        return Variables(
            *(np.array([row[i] for row in self._rows], dtype=kind) for i, kind in enumerate(kinds))
        )


def _closes(span: float, step: float, period: float) -> bool:
    """Whether a range goes all the way round, with a lattice that meets itself."""
    fits = not step or abs(period / step - round(period / step)) < SLACK
    return fits and span + step >= period * (1 - SLACK)
