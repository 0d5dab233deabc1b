"""Starting designs, from textbook tapers, convex optima and chance."""

import numpy as np

from tmaa_pareto.antenna.tapers.illumination import with_reflected_roots
from tmaa_pareto.search.hybrid.local_problem import LocalProblem

_SMOOTH_SHARE = 0.45  # of the starts
_THINNED_SHARE = 0.75  # of the others; the rest are random
_OPTIMAL_SHARE = 0.4  # of the starts of a shaped beam whose phases are free
_RIPPLES = (0.1, 0.2, 0.4, 0.8, 1.6)  # dB: across its useful range


def starting_vectors(
    problem: LocalProblem, count: int, random: np.random.Generator, smooth: float = _SMOOTH_SHARE
) -> np.ndarray:
    """Tapers of every depth. A `smooth` share stays so; most others are thinned, some random."""
    variables, array = problem.variables, problem.space.array
    usual_gaps = (array.spacing.low + array.spacing.highest) / 2
    vectors, gaps = variables.sample(count, random), variables.role == "spacing"
    low, high = variables.low[gaps], variables.high[gaps]
    ripples = _ripples(problem)
    for vector in vectors:
        if ripples and random.random() < _OPTIMAL_SHARE:
            optimal = problem.model.best_shaping(usual_gaps, random.choice(ripples), random)
            if optimal is not None:
                vector[gaps] = (low + high) / 2
                _illuminate(problem, vector, optimal, random)
                continue
        thinned = random.random() >= smooth
        if not thinned or random.random() < _THINNED_SHARE:
            vector[gaps] = low + random.random() * (high - low)
            # Overdriving a taper leaves the middle elements always on, which lowers the sidebands.
            drive = 1 + max(random.normal(0.1, 0.3), 0)
            weights = problem.model.illumination(
                array.coordinates(usual_gaps), array.symmetric, random
            )
            _illuminate(problem, vector, weights, random, thinned, drive)
    return variables.tidy(vectors)


def _ripples(problem: LocalProblem) -> list[float]:
    """Those at which the best pattern is worth finding. Its weights are seldom symmetric."""
    study = problem.study
    if problem.space.array.symmetric or "phase" not in problem.variables.role:
        return []
    limits = [study.constraints, *(goal.limits for goal in study.goals)]
    asked = [each["ripple"] for each in limits if "ripple" in each]
    most = study.constraints.get("ripple", np.inf)
    return asked + [each for each in _RIPPLES if "ripple" in study.objectives and each < most]


def same_pattern(
    problem: LocalProblem, vector: np.ndarray, count: int, random: np.random.Generator
) -> np.ndarray:
    """Other vectors whose carrier pattern is much the same, but whose illumination is not."""
    design = problem.space.decode(vector[None]).row(0)
    weights, symmetric = design.excitation * design.total_on_time, problem.space.array.symmetric
    vectors = np.tile(vector, (count, 1))
    reflections = with_reflected_roots(weights, symmetric, random)
    for other, reflected in zip(vectors, reflections, strict=False):
        _illuminate(problem, other, reflected, random)
    return problem.variables.tidy(vectors)


def _illuminate(
    problem: LocalProblem,
    vector: np.ndarray,
    weights: np.ndarray,
    random: np.random.Generator,
    thinned: bool = False,
    drive: float = 1.0,
) -> None:
    """Set a vector to give these carrier weights: by amplitude as far as it may, then by time."""
    variables, bounds = problem.variables, problem.space.array.amplitude
    role, element = variables.role, variables.element
    taper = np.abs(weights) / np.abs(weights).max() * bounds.highest.max() * drive
    amplitude = np.clip(taper, bounds.low, bounds.highest)
    on_time = (taper / np.maximum(amplitude, 1e-9)).clip(0, 1)
    if thinned:  # which keeps the taper on average, with switches that are nearly idle
        owners = np.unique(element[np.isin(role, ("on_time", "bit"))])
        kept = np.diff(np.floor(np.cumsum(on_time[owners]) + random.random()), prepend=0) > 0
        on_time[owners] = np.where(kept, 1, 0.1 * random.random(len(kept)))

    for name, wanted in (("amplitude", amplitude), ("on_time", on_time)):
        vector[role == name] = wanted[element[role == name]]
    phases = role == "phase"
    if phases.any():
        # Only differences of phase matter, so the strongest element takes the middle of the range.
        middle = (variables.low + variables.high)[phases].mean() / 2
        relative = np.angle(weights / weights[taper.argmax()], deg=True)
        vector[phases] = middle + relative[element[phases]]
    bits = np.flatnonzero(role == "bit")
    if len(bits):
        owners = np.unique(element[bits])
        slots = len(bits) // len(owners)
        order = (np.arange(slots) + random.integers(slots, size=(len(owners), 1))) % slots
        vector[bits] = (order < np.rint(on_time[owners, None] * slots)).ravel()
