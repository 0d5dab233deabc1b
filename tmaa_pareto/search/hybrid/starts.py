"""Makes starting designs from classical tapers, convex optima and random sampling.

A taper is a set of complex carrier weights, one for each element. It is realised by static
amplitudes as far as their bounds allow, and for the rest by on-times. A thinned taper has each
element fully on or nearly off, with a density that follows the taper, as in a thinned array.

Where switching forms the beams, each beam has a taper for its own harmonic, and `fitting.py`
realises them all.
"""

import numpy as np

from tmaa_pareto.antenna.tapers.illumination import with_reflected_roots
from tmaa_pareto.search.hybrid.fitting import (
    beam_weights,
    fit_weights,
    fitting_effort,
    strongest_weights,
)
from tmaa_pareto.search.hybrid.local_problem import LocalProblem

_SMOOTH_CHANCE = 0.45  # The chance that a start is a taper that is not thinned.
_THINNED_CHANCE = 0.75  # The chance that any other start is a thinned taper, and not random.
_OPTIMAL_CHANCE = 0.4  # The chance that a shaped beam with free phases starts at a convex optimum.
_RIPPLES = (0.1, 0.2, 0.4, 0.8, 1.6)  # Ripples in dB, which span that metric's useful range.
_FITTED_CHANCE = 0.9  # Where switching forms the beams, the chance that a start is not random.
_TAPER_EFFORT = 250  # The effort of making a start from a taper, in microseconds.


def start_effort(problem: LocalProblem) -> float:
    return _TAPER_EFFORT + fitting_effort(problem)


def starting_vectors(
    problem: LocalProblem,
    count: int,
    random: np.random.Generator,
    smooth_chance: float = _SMOOTH_CHANCE,
) -> np.ndarray:
    """Return `count` allowed vectors: smooth tapers of any depth, thinned ones and random ones."""
    variables, array = problem.variables, problem.space.array
    middle_gaps = (array.spacing.low + array.spacing.highest) / 2
    vectors = variables.sample(count, random)
    is_gap = variables.role == "spacing"
    low, high = variables.low[is_gap], variables.high[is_gap]
    ripples = _ripples(problem)
    for vector in vectors:
        if problem.model.has_switched_beams:
            if random.random() < max(smooth_chance, _FITTED_CHANCE):
                vector[is_gap] = low + random.random() * (high - low)
                fit_weights(problem, vector, _beam_tapers(problem, vector, ripples, random), random)
            continue
        if ripples and random.random() < _OPTIMAL_CHANCE:
            optimal = problem.model.best_shaping(middle_gaps, random.choice(ripples), random)
            if optimal is not None:
                vector[is_gap] = (low + high) / 2
                _realise_weights(problem, vector, optimal, random)
                continue
        thinned = random.random() >= smooth_chance
        if not thinned or random.random() < _THINNED_CHANCE:
            vector[is_gap] = low + random.random() * (high - low)
            overdrive = _overdrive(random)
            weights = problem.model.illumination(
                array.coordinates(middle_gaps), array.symmetric, random
            )
            _realise_weights(problem, vector, weights, random, thinned, overdrive)
    return variables.tidy(vectors)


def _overdrive(random: np.random.Generator) -> float:
    """Overdriving a taper leaves the middle elements always on, which lowers the sidebands."""
    return 1 + max(random.normal(0.1, 0.3), 0)


def _beam_tapers(
    problem: LocalProblem, vector: np.ndarray, ripples: list[float], random: np.random.Generator
) -> np.ndarray:
    """Return weights for each beam, (beams, elements), steered and as strong as can be realised."""
    space = problem.space
    coordinates = space.decode(vector[None]).row(0).coordinates
    seed = random.integers(2**32)  # All beams get a taper of one depth, as they share the elements.
    tapers = []
    for model in problem.model.beam_models:
        taper = None
        if ripples and random.random() < _OPTIMAL_CHANCE:
            taper = model.best_shaping(np.diff(coordinates[:, 0]), random.choice(ripples), random)
        if taper is None:
            taper = model.illumination(
                coordinates, space.array.symmetric, np.random.default_rng(seed)
            )
        steering = np.exp(1j * np.radians(space.steering.beam_phase(model.beam, *coordinates.T)))
        tapers.append(steering * taper / np.abs(taper).max())
    return _overdrive(random) * strongest_weights(problem, random)[:, None] * tapers


