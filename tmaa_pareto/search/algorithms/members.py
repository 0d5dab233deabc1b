"""Evaluated vectors, held as arrays, and the rules that order them."""

from dataclasses import dataclass

import numpy as np
from pymoo.core.individual import Individual, default_config
from pymoo.core.population import Population

from tmaa_pareto.fronts.dominance import non_dominated


@dataclass(frozen=True, eq=False)
class Members:
    """What a pymoo Population holds, without an object for each member."""

    X: np.ndarray  # (members, variables)
    F: np.ndarray  # (members, objectives)
    G: np.ndarray  # (members, constraints)
    violation: np.ndarray  # (members,), 0 where feasible

    @classmethod
    def of(cls, X: np.ndarray, F: np.ndarray, G: np.ndarray) -> "Members":
        return cls(X, F, G, np.maximum(G, 0).sum(axis=1))

    @classmethod
    def from_population(cls, population: Population) -> "Members":
        members = population.tolist()
        return cls.of(*(np.array([getattr(one, key) for one in members]) for key in "XFG"))

    def to_population(self) -> Population:
        config = default_config()
        rows = zip(self.X, self.F, self.G, self.violation[:, None], strict=True)
        return Population(
            [Individual(config, X=x, F=f, G=g, CV=v, evaluated={*"FGH"}) for x, f, g, v in rows]
        )

    def __len__(self) -> int:
        return len(self.X)

    def __getitem__(self, rows: np.ndarray | slice) -> "Members":
        return Members(self.X[rows], self.F[rows], self.G[rows], self.violation[rows])

    def __add__(self, other: "Members") -> "Members":
        return Members(*(np.concatenate(pair) for pair in zip(self._all, other._all, strict=True)))

    @property
    def _all(self) -> tuple[np.ndarray, ...]:
        return self.X, self.F, self.G, self.violation

    def replaced(self, rows: np.ndarray, others: "Members") -> "Members":
        """A copy with `others` in these rows."""
        order = np.arange(len(self))
        order[rows] = len(self) + np.arange(len(others))
        return (self + others)[order]

    def best_rows(self) -> np.ndarray:
        """The feasible members that none dominates, or else the least infeasible one."""
        feasible = np.flatnonzero(self.violation == 0)
        if not len(feasible):
            return np.argmin(self.violation, keepdims=True)
        if self.F.shape[1] == 1:
            return feasible[np.argmin(self.F[feasible, 0], keepdims=True)]
        return feasible[non_dominated(self.F[feasible])]

    def beats(self, others: "Members") -> np.ndarray:
        """Row by row: a smaller violation wins, and between equal violations, dominance."""
        dominates = (self.F <= others.F).all(axis=1) & (self.F < others.F).any(axis=1)
        tied = self.violation == others.violation
        return np.where(tied, dominates, self.violation < others.violation)
