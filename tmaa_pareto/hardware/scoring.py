"""Scoring settings, and remembering the best."""

from functools import partial

import numpy as np

from tmaa_pareto.antenna.metrics import signs
from tmaa_pareto.hardware.chosen_design import ChosenDesign
from tmaa_pareto.hardware.loss import LossScale
from tmaa_pareto.hardware.moves import Offsets
from tmaa_pareto.hardware.setting_space import SettingSpace

_TIE_BREAK = 1e-3  # The weight of the objectives that are not the worst: enough to break a tie.
_NO_CEILING = 1e6  # A finite ceiling in dB that is beyond any loss.
_PENALTY = 10.0  # The cost of each dB by which a requirement is missed. It must outweigh the loss.


class Scorer:
    """Keeps the best setting that it has been shown, beginning with the rounded one.

    A setting that has a larger worst loss than rounding never wins, whether the loss is read in dB
    or in the objectives' own units. Among the rest the fewest lost constraints win, then the
    fewest lost goals, then the smallest worst loss.
    """

    def __init__(self, chosen: ChosenDesign, space: SettingSpace, offsets: Offsets) -> None:
        self._space, self._offsets = space, offsets
        self._penalising = False
        self._objectives = count = len(chosen.objectives)
        self._requirements = chosen.requirements
        limited = [name for each in self._requirements for name in each.limits]
        names = list(dict.fromkeys([*chosen.objectives, *limited]))
        self._measure = partial(chosen.design.model.measure, names=names)
        self._scale = LossScale(names, chosen.before)
        self._limits = np.full((len(self._requirements), len(names)), np.inf)
        for row, each in zip(self._limits, self._requirements, strict=True):
            stated = [each.limits.get(name, chosen.before[name]) for name in names]
            wanted = [name in each.limits for name in names]
            row[wanted] = self._scale.losses(np.array(stated))[wanted]
        # One constraint outweighs all the goals.
        self._worth = np.array([len(self._limits) ** r.is_constraint for r in self._requirements])

        self.best = space.rounded_in_bounds
        values = self._measure(space.realised(self.best).as_batch())
        before, sign = np.array([chosen.before[name] for name in names]), signs(names)
        losses = self._scale.losses(values)
        largest_change = ((values - before) * sign)[0, :count].max()
        in_own_units = self._scale.losses(before + sign * largest_change)
        self._caps = np.minimum(in_own_units[:count], losses[0, :count].max())
        self._caps = np.maximum(self._caps, losses[0, :count])
        self.lost, self.loss = (each[0] for each in self._rank(losses))

    def penalise_misses(self) -> None:
        """Make every later miss of a constraint or a goal add to the cost."""
        self._penalising = True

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
        allowed = settings
        if len(rows) < len(vectors):  # A field with a single row serves every setting.
            allowed = settings.map(lambda steps: steps[rows] if len(steps) > 1 else steps)
        values = self._measure(self._space.designs(allowed), ceilings=ceilings)
        measured = ~np.isnan(values[:, 0])
        rows, losses = rows[measured], self._scale.losses(values[measured])

        lost, cost = self._rank(losses)
        excess = (losses[:, : self._objectives] - self._caps).max(axis=1)
        if len(admitted := np.flatnonzero(excess <= 0)):
            winner = admitted[np.lexsort((cost[admitted], lost[admitted]))[0]]
            if (lost[winner], cost[winner]) < (self.lost, self.loss - 1e-9):
                self.best = settings.map(lambda steps: steps[rows[winner] if len(steps) > 1 else 0])
                self.lost, self.loss = lost[winner], cost[winner]
        if self._penalising:
            missed = (losses[:, None] - self._limits).clip(0).sum(axis=2)
            cost = cost + _PENALTY * missed @ (self._worth / self._worth.min())
        costs[rows] = cost + excess.clip(0)
        return costs

    def _rank(self, losses: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        lost = (losses[:, None] > self._limits).any(axis=2) @ self._worth
        on_objectives = losses[:, : self._objectives]
        others = (on_objectives.clip(-1) + 1).mean(axis=1)
        return lost, on_objectives.max(axis=1) + _TIE_BREAK * others
