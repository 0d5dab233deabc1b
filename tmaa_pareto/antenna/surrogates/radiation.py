"""The surrogates of what is radiated besides the beam: sideband levels, zones and power.

A level is a p-norm of the field |F| over some harmonics and directions. A power is the mean of
|F|^2 over the sphere, by quadrature on the grid. terms.py explains terms and their adjoints.
"""

import math
from collections.abc import Collection

import numpy as np

from tmaa_pareto.antenna.surrogates import terms
from tmaa_pareto.antenna.surrogates.beam import BeamSurrogates
from tmaa_pareto.antenna.surrogates.built import built_field
from tmaa_pareto.antenna.surrogates.stage import Stage
from tmaa_pareto.antenna.surrogates.terms import DB_PER_NEPER, Evaluation, Term, Value
from tmaa_pareto.antenna.zones import Zone


class RadiationSurrogates:
    """Levels are in dB from the peak of the `reference` beam."""

    def __init__(self, stage: Stage, reference: BeamSurrogates) -> None:
        self._stage, self._reference = stage, reference

    def sideband_level(self, harmonics: Collection[int], p: float) -> Term:
        rows, region = self._stage.harmonics.rows_of(harmonics), self._stage.regions.everywhere()
        return self._level(terms.highest_field(rows, region, p))

    def built_sideband_level(self, p: float) -> Term:
        stage = self._stage
        rows, region = stage.harmonics.rows_of(stage.model.sidebands), stage.regions.everywhere()
        return self._level(
            built_field(stage, "sbl", rows, region, p, self._reference.starting_peak)
        )

    def zone_level(self, zone: Zone, p: float) -> Term:
        rows = self._stage.harmonics.rows_of(self._stage.model.harmonics_in(zone))
        return self._level(terms.highest_field(rows, self._stage.regions.of_zone(zone), p))

    def directivity(self, peak: Term) -> Term:
        """In dBi, of the beam that has this peak."""
        total = terms.log_sum_exp(self._harmonic_power(0), self._power_off_carrier())
        return terms.weighted_sum((DB_PER_NEPER, peak), (-DB_PER_NEPER / 2, total))

    def sideband_power(self) -> Term:
        """In percent of the total: the logistic function of ln(unwanted / wanted power)."""
        assert self._stage.model.wanted_harmonics == (0,)  # So all power off the carrier is waste.

        def percent(log_odds: float) -> tuple[float, float]:
            fraction = 0.5 + 0.5 * math.tanh(log_odds / 2)
            return 100 * fraction, 100 * fraction * (1 - fraction)

        log_odds = terms.weighted_sum((1, self._power_off_carrier()), (-1, self._harmonic_power(0)))
        return terms.composed(percent, log_odds)

    def _level(self, field: Term) -> Term:
        return terms.level(field, self._reference.peak)

    def _harmonic_power(self, harmonic: int) -> Term:
        """ln of one harmonic's power."""
        row, quadrature = self._stage.harmonics.row_of(harmonic), self._stage.grid.quadrature
        cells = slice(len(quadrature))

        def term(at: Evaluation) -> Value:
            magnitude = at.patterns.magnitude[row, cells]
            power = float(quadrature @ magnitude**2)

            def adjoint(by_value: float) -> None:
                at.patterns.by_magnitude[row, cells] += (
                    2 * by_value / power * quadrature * magnitude
                )

            return Value(math.log(power), math.log(power), adjoint)

        return term

    def _power_off_carrier(self) -> Term:
        """ln of the power of all harmonics but the carrier.

        If the elements added in power, Parseval's theorem would give it from the variances of the
        switches' gains. The interference between elements is added for the sampled harmonics.
        """
        grid, harmonics = self._stage.grid, self._stage.harmonics
        quadrature, element_power = grid.quadrature, grid.element_power
        # The grid's cells come first among the sampled directions, and the extra points after them.
        rows, cells = harmonics.off_carrier, slice(len(quadrature))
        copies = 2 if harmonics.is_mirrored else 1  # A row may stand for both +h and -h.

        def term(at: Evaluation) -> Value:
            patterns, amplitude = at.patterns, at.design.amplitude
            magnitude, weights = patterns.magnitude[rows, cells], at.spectrum.weights[rows]
            variance = at.spectrum.variance(scale=element_power)
            sampled = (magnitude**2).sum(axis=0) @ quadrature
            interference = sampled - element_power * np.vdot(weights, weights).real
            # The sampled estimate can fall just below 0 for a design that is hardly switched.
            power = max(amplitude**2 @ variance + copies * interference, 0) + 1e-9 * element_power

            def adjoint(by_value: float) -> None:
                by_power = by_value / power
                patterns.by_magnitude[rows, cells] += 2 * by_power * copies * quadrature * magnitude
                patterns.by_weights[rows] -= 2 * by_power * copies * element_power * weights
                at.by_amplitude[:] += 2 * by_power * amplitude * variance
                at.spectrum.variance_adjoint(by_power * element_power)

            return Value(math.log(power), math.log(power), adjoint)

        return term
