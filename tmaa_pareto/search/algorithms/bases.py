"""What all our pymoo algorithms share: an exact budget, and two ways to hold a population."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from pymoo.core.algorithm import Algorithm
from pymoo.core.population import Population

from tmaa_pareto.search.algorithms.members import Members
from tmaa_pareto.search.budget import most_evaluations
from tmaa_pareto.search.operators import Random, crossover, first_vectors, mutate, new_vectors
from tmaa_pareto.switching.variables import Variables


class BudgetedAlgorithm(Algorithm):
    """Proposes vectors, and cuts the last batch short where pymoo would overshoot the budget.

    Put it before a pymoo algorithm among a class's bases to keep that algorithm's survival.
    """

    pop_size: int
    is_initialized: bool
    starts: np.ndarray | None = None  # Vectors for up to half of the first population.

    @property
    def variables(self) -> Variables:
        return self.problem.variables

    def _first_vectors(self) -> np.ndarray:
        return self.variables.sample(self.pop_size, self.random_state)

    def _next_vectors(self) -> np.ndarray:
        raise NotImplementedError

    def _with_starts(self, usual: np.ndarray) -> np.ndarray:
        if self.starts is None:
            return usual
        starts = np.unique(self.variables.tidy(self.starts[: len(usual) // 2]), axis=0)
        known = {vector.tobytes() for vector in starts}
        repeats_last = np.argsort([vector.tobytes() in known for vector in usual], kind="stable")
        return np.vstack([starts, usual[repeats_last]])[: len(usual)]

    def _proposals(self) -> np.ndarray:
        vectors = (
            self._next_vectors()
            if self.is_initialized
            else self._with_starts(self._first_vectors())
        )
        left = most_evaluations(self.termination) - self.evaluator.n_eval
        return vectors[: int(max(1, min(len(vectors), left)))]

    def _infill(self) -> Population:
        return Population.new(X=self._proposals())

    _initialize_infill = _infill

    def _set_optimum(self) -> None:
        self.opt = self.pop[Members.from_population(self.pop).best_rows()]


class ArrayAlgorithm(BudgetedAlgorithm):
    """Keeps its population in arrays, and makes pymoo's `pop` and `opt` only when they are read.

    An object per member costs many times more than measuring its design. `next` makes none;
    `ask` and `tell` work as in any pymoo algorithm.
    """

    members: Members

    def __init__(self, population: int) -> None:
        super().__init__()
        self.pop_size = population

    def _start(self, first: Members) -> None:
        self.members = first

    def _select(self, proposed: Members) -> None:
        raise NotImplementedError

    def _best(self) -> Members:
        return self.members[self.members.best_rows()]

    def next(self) -> None:
        if not self.is_initialized:
            self._initialize()
        vectors = self._proposals()
        proposed = Members.of(vectors, *self.problem.evaluate(vectors, return_values_of=["F", "G"]))
        self.evaluator.n_eval += len(vectors)
        (self._select if self.is_initialized else self._start)(proposed)
        self.is_initialized = True
        self._post_advance()
        if not self.has_next():
            self.finalize()

    def _initialize_advance(self, infills: Population = None, **kwargs: Any) -> None:
        self._start(Members.from_population(infills))

    def _advance(self, infills: Population = None, **kwargs: Any) -> None:
        self._select(Members.from_population(infills))

    def _set_optimum(self) -> None:
        """Nothing to store: `opt` is made on demand."""

    @property
    def pop(self) -> Population | None:
        return self.members.to_population() if self.is_initialized else None

    @pop.setter
    def pop(self, _: Population | None) -> None:
        """pymoo's base class assigns to `pop` and `opt`; here both follow from `members`."""

    @property
    def opt(self) -> Population | None:
        return self._best().to_population() if self.is_initialized else None

    @opt.setter
    def opt(self, _: Population | None) -> None:
        pass


class Breeding(BudgetedAlgorithm):
    """Crossover and mutation of parents that won a tournament. No child repeats a member."""

    crossover_rate = 0.9
    crossover_eta = 15.0
    mutation_rate: float | None = None
    mutation_eta = 20.0

    def _parents(self) -> Members:
        return Members.from_population(self.pop)

    def _tie_breaker(self, count: int) -> np.ndarray:
        """Each member's score. Where neither of two beats the other, the higher score wins."""
        return np.zeros(count)

    def _first_vectors(self) -> np.ndarray:
        return first_vectors(self.variables, self.pop_size, self.random_state)

    def _next_vectors(self) -> np.ndarray:
        parents = self._parents()
        return new_vectors(
            self.variables, self._breeder(parents), self.pop_size, parents.X, self.random_state
        )

    def _breeder(self, parents: Members) -> Callable[[int], np.ndarray]:
        variables, random = self.variables, self.random_state
        score = self._tie_breaker(len(parents))

        def breed(count: int) -> np.ndarray:
            winners = _tournaments(parents, score, count + count % 2, random)
            first, second = np.split(parents.X[winners], 2)
            children = crossover(
                variables, first, second, random, self.crossover_rate, self.crossover_eta
            )
            return mutate(variables, children, random, self.mutation_rate, self.mutation_eta)

        return breed

    def _post_advance(self) -> None:
        # No member is ever dropped from a population that has room for the whole space.
        if self.variables.combinations <= min(self.pop_size, self.evaluator.n_eval):
            self.termination.terminate()
        super()._post_advance()


def _tournaments(members: Members, score: np.ndarray, count: int, random: Random) -> np.ndarray:
    """The winners of `count` binary tournaments, in which all members play equally often."""
    rounds = math.ceil(2 * count / len(members))
    players = np.concatenate([random.permutation(len(members)) for _ in range(rounds)])
    one, other = players[:count], players[count : 2 * count]
    first, second = members[one], members[other]
    wins = first.beats(second) | (~second.beats(first) & (score[one] >= score[other]))
    return np.where(wins, one, other)
