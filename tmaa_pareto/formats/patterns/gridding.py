"""From a file's rows, in any order and over any range, to a grid or to the array's one cut."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from tmaa_pareto.antenna.elements.element import NEEDS_HEMISPHERE
from tmaa_pareto.antenna.elements.power_coupling import Samples
from tmaa_pareto.antenna.elements.samples import CutSamples, SphereSamples
from tmaa_pareto.antenna.elements.sphere import spherical_basis
from tmaa_pareto.errors import InputError
from tmaa_pareto.formats.patterns.far_field import FarField
from tmaa_pareto.formats.patterns.source import fault

_SAME_ANGLE = 0.012  # In degrees. NEC prints two decimals.
# Rows for one direction may differ by this fraction of the peak, since a measurement may drift.
_DISAGREEMENT = 0.1
_NOTHING = 1e-5  # A field below this fraction of the peak counts as zero.
_FEWEST = 4  # A cubic needs this many samples.
_WIDEST_STEP = 60  # Cuts that are more degrees apart than this describe no surface.


class _DisagreementError(InputError):
    """Two rows give different fields for one direction."""


@dataclass(frozen=True, eq=False)
class SphereGrid:
    """Samples before any phase is taken out. A cut is a grid of one column."""

    directions: np.ndarray  # (rows, columns, 3) in the array's frame
    weights: np.ndarray  # (rows, columns): the share of the sphere that each stands for
    values: np.ndarray  # (patterns, components, rows, columns): Cartesian if `is_vector`
    is_vector: bool
    angles: tuple[np.ndarray, ...]  # Theta and phi, or the angle from the array's axis.
    frame: np.ndarray

    @property
    def mean_power(self) -> np.ndarray:
        return (np.abs(self.values) ** 2 * self.weights).sum((1, 2, 3))

    def without_phase_of(self, position: np.ndarray) -> "SphereGrid":
        """Take out exp(+j 2 pi r . p), for one position or each pattern's, in two or three axes."""
        path = np.einsum("abk,nk->nab", self.directions[..., : position.shape[1]], position)
        return replace(self, values=self.values * np.exp(-2j * np.pi * path)[:, None])

    def samples(self) -> Samples:
        """Scaled to a peak of 1."""
        values = self.values / np.linalg.norm(self.values, axis=1).max()
        if len(self.angles) == 1:
            if self.is_vector:
                x, _, z = self.directions.transpose(2, 0, 1)
                values = np.stack([values[:, 0] * z - values[:, 2] * x, values[:, 1]], axis=1)
            return CutSamples(self.angles[0], values[..., 0], self.frame)
        theta, phi = self.angles
        if self.is_vector:
            basis = spherical_basis(np.radians(theta)[:, None], np.radians(phi))[1:] @ self.frame.T
            values = np.einsum("nkab,pabk->npab", values, basis)
        return SphereSamples(theta, phi, values, self.frame, self.is_vector)


def gridded(
    paths: Sequence[Path], far_fields: Sequence[FarField], frame: np.ndarray, is_planar: bool
) -> SphereGrid:
    """Files with the same rows, on one grid. `frame` holds the array's axes in the files'."""
    rows = _Rows(paths, far_fields, frame, is_planar)
    if len(far_fields[0].field) == 1:
        return rows.grid(is_vector=False)
    try:
        return rows.grid(is_vector=True)
    except _DisagreementError as error:
        # Scripts write a scalar model into E theta, which is no vector field at the poles.
        try:
            return rows.grid(is_vector=False)
        except _DisagreementError:
            raise error from None


