"""Scoring settings, and remembering the best."""

from functools import partial

import numpy as np

from tmaa_pareto.antenna.metrics import signs
from tmaa_pareto.hardware.choice import Choice
from tmaa_pareto.hardware.lattice import Lattice, Setting
from tmaa_pareto.hardware.loss import LossScale
from tmaa_pareto.hardware.moves import Offsets
from tmaa_pareto.hardware.ticks import Ticks

_TIE_BREAK = 1e-3  # the weight of the objectives that are not the worst
_NO_CEILING = 1e6
_PENALTY = 10.0  # per dB by which a requirement is missed


class Judge:
    """Keeps the best setting that it has been shown, beginning with the rounded one.

    A setting that has a larger worst loss than rounding never wins, whether the loss is read in dB
    or in the objectives' own units. Among the rest the fewest lost constraints win, then the
    fewest lost goals, then the smallest worst loss.
    """

    def __init__(self, choice: Choice, lattice: Lattice, offsets: Offsets) -> None:
        self._lattice, self._offsets = lattice, offsets
        self._insisting = False
        self._objectives = count = len(choice.objectives)
        self._requirements = choice.requirements
        limited = [name for each in self._requirements for name in each.limits]
        names = list(dict.fromkeys([*choice.objectives, *limited]))
        self._measure = partial(choice.design.model.measure, names=names)
        self._scale = LossScale(names, choice.before)
        self._limits = np.full((len(self._requirements), len(names)), np.inf)
        for row, each in zip(self._limits, self._requirements, strict=True):
            stated = [each.limits.get(name, choice.before[name]) for name in names]
            wanted = [name in each.limits for name in names]
            row[wanted] = self._scale.losses(np.array(stated))[wanted]
        # One constraint outweighs all the goals.
        self._worth = np.array([len(self._limits) ** r.is_constraint for r in self._requirements])

        self.best = lattice.rounded_in_bounds
        values = self._measure(lattice.realised(self.best).as_batch())
        before, sign = np.array([choice.before[name] for name in names]), signs(names)
        losses = self._scale.losses(values)
        largest_change = ((values - before) * sign)[0, :count].max()
        in_own_units = self._scale.losses(before + sign * largest_change)
        self._caps = np.minimum(in_own_units[:count], losses[0, :count].max())
        self._caps = np.maximum(self._caps, losses[0, :count])
        self.lost, self.loss = (each[0] for each in self._rank(losses))

    def insist(self) -> None:
        """From now on, missing a constraint or a goal adds to the cost."""
        self._insisting = True

    def costs(self, vectors: np.ndarray, thresholds: np.ndarray | None = None) -> np.ndarray:
        """Each vector's worst loss; infinite if it is not allowed, or passes its threshold."""
        costs = np.full(len(vectors), np.inf)
        settings = self._offsets.settings(vectors)
        rows = np.flatnonzero(self._offsets.allowed(settings))
        if not len(rows):
            return costs
        ceilings = None
        if thresholds is not None:
            bars = np.full((len(rows), self._limits.shape[1]), _NO_CEILING)
            bars[:, : self._objectives] = thresholds[rows, None].clip(max=_NO_CEILING)
            ceilings = self._scale.values(bars)
        allowed = settings if len(rows) == len(vectors) else _rows(settings, rows)
        values = self._measure(self._lattice.designs(allowed), ceilings=ceilings)
        measured = ~np.isnan(values[:, 0])
        rows, losses = rows[measured], self._scale.losses(values[measured])

        lost, cost = self._rank(losses)
        excess = (losses[:, : self._objectives] - self._caps).max(axis=1)
        if len(admitted := np.flatnonzero(excess <= 0)):
            top = admitted[np.lexsort((cost[admitted], lost[admitted]))[0]]
            if (lost[top], cost[top]) < (self.lost, self.loss - 1e-9):
                self.best, self.lost, self.loss = _one(settings, rows[top]), lost[top], cost[top]
        if self._insisting:
            missed = (losses[:, None] - self._limits).clip(0).sum(axis=2)
            cost = cost + _PENALTY * missed @ (self._worth / self._worth.min())
        costs[rows] = cost + excess.clip(0)
        return costs

    def _rank(self, losses: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        lost = (losses[:, None] > self._limits).any(axis=2) @ self._worth
        on_objectives = losses[:, : self._objectives]
        others = (on_objectives.clip(-1) + 1).mean(axis=1)
        return lost, on_objectives.max(axis=1) + _TIE_BREAK * others


def _rows(settings: Setting, rows: np.ndarray) -> Setting:
    def take(field: np.ndarray) -> np.ndarray:
        return field[rows] if len(field) > 1 else field

    amplitude, phase = (None if field is None else take(field) for field in settings[1:])
    return Setting(Ticks(*map(take, settings.ticks)), amplitude, phase)


def _one(settings: Setting, row: int) -> Setting:
    ticks, *excitation = _rows(settings, np.array([row]))
    amplitude, phase = (None if field is None else field[0] for field in excitation)
    return Setting(Ticks(ticks.start[0], ticks.width[0]), amplitude, phase)
