"""Variation that suits each variable. Arrays are (vectors, variables).

Circular variables go the short way round. The others stop at a bound, and so can sit exactly on
it: an on-time of exactly 1 needs no switch and has no sidebands.
"""

from collections.abc import Callable

import numpy as np

from tmaa_pareto.switching.variables import Variables

Random = np.random.Generator

# This limit keeps a small space, nearly all known, from stalling a generation.
_BREEDING_ROUNDS = 5


def difference(variables: Variables, first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """first - second, the short way round for circular variables."""
    gap = first - second
    if not variables.circular.any():
        return gap
    turns = np.rint(gap / np.where(variables.circular, variables.period, np.inf))
    return gap - turns * variables.period


def displaced(
    variables: Variables,
    base: np.ndarray,
    plus: np.ndarray,
    minus: np.ndarray,
    factor: float | np.ndarray,
    random: Random,
) -> np.ndarray:
    """base + factor * (plus - minus), which may be out of range.

    Categories have no differences. Where `plus` and `minus` disagree, one takes the value that the
    step points to, with the probability |factor|.
    """
    moved = base + factor * difference(variables, plus, minus)
    if not variables.categorical.any():
        return moved
    changes = (plus != minus) & (random.random(base.shape) < np.abs(factor))
    chosen = np.where(changes, np.where(np.greater(factor, 0), plus, minus), base)
    return np.where(variables.categorical, chosen, moved)


def redrawn(
    variables: Variables, vectors: np.ndarray, chance: float | np.ndarray, random: Random
) -> np.ndarray:
    """Give each category, with this probability, a random value. Other variables stay."""
    if not variables.categorical.any():
        return vectors
    changes = variables.categorical & (random.random(vectors.shape) < chance)
    return np.where(changes, variables.sample(len(vectors), random), vectors)


def crossover(
    variables: Variables,
    first: np.ndarray,
    second: np.ndarray,
    random: Random,
    rate: float = 0.9,
    eta: float = 15.0,
) -> np.ndarray:
    """Two children of each pair of parents, by simulated binary crossover.

    Bits and other variables with nothing between their steps are exchanged, never blended.
    """
    chance, draw = random.random((2, *first.shape))
    crossed = (chance < 0.5) & (random.random((len(first), 1)) < rate)
    spread = np.where(draw <= 0.5, 2 * draw, 0.5 / (1 - draw)) ** (1 / (eta + 1))
    spread[:, ~variables.smooth] = 1
    spread[chance < 0.25] *= -1  # The children change places.
    shift = crossed * (1 - spread) / 2 * difference(variables, second, first)
    return variables.tidy(np.concatenate([first + shift, second - shift]))


def mutate(
    variables: Variables,
    vectors: np.ndarray,
    random: Random,
    rate: float | np.ndarray | None = None,
    eta: float = 20.0,
) -> np.ndarray:
    """Polynomial mutation of each variable with probability `rate`; by default one a vector."""
    rate = one_in_all(variables) if rate is None else rate
    rows, columns = np.nonzero(random.random(vectors.shape) < rate)
    draw = random.uniform(-1, 1, len(rows))
    fraction = np.sign(draw) * (1 - (1 - np.abs(draw)) ** (1 / (eta + 1)))
    return move(variables, vectors, rows, columns, fraction, random)


def one_in_all(variables: Variables) -> float:
    """The mutation rate that changes one variable of a vector, on average."""
    return 1 / max(2, len(variables))


def move(
    variables: Variables,
    vectors: np.ndarray,
    rows: np.ndarray,
    columns: np.ndarray,
    fraction: np.ndarray,
    random: Random,
) -> np.ndarray:
    """Move the given entries of allowed vectors, each by a signed share of its range.

    A discrete variable always changes: by a step at least, and inwards from a bound. One whose
    values have no order takes any other value, so a bit is flipped.
    """
    low, high = variables.low[columns], variables.high[columns]
    values, shift = vectors[rows, columns], fraction * (high - low)
    step = variables.step[columns]
    if step.any():
        levels = np.maximum(variables.levels[columns], 2)
        index = np.rint((values - low) / np.where(step > 0, step, 1))
        steps = np.copysign(np.maximum(1, np.rint(np.abs(fraction) * (levels - 1))), fraction)
        blocked = np.where(steps > 0, index == levels - 1, index == 0)
        steps[blocked & ~variables.circular[columns]] *= -1
        other = (index + random.integers(1, levels)) % levels
        steps = np.where(variables.smooth[columns], steps, other - index)
        shift = np.where(step > 0, steps * step, shift)
    moved = vectors.copy()
    moved[rows, columns] = values + shift
    return variables.tidy(moved)


def distinct_others(count: int, each: int, random: Random) -> np.ndarray:
    """For each of `count` members, `each` different other members, (count, each).

    With too few members to go round, some repeat.
    """
    if count <= each:
        return random.integers(count, size=(count, each))
    chosen = np.arange(count)[:, None]
    for taken in range(1, each + 1):
        draw = random.integers(count - taken, size=count)
        for used in np.sort(chosen, axis=1).T:
            draw += draw >= used
        chosen = np.column_stack([chosen, draw])
    return chosen[:, 1:]


def differential(
    variables: Variables,
    vectors: np.ndarray,
    random: Random,
    scale: float | np.ndarray,
    rate: float,
) -> np.ndarray:
    """A DE/rand/1/bin trial for each vector: in range, but not yet on the lattice.

    mutant = a + scale * (b - c). The trial takes each variable from the mutant with probability
    `rate`, and one at least.
    """
    count, size = vectors.shape
    base, plus, minus = vectors[distinct_others(count, 3, random).T]
    mutant = variables.wrap(displaced(variables, base, plus, minus, scale, random))
    forced = np.arange(size) == random.integers(max(1, size), size=(count, 1))
    return np.where(forced | (random.random(vectors.shape) < rate), mutant, vectors)


def new_vectors(
    variables: Variables,
    breed: Callable[[int], np.ndarray],
    count: int,
    known: np.ndarray,
    random: Random,
) -> np.ndarray:
    """Up to `count` vectors from `breed(how many)` that differ from each other and from `known`.

    If breeding finds nothing new, random vectors stand in. So the result is empty only when
    `known` is the whole space.
    """
    seen = {row.tobytes() for row in known + 0.0}  # Adding 0 turns -0.0 into 0.0.
    count = int(min(count, variables.combinations - len(seen)))
    found: list[np.ndarray] = []
    rounds = 0
    while len(found) < count and (rounds < _BREEDING_ROUNDS or not found):
        rounds += 1
        missing = count - len(found)
        if rounds <= _BREEDING_ROUNDS:
            candidates = breed(missing + missing // 8 + 8)
        else:
            candidates = variables.sample(len(seen) + count, random)
        for row in candidates + 0.0:
            if len(found) < count and (key := row.tobytes()) not in seen:
                seen.add(key)
                found.append(row)
    return np.array(found).reshape(len(found), len(variables))


def first_vectors(variables: Variables, count: int, random: Random) -> np.ndarray:
    """`count` different random vectors, or all that there are."""
    vectors = np.empty((0, len(variables)))
    while len(vectors) < min(count, variables.combinations):
        missing = count - len(vectors)
        more = new_vectors(
            variables, lambda n: variables.sample(n, random), missing, vectors, random
        )
        vectors = np.concatenate([vectors, more])
    return vectors
