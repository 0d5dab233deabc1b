"""The lowest sidelobes that a shaped beam can have at even spacing, and weights that give them.

The power pattern P(u), at the direction cosine u, is linear in the weights' autocorrelation, so a
linear program finds the best one. Spectral factorisation then gives weights with that pattern.

Let the peak of P be 1, and let the wanted power shape w(u) be 1 at its strong end. Within the
beam's region, P / w lies between f and g, and P is highest at some u = p. A ripple of at most r, as
a ratio of powers, means that g <= r f P(p). As P(p) <= 1 and P(p) <= g w(p), every such design has

    g <= r f,    1 <= r f w(p),    and    1 + g <= r f + P(p).

A flat top needs only the first two. For a cosecant-squared beam p is unknown, so branch and bound
bisects the intervals in which it could lie.
"""

import heapq
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from tmaa_pareto.antenna.beams import Beam, direction_cosine
from tmaa_pareto.antenna.tapers.dense_program import minimise

MOST_ELEMENTS = 96  # With this many, a cosecant-squared beam takes some seconds.
_LOWEST_LEVEL = 1e-9  # Below this fraction of the peak's power, round-off shows in the weights.
_SAMPLES = 6  # Samples per lobe at which every program constrains the pattern.
_FINE_SAMPLES = 300  # Samples per lobe in looking for a solution's extremes.
_EXTREME_SPACING = 0.02  # Lobes between the samples that are first added around an extreme.
_MOST_ROUNDS = 6  # The most times that such samples are added.
# A limit counts as met if it is exceeded by less than this fraction of the sidelobes' level. For
# limits on the main beam, it is this fraction of a tenth of the peak.
_TOLERANCE = 2e-3
# An interval is no longer bisected once its `midpoint_error` is under this, per dB of ripple.
_MIDPOINT_ERROR, _ROUGH_MIDPOINT_ERROR = 4e-4, 4e-3
_LEVELS = 4  # The unknowns end with this many levels: f, g, the peak and the sidelobes.

_Interval = tuple[float, float]  # The two ends of a range of u.
_Limits = tuple[np.ndarray, np.ndarray]  # The rows that bound P from below, and from above.


class Optimum(NamedTuple):
    sll: float | None  # No design's SLL is lower than this, in dB. It is None if that is unproven.
    weights: np.ndarray


@dataclass(order=True)
class _Node:
    """A node of the branch and bound: the designs that have p in an interval."""

    bound: float  # None of them has a lower sidelobe power.
    interval: _Interval = field(compare=False)
    x: np.ndarray | None = field(default=None, compare=False)  # The program's latest solution.
    is_final: bool = field(default=False, compare=False)


@lru_cache(maxsize=64)
def lowest_sidelobes(
    beam: Beam, count: int, spacing: float, ripple: float, rough: bool = False
) -> Optimum | None:
    """The optimum for `count` isotropic elements, or None if no weights keep to the ripple, in dB.

    Sampling only leaves constraints out, so the bound holds for the continuous pattern. It is
    within about 0.03 dB of the optimum; a `rough` one, which is quicker, within 0.3 dB.
    """
    program = _Program(beam, count, spacing, ripple)
    allowed_error, rounds = (_ROUGH_MIDPOINT_ERROR, 1) if rough else (_MIDPOINT_ERROR, _MOST_ROUNDS)
    nodes = sorted(program.solve(_Node(0.0, interval), 1) for interval in program.first_intervals())
    while not nodes[0].is_final:
        best = heapq.heappop(nodes)
        is_narrow = program.midpoint_error(best.interval) <= allowed_error * ripple
        if is_narrow or best.bound < 2 * _LOWEST_LEVEL:
            heapq.heappush(nodes, replace(program.solve(best, rounds), is_final=True))
            continue
        for end in best.interval:
            half = replace(best, interval=(end, sum(best.interval) / 2))
            heapq.heappush(nodes, program.solve(half, 1))
    best = nodes[0]
    if best.bound >= 1 or best.x is None:
        return None
    # Under half a wavelength, a superdirective array does better than the program allows.
    is_proven = spacing >= 0.5 and best.bound > 2 * _LOWEST_LEVEL
    weights = _spectral_factor(_autocorrelation(best.x[:-_LEVELS]), 1e-4 * best.bound)
    return Optimum(float(10 * np.log10(best.bound)) if is_proven else None, weights)


