"""A genetic algorithm: real-coded, and binary where the variables are bits."""

from pymoo.algorithms.soo.nonconvex.ga import GA

from tmaa_pareto.search.algorithms.bases import Breeding
from tmaa_pareto.search.baselines.base import BaselineAlgorithm


class GeneticAlgorithm(BaselineAlgorithm, Breeding, GA):
    """pymoo's elitist GA, with operators that suit each variable."""

    def __init__(
        self,
        population: int,
        crossover_rate: float,
        crossover_eta: float,
        mutation_rate: float | None,
        mutation_eta: float,
    ) -> None:
        super().__init__(pop_size=population)
        self.crossover_rate, self.crossover_eta = crossover_rate, crossover_eta
        self.mutation_rate, self.mutation_eta = mutation_rate, mutation_eta
