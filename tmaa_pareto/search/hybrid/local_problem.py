"""What local searches see of a problem: metrics, moves and slopes."""

from typing import NamedTuple

import numpy as np

from tmaa_pareto.antenna.metrics import signs
from tmaa_pareto.kernels.jacobians.linearised_constraints import GRADIENT
from tmaa_pareto.search.loops import moves
from tmaa_pareto.search.problem import TMAAProblem
from tmaa_pareto.switching.variables import Variables

_PROBE = 1e-7  # of a variable's range: rounding and curvature then err about equally

# Variables, at which the two ways of refining do about equally well: for other beams, and shaped.
_MOST_EXACT = 160, 220
_MANY = 80  # variables, from which a goal gains by descents and by long jumps
_MOVE_SHARES = {
    moves.NUDGE: 6,
    moves.REDRAW: 1,
    moves.TO_BOUND: 2,
    moves.REFLECT: 2,
    moves.COPY: 1,
    moves.SWAP_NEAR: 3,
    moves.SWAP_FAR: 2,
    moves.TRANSFER: 3,
    moves.TRADE: 2,
    moves.ROTATE: 1,
}
ANY_MOVE = np.repeat(list(_MOVE_SHARES), list(_MOVE_SHARES.values()))
JUMPS = ANY_MOVE[~np.isin(ANY_MOVE, (moves.NUDGE, moves.TRANSFER, moves.TRADE))]
# These keep on-times that are at their bounds there, and touch nothing else.
ON_OFF = np.array([moves.REFLECT, moves.SWAP_NEAR, moves.SWAP_NEAR, moves.SWAP_FAR])


class Found(NamedTuple):
    """Decision vectors with their metrics, signed so that lower is better."""

    vectors: np.ndarray
    values: np.ndarray

    def take(self, rows: np.ndarray | slice) -> "Found":
        return Found(self.vectors[rows], self.values[rows])


def joined(parts: list[Found]) -> Found:
    return Found(*map(np.concatenate, zip(*parts, strict=True)))


def is_large(problem: TMAAProblem) -> bool:
    """Whether it is refined by `descent`. Planar designs have no lobes' slopes for `sqp`."""
    model = problem.study.model
    return model.planar or problem.variables.smooth.sum() > _MOST_EXACT[model.beam.shaped]


class LocalProblem:
    def __init__(self, problem: TMAAProblem) -> None:
        self.study = problem.study
        self.space = problem.space
        self.variables = problem.variables
        self.names = problem.metrics
        self.signs = signs(self.names)
        self.model = self.study.model
        self.is_large = is_large(problem)
        self.has_many = self.is_large or (
            self.variables.smooth.sum() > _MANY and not self.model.beam.shaped
        )
        self._layout = _layout(self.variables)
        self.on_times = np.flatnonzero(np.isin(self.variables.role, ("on_time", "bit")))
        self._on_off_layout = self._layout._replace(choices=self.on_times)

    def values(self, vectors: np.ndarray, ceilings: np.ndarray | None = None) -> np.ndarray:
        """Signed metrics of vectors in range; NaN for those that are found to be over a ceiling."""
        ceilings = None if ceilings is None else ceilings * self.signs
        designs = self.space.decode_as_given(vectors)
        return self.model.measure(designs, self.names, ceilings) * self.signs

    def slopes(self, vector: np.ndarray, values: np.ndarray, free: np.ndarray) -> np.ndarray:
        """The pieces of `kernels.pieces`, with a slope per range of each `free` variable.

        They are differences through the strategy's own decoding, so that any strategy has them.
        """
        probe = (_PROBE * (self.variables.high - self.variables.low))[free]
        side = np.where(vector[free] + probe > self.variables.high[free], -1.0, 1.0)
        vectors = vector[None].repeat(len(free) + 1, axis=0)
        vectors[np.arange(1, len(vectors)), free] += side * probe
        pieces = self.model.linearise(self.space.decode_as_given(vectors), self.names, values)
        pieces[:, GRADIENT:] *= side / _PROBE
        return pieces

    def measured(self, vectors: np.ndarray) -> Found:
        vectors = self.variables.tidy(vectors)
        return Found(vectors, self.values(vectors))

    def neighbours(
        self,
        parents: np.ndarray,
        per_parent: int,
        random: np.random.Generator,
        reach: float | np.ndarray = 0.5,
        kinds: np.ndarray = ANY_MOVE,
    ) -> np.ndarray:
        """`per_parent` allowed vectors a move or two from each parent, in the parents' order."""
        children = np.empty((len(parents) * per_parent, parents.shape[1]))
        draws = random.random((len(children), moves.DRAWS))
        layout = self._on_off_layout if kinds is ON_OFF else self._layout
        reaches = np.full(len(parents), reach, dtype=float)
        moves.make_moves(np.ascontiguousarray(parents), layout, kinds, reaches, draws, children)
        return children


def _layout(variables: Variables) -> moves.VariableLayout:
    role, element = variables.role, variables.element
    new_role = np.append(True, role[1:] != role[:-1])[: len(role)]
    new_block = new_role | (np.diff(element, prepend=-1) != 0)

    def runs(begins: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        starts = np.flatnonzero(begins)
        sizes = np.diff(starts, append=len(begins))
        return starts.repeat(sizes), sizes.repeat(sizes)

    blocks, roles = runs(new_block), runs(new_role)
    sibling = np.arange(len(role))
    for owner in np.unique(element):
        firsts = np.flatnonzero(new_block & (element == owner) & (role != "spacing"))
        sibling[firsts] = np.roll(firsts, -1)
    choices = np.arange(len(role)).repeat(blocks[1].max(initial=1) // blocks[1])
    # Copies, as Numba compiles again for arrays that are read-only.
    ranges = np.array([variables.low, variables.high, variables.step, variables.period])
    return moves.VariableLayout._make(
        [*ranges, *variables.cutoffs, *blocks, *roles, sibling, choices]
    )
