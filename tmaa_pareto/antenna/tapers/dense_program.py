"""Linear programs whose rows are dense, and whose slacks differ by many powers of ten.

General solvers assume sparse rows and absolute tolerances: on a pattern's program they are ten
times slower than this, and cannot tell sidelobes under -70 dB from none.
"""

from typing import NamedTuple

import numpy as np

_MOST_STEPS = 120
_GAP = 2e-4  # of the cost: a thousandth of a decibel
_TO_BOUNDARY = 0.98  # of the longest step that keeps slacks and multipliers positive
_RESCALE_EVERY = 5  # steps


class Solved(NamedTuple):
    x: np.ndarray
    bound: float  # the dual's value: no x costs less


def minimise(
    cost: np.ndarray, rows: np.ndarray, limits: np.ndarray, ceiling: float
) -> Solved | None:
    """The least cost @ x, which must be positive, with rows @ x <= limits. None if rounding wins.

    Mehrotra's predictor and corrector. Of many optima, it gives one that lies well inside. It
    stops, with an x of no use, once the bound passes `ceiling`, as it does if there is no x at all.
    """
    from scipy.linalg import LinAlgError, cho_solve, cholesky, solve_triangular

    count, size = rows.shape
    x, basis = np.zeros(size), np.eye(size)
    slack, price = np.ones(count), np.full(count, 1 / count)
    unmet = np.ones(2)  # the shares that are left of the first primal and dual residuals

    def direction(factor: np.ndarray, target: np.ndarray) -> tuple[np.ndarray, ...]:
        """Newton's step towards feasibility, with slack * price = target."""
        excess = rows @ x + slack - limits
        pull = -cost - (target + price * excess) / slack @ rows
        dx = cho_solve((factor, False), pull, check_finite=False)
        ds = -excess - rows @ dx
        return dx, ds, (target - price * ds) / slack - price

    for step in range(_MOST_STEPS):
        bound = float(-limits @ price)
        is_met = unmet < 1e-4 * bound
        if is_met[1] and (bound > ceiling or (is_met[0] and slack @ price < _GAP * bound)):
            return Solved(basis @ x, bound)
        scaled = rows * np.sqrt(price / slack)[:, None]
        try:
            factor = cholesky(scaled.T @ scaled, check_finite=False)
        except LinAlgError:
            return None
        if step % _RESCALE_EVERY == 0:  # to unknowns in which the normal equations are the identity
            inverse = solve_triangular(factor, np.eye(size), check_finite=False)
            rows, cost, basis, x = rows @ inverse, cost @ inverse, basis @ inverse, factor @ x
            factor = np.eye(size)
        _, ds, dp = direction(factor, np.zeros(count))
        hoped = (slack + _reach(slack, ds) * ds) @ (price + _reach(price, dp) * dp)
        centre = (hoped / (slack @ price)) ** 2 * (slack @ price) / count
        dx, ds, dp = direction(factor, centre - ds * dp)
        primal, dual = _reach(slack, ds / _TO_BOUNDARY), _reach(price, dp / _TO_BOUNDARY)
        x, slack, price = x + primal * dx, slack + primal * ds, price + dual * dp
        unmet *= (1 - primal, 1 - dual)
    return None


def _reach(positive: np.ndarray, change: np.ndarray) -> float:
    """The longest step, up to 1, that leaves nothing negative."""
    return 1 / max(1.0, float((-change / positive).max()))
