"""The tactic for coding matrices: incremental annealing, of which only the results are measured.

Each chain begins at a matched start or at a design of the archive, and anneals towards one
reference point (see `loops/incremental/`). It counts as the evaluations that its effort would buy.
The constants were found by trial, on arrays of 8 to 256 switches.
"""

import math

import numpy as np

from tmaa_pareto.kernels.jit.simd import LANES
from tmaa_pareto.search.hybrid.coding import CodingMatrices
from tmaa_pareto.search.hybrid.local_problem import Solutions, concatenated
from tmaa_pareto.search.hybrid.masks import SampledDirections
from tmaa_pareto.search.hybrid.tasks import Task
from tmaa_pareto.search.loops.costs import ASPIRATION, LIMIT, WEIGHT
from tmaa_pareto.search.loops.incremental import codes as kernel
from tmaa_pareto.search.loops.incremental.fields import Masks, RunningFields
from tmaa_pareto.study.usable import worst_usable

_MOVE_ODDS = {
    kernel.REDRAW: 4,
    kernel.REDRAW_TWO: 1,
    kernel.SWAP: 3,
    kernel.ROTATE: 1,
    kernel.ROTATE_AND_STEP: 1,
}
_STAGES = 12  # Each stage of a chain gives one result.
_LENGTHS = 300, 1500  # The range of a chain's moves for each slot of each switch.
# The range of a chain's first rate of acceptance, and the factor by which that falls. The highest
# rates suit masks that many moves leave as they are.
_FIRST_ACCEPTANCE, _COOLING = (0.012, 0.15), 8
# The chance that a chain goes on from the archive, if it can have its full length and if it cannot.
_CONTINUE_CHANCE, _SHORT_CONTINUE_CHANCE = 0.3, 0.8
# The ranges of a chain's main beams: relative to ideal ones, and to those that it goes on from.
_IDEAL_WIDTHS, _OWN_WIDTHS = (1.0, 1.45), (0.85, 1.05)
# A short chain cannot widen a beam much, so a wide region would only hide its first sidelobes.
_SHORT_IDEAL_WIDTHS = 0.98, 1.2
_JITTER = 0.25  # In dB. Levels vary by this between chains, as a p-norm weighs them unevenly.
_MOST_SAMPLES = 2**25  # The most switches times directions, whose fields then take 270 MB.
# The effort in microseconds of a vector of samples, of an element's field in one direction, and of
# setting up a chain for each beam.
_VECTOR_US, _FIELD_US, _CHAIN_US = 0.004, 0.01, 500


def anneal_codes(task: Task) -> Solutions:
    """Anneal coding matrices on the feed of a good design, then refine any free feed."""
    problem, budget = task.problem, task.budget
    reference_point = task.reference_points(1)
    parent = task.best_for(reference_point).vectors[0]
    matrices = CodingMatrices(problem, parent)
    directions = SampledDirections(problem.model, matrices.design)
    if len(matrices.leaders) * len(directions.uv) > _MOST_SAMPLES:
        budget.effort_spent += _CHAIN_US * len(matrices.leaders)
        return task.measured(matrices.matched(task.random)[None])
    annealer = CodeAnnealer(matrices, directions)
    budget.effort_spent += _FIELD_US * matrices.design.elements * len(directions.uv)
    solutions = [_run_chain(task, annealer, reference_point[0], parent)]
    if problem.variables.smooth.any():
        last = solutions[0].vectors[-1:]
        return concatenated([*solutions, task.refined_and_rounded(last, reference_point)])
    while budget.affordable() > _STAGES and budget.effort_spent < budget.effort / 2:
        reference_point = task.reference_points(1)
        parent = task.best_for(reference_point).vectors[0]
        solutions.append(_run_chain(task, annealer, reference_point[0], parent))
    return concatenated(solutions)


