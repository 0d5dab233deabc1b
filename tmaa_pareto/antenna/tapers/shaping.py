"""The lowest sidelobes that a shaped beam can have at even spacing, and weights that give them.

The power pattern P is linear in the weights' autocorrelation, so a linear program finds the best
one. Any pattern that is nowhere negative has a spectral factor, which is a set of weights.

Let the peak be 1, and the wanted shape w be 1 at its strong end. In the region, P / w runs from f
to g, and P is highest at some place p. A ripple of at most r, as a ratio of powers, means that
g <= r f P(p). As P(p) <= g w(p), every such design has

    g <= r f,    1 <= r f w(p),    and so    1 + g <= r f + P(p).

A flat top needs only the first two. For a cosecant, the places that p could have are bisected.
"""

import heapq
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from tmaa_pareto.antenna.beams import Beam, direction_cosine
from tmaa_pareto.antenna.tapers.dense_program import minimise

MOST_ELEMENTS = 96  # a cosecant then takes some seconds
_DEEPEST = 1e-9  # of the peak's power: below this, rounding shows in the spectral factor
_SAMPLES, _FINE_SAMPLES = 6, 300  # to a lobe: in every program, and to find a pattern's extremes
_SPREAD = 0.02  # lobes between the samples that are first added around those
_MOST_ROUNDS = 6  # of adding them
_HAIR = (
    2e-3  # of the sidelobes' level, or a tenth of that of the peak: a limit passed by less is met
)
_SAG, _ROUGH_SAG = 4e-4, 4e-3  # for each dB of ripple: the most that is allowed for p's place

_Interval = tuple[float, float]  # of u
_Limits = tuple[np.ndarray, np.ndarray]  # the rows that hold P from below, and from above


class Optimum(NamedTuple):
    sll: float | None  # proven: no design's is lower. None where nothing is proven
    weights: np.ndarray


@dataclass(order=True)
class _Case:
    """The designs that have p in an interval."""

    level: float  # none of them has lower sidelobes
    places: _Interval = field(compare=False)
    x: np.ndarray | None = field(default=None, compare=False)  # the program's unknowns
    is_final: bool = field(default=False, compare=False)


@lru_cache(maxsize=64)
def lowest_sidelobes(
    beam: Beam, count: int, spacing: float, ripple: float, rough: bool = False
) -> Optimum | None:
    """For isotropic elements. None if no weights keep to that ripple, in dB.

    Sampling only leaves constraints out, so the bound holds for the continuous pattern. It is
    within about 0.03 dB of the optimum; a `rough` one, which is quicker, within 0.3 dB.
    """
    program = _Program(beam, count, spacing, ripple)
    close, rounds = (_ROUGH_SAG, 1) if rough else (_SAG, _MOST_ROUNDS)
    cases = sorted(program.solve(_Case(0.0, places), 1) for places in program.first_places())
    while not (best := cases[0]).is_final:
        heapq.heappop(cases)
        if program.sag(best.places) <= close * ripple or best.level < 2 * _DEEPEST:
            heapq.heappush(cases, replace(program.solve(best, rounds), is_final=True))
            continue
        for end in best.places:
            heapq.heappush(
                cases, program.solve(replace(best, places=(end, sum(best.places) / 2)), 1)
            )
    if best.level >= 1 or best.x is None:
        return None
    # Under half a wavelength, a superdirective array does better than the program allows.
    is_proven = spacing >= 0.5 and best.level > 2 * _DEEPEST
    weights = _spectral_factor(_autocorrelation(best.x[:-4]), 1e-4 * best.level)
    return Optimum(float(10 * np.log10(best.level)) if is_proven else None, weights)