class _Program:
    """The linear program that minimises the sidelobes' level, subject to rows @ x <= 0.

    The unknowns x are the autocorrelation's terms, then f, g, the peak and the sidelobes' level.
    """

    def __init__(self, beam: Beam, count: int, spacing: float, ripple: float) -> None:
        assert beam.region is not None
        self._lags = 2 * np.pi * spacing * np.arange(1, count)  # Radians per unit of u.
        self._lobe_width = 1 / (spacing * count)
        self._is_flat = beam.shape == "flat_top"
        self._ripple_ratio = 10 ** (ripple / 10)
        high, low = (direction_cosine(angle) for angle in beam.region)
        # The sidelobes start at these u. An edge that is past the axis goes just beyond 1 or -1.
        above, below = (
            direction_cosine(edge) if 0 <= edge <= 180 else np.sign(90 - edge) * 1.001
            for edge in beam.sidelobe_edges
        )
        self._strong_end, self._weak_end = sorted((low, high), key=abs)
        # Each band is a range of u, with the function that gives its rows.
        bands = [
            (self._region_rows, (low, high)),
            (self._transition_rows, (max(below, -1), low)),
            (self._transition_rows, (high, min(above, 1))),
            (self._sidelobe_rows, (-1, below)),
            (self._sidelobe_rows, (above, 1)),
        ]
        if spacing < 0.5:  # Keeping the invisible region low rules out superdirective weights.
            bands.append((self._sidelobe_rows, (max(above, 1), 1 / spacing + min(below, -1))))
        self._bands = [(rows_at, ends) for rows_at, ends in bands if ends[0] <= ends[1]]
        limits = (rows_at(self._samples(ends, _SAMPLES)) for rows_at, ends in self._bands)
        self._fixed_rows = np.vstack([rows for pair in limits for rows in pair])

    def first_intervals(self) -> list[_Interval]:
        """Where p can lie, given that w(p) is at least 1 / r.

        Each end of the region is an interval of its own, as P need not be level at a maximum there.
        """
        strong, weak = self._strong_end, self._weak_end
        if self._is_flat:
            return [(strong, strong)]
        farthest = strong * self._ripple_ratio**0.5
        if abs(weak) <= abs(farthest):
            return [(strong, strong), (strong, weak), (weak, weak)]
        return [(strong, strong), (strong, farthest)]

    def midpoint_error(self, interval: _Interval) -> float:
        """The most by which P(p) exceeds P at the interval's middle, by Bernstein's inequality."""
        return float(self._lags[-1] * (interval[1] - interval[0]) / 4) ** 2

    def solve(self, node: _Node, rounds: int) -> _Node:
        """Tighten a node's bound by the exchange method.

        Each round adds samples at the last solution's extremes, until it meets its limits there.
        """
        rows = np.vstack([*self._level_rows(node.interval), self._fixed_rows])
        cost = np.eye(rows.shape[1])[-1]
        for round_index in range(rounds):
            if node.x is not None:
                spacing = _EXTREME_SPACING / (1 + 2 * round_index)
                new_rows = np.vstack([*self._rows_at_extremes(node.x[:-_LEVELS], spacing)])
                # Rows without f, g or the peak compare P with 0 or with the sidelobes' level.
                is_low_level = ~new_rows[:, -_LEVELS:-1].any(axis=1)
                tolerance = _TOLERANCE * np.where(is_low_level, node.bound, 0.1)
                if round_index > 0 and np.all(new_rows @ node.x < tolerance):
                    break
                rows = np.vstack([rows, new_rows])
            limits = -np.eye(1, len(rows))[0]
            solution = minimise(cost, rows, limits, ceiling=1.0)
            if solution is None:  # The solver failed, but the node's earlier bound still holds.
                return replace(node, is_final=True)
            is_infeasible = solution.bound >= 1
            node = _Node(max(solution.bound, node.bound), node.interval, solution.x, is_infeasible)
            if node.is_final:
                break
        return node

    def _level_rows(self, interval: _Interval) -> Iterator[np.ndarray]:
        """The rows that relate the levels, among them the three at the top of this file.

        The first row alone has a limit of -1 and not 0, which makes the peak at least 1.
        """
        middle = self._power_rows(np.array([sum(interval) / 2]))
        r = self._ripple_ratio
        yield _rows(0 * middle, peak=-1)
        yield _rows(0 * middle, peak=_LOWEST_LEVEL, sidelobes=-1)
        yield _rows(0 * middle, f=-r, g=1)
        yield _rows(0 * middle, f=-r * self._wanted(np.array(interval)).max(), peak=1)
        if not self._is_flat:
            yield _rows(-middle, f=-r, g=1, peak=1 - self.midpoint_error(interval))

    def _region_rows(self, u: np.ndarray) -> _Limits:
        shaped = self._power_rows(u) / self._wanted(u)[:, None]
        return _rows(-shaped, f=1), _rows(shaped, g=-1)

    def _transition_rows(self, u: np.ndarray) -> _Limits:
        powers = self._power_rows(u)
        return _rows(-powers), _rows(powers, peak=-1)

    def _sidelobe_rows(self, u: np.ndarray) -> _Limits:
        powers = self._power_rows(u)
        return _rows(-powers), _rows(powers, sidelobes=-1)

    def _rows_at_extremes(self, terms: np.ndarray, spacing: float) -> Iterator[np.ndarray]:
        """Lower limits at three samples round each minimum, and upper ones round each maximum."""
        for rows_at, ends in self._bands:
            u = self._samples(ends, _FINE_SAMPLES)
            phasors = np.exp(1j * self._lags[0] * u)
            power = 2 * np.polyval(_autocorrelation(terms)[::-1], phasors).real - terms[0]
            slope = np.diff(power / self._wanted(u) if rows_at == self._region_rows else power)
            sign_change = np.diff(np.sign(slope))
            for side, is_extreme in enumerate([sign_change > 0, sign_change < 0]):
                near = u[1:-1][is_extreme, None] + self._lobe_width * spacing * np.arange(-1, 2)
                yield rows_at(near.ravel().clip(*ends))[side]

    def _samples(self, ends: _Interval, per_lobe: int) -> np.ndarray:
        return np.linspace(*ends, 2 + int((ends[1] - ends[0]) / self._lobe_width * per_lobe))

    def _power_rows(self, u: np.ndarray) -> np.ndarray:
        """The matrix that gives P at each u from the autocorrelation's terms."""
        angle = np.outer(u, self._lags)
        return np.hstack([np.ones((len(u), 1)), 2 * np.cos(angle), -2 * np.sin(angle)])

    def _wanted(self, u: np.ndarray) -> np.ndarray:
        return np.ones_like(u) if self._is_flat else (self._strong_end / u) ** 2


def _rows(
    powers: np.ndarray, f: float = 0, g: float = 0, peak: float = 0, sidelobes: float = 0
) -> np.ndarray:
    """Rows of the program, with these coefficients of the terms and of the four levels."""
    return np.hstack([powers, np.tile([f, g, peak, sidelobes], (len(powers), 1))])


def _autocorrelation(terms: np.ndarray) -> np.ndarray:
    """The complex autocorrelation. Its terms are the real parts, then the imaginary from lag 1."""
    count = (len(terms) + 1) // 2
    return terms[:count] + 1j * np.append(0, terms[count:])


def _spectral_factor(autocorrelation: np.ndarray, floor: float) -> np.ndarray:
    """Minimum-phase weights by Kolmogorov's method, with P lifted to be nowhere under `floor`."""
    size = 1024 * len(autocorrelation)
    power = np.fft.irfft(autocorrelation, size) * size
    cepstrum = np.fft.fft(np.log(power + floor - min(power.min(), 0))) / size
    cepstrum[0] /= 2
    cepstrum[size // 2 :] = 0
    return np.fft.fft(np.exp(np.fft.ifft(cepstrum) * size))[: len(autocorrelation)] / size
