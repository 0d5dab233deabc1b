"""Finds switch settings and feeds that give wanted weights on the harmonics that carry the beams.

No formula inverts every strategy, with its states, bounds, steps and groups, so this is a least
squares fit by coordinate descent. An element's weights depend on its own variables alone. One batch
of designs therefore tries several values of a variable, such as the on-time, for all the elements
at once, and each element keeps the value that suits it best.

Weights are complex, (..., beams, elements), and include what the study adds to steer the beams.
"""

import numpy as np

from tmaa_pareto.search.hybrid.local_problem import LocalProblem

_TRIALS = 8  # Values tried for a variable in one sweep, besides its present one.
_SWEEP_WIDTHS = 1, 0.5, 0.12  # The fraction of a variable's range that each sweep's trials cover.
_SAMPLES = 32  # Random designs that show how strong an element's weights can be.
# The effort, in microseconds, of one batch of trials, and of each pulse and beam in each trial.
_BATCH_US, _PULSE_US = 250, 0.1


def beam_weights(problem: LocalProblem, vectors: np.ndarray) -> np.ndarray:
    """Return the weights of vectors that are in range, (designs, beams, elements)."""
    spectrum = problem.model.spectrum(problem.space.decode_as_given(vectors))
    return np.stack([spectrum.weights(h) for h in problem.model.wanted_harmonics], axis=1)


def strongest_weights(problem: LocalProblem, random: np.random.Generator) -> np.ndarray:
    """Return magnitudes that one element can give all the beams at once, near the greatest.

    Several beams compete for an element's power, so they get random priorities.
    """
    variables = problem.variables
    vectors = variables.sample(_SAMPLES, random)
    at_bounds = np.where(random.random(vectors.shape) < 0.5, variables.low, variables.high)
    vectors[::2] = at_bounds[::2]
    magnitudes = np.abs(beam_weights(problem, vectors)).transpose(0, 2, 1)
    magnitudes = magnitudes.reshape(-1, magnitudes.shape[2]) + 1e-12
    priorities = random.uniform(0.2, 1, magnitudes.shape[1])
    return magnitudes[(np.log(magnitudes) @ priorities).argmax()]


def fit_weights(
    problem: LocalProblem, vector: np.ndarray, wanted: np.ndarray, random: np.random.Generator
) -> None:
    """Change `vector` to come near the `wanted` weights, but for one phase for each beam.

    What the weights leave open stays as it was. So from a random vector, a feed phase stays random,
    and the element's start cancels it on the wanted harmonic.
    """
    variables = problem.variables
    for width in _SWEEP_WIDTHS:
        for elements, columns in _coordinates(problem):
            offsets = (np.arange(_TRIALS)[:, None] + random.random(len(columns))) / _TRIALS - 0.5
            centre = (variables.low + variables.high) / 2 if width == 1 else vector
            reach = width * (variables.high - variables.low + variables.step)[columns]
            trials = np.tile(vector, (1 + _TRIALS, 1))
            trials[1:, columns] = centre[columns] + reach * offsets
            trials = variables.snap(trials)
            trials = variables.snap(problem.keeping_centres(trials, vector))
            weights = beam_weights(problem, trials)
            alignment = np.angle((weights[0] * wanted.conj()).sum(axis=1, keepdims=True))
            errors = (np.abs(weights - wanted * np.exp(1j * alignment)) ** 2).sum(axis=1)
            # A variable that several elements share is judged by the sum of their errors.
            totals = np.zeros((len(vector), len(trials)))
            np.add.at(totals, columns, errors.T[elements])
            chosen = vector.copy()
            chosen[columns] = trials[totals[columns].argmin(axis=1), columns]
            vector[:] = variables.snap(problem.keeping_centres(chosen[None], vector))[0]


def fitting_effort(problem: LocalProblem) -> float:
    """Return the modelled microseconds of one fit, or 0 for a study that needs none."""
    if not problem.model.has_switched_beams:
        return 0.0
    pulses = problem.space.decode(problem.variables.low[None]).on_time.size
    batch = _BATCH_US + _PULSE_US * (1 + _TRIALS) * pulses * len(problem.model.beams)
    return batch * len(_SWEEP_WIDTHS) * len(_coordinates(problem))


def _coordinates(problem: LocalProblem) -> list[tuple[np.ndarray, np.ndarray]]:
    """List the variables that are tried together: their elements, and each element's column.

    Starts come first, as an element whose phase is wrong would otherwise be turned off.
    """
    count, coordinates = problem.space.array.elements, []
    decoders = problem.space.decoders
    for role in sorted(decoders, key=lambda role: role not in ("start", "phase", "share")):
        decoder = decoders[role]
        if role != "spacing" and len(decoder.free):
            slots = decoder.fixed_values.size // count
            elements, columns = decoder.free[::slots] // slots, decoder.columns[::slots]
            coordinates += [(elements, columns + slot) for slot in range(slots)]
    return coordinates
