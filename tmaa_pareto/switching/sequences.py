"""The `bots` strategy: binary optimised time sequences, and with states a coding matrix.

Each switch has a code for each of Q equal slots of the period: 0 for off, or 1 plus a state. The
codes' role is "bit" for on/off switches. With states it is "code", whose values have no order.
"""

import numpy as np

from tmaa_pareto.switching.base import Pulses, Strategy, SwitchingOptions, on_lattice
from tmaa_pareto.switching.variables import Quantity, VariableList


class SlotSequence(Strategy):
    required = ("levels",)
    lowest_level = 0
    is_coded = True
    sets_states = True
    repeats_pulses = True

    def _declare(
        self, switching: SwitchingOptions, on_time: Quantity, variables: VariableList
    ) -> None:
        total = on_lattice(on_time, self._levels, lowest=0)
        # An element may have from `fewest` to `most` slots that are not off, in steps of `stride`.
        self.fewest = np.rint(total.low * self._levels)
        self.most = np.rint(total.highest * self._levels)
        self.stride = round(total.step * self._levels)
        self._has_states = switching.states > 0
        low = np.where(total.low == 1, 1.0, 0.0)
        high = np.where(total.highest > 0, float(max(1, switching.states)), 0.0)
        role = "code" if self._has_states else "bit"
        self.decoder = variables.add(
            role, Quantity(low, high, step=1), smooth=False, slots=self._levels
        )

    def codes(self, vectors: np.ndarray) -> np.ndarray:
        """The codes, (designs, elements, slots), repaired to give allowed on-times."""
        from tmaa_pareto.switching.slot_runs import repair_codes  # Numba is slow to load.

        codes = self.decoder(vectors).reshape(-1, self._elements, self._levels).copy()
        if self.stride != 1 or self.fewest.any() or (self.most < self._levels).any():
            repair_codes(codes, self.fewest, self.most, self.stride)
        return codes

    def pulses(self, vectors: np.ndarray) -> Pulses:
        from tmaa_pareto.switching.slot_runs import fill_runs

        codes = self.codes(vectors)
        # Without states, every pulse but a lone one has a gap after it.
        shape = self._elements, self._levels if self._has_states else max(1, self._levels // 2)
        on_time, start = np.zeros((2, len(codes), *shape))
        state = np.zeros((len(codes) if self._has_states else 0, *shape), dtype=np.int64)
        fill_runs(codes, on_time, start, state)
        return Pulses(self._base_frequency, on_time, start, state if self._has_states else None)

    def add_gradient(
        self, vector: np.ndarray, by_on_time: np.ndarray, by_start: np.ndarray, gradient: np.ndarray
    ) -> None:
        """Add nothing, as codes have no gradient."""