def _ripples(problem: LocalProblem) -> list[float]:
    """Return the ripples at which to solve for a shaped beam's optimal weights.

    There are none if the phases cannot vary, nor for a symmetric array, as such weights seldom are.
    """
    study = problem.study
    if problem.space.array.symmetric or not problem.shapes_by_phase:
        return []
    limits = [study.constraints, *(goal.limits for goal in study.goals)]
    asked = [each["ripple"] for each in limits if "ripple" in each]
    most = study.constraints.get("ripple", np.inf)
    return asked + [each for each in _RIPPLES if "ripple" in study.objectives and each < most]


def same_pattern(
    problem: LocalProblem, vector: np.ndarray, count: int, random: np.random.Generator
) -> np.ndarray:
    """Return vectors with much the same shaped beam as `vector`, but with other weights.

    Reflecting roots of the array polynomial in the unit circle keeps the pattern's magnitude.
    """
    vectors, symmetric = np.tile(vector, (count, 1)), problem.space.array.symmetric
    if problem.model.has_switched_beams:
        wanted = beam_weights(problem, vector[None])[0]
        shaped = random.choice(np.flatnonzero([beam.shaped for beam in problem.model.beams]))
        strongest = np.abs(wanted[shaped]).max()
        reflections = with_reflected_roots(wanted[shaped], symmetric, random)
        for other, reflected in zip(vectors, reflections, strict=False):
            wanted[shaped] = reflected * strongest / np.abs(reflected).max()
            fit_weights(problem, other, wanted, random)
        return problem.variables.tidy(vectors)
    design = problem.space.decode(vector[None]).row(0)
    # These are an ideal switch's carrier weights, which `_realise_weights` inverts.
    weights = design.excitation * design.total_on_time
    reflections = with_reflected_roots(weights, symmetric, random)
    for other, reflected in zip(vectors, reflections, strict=False):
        _realise_weights(problem, other, reflected, random)
    return problem.variables.tidy(vectors)


def _realise_weights(
    problem: LocalProblem,
    vector: np.ndarray,
    weights: np.ndarray,
    random: np.random.Generator,
    thinned: bool = False,
    overdrive: float = 1.0,
) -> None:
    """Set `vector` to give these carrier weights. An `overdrive` above 1 clips the strongest."""
    variables, bounds = problem.variables, problem.space.array.amplitude
    role, element = variables.role, variables.element
    taper = np.abs(weights) / np.abs(weights).max() * bounds.highest.max() * overdrive
    amplitude = np.clip(taper, bounds.low, bounds.highest)
    on_time = (taper / np.maximum(amplitude, 1e-9)).clip(0, 1)
    if thinned:
        # An element is on wherever the running sum of the on-times passes a whole number.
        elements = np.unique(element[np.isin(role, ("on_time", "bit"))])
        kept = np.diff(np.floor(np.cumsum(on_time[elements]) + random.random()), prepend=0) > 0
        on_time[elements] = np.where(kept, 1, 0.1 * random.random(len(kept)))

    for name, wanted in (("amplitude", amplitude), ("on_time", on_time)):
        vector[role == name] = wanted[element[role == name]]
    phases = role == "phase"
    if phases.any():
        # Only differences of phase matter, so the strongest element takes the middle of the range.
        middle = (variables.low + variables.high)[phases].mean() / 2
        relative = np.angle(weights / weights[taper.argmax()], deg=True)
        vector[phases] = middle + relative[element[phases]]
    bits = np.flatnonzero(role == "bit")
    if len(bits):  # Each element gets one run of set bits, which begins at a random slot.
        elements = np.unique(element[bits])
        slots = len(bits) // len(elements)
        order = (np.arange(slots) + random.integers(slots, size=(len(elements), 1))) % slots
        vector[bits] = (order < np.rint(on_time[elements, None] * slots)).ravel()
