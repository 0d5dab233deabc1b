"""Baselines: single-objective algorithms on a weighted cost, as the literature uses them."""

from collections.abc import Callable

from pymoo.core.algorithm import Algorithm

from tmaa_pareto.analysis.weights.cost import Cost
from tmaa_pareto.search.algorithms import within_reason
from tmaa_pareto.search.baselines.annealing import Annealing
from tmaa_pareto.search.baselines.base import BaselineAlgorithm
from tmaa_pareto.search.baselines.bee_colony import BeeColony
from tmaa_pareto.search.baselines.differential_evolution import (
    DifferentialEvolution,
    WaveletDifferentialEvolution,
)
from tmaa_pareto.search.baselines.genetic import GeneticAlgorithm
from tmaa_pareto.search.baselines.particle_swarm import ParticleSwarm
from tmaa_pareto.search.baselines.problem import CostProblem
from tmaa_pareto.search.problem import TMAAProblem
from tmaa_pareto.study import Baseline
from tmaa_pareto.study.schema.baseline_options import with_defaults

_EVALUATIONS = 50_000

# Each algorithm, built from a population and its options, and its default population.
BASELINES: dict[str, tuple[Callable[..., BaselineAlgorithm], int]] = {
    "abc": (BeeColony, 30),
    "de": (DifferentialEvolution, 60),
    "dewm": (WaveletDifferentialEvolution, 60),
    "pso": (ParticleSwarm, 20),
    "ga": (GeneticAlgorithm, 60),
    "sa": (Annealing, 1),
}


def build_baseline(problem: TMAAProblem, baseline: Baseline) -> tuple[CostProblem, Algorithm]:
    """A baseline's single-objective problem, and its algorithm, not yet set up."""
    build, population = BASELINES[baseline.algorithm]
    options = with_defaults(baseline.algorithm, baseline.options)
    stop_at = options.pop("stop_at")
    algorithm = build(baseline.population or population, **options)
    algorithm.stop_at = stop_at
    return CostProblem(problem, Cost.of(baseline)), algorithm


def default_evaluations(problem: TMAAProblem, baseline: Baseline) -> int:
    """The budget for each seed when the baseline gives none: the same for every algorithm."""
    return within_reason(_EVALUATIONS, problem)
