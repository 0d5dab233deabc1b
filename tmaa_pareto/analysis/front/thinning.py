"""Choosing a few designs that stand for many. Points are scaled from 0 (best) to 1."""

import heapq

import numpy as np

from tmaa_pareto.analysis.front.indicators import REFERENCE

# The number of rays. The sampling error falls as its square root, here to about 1 %.
_DIRECTIONS = 8192
_SAME = 1e-6  # A shortfall below this fraction of the scale is not worth another design.


def by_coverage(
    points: np.ndarray,
    count: int,
    first: np.ndarray,
    capped: np.ndarray | None = None,
    cap: float = 0.0,
) -> np.ndarray:
    """Up to `count` indices: `first`, each objective's best, then always the worst served point.

    A point is served by a chosen one that is nearly as good in every objective. So choices spread
    evenly where there is a trade-off, and skip flats where there is none. Any prefix is as good.
    The points of the mask `capped` are passed over while they make up the fraction `cap` of those.
    """
    columns = np.ascontiguousarray(points.T)
    extremes = (columns + 1e-9 * points.sum(axis=1)).argmin(axis=1)
    chosen = list(dict.fromkeys([*first.tolist(), *extremes.tolist()]))
    unserved = shortfall(points[chosen], points)
    capped = np.zeros(len(points), dtype=bool) if capped is None else capped
    taken, others = capped[chosen].sum(), ~capped
    while len(chosen) < count:
        candidates = unserved if taken < cap * len(chosen) else np.where(others, unserved, 0)
        worst = int(candidates.argmax())
        if candidates[worst] < _SAME:
            break
        taken += capped[worst]
        chosen.append(worst)
        np.minimum(unserved, (columns[:, worst, None] - columns).max(axis=0), out=unserved)
    return np.array(chosen)


def shortfall(chosen: np.ndarray, points: np.ndarray) -> np.ndarray:
    """For each point, by how much even the best of `chosen` is worse in some objective."""
    worse = chosen[:, 0, None] - points[:, 0]
    for objective in range(1, points.shape[1]):
        np.maximum(worse, chosen[:, objective, None] - points[:, objective], out=worse)
    return worse.min(axis=0)


def by_volume(points: np.ndarray, count: int, first: np.ndarray) -> np.ndarray:
    """Up to `count` indices: `first`, then always the point that adds most hypervolume.

    Volumes are sums over rays from the reference point, which costs the same in any dimension.
    """
    objectives = points.shape[1]
    rays = np.abs(np.random.default_rng(0).normal(size=(objectives, _DIRECTIONS)))
    inverse = ((np.linalg.norm(rays, axis=0) / rays) ** objectives).clip(max=1e30).astype("f4")
    depths = ((REFERENCE - points) ** objectives).astype("f4")

    def reach(index: int) -> np.ndarray:
        return (depths[index, :, None] * inverse).min(axis=0)

    def gain(index: int) -> float:
        return float(np.maximum(reach(index) - covered, 0).sum())

    chosen = first.tolist()
    covered = np.max([reach(index) for index in chosen], axis=0)
    # Gains only fall as points are chosen, so a stale gain is an upper bound.
    queue = [(-gain(index), index) for index in range(len(points))]
    heapq.heapify(queue)
    while queue and len(chosen) < count and queue[0][0] < 0:
        index = heapq.heappop(queue)[1]
        fresh = gain(index)
        # Within a tenth of the best bound is near enough, and saves computing the others again.
        if fresh > 0 and (not queue or fresh >= -0.9 * queue[0][0]):
            chosen.append(index)
            np.maximum(covered, reach(index), out=covered)
        else:
            heapq.heappush(queue, (-fresh, index))
    return np.array(chosen)
