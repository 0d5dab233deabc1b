"""DE/rand/1/bin (Storn and Price, 1997), plain and with wavelet mutation."""

from typing import Any

import numpy as np
from pymoo.algorithms.soo.nonconvex.de import DE
from pymoo.core.population import Population

from tmaa_pareto.search.algorithms.members import Members
from tmaa_pareto.search.baselines.base import BaselineAlgorithm
from tmaa_pareto.search.operators import Random, differential, one_in_all, redrawn
from tmaa_pareto.switching.variables import Variables


class DifferentialEvolution(BaselineAlgorithm, DE):
    """pymoo's DE in the textbook form: a random base, no extra mutation, and ties to the trial.

    Members lie between the steps of a discrete variable, and are measured at the nearest.
    Rounding them would erase every difference of under half a step, and stall the search.
    """

    def __init__(self, population: int, F: float, CR: float) -> None:
        super().__init__(pop_size=population)
        self.F, self.CR = F, CR

    def _next_vectors(self) -> np.ndarray:
        return differential(self.variables, self.pop.get("X"), self.random_state, self.F, self.CR)

    def _advance(self, infills: Population = None, **kwargs: Any) -> None:
        parents = Members.from_population(self.pop[: len(infills)])
        replaced = np.flatnonzero(~parents.beats(Members.from_population(infills)))
        self.pop[replaced] = infills[replaced]


class WaveletDifferentialEvolution(DifferentialEvolution):
    """Each trial is then mutated, by amounts that shrink as the budget runs out."""

    def __init__(
        self,
        population: int,
        F: float,
        CR: float,
        mutation_rate: float | None,
        g: float,
        zeta: float,
    ) -> None:
        super().__init__(population, F, CR)
        self.mutation_rate, self.g, self.zeta = mutation_rate, g, zeta

    def _next_vectors(self) -> np.ndarray:
        trials, random = super()._next_vectors(), self.random_state
        rate = one_in_all(self.variables) if self.mutation_rate is None else self.mutation_rate
        dilation = self.g ** (1 - (1 - min(1.0, self.termination.perc)) ** self.zeta)
        mutated = wavelet_mutation(self.variables, trials, dilation, random)
        return np.where(random.random(trials.shape) < rate, mutated, trials)


def wavelet_mutation(
    variables: Variables, vectors: np.ndarray, dilation: float, random: Random
) -> np.ndarray:
    """Move every variable by sigma times its distance to the bound that sigma points at.

    sigma = exp(-(phi/a)^2 / 2) cos(5 phi/a) / sqrt(a), for dilation a and phi uniform in +-2.5a.
    A circular variable has no bounds, so it has half a turn each way. A category is redrawn
    with the probability |sigma|.
    """
    phase = random.uniform(-2.5, 2.5, vectors.shape)
    sigma = np.exp(-(phase**2) / 2) * np.cos(5 * phase) / np.sqrt(dilation)
    room = np.where(sigma > 0, variables.high - vectors, vectors - variables.low)
    room = np.where(variables.circular, variables.period / 2, room)
    room = np.where(variables.categorical, 0, room)
    return redrawn(variables, variables.wrap(vectors + sigma * room), np.abs(sigma), random)
