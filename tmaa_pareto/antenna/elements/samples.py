"""Element patterns as samples, over the sphere or along one cut, and the field between them.

Angles are held in degrees. `values` has the phase of each element's position taken out.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import scipy  # which loads each of its parts only when it is used

from tmaa_pareto.antenna.elements.sphere import Edge, ludwig_basis, spherical_basis

if TYPE_CHECKING:
    from scipy.interpolate import BSpline

_DEGREE = 5
_OVERLAP = 12  # samples repeated beyond a seam or a pole, over which a spline forgets its end
_ON_EDGE = 1e-4  # degrees
_WIDEST_SEAM = 16  # degrees
_BATCH = 20_000


@dataclass(frozen=True, eq=False)
class SphereSamples:
    """A grid in the solver's own frame. The field is zero where the grid does not reach."""

    theta: np.ndarray  # rising, within 0 to 180
    phi: np.ndarray  # rising, over less than a turn
    values: np.ndarray  # (patterns, polarisations, theta, phi)
    frame: np.ndarray  # rows: the array's x, y and z in the solver's frame
    is_vector: bool  # the polarisations are E theta and E phi, and not two scalar functions

    @property
    def step(self) -> float:
        return float(min(np.diff(self.theta).max(), np.diff(self.phi).max()))

    @cached_property
    def theta_span(self) -> tuple[float, float]:
        """A grid that straddles a pole covers it."""
        theta, reach = self.theta, 0.51 * np.diff(self.theta).max() * _is_closed(self.phi)
        return (
            0 if theta[0] <= reach else theta[0],
            180 if theta[-1] >= 180 - reach else theta[-1],
        )

    @property
    def edges(self) -> list[Edge]:
        ends = [math.radians(end) for end in self.theta_span if 0 < end < 180]
        edges = [(self.frame[:, 2], math.cos(end)) for end in ends]
        if not _is_closed(self.phi):
            normals = spherical_basis(np.zeros(2), np.radians(self.phi[[0, -1]]))[2]
            edges += [(self.frame @ normal, 0.0) for normal in normals]
        return edges

    def covers(self, directions: np.ndarray) -> np.ndarray:
        return self._angles(directions)[2]

    def at(self, directions: np.ndarray) -> np.ndarray:
        """(patterns, polarisations, M) at (M, 3) unit vectors in the array's frame."""
        patterns, polarisations = self.values.shape[:2]
        fields = np.zeros((patterns, polarisations, len(directions)), complex)
        theta, phi, covered = self._angles(directions)
        inside = np.flatnonzero(covered)
        for first in range(0, len(inside), _BATCH):
            part = inside[first : first + _BATCH]
            found = self._interpolated(theta[part], phi[part]).reshape(len(part), patterns, -1)
            if self.is_vector:
                basis = ludwig_basis(directions[part]) @ self.frame
                found = found @ basis.transpose(1, 2, 0)
            fields[:, :, part] = found.transpose(1, 2, 0)
        return fields

    def _angles(self, directions: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        x, y, z = (directions @ self.frame).T
        theta = np.degrees(np.arctan2(np.hypot(x, y), z))
        phi, covered = _within(np.degrees(np.arctan2(y, x)), self.phi)
        covered |= np.hypot(x, y) < 1e-9  # a pole has every phi
        low, high = self.theta_span
        covered &= (theta >= low - _ON_EDGE) & (theta <= high + _ON_EDGE)
        return theta, phi, covered

    def _interpolated(self, theta: np.ndarray, phi: np.ndarray) -> np.ndarray:
        down, around, coefficients = self._spline
        (rows, by_row), (columns, by_column) = _basis(down, theta), _basis(around, phi)
        weights = by_row[:, :, None] * by_column[:, None, :]
        places = rows[:, :, None] * len(around.c) + columns[:, None, :]
        starts = np.arange(len(theta) + 1) * weights[0].size
        matrix = scipy.sparse.csr_array(
            (weights.ravel(), places.ravel(), starts), (len(theta), len(coefficients))
        )
        return (matrix @ coefficients).view(complex)

    @cached_property
    def _spline(self) -> tuple[BSpline, BSpline, np.ndarray]:
        """The splines down theta and round phi, and the coefficients of their products."""
        values = self.values.astype(complex).transpose(3, 2, 0, 1)
        if self.is_vector:
            basis = spherical_basis(np.radians(self.theta), np.radians(self.phi)[:, None])[1:]
            values = values @ basis.transpose(1, 2, 0, 3)
        around = _round_spline(self.phi, values)
        theta, rows = self.theta, around.c.swapaxes(0, 1)
        if _is_closed(self.phi):
            # Beyond a pole lies the other side of the sphere.
            opposite = around(_within(self.phi + 180, self.phi)[0])
            beyond = _round_spline(self.phi, opposite).c.swapaxes(0, 1)
            off_pole = np.flatnonzero((theta > 0) & (theta < 180))[::-1]
            top = off_pole[-_OVERLAP:] if self.theta_span[0] == 0 else off_pole[:0]
            bottom = off_pole[:_OVERLAP] if self.theta_span[1] == 180 else off_pole[:0]
            theta = np.concatenate([-theta[top], theta, 360 - theta[bottom]])
            rows = np.concatenate([beyond[top], rows, beyond[bottom]])
        down = _spline(theta, rows)
        coefficients = np.ascontiguousarray(down.c).reshape(len(down.c) * len(around.c), -1)
        down, around = (
            scipy.interpolate.BSpline(s.t, np.zeros(len(s.c)), s.k) for s in (down, around)
        )
        return down, around, coefficients.view(float)


@dataclass(frozen=True, eq=False)
class CutSamples:
    """The cut through the axis and broadside. Its front half is taken all round the axis."""

    angle: np.ndarray  # from the axis towards broadside: rising, over less than a turn
    values: np.ndarray  # (patterns, polarisations, angle): in the cut's plane, then across it
    frame: np.ndarray = field(default_factory=lambda: np.eye(3))  # as in `SphereSamples`

    @property
    def step(self) -> float:
        return float(np.diff(self.angle).max())

    @property
    def edges(self) -> list[Edge]:
        ends = [] if _is_closed(self.angle) else self.angle[[0, -1]] % 360
        return [(np.eye(3)[0], math.cos(math.radians(end))) for end in ends if 0 < end < 180]

    def covers(self, directions: np.ndarray) -> np.ndarray:
        return self._angles(directions)[1]

    def at(self, directions: np.ndarray) -> np.ndarray:
        """(patterns, polarisations, M) at (M, 3) unit vectors in the array's frame."""
        angle, covered = self._angles(directions)
        return np.ascontiguousarray(self._spline(angle).transpose(1, 2, 0) * covered)

    def _angles(self, directions: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        x, y, z = directions.T
        return _within(np.degrees(np.arctan2(np.hypot(y, z), x)), self.angle)

    @cached_property
    def _spline(self) -> BSpline:
        return _round_spline(self.angle, self.values.astype(complex).transpose(2, 0, 1))


def _is_closed(samples: np.ndarray) -> bool:
    """Whether angles go all the way round, if need be but for a few dropped samples."""
    return bool(samples[0] + 360 - samples[-1] < max(1.5 * np.diff(samples).max(), _WIDEST_SEAM))


def _within(angle: np.ndarray, samples: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Angles on the samples' turn, and whether the samples reach each."""
    angle = (angle - samples[0] + _ON_EDGE) % 360 + samples[0] - _ON_EDGE
    last = samples[0] + 360 if _is_closed(samples) else samples[-1]
    return np.clip(angle, samples[0], last), angle <= last + _ON_EDGE


def _spline(angle: np.ndarray, values: np.ndarray) -> BSpline:
    degree = _DEGREE if len(angle) > 2 * _DEGREE else 3
    return scipy.interpolate.make_interp_spline(angle, values, k=degree)


def _round_spline(angle: np.ndarray, values: np.ndarray) -> BSpline:
    """Periodic, if the angles go all the way round."""
    if not _is_closed(angle):
        return _spline(angle, values)
    turns, index = np.divmod(np.arange(-_OVERLAP, len(angle) + _OVERLAP + 1), len(angle))
    return _spline(angle[index] + 360 * turns, values[index])


def _basis(spline: BSpline, angle: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Which B-splines are not zero at each angle, and their values: both (M, degree + 1)."""
    matrix = scipy.interpolate.BSpline.design_matrix(angle, spline.t, spline.k, extrapolate=True)
    return matrix.indices.reshape(len(angle), -1), matrix.data.reshape(len(angle), -1)
