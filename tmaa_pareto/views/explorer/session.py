"""What one reader has chosen. Every part of the explorer draws from this, and changes it."""

from collections.abc import Callable, Mapping
from typing import Literal

import numpy as np

from tmaa_pareto.antenna.metrics import signs
from tmaa_pareto.errors import InputError, NoResultError
from tmaa_pareto.hardware import Export, export
from tmaa_pareto.hardware.chosen_design import ChosenDesign
from tmaa_pareto.views.charts.front import Marks, Projection, projection
from tmaa_pareto.views.front_set import FrontSet

Range = tuple[float | None, float | None]


class Session:
    def __init__(self, front_set: FrontSet) -> None:
        self.front_set = front_set
        self.projection = projection(front_set)
        self.filters: dict[str, Range] = dict.fromkeys(front_set.objectives, (None, None))
        self.weights: dict[str, float] = {}  # It is empty until a slider moves.
        self.rule: Literal["knee", "weights", "chosen"] = "knee"  # Why this design is shown.
        self.shown = 0
        self.pinned: int | None = None
        self.exporting = False
        self.chosen_levels: int | None = None
        self.on_change: Callable[[], None] = lambda: None
        self._exports: dict[tuple[int, int | None], Export | str] = {}
        self._refilter()

    @property
    def front(self) -> int:
        """The front of the design that is shown."""
        return int(self.front_set.front_of[self.shown])

    @property
    def where(self) -> list[str]:
        """The filters, as `pick --where` takes them."""
        return [
            f"{name}{comparison}{limit:.12g}"
            for name, limits in self.filters.items()
            for comparison, limit in zip((">=", "<="), limits, strict=True)
            if limit is not None
        ]

    @property
    def marks(self) -> Marks:
        return Marks(
            self.matching, self.knees, self.shown, self.compared, self.winner, self.weights
        )

    @property
    def compared(self) -> int | None:
        """The pinned design, once another is shown."""
        return None if self.pinned == self.shown else self.pinned

    def project(self, view: Projection) -> None:
        self.projection = view
        self.on_change()

    def show(self, row: int) -> None:
        self.shown, self.rule = int(row), "chosen"
        self.on_change()

    def show_knee(self) -> None:
        self.rule = "knee"
        self._follow_rule()
        self.on_change()

    def toggle_pin(self) -> None:
        self.pinned = self.shown if self.pinned is None else None
        self.on_change()

    def choose_levels(self, levels: int | None) -> None:
        self.chosen_levels = levels
        self.on_change()

    def filter(self, ranges: Mapping[str, Range]) -> None:
        """A limit that excludes nothing is dropped."""
        for name, (low, high) in ranges.items():
            values = self.front_set.values[name][: self.front_set.solutions]
            self.filters[name] = (
                low if low is not None and low > values.min() else None,
                high if high is not None and high < values.max() else None,
            )
        self._refilter()
        self.on_change()

    def clear_filters(self) -> None:
        self.filters = dict.fromkeys(self.front_set.objectives, (None, None))
        self.filter({})

    def weigh(self, weights: Mapping[str, float], keep_shown: bool = False) -> None:
        """Show the winner, unless `keep_shown`: on overlaid fronts it may be another's."""
        self.weights = dict(weights)
        self._find_winner()
        follow = self.winner is not None and (self.winner == self.shown or not keep_shown)
        self.rule = "weights" if follow else "chosen"
        self._follow_rule()
        self.on_change()

    @property
    def levels(self) -> int | None:
        """The Q in use. Exporting needs one, and until one is chosen takes that of `export`."""
        if self.chosen_levels or not self.exporting:
            return self.chosen_levels
        design = self.front_set.patterns(self.shown).design
        return ChosenDesign(design, self.front_set.studies[self.front]).default_levels

    @property
    def quantised(self) -> Export | str | None:
        """The shown design at that Q, or why it cannot be had. None until `quantise` has run."""
        return self._exports.get((self.shown, self.levels))

    def quantise(self) -> None:
        """Search for the codes, which takes about a second."""
        if self.levels and self.quantised is None:
            try:
                result: Export | str = export(self.front_set.picked(self.shown), levels=self.levels)
            except (InputError, NoResultError) as error:
                result = str(error)
            self._exports[self.shown, self.levels] = result

    def _refilter(self) -> None:
        self.matching = self.front_set.matching(self.where)
        self.knees = self.front_set.pick_from_each(self.where)
        self._find_winner()
        dropped = self.shown < len(self.matching) and not self.matching[self.shown]
        if self.rule == "chosen" and dropped and self.knees:
            self.rule = "knee"
        self._follow_rule()

    def _find_winner(self) -> None:
        self.winner = None
        if any(self.weights.values()) and self.knees:
            rows = self.front_set.pick_from_each(self.where, self.weights)
            values = np.column_stack([self.front_set.values[name][rows] for name in self.weights])
            costs = values * signs(self.weights) @ list(self.weights.values())
            self.winner = rows[int(costs.argmin())]

    def _follow_rule(self) -> None:
        if self.rule == "weights" and self.winner is not None:
            self.shown = self.winner
        elif self.rule == "knee" and self.knees:
            own = [row for row in self.knees if self.front_set.front_of[row] == self.front]
            self.shown = (own or self.knees)[0]
