"""Where the elements stand and where one beam points, in one form for a study and for a design."""

from dataclasses import dataclass

import numpy as np

from tmaa_pareto.advice.pointing import beam_as_steered, weight_phases
from tmaa_pareto.antenna.beams import Beam
from tmaa_pareto.antenna.design import Design
from tmaa_pareto.antenna.geometry import lattices
from tmaa_pareto.antenna.model import Model
from tmaa_pareto.study import Study, freedom

# Positions are rounded as they are read, so a gap within this of a limit is on it, in wavelengths.
ROUNDING = 1e-6


@dataclass(frozen=True, eq=False)
class BeamLayout:
    """The arrays that a study allows, or the one that a design has, with one of its beams.

    Lengths are in wavelengths. A linear array's gaps lie between successive elements, and a planar
    array's run from each element to its nearest neighbour.
    """

    model: Model
    beam: Beam
    # Each element's x and y, (elements, 2), with every free gap at its largest.
    coordinates: np.ndarray
    smallest_gaps: np.ndarray
    largest_gaps: np.ndarray
    # The phases on the beam's harmonic, in degrees, or None if the search can change them.
    phases: np.ndarray | None
    symmetric: bool
    # A study is changed through its keys, and a design through options, so the remedies differ.
    is_study: bool

    @classmethod
    def of_study(cls, study: Study, beam: Beam) -> "BeamLayout":
        array = study.space.array
        coordinates = array.coordinates(array.spacing.highest)
        smallest, largest = array.spacing.low, array.spacing.highest
        if study.model.is_planar:
            smallest = largest = lattices.nearest_neighbours(coordinates)[1]
        steering = study.space.steering
        is_switched = beam in steering.switched
        switches_set_phases = is_switched or bool(study.model.switch.states)
        are_fixed = not switches_set_phases and freedom.feed_phasors(study.space) is not None
        return cls(
            study.model,
            beam,
            coordinates,
            smallest,
            largest,
            array.phase.highest if are_fixed else None,
            array.symmetric and (steering.mirrors_timing or not is_switched),
            is_study=True,
        )

    @classmethod
    def of_design(cls, design: Design, beam: Beam) -> "BeamLayout":
        model, coordinates = design.model, design.coordinates
        if model.is_planar:
            gaps = lattices.nearest_neighbours(coordinates)[1]
            symmetric = False  # Only shaped beams ask for it, and those are all linear.
        else:
            order = design.position.argsort()
            gaps = np.diff(design.position[order])
            weights = model.weights(design, beam.harmonic)[0][order]
            symmetric = all(np.allclose(values, values[::-1]) for values in (gaps, weights))
        # Up to half a wavelength apart, a linear array's elements have no grating lobe wherever
        # they are steered, which saves looking for the beam.
        if model.is_planar or model.zones or gaps.max() > 0.5001:
            beam = beam_as_steered(design, beam)
        phases = weight_phases(design, beam)
        return cls(model, beam, coordinates, gaps, gaps, phases, symmetric, is_study=False)

    @property
    def beam_angles(self) -> tuple[float, ...]:
        """A linear array's beam direction, or the ends of its region, in degrees from the axis."""
        return self.beam.stated_angles or (90.0,)

    @property
    def beam_uv(self) -> np.ndarray:
        """A planar array's beam direction."""
        return np.zeros(2) if self.beam.uv is None else self.beam.uv

    def distance_from_beam(self, uv: np.ndarray) -> np.ndarray:
        """How far each direction is from a planar beam, where 1 is about its untapered first null.

        A uniform line of length L has its first null at 1 / L, and its positions have the variance
        L^2 / 12. So 12 times the covariance of the positions stands for L^2 in every direction.
        """
        squared_length = 12 * np.cov(self.coordinates.T, bias=True)
        offsets = uv - self.beam_uv
        return np.sqrt(np.maximum(((offsets @ squared_length) * offsets).sum(axis=-1), 0))


def steps_to_horizon(start: np.ndarray, steps: np.ndarray) -> np.ndarray:
    """For each step in (u, v), the t at which start + t step leaves the visible region."""
    squared, along = (steps**2).sum(axis=1) + 1e-30, steps @ start
    return (np.sqrt(along**2 + squared * max(1 - start @ start, 0)) - along) / squared