class _Program:
    """The unknowns are the autocorrelation's terms, f, g, the peak and the sidelobes' level."""

    def __init__(self, beam: Beam, count: int, spacing: float, ripple: float) -> None:
        assert beam.region is not None
        self._lags, self._lobe = 2 * np.pi * spacing * np.arange(1, count), 1 / (spacing * count)
        self._is_flat, self._ratio = beam.shape == "flat_top", 10 ** (ripple / 10)
        high, low = (direction_cosine(angle) for angle in beam.region)
        above, below = (
            direction_cosine(edge) if 0 <= edge <= 180 else np.sign(90 - edge) * 1.001
            for edge in beam.sidelobe_edges
        )
        self._strong, self._weak = sorted((low, high), key=abs)
        unseen = (max(above, 1), 1 / spacing + min(below, -1)) if spacing < 0.5 else (1, 0)
        bands = [
            (self._in_region, (low, high)),
            (self._in_transition, (max(below, -1), low)),
            (self._in_transition, (high, min(above, 1))),
            *((self._in_sidelobes, ends) for ends in ((-1, below), (above, 1), unseen)),
        ]
        self._bands = [(kind, ends) for kind, ends in bands if ends[0] <= ends[1]]
        even = (rows for kind, ends in self._bands for rows in kind(self._across(ends, _SAMPLES)))
        self._even = np.vstack([*even])

    def first_places(self) -> list[_Interval]:
        """P(p) is at least f, so w(p) is at least 1 / r. At the region's ends, P may slope."""
        strong, weak, last = self._strong, self._weak, self._strong * self._ratio**0.5
        if self._is_flat:
            return [(strong, strong)]
        is_short = abs(weak) <= abs(last)
        return [
            (strong, strong),
            *([(strong, weak), (weak, weak)] if is_short else [(strong, last)]),
        ]

    def sag(self, places: _Interval) -> float:
        """The most by which P(p) tops P at their middle: Bernstein's inequality bounds P''."""
        return float(self._lags[-1] * (places[1] - places[0]) / 4) ** 2

    def solve(self, case: _Case, rounds: int) -> _Case:
        """Each round adds samples where the last pattern has its extremes, until it passes none."""
        rows = np.vstack([*self._of_levels(case.places), self._even])
        cost = np.eye(rows.shape[1])[-1]
        for done in range(rounds):
            if case.x is not None:
                more = np.vstack([*self._around_extremes(case.x[:-4], _SPREAD / (1 + 2 * done))])
                is_faint = ~more[:, -4:-1].any(axis=1)
                if done and np.all(more @ case.x < _HAIR * np.where(is_faint, case.level, 0.1)):
                    break
                rows = np.vstack([rows, more])
            found = minimise(cost, rows, -np.eye(1, len(rows))[0], 1.0)
            if found is None:  # what was known of these designs still holds
                return replace(case, is_final=True)
            case = _Case(max(found.bound, case.level), case.places, found.x, found.bound >= 1)
            if case.is_final:
                break
        return case

    def _of_levels(self, places: _Interval) -> Iterator[np.ndarray]:
        """The first row, alone, has a limit that is not 0: the peak is at least 1."""
        middle, r = self._powers(np.array([sum(places) / 2])), self._ratio
        yield _rows(0 * middle, peak=-1)
        yield _rows(0 * middle, peak=_DEEPEST, sidelobes=-1)
        yield _rows(0 * middle, f=-r, g=1)
        yield _rows(0 * middle, f=-r * self._wanted(np.array(places)).max(), peak=1)
        if not self._is_flat:
            yield _rows(-middle, f=-r, g=1, peak=1 - self.sag(places))

    def _in_region(self, u: np.ndarray) -> _Limits:
        shaped = self._powers(u) / self._wanted(u)[:, None]
        return _rows(-shaped, f=1), _rows(shaped, g=-1)

    def _in_transition(self, u: np.ndarray) -> _Limits:
        return _rows(-(powers := self._powers(u))), _rows(powers, peak=-1)

    def _in_sidelobes(self, u: np.ndarray) -> _Limits:
        return _rows(-(powers := self._powers(u))), _rows(powers, sidelobes=-1)

    def _around_extremes(self, terms: np.ndarray, spread: float) -> Iterator[np.ndarray]:
        for kind, ends in self._bands:
            u = self._across(ends, _FINE_SAMPLES)
            turns = np.exp(1j * self._lags[0] * u)
            power = 2 * np.polyval(_autocorrelation(terms)[::-1], turns).real - terms[0]
            slope = np.diff(power / self._wanted(u) if kind == self._in_region else power)
            for side, is_extreme in enumerate(np.diff(np.sign(slope)) * [[1], [-1]] > 0):
                near = u[1:-1][is_extreme, None] + self._lobe * spread * np.arange(-1, 2)
                yield kind(near.ravel().clip(*ends))[side]

    def _across(self, ends: _Interval, a_lobe: int) -> np.ndarray:
        return np.linspace(*ends, 2 + int((ends[1] - ends[0]) / self._lobe * a_lobe))

    def _powers(self, u: np.ndarray) -> np.ndarray:
        """P(u) = powers @ terms."""
        angle = np.outer(u, self._lags)
        return np.hstack([np.ones((len(u), 1)), 2 * np.cos(angle), -2 * np.sin(angle)])

    def _wanted(self, u: np.ndarray) -> np.ndarray:
        return np.ones_like(u) if self._is_flat else (self._strong / u) ** 2


def _rows(
    powers: np.ndarray, f: float = 0, g: float = 0, peak: float = 0, sidelobes: float = 0
) -> np.ndarray:
    return np.hstack([powers, np.tile([f, g, peak, sidelobes], (len(powers), 1))])


def _autocorrelation(terms: np.ndarray) -> np.ndarray:
    """The terms are its real parts, then the imaginary ones."""
    count = (len(terms) + 1) // 2
    return terms[:count] + 1j * np.append(0, terms[count:])


def _spectral_factor(autocorrelation: np.ndarray, floor: float) -> np.ndarray:
    """Kolmogorov's method, on the pattern lifted so that it is nowhere under `floor`."""
    size = 1024 * len(autocorrelation)
    power = np.fft.irfft(autocorrelation, size) * size
    cepstrum = np.fft.fft(np.log(power + floor - min(power.min(), 0))) / size
    cepstrum[0] /= 2
    cepstrum[size // 2 :] = 0
    return np.fft.fft(np.exp(np.fft.ifft(cepstrum) * size))[: len(autocorrelation)] / size
