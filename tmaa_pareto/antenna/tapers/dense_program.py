"""A primal-dual interior-point solver for dense linear programs: Mehrotra's predictor-corrector.

It minimises cost @ x subject to rows @ x + slack = limits, with slack >= 0 and a Lagrange
multiplier for each row. It suits slacks that differ by many powers of ten, as a pattern's do.
General solvers assume sparse rows and absolute tolerances: on a pattern's program they are ten
times slower than this, and cannot tell sidelobes under -70 dB from none.
"""

from typing import NamedTuple

import numpy as np

_MOST_STEPS = 120
_GAP = 2e-4  # The duality gap at which to stop, as a fraction of the cost: 0.001 dB.
_TO_BOUNDARY = 0.98  # The fraction taken of the longest step that keeps everything positive.
_RESCALE_EVERY = 5  # Steps between changes of the unknowns' basis.


class Solution(NamedTuple):
    x: np.ndarray
    bound: float  # The value of the dual program. No feasible x costs less.


def minimise(
    cost: np.ndarray, rows: np.ndarray, limits: np.ndarray, ceiling: float
) -> Solution | None:
    """Solve a program whose least cost is positive. Return None if round-off defeats it.

    Of many optima, it gives one that lies well inside the constraints. It stops early, with an x of
    no use, once the bound passes `ceiling`, as it does if the program is infeasible.
    """
    from scipy.linalg import LinAlgError, cho_solve, cholesky, solve_triangular

    count, unknowns = rows.shape
    x = np.zeros(unknowns)
    basis = np.eye(unknowns)  # The caller's unknowns are basis @ x.
    slack, multiplier = np.ones(count), np.full(count, 1 / count)
    residuals = np.ones(2)  # The fractions that are left of the first primal and dual residuals.

    def direction(factor: np.ndarray, target: np.ndarray) -> tuple[np.ndarray, ...]:
        """Newton's step towards feasibility, with slack * multiplier = target.

        `factor` is the normal equations' Cholesky factor. It returns the changes of x, the slacks
        and the multipliers.
        """
        primal_residual = rows @ x + slack - limits
        right_side = -cost - (target + multiplier * primal_residual) / slack @ rows
        dx = cho_solve((factor, False), right_side, check_finite=False)
        ds = -primal_residual - rows @ dx
        return dx, ds, (target - multiplier * ds) / slack - multiplier

    for step in range(_MOST_STEPS):
        bound = float(-limits @ multiplier)
        gap = slack @ multiplier
        is_primal_feasible, is_dual_feasible = residuals < 1e-4 * bound
        if is_dual_feasible and (bound > ceiling or (is_primal_feasible and gap < _GAP * bound)):
            return Solution(basis @ x, bound)
        scaled = rows * np.sqrt(multiplier / slack)[:, None]
        try:
            factor = cholesky(scaled.T @ scaled, check_finite=False)
        except LinAlgError:
            return None
        if step % _RESCALE_EVERY == 0:
            # Change to unknowns whose normal equations are the identity, to keep them well posed.
            inverse = solve_triangular(factor, np.eye(unknowns), check_finite=False)
            rows, cost, basis = rows @ inverse, cost @ inverse, basis @ inverse
            x = factor @ x
            factor = np.eye(unknowns)
        # The predictor aims at a gap of 0. The more it gains, the lower the corrector's target.
        _, ds, dm = direction(factor, np.zeros(count))
        predicted_slack = slack + _step_length(slack, ds) * ds
        predicted_gap = predicted_slack @ (multiplier + _step_length(multiplier, dm) * dm)
        target = (predicted_gap / gap) ** 2 * gap / count
        dx, ds, dm = direction(factor, target - ds * dm)
        primal_step = _step_length(slack, ds / _TO_BOUNDARY)
        dual_step = _step_length(multiplier, dm / _TO_BOUNDARY)
        x, slack = x + primal_step * dx, slack + primal_step * ds
        multiplier = multiplier + dual_step * dm
        residuals *= (1 - primal_step, 1 - dual_step)
    return None


def _step_length(positive: np.ndarray, change: np.ndarray) -> float:
    """The longest step, up to 1, that leaves nothing negative."""
    return 1 / max(1.0, float((-change / positive).max()))
