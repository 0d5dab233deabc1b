"""The surrogates of what is radiated besides the beams: sideband levels, zones and power.

A level is a p-norm of the field |F| over some harmonics and directions. A power is the mean of
|F|^2 over the sphere, by quadrature on the grid. terms.py explains terms and their adjoints.
"""

import math
from collections.abc import Collection, Sequence
from functools import cached_property, reduce

import numpy as np

from tmaa_pareto.antenna.metrics import FLOOR_DB
from tmaa_pareto.antenna.surrogates import feed, terms
from tmaa_pareto.antenna.surrogates.beam import BeamSurrogates
from tmaa_pareto.antenna.surrogates.built import built_field
from tmaa_pareto.antenna.surrogates.regions import Region
from tmaa_pareto.antenna.surrogates.stage import Stage
from tmaa_pareto.antenna.surrogates.terms import DB_PER_NEPER, Evaluation, Term, Value
from tmaa_pareto.antenna.zones import Zone


class RadiationSurrogates:
    """Levels are in dB from the reference, which is the lowest of the `beams`' peaks."""

    def __init__(self, stage: Stage, beams: Sequence[BeamSurrogates]) -> None:
        self._stage, self._beams = stage, beams

    def sideband_level(self, harmonics: Collection[int], p: float) -> Term:
        return self._level(harmonics, self._stage.regions.everywhere(), p)

    def built_sideband_level(self, p: float) -> Term:
        return self._built_level(
            "sbl", self._stage.model.sidebands, self._stage.regions.everywhere(), p
        )

    def zone_level(self, zone: Zone, p: float) -> Term:
        return self._level(
            self._stage.model.harmonics_in(zone), self._stage.regions.of_zone(zone), p
        )

    def built_zone_level(self, number: int, p: float) -> Term:
        model, regions = self._stage.model, self._stage.regions
        zone = model.zones[number - 1]
        return self._built_level(
            f"zone{number}", model.harmonics_in(zone), regions.of_zone(zone), p
        )

    def imbalance(self, p: float) -> Term:
        return terms.level(terms.extreme(self._peaks, p), terms.extreme(self._peaks, -p))

    def directivity(self, peak: Term) -> Term:
        """In dBi, of the beam that has this peak."""
        return terms.weighted_sum((DB_PER_NEPER, peak), (-DB_PER_NEPER / 2, self._total_power()))

    def power_share(self, harmonic: int) -> Term:
        """One harmonic's power, in percent of the total."""
        log_share = terms.weighted_sum(
            (1, self._harmonic_power(harmonic)), (-1, self._total_power())
        )
        return terms.weighted_sum((100, terms.exponential(log_share)))

    def sideband_power(self) -> Term:
        """In percent of the total: the logistic function of ln(unwanted / wanted power)."""

        def percent(log_odds: float) -> tuple[float, float]:
            fraction = 0.5 + 0.5 * math.tanh(log_odds / 2)
            return 100 * fraction, 100 * fraction * (1 - fraction)

        log_odds = terms.weighted_sum((1, self._unwanted_power()), (-1, self._wanted_power()))
        return terms.composed(percent, log_odds)

    def total_efficiency(self) -> Term:
        wasted_percent = self.sideband_power()

        def term(at: Evaluation) -> Value:
            passed, wasted = feed.efficiency(at), wasted_percent(at)
            kept = 1 - wasted.smooth / 100

            def adjoint(by_value: float) -> None:
                passed.adjoint(by_value * kept)
                wasted.adjoint(-by_value * passed.smooth / 100)

            return Value(passed.smooth * kept, passed.smooth * kept, adjoint)

        return term

    def _level(self, harmonics: Collection[int], region: Region, p: float) -> Term:
        if not self._stage.harmonics.count(harmonics):  # None of them radiates.
            return terms.constant(FLOOR_DB)
        field = terms.highest_field(self._stage.harmonics.rows_of(harmonics), region, p)
        return terms.level(field, terms.extreme(self._peaks, -p))

    def _built_level(self, name: str, harmonics: Collection[int], region: Region, p: float) -> Term:
        """The level as built, of the metric that has this name without errors."""
        stage = self._stage
        if not stage.harmonics.count(harmonics):  # Only errors radiate there.
            return terms.constant(stage.exact[f"{name}_built"])
        reference = min(beam.starting_peak for beam in self._beams)
        field = built_field(stage, name, stage.harmonics.rows_of(harmonics), region, p, reference)
        return terms.level(field, terms.extreme(self._peaks, -p))

    @cached_property
    def _peaks(self) -> list[Term]:
        """Each beam's ln |F|. Several are compared, so each must be free of its own bias."""
        peaks = [beam.peak for beam in self._beams]
        return peaks if len(peaks) == 1 else [terms.calibrated(peak) for peak in peaks]

    def _total_power(self) -> Term:
        return terms.log_sum_exp(self._wanted_power(), self._unwanted_power())

    def _wanted_power(self) -> Term:
        return reduce(
            terms.log_sum_exp, map(self._harmonic_power, self._stage.model.wanted_harmonics)
        )

    def _unwanted_power(self) -> Term:
        power = self._unwanted_power_off_carrier()
        if self._stage.harmonics.has_carrier and 0 not in self._stage.model.wanted_harmonics:
            return terms.log_sum_exp(self._harmonic_power(0), power)
        return power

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

    def _unwanted_power_off_carrier(self) -> Term:
        """ln of the power of all harmonics but the carrier and those of the beams.

        If the elements added in power, Parseval's theorem would give it from the variances of the
        switches' gains, less the beams' own |weights|^2. The interference between elements is
        added for the sampled harmonics.
        """
        grid, harmonics = self._stage.grid, self._stage.harmonics
        quadrature, element_power = grid.quadrature, grid.element_power
        wanted = set(self._stage.model.wanted_harmonics)
        beam_rows = harmonics.rows_of(wanted - {0})
        # The grid's cells come first among the sampled directions, and the extra points after them.
        rows, cells = harmonics.rows_except(wanted | {0}), slice(len(quadrature))
        copies = 2 if harmonics.is_mirrored else 1  # A row may stand for both +h and -h.

        def term(at: Evaluation) -> Value:
            patterns, amplitude = at.patterns, at.design.amplitude
            magnitude, weights = patterns.magnitude[rows, cells], at.spectrum.weights[rows]
            variance = at.moments.variance(scale=element_power)
            sampled = (magnitude**2).sum(axis=0) @ quadrature
            interference = sampled - element_power * np.vdot(weights, weights).real
            beam_weights = at.spectrum.weights[beam_rows]
            incoherent = (
                amplitude**2 @ variance - element_power * np.vdot(beam_weights, beam_weights).real
            )
            # The sampled estimate can fall just below 0 for a design that is hardly switched.
            power = max(incoherent + copies * interference, 0) + 1e-9 * element_power

            def adjoint(by_value: float) -> None:
                by_power = by_value / power
                patterns.by_magnitude[rows, cells] += 2 * by_power * copies * quadrature * magnitude
                patterns.by_weights[rows] -= 2 * by_power * copies * element_power * weights
                patterns.by_weights[beam_rows] -= 2 * by_power * element_power * beam_weights
                at.by_amplitude[:] += 2 * by_power * amplitude * variance
                at.moments.variance_adjoint(by_power * element_power)

            return Value(math.log(power), math.log(power), adjoint)

        return term
