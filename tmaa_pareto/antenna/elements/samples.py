"""Element patterns as samples, over the sphere or along one cut, and splines that interpolate them.

Angles are held in degrees, and M is a number of directions. `values` is the complex field, with the
phase of each element's position taken out. The solver is the program that computed the patterns,
and its frame may differ from the array's, which has broadside along z.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import scipy  # SciPy loads each of its subpackages only when it is used.

from tmaa_pareto.antenna.elements.sphere import Edge, ludwig_basis, spherical_basis

if TYPE_CHECKING:
    from scipy.interpolate import BSpline

_DEGREE = 5  # The splines' degree, if there are enough samples.
# This many samples are repeated past 360 degrees or a pole, so that a spline's end has no effect.
_OVERLAP = 12
_EDGE_TOLERANCE = 1e-4  # Degrees outside the samples at which a direction still counts as covered.
_WIDEST_SEAM = 16  # Degrees from the last sample round to the first that still make a full circle.
_BATCH = 20_000  # Directions that are interpolated at a time.


@dataclass(frozen=True, eq=False)
class SphereSamples:
    """A grid of theta and phi in the solver's frame. The field is zero outside the grid."""

    theta: np.ndarray  # Ascending, within 0 to 180.
    phi: np.ndarray  # Ascending, over less than 360 degrees.
    values: np.ndarray  # (patterns, polarisations, theta, phi).
    frame: np.ndarray  # The array's x, y and z axes as rows, in the solver's frame.
    is_vector: bool  # Whether the polarisations are E theta and E phi, not two scalar functions.

    @property
    def step(self) -> float:
        return float(min(np.diff(self.theta).max(), np.diff(self.phi).max()))

    @cached_property
    def theta_span(self) -> tuple[float, float]:
        """The theta that is covered. A full circle within half a step of a pole covers the pole."""
        theta = self.theta
        reach = 0.51 * np.diff(theta).max() if _is_full_circle(self.phi) else 0.0
        return (
            0 if theta[0] <= reach else theta[0],
            180 if theta[-1] >= 180 - reach else theta[-1],
        )

    @property
    def edges(self) -> list[Edge]:
        """The circles, in the array's frame, on which the grid ends."""
        ends = [math.radians(end) for end in self.theta_span if 0 < end < 180]
        edges = [(self.frame[:, 2], math.cos(end)) for end in ends]
        if not _is_full_circle(self.phi):
            normals = spherical_basis(np.zeros(2), np.radians(self.phi[[0, -1]]))[2]
            edges += [(self.frame @ normal, 0.0) for normal in normals]
        return edges

    def covers(self, directions: np.ndarray) -> np.ndarray:
        return self._angles(directions)[2]

    def at(self, directions: np.ndarray) -> np.ndarray:
        """The fields, (patterns, polarisations, M), at (M, 3) unit vectors in the array's frame.

        A vector field is given as its two components in Ludwig's third definition.
        """
        patterns, polarisations = self.values.shape[:2]
        fields = np.zeros((patterns, polarisations, len(directions)), complex)
        theta, phi, covered = self._angles(directions)
        inside = np.flatnonzero(covered)
        for first in range(0, len(inside), _BATCH):
            batch = inside[first : first + _BATCH]
            values = self._interpolated(theta[batch], phi[batch]).reshape(len(batch), patterns, -1)
            if self.is_vector:
                basis = ludwig_basis(directions[batch]) @ self.frame
                values = values @ basis.transpose(1, 2, 0)
            fields[:, :, batch] = values.transpose(1, 2, 0)
        return fields

    def _angles(self, directions: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Each direction's theta and phi in the solver's frame, and whether the grid covers it."""
        x, y, z = (directions @ self.frame).T
        theta = np.degrees(np.arctan2(np.hypot(x, y), z))
        phi, covered = _wrapped(np.degrees(np.arctan2(y, x)), self.phi)
        covered |= np.hypot(x, y) < 1e-9  # A pole has every phi.
        low, high = self.theta_span
        covered &= (theta >= low - _EDGE_TOLERANCE) & (theta <= high + _EDGE_TOLERANCE)
        return theta, phi, covered

    def _interpolated(self, theta: np.ndarray, phi: np.ndarray) -> np.ndarray:
        """Evaluate all the patterns' splines at once, as one sparse matrix product."""
        along_theta, along_phi, coefficients = self._spline
        rows, by_row = _nonzero_basis(along_theta, theta)
        columns, by_column = _nonzero_basis(along_phi, phi)
        weights = by_row[:, :, None] * by_column[:, None, :]
        indices = rows[:, :, None] * len(along_phi.c) + columns[:, None, :]
        starts = np.arange(len(theta) + 1) * weights[0].size
        matrix = scipy.sparse.csr_array(
            (weights.ravel(), indices.ravel(), starts), (len(theta), len(coefficients))
        )
        return (matrix @ coefficients).view(complex)

    @cached_property
    def _spline(self) -> tuple[BSpline, BSpline, np.ndarray]:
        """The tensor-product spline: its bases in theta and in phi, and its coefficients.

        A vector field is fitted as Cartesian components, which are smooth at the poles.
        """
        values = self.values.astype(complex).transpose(3, 2, 0, 1)
        if self.is_vector:
            basis = spherical_basis(np.radians(self.theta), np.radians(self.phi)[:, None])[1:]
            values = values @ basis.transpose(1, 2, 0, 3)
        along_phi = _periodic_spline(self.phi, values)
        theta, rows = self.theta, along_phi.c.swapaxes(0, 1)
        if _is_full_circle(self.phi):
            # Past a pole, theta goes on down the other side of the sphere, at phi + 180.
            opposite = along_phi(_wrapped(self.phi + 180, self.phi)[0])
            beyond = _periodic_spline(self.phi, opposite).c.swapaxes(0, 1)
            off_pole = np.flatnonzero((theta > 0) & (theta < 180))[::-1]
            past_north = off_pole[-_OVERLAP:] if self.theta_span[0] == 0 else off_pole[:0]
            past_south = off_pole[:_OVERLAP] if self.theta_span[1] == 180 else off_pole[:0]
            theta = np.concatenate([-theta[past_north], theta, 360 - theta[past_south]])
            rows = np.concatenate([beyond[past_north], rows, beyond[past_south]])
        along_theta = _spline(theta, rows)
        coefficients = np.ascontiguousarray(along_theta.c).reshape(
            len(along_theta.c) * len(along_phi.c), -1
        )
        along_theta, along_phi = (  # Only their knots and degrees are kept.
            scipy.interpolate.BSpline(s.t, np.zeros(len(s.c)), s.k)
            for s in (along_theta, along_phi)
        )
        return along_theta, along_phi, coefficients.view(float)


@dataclass(frozen=True, eq=False)
class CutSamples:
    """The cut through the array's axis and broadside. Its front half is revolved about the axis."""

    angle: np.ndarray  # From the axis towards broadside, ascending over less than 360 degrees.
    values: np.ndarray  # (patterns, polarisations, angle): polarised in the cut, then across it.
    frame: np.ndarray = field(default_factory=lambda: np.eye(3))  # See `SphereSamples.frame`.

    @property
    def step(self) -> float:
        return float(np.diff(self.angle).max())

    @property
    def edges(self) -> list[Edge]:
        """The circles about the axis on which the samples end."""
        ends = [] if _is_full_circle(self.angle) else self.angle[[0, -1]] % 360
        return [(np.eye(3)[0], math.cos(math.radians(end))) for end in ends if 0 < end < 180]

    def covers(self, directions: np.ndarray) -> np.ndarray:
        return self._angles(directions)[1]

    def at(self, directions: np.ndarray) -> np.ndarray:
        """The fields, (patterns, polarisations, M), at (M, 3) unit vectors in the array's frame."""
        angle, covered = self._angles(directions)
        return np.ascontiguousarray(self._spline(angle).transpose(1, 2, 0) * covered)

    def _angles(self, directions: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Each direction's angle from the axis, and whether the samples cover it."""
        x, y, z = directions.T
        return _wrapped(np.degrees(np.arctan2(np.hypot(y, z), x)), self.angle)

    @cached_property
    def _spline(self) -> BSpline:
        return _periodic_spline(self.angle, self.values.astype(complex).transpose(2, 0, 1))


def _is_full_circle(samples: np.ndarray) -> bool:
    """Whether the sampled angles go all the way round, allowing for a few that are missing."""
    return bool(samples[0] + 360 - samples[-1] < max(1.5 * np.diff(samples).max(), _WIDEST_SEAM))


def _wrapped(angle: np.ndarray, samples: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Angles wrapped into the range of the sampled ones, and whether the samples cover each."""
    angle = (angle - samples[0] + _EDGE_TOLERANCE) % 360 + samples[0] - _EDGE_TOLERANCE
    last = samples[0] + 360 if _is_full_circle(samples) else samples[-1]
    return np.clip(angle, samples[0], last), angle <= last + _EDGE_TOLERANCE


def _spline(angle: np.ndarray, values: np.ndarray) -> BSpline:
    degree = _DEGREE if len(angle) > 2 * _DEGREE else 3
    return scipy.interpolate.make_interp_spline(angle, values, k=degree)


def _periodic_spline(angle: np.ndarray, values: np.ndarray) -> BSpline:
    """A spline that is periodic if the angles go all the way round, and else an ordinary one."""
    if not _is_full_circle(angle):
        return _spline(angle, values)
    turns, index = np.divmod(np.arange(-_OVERLAP, len(angle) + _OVERLAP + 1), len(angle))
    return _spline(angle[index] + 360 * turns, values[index])


def _nonzero_basis(spline: BSpline, angle: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Which B-splines are not zero at each angle, and their values: both (M, degree + 1)."""
    matrix = scipy.interpolate.BSpline.design_matrix(angle, spline.t, spline.k, extrapolate=True)
    return matrix.indices.reshape(len(angle), -1), matrix.data.reshape(len(angle), -1)