class _Rows:
    def __init__(
        self,
        paths: Sequence[Path],
        far_fields: Sequence[FarField],
        frame: np.ndarray,
        is_planar: bool,
    ) -> None:
        self.paths, self.far_fields, self.frame = paths, far_fields, frame
        self.is_planar = is_planar
        first = far_fields[0]
        basis = spherical_basis(np.radians(first.theta), np.radians(first.phi))
        self.basis = basis @ frame.T
        self.directions = self.basis[0]
        theta = (first.theta + 180) % 360 - 180
        self.theta = np.abs(theta)
        self.phi = first.phi + np.where(theta < 0, 180, 0)
        self.is_pole = np.abs(self.theta - 90) > 90 - _SAME_ANGLE
        self.kept = np.ones(len(theta), bool)
        # A solver fills the space under an endless ground plane with zeros. A spline must stop
        # at the plane, or it would ring.
        level = np.max([each.power / each.power.max() for each in far_fields], axis=0)
        for height in (self.directions[:, 2], basis[0, :, 2]):
            under = height < -1e-4
            if under.any() and level[under].max() < _NOTHING**2:
                self.kept &= ~under

    def grid(self, is_vector: bool) -> SphereGrid:
        off_pole = self.kept & ~self.is_pole
        if off_pole.any():
            theta, row = _distinct(self.theta[self.kept])
            phi, column = _round_distinct(self.phi[off_pole])
            if min(len(theta), len(phi)) >= _FEWEST and np.diff(phi).max() <= _WIDEST_STEP:
                return self._surface(theta, row, phi, column, is_vector)
        if self.is_planar:
            raise fault(self.paths[0], NEEDS_HEMISPHERE)
        return self._cut(is_vector)

    def _surface(
        self,
        theta: np.ndarray,
        row: np.ndarray,
        phi: np.ndarray,
        column: np.ndarray,
        is_vector: bool,
    ) -> SphereGrid:
        is_pole = self.is_pole[self.kept]
        cell = row * len(phi)
        cell[~is_pole] += column
        source = np.arange(len(theta) * len(phi)).reshape(len(theta), len(phi))
        poles = np.unique(row[is_pole])
        source[poles] = source[poles, :1]  # A pole is one direction, whatever its phi.
        if len(missing := np.setdiff1d(source, cell)):
            at = divmod(missing[0], len(phi))
            raise fault(
                self.paths[0],
                f"its directions do not fill a grid of theta and phi: {len(missing)} are missing, "
                f"such as theta {theta[at[0]]:g}, phi {phi[at[1]] % 360:g}",
            )
        values = self._merged(self.kept, cell, source.size, is_vector)[..., source]
        directions = spherical_basis(np.radians(theta)[:, None], np.radians(phi))[0] @ self.frame.T
        weights = np.outer(_bands(theta), np.gradient(phi) / 360)
        return SphereGrid(directions, weights, values, is_vector, (theta, phi), self.frame)

    def _cut(self, is_vector: bool) -> SphereGrid:
        x, y, z = self.directions.T
        chosen = self.kept & (np.abs(y) < 2e-4)
        advice = "Export the whole sphere or that cut, or set `axis` and `broadside` to suit"
        if chosen.sum() >= _FEWEST:
            angle, cell = _round_distinct(np.degrees(np.arctan2(z, x))[chosen])
        if chosen.sum() < _FEWEST or len(angle) < _FEWEST:
            raise fault(
                self.paths[0],
                "it covers neither a surface of directions nor the cut through the array's axis "
                f"and broadside. {advice}",
            )
        radians = np.radians(angle)
        along, out = np.cos(radians), np.sin(radians)
        if not all(((side * along > 1e-4) & (out > 0)).any() for side in (-1, 1)):
            raise fault(self.paths[0], f"its cut does not reach both sides of broadside. {advice}")
        values = self._merged(chosen, cell, len(angle), is_vector)[..., None]
        directions = np.stack([along, 0 * along, out], axis=-1)[:, None]
        weights = (np.maximum(out, 0) * np.gradient(radians) / 2)[:, None]
        return SphereGrid(directions, weights, values, is_vector, (angle,), self.frame)

    def _merged(
        self, chosen: np.ndarray, cell: np.ndarray, size: int, is_vector: bool
    ) -> np.ndarray:
        """(patterns, components, size): the first of the chosen rows at each place."""
        rows, first = np.flatnonzero(chosen), np.zeros(size, int)
        cells, index = np.unique(cell, return_index=True)
        first[cells] = rows[index]
        merged = []
        for path, far_field in zip(self.paths, self.far_fields, strict=True):
            field = far_field.field
            if is_vector:
                field = np.einsum("pm,pmk->km", field, self.basis[1:])
            apart = np.linalg.norm(field[:, rows] - field[:, first[cell]], axis=0)
            if apart.max() > _DISAGREEMENT * np.sqrt(far_field.power.max()):
                worst = apart.argmax()
                cause = (
                    f"this direction is also on line {far_field.lines[first[cell[worst]]]}, with "
                    "another field. Does the file hold several patterns, has a component lost its "
                    "sign, or are the angles or components not those that its format calls for?"
                )
                raise _DisagreementError(str(fault(path, cause, far_field.lines[rows[worst]])))
            merged.append(field[:, first])
        return np.array(merged)


def _distinct(angle: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The different angles, rising, and which of them each is."""
    whole = np.round(angle)
    # This undoes the rounding of angles that were printed in radians.
    angle = np.where(np.abs(angle - whole) < _SAME_ANGLE / 2, whole, angle)
    values = np.unique(angle.round(6))
    values = values[np.diff(values, prepend=-np.inf) > _SAME_ANGLE]
    return values + 0.0, np.searchsorted(values, angle + 1e-5) - 1


def _round_distinct(angle: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Like `_distinct`, for angles on a circle. They start after the gap, if they leave one."""
    values, index = _distinct((angle + _SAME_ANGLE) % 360 - _SAME_ANGLE)
    gaps = np.diff(values, prepend=values[-1] - 360)
    start = int(gaps.argmax()) if gaps.max() > 1.5 * gaps[0] else 0
    unwrapped = np.concatenate([values[start:] - 360, values[:start]]) if start else values
    return unwrapped, (index - start) % len(values)


def _bands(theta: np.ndarray) -> np.ndarray:
    """The share of the sphere that is nearest to each theta."""
    borders = np.concatenate([theta[:1], (theta[1:] + theta[:-1]) / 2, theta[-1:]])
    return -np.diff(np.cos(np.radians(borders))) / 2
