"""The problem as local searches see it: exact metrics, their linearisation, and random moves.

A `vector` is a decision vector. Its `values` are the study's metrics, objectives first, each signed
so that lower is better.
"""

from typing import NamedTuple

import numpy as np

from tmaa_pareto.antenna.metrics import signs
from tmaa_pareto.kernels.jacobians.linearised_constraints import GRADIENT
from tmaa_pareto.search.loops import moves
from tmaa_pareto.search.problem import TMAAProblem
from tmaa_pareto.switching.space import DesignSpace
from tmaa_pareto.switching.strategies import PulseShifting
from tmaa_pareto.switching.variables import Variables

# The finite-difference step, as a fraction of a variable's range. Rounding and truncation errors
# are about equal at this size.
_DIFFERENCE_STEP = 1e-7
# With more smooth variables than these, L-BFGS-B refines better than SQP for the same effort.
# A shaped beam has a higher limit, found by trial.
_MOST_SQP_VARIABLES, _MOST_SQP_VARIABLES_SHAPED = 160, 220
# With more variables than this, work on a goal gains from L-BFGS-B and from many jumps at once.
_MANY_VARIABLES = 80

# A set of moves lists each kind as often as its relative probability. loops/moves.py defines them.
_MOVE_ODDS = {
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
ANY_MOVE = np.repeat(list(_MOVE_ODDS), list(_MOVE_ODDS.values()))
JUMPS = ANY_MOVE[~np.isin(ANY_MOVE, (moves.NUDGE, moves.TRANSFER, moves.TRADE))]
# These moves are applied to on-times alone, and keep them at their bounds.
ON_OFF = np.array([moves.REFLECT, moves.SWAP_NEAR, moves.SWAP_NEAR, moves.SWAP_FAR])
# The chance that linked variables make up for a move, so that the beams stay as they are.
_LINKED_CHANCE = 0.75


class Link(NamedTuple):
    """Each of the `followers` changes by `rate` times the change of its variable in `leaders`."""

    leaders: np.ndarray
    followers: np.ndarray
    rate: float

    @classmethod
    def between(cls, space: DesignSpace, leader: str, follower: str, rate: float) -> "Link":
        """Link two roles in every element that has a variable for both."""
        if not {leader, follower} <= space.decoders.keys() or not rate:
            return cls(np.zeros(0, dtype=int), np.zeros(0, dtype=int), rate)
        leading, following = space.decoders[leader], space.decoders[follower]
        _, first, second = np.intersect1d(leading.free, following.free, return_indices=True)
        return cls(leading.columns[first], following.columns[second], rate)

    def changes(self, vectors: np.ndarray, origins: np.ndarray) -> np.ndarray:
        """Return what the followers must gain, after the leaders have moved from `origins`."""
        return self.rate * (vectors[..., self.leaders] - origins[..., self.leaders])


class Solutions(NamedTuple):
    """A batch of decision vectors, (designs, variables), and their values, (designs, metrics)."""

    vectors: np.ndarray
    values: np.ndarray

    def take(self, rows: np.ndarray | slice) -> "Solutions":
        return Solutions(self.vectors[rows], self.values[rows])


def concatenated(parts: list[Solutions]) -> Solutions:
    return Solutions(*map(np.concatenate, zip(*parts, strict=True)))


def needs_descent(problem: TMAAProblem) -> bool:
    """Whether to refine by L-BFGS-B descent. SQP is slow for many variables, and needs lobes."""
    model = problem.study.model
    is_shaped = any(beam.shaped for beam in model.beams)
    most = _MOST_SQP_VARIABLES_SHAPED if is_shaped else _MOST_SQP_VARIABLES
    return not model.geometry.can_linearise or problem.variables.smooth.sum() > most


class LocalProblem:
    def __init__(self, problem: TMAAProblem) -> None:
        self.study = problem.study
        self.space = problem.space
        self.variables = problem.variables
        self.names = problem.metrics
        self.signs = signs(self.names)
        self.model = self.study.model
        self.has_shaped_beam = any(beam.shaped for beam in self.model.beams)
        # Off the carrier, free timing gives a shaped beam its phases as well as a free feed does.
        sets_phases = np.isin(self.variables.role, ("start", "place", "bit", "code")).any()
        self.shapes_by_phase = any(
            beam.shaped
            and (
                "phase" in self.variables.role
                or (sets_phases and beam in self.space.steering.switched)
            )
            for beam in self.model.beams
        )
        self.needs_descent = needs_descent(problem)
        self.has_many_variables = self.needs_descent or (
            self.variables.smooth.sum() > _MANY_VARIABLES and not self.has_shaped_beam
        )
        # Where timing forms the beams, the local optima differ in every element's delay.
        self.has_many_basins = self.has_many_variables or self.model.has_beam_off_carrier
        self._layout = _layout(self.variables)
        self.on_times = np.flatnonzero(np.isin(self.variables.role, ("on_time", "bit")))
        self._on_off_layout = self._layout._replace(choices=self.on_times)
        # A pulse that widens about its centre keeps the phases of its harmonics.
        widens_from_start = (
            self.model.has_beam_off_carrier and self.space.switching.kind is PulseShifting
        )
        self._centring = Link.between(
            self.space, "on_time", "start", -0.5 if widens_from_start else 0
        )
        # A feed phase of 360 h d degrees cancels a delay of d periods on harmonic h alone. So that
        # trade keeps a single beam as it is, and changes only the sidebands.
        harmonic = 0 if self.model.other_beams else self.model.beam.harmonic
        self._phase_for_delay = Link.between(self.space, "start", "phase", 360 * harmonic)

    def values(self, vectors: np.ndarray, ceilings: np.ndarray | None = None) -> np.ndarray:
        """Measure vectors that are in range. A design found to be over a ceiling gets NaN."""
        ceilings = None if ceilings is None else ceilings * self.signs
        designs = self.space.decode_as_given(vectors)
        return self.model.measure(designs, self.names, ceilings) * self.signs

    def linearise(self, vector: np.ndarray, values: np.ndarray, free: np.ndarray) -> np.ndarray:
        """Return the linearised constraints at `vector`, one a row, as `Model.linearise` does.

        Each row's gradient is by the `free` variables, each scaled by its range. It is a finite
        difference through the strategy's own decoding, so that it works for any strategy.
        """
        step = (_DIFFERENCE_STEP * (self.variables.high - self.variables.low))[free]
        # A variable at its upper bound takes a backward difference.
        direction = np.where(vector[free] + step > self.variables.high[free], -1.0, 1.0)
        vectors = vector[None].repeat(len(free) + 1, axis=0)
        vectors[np.arange(1, len(vectors)), free] += direction * step
        constraints = self.model.linearise(self.space.decode_as_given(vectors), self.names, values)
        constraints[:, GRADIENT:] *= direction / _DIFFERENCE_STEP
        return constraints

    def measured(self, vectors: np.ndarray) -> Solutions:
        """Move vectors to the nearest allowed ones, and measure those."""
        vectors = self.variables.tidy(vectors)
        return Solutions(vectors, self.values(vectors))

    def neighbours(
        self,
        parents: np.ndarray,
        per_parent: int,
        random: np.random.Generator,
        reach: float | np.ndarray = 0.5,
        kinds: np.ndarray = ANY_MOVE,
    ) -> np.ndarray:
        """Return `per_parent` allowed vectors a move or two from each parent, in order.

        `reach` is the largest small move, as a fraction of a variable's range.
        """
        children = np.empty((len(parents) * per_parent, parents.shape[1]))
        draws = random.random((len(children), moves.DRAWS))
        layout = self._on_off_layout if kinds is ON_OFF else self._layout
        reaches = np.full(len(parents), reach, dtype=float)
        moves.make_moves(np.ascontiguousarray(parents), layout, kinds, reaches, draws, children)
        links = [link for link in (self._phase_for_delay, self._centring) if len(link.leaders)]
        if not links:
            return children
        origins = parents.repeat(per_parent, axis=0)
        is_linked = random.random((len(children), 1)) < _LINKED_CHANCE
        for link in links:
            children[:, link.followers] += is_linked * link.changes(children, origins)
        return self.variables.snap(children)

    def keeping_centres(self, vectors: np.ndarray, origin: np.ndarray) -> np.ndarray:
        """Move the starts, so that on-times that differ from `origin`'s turn no wanted harmonic."""
        moved = vectors.copy()
        moved[:, self._centring.followers] += self._centring.changes(vectors, origin)
        return moved


def _layout(variables: Variables) -> moves.VariableLayout:
    """Group the variables for the moves. A block is one element's variables of one role."""
    role, element = variables.role, variables.element
    new_role = np.append(True, role[1:] != role[:-1])[: len(role)]
    new_block = new_role | (np.diff(element, prepend=-1) != 0)

    def runs(begins: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the start and the size of the run that each variable is in."""
        starts = np.flatnonzero(begins)
        sizes = np.diff(starts, append=len(begins))
        return starts.repeat(sizes), sizes.repeat(sizes)

    blocks, roles = runs(new_block), runs(new_role)
    # Each block's first variable points to that of the same element's next role, in a cycle.
    sibling = np.arange(len(role))
    for owner in np.unique(element):
        firsts = np.flatnonzero(new_block & (element == owner) & (role != "spacing"))
        sibling[firsts] = np.roll(firsts, -1)
    # Variables of short blocks are repeated, so that a move picks every block equally often.
    choices = np.arange(len(role)).repeat(blocks[1].max(initial=1) // blocks[1])
    # These are copied because Numba would compile again for read-only arrays.
    ranges = np.array([variables.low, variables.high, variables.step, variables.period])
    return moves.VariableLayout._make(
        [*ranges, *variables.cutoffs, *blocks, *roles, sibling, choices]
    )