def _run_chain(
    task: Task, annealer: "CodeAnnealer", reference_point: np.ndarray, parent: np.ndarray
) -> Solutions:
    budget, random = task.budget, task.random
    matrices, directions = annealer.matrices, annealer.directions
    beams = len(task.problem.model.beams)
    # A typical move is rejected after about one pass for each beam.
    move_vectors = kernel.MOVE_VECTORS + beams * len(directions.uv) / LANES
    moves = _log_uniform(_LENGTHS, random) * len(matrices.leaders) * matrices.slot_count
    vectors_each = budget.unit_effort.evaluation / _VECTOR_US
    wanted = math.ceil(moves * move_vectors / vectors_each)
    share = 0.6 if task.problem.variables.smooth.any() else 1  # The rest is for refining the feed.
    evaluations = max(0, min(wanted, budget.affordable(share) - _STAGES))
    budget.spend(evaluations)
    budget.effort_spent += _CHAIN_US * (beams + 2)

    thresholds = _thresholds(task, reference_point)
    is_short = evaluations < wanted / 4
    continues = random.random() < (_SHORT_CONTINUE_CHANCE if is_short else _CONTINUE_CHANCE)
    start = parent if continues else matrices.matched(random)
    if continues and random.random() < 0.5:
        design = task.problem.space.decode(parent[None]).row(0)
        sidelobes = directions.outside_own_beams(design, random.uniform(*_OWN_WIDTHS))
    else:
        widths = _SHORT_IDEAL_WIDTHS if is_short else _IDEAL_WIDTHS
        sidelobes = directions.outside_ideal_beams(thresholds, random.uniform(*widths))
    progress = np.linspace(0, 1, _STAGES)
    # A low p is smooth enough to cross between basins, and a high one is nearer the true maximum.
    p = np.where(progress < random.uniform(0.4, 1.2), 4, 8)
    acceptance = _log_uniform(_FIRST_ACCEPTANCE, random) * _COOLING**-progress
    if is_short:  # There is no time to recover from heat.
        acceptance /= 3
    schedule = kernel.Schedule(evaluations * vectors_each / _STAGES, acceptance, p)
    masks = directions.masks(thresholds, sidelobes, matrices.pattern_of)
    chain = annealer.anneal(matrices.of(start), masks, schedule, random)[0]
    return task.measured(matrices.vectors(chain.best))


def _thresholds(task: Task, reference_point: np.ndarray) -> dict[str, float]:
    """Return the value that each metric must reach: its aspiration, its limit, or a usable one."""
    problem = task.problem
    aspirations = np.where(reference_point[WEIGHT] > 0, reference_point[ASPIRATION], np.inf)
    values = np.minimum(aspirations, reference_point[LIMIT]) * problem.signs
    thresholds = dict(zip(problem.names, values.tolist(), strict=True))
    usable = worst_usable(problem.study)
    for name in ("sll", "sbl"):
        level = min(thresholds.get(name, math.inf), usable[name])
        thresholds[name] = level + task.random.normal(0, _JITTER)
    if "ripple" in usable:
        thresholds["ripple"] = min(thresholds.get("ripple", math.inf), usable["ripple"])
    return thresholds


def _log_uniform(bounds: tuple[float, float], random: np.random.Generator) -> float:
    return math.exp(random.uniform(*np.log(bounds)))


class CodeAnnealer:
    """Holds the tables that the kernel needs for one feed."""

    def __init__(self, matrices: CodingMatrices, directions: SampledDirections) -> None:
        self.matrices, self.directions = matrices, directions
        strategy, leaders, count = matrices.strategy, matrices.leaders, matrices.slot_count
        self._switch_fields = directions.switch_fields(matrices.switch_of)
        basis = np.pad(matrices.transform, ((0, 0), (0, -count % LANES)))
        self._slots = kernel.Slots(
            gains=matrices.gains,
            basis=np.stack([basis.real, basis.imag], axis=1).reshape(2 * count, -1),
            movable=np.flatnonzero(np.isin(leaders * count, strategy.decoder.free)),
            fewest=strategy.fewest[leaders].astype(np.int64),
            most=strategy.most[leaders].astype(np.int64),
            stride=strategy.stride,
            kinds=np.repeat(list(_MOVE_ODDS), list(_MOVE_ODDS.values())),
        )

    def anneal(
        self,
        codes: np.ndarray,
        masks: Masks,
        schedule: kernel.Schedule,
        random: np.random.Generator,
    ) -> tuple[kernel.Chain, RunningFields]:
        """Run a chain from these codes. Return it, and the fields of the codes that it ends on."""
        chain = kernel.Chain(
            codes=codes.copy(),
            best=np.tile(codes, (len(schedule.p), 1, 1)),
            row=np.zeros_like(codes[0]),
            changed=np.zeros_like(codes[0]),
            change=np.zeros((2, self._slots.basis.shape[1])),
            generator=random.integers(2**63, size=1, dtype=np.uint64),
        )
        fields = self._running_fields(codes)
        kernel.anneal_codes(chain, self._slots, fields, masks, schedule)
        return chain, fields

    def _running_fields(self, codes: np.ndarray) -> RunningFields:
        coefficients = (self.matrices.gains[codes] @ self.matrices.transform).T
        # BLAS is avoided, since its sums may depend on the number of its threads.
        by_real, by_imaginary = (
            np.einsum("ks,spcd->kpcd", part.astype(np.float32), self._switch_fields)
            for part in (coefficients.real, coefficients.imag)
        )
        by_real[:, :, 0] -= by_imaginary[:, :, 1]
        by_real[:, :, 1] += by_imaginary[:, :, 0]
        _, polarisations, _, directions = self._switch_fields.shape
        return RunningFields(
            self._switch_fields.reshape(-1, directions),
            np.ascontiguousarray(by_real).reshape(-1, directions),
            2 * polarisations,
        )
