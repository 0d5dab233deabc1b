"""The single cost that a baseline minimises."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from tmaa_pareto.antenna.metrics import signs
from tmaa_pareto.study import Baseline


@dataclass(frozen=True)
class Cost:
    """The sum over metrics of W * term.

    With a target, term = shortfall^exponent, the shortfall being how much worse than the target
    the metric is, or 0; `relative` first divides it by the target's size. Without a target, the
    term is the metric itself, negated where higher is better.
    """

    weights: Mapping[str, float]
    targets: Mapping[str, float] = field(default_factory=dict)
    exponent: float = 2.0
    relative: bool = False

    @classmethod
    def of(cls, baseline: Baseline) -> "Cost":
        if not baseline.targets:
            return cls(dict(baseline.weights))
        targets = dict(baseline.targets)
        return cls(dict(baseline.weights), targets, baseline.exponent, baseline.relative)

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(self.weights)

    @cached_property
    def _columns(self) -> tuple[np.ndarray, ...]:
        has_target = np.array([name in self.targets for name in self.names])
        target = np.array([self.targets.get(name, 0.0) for name in self.names])
        scale = np.where(has_target & self.relative, np.abs(target), 1.0)
        return (
            signs(self.names),
            has_target,
            target,
            scale,
            np.array(list(self.weights.values()), float),
        )

    def terms(self, values: np.ndarray) -> np.ndarray:
        """The unweighted terms of metrics as users read them, (designs, names)."""
        sign, has_target, target, scale, _ = self._columns
        excess = sign * (values - target) / scale
        with np.errstate(over="ignore"):  # An infinite cost would break the algorithms.
            return np.where(has_target, np.minimum(excess.clip(0) ** self.exponent, 1e150), excess)

    def __call__(self, values: np.ndarray) -> np.ndarray:
        return self.terms(values) @ self._columns[-1]

    def formula(self, power: str = "**") -> str:
        """The cost as source code. `power` is the operator: ** for Python, and ^ for MATLAB."""
        terms = []
        for name, sign in zip(self.names, signs(self.names), strict=True):
            weight = decimal(self.weights[name])
            if name not in self.targets:
                terms.append(f"{'+' if sign > 0 else '-'} {weight}*{name}")
                continue
            target = self.targets[name]
            shortfall = f"{name} {'+' if target < 0 else '-'} {decimal(abs(target))}"
            if sign < 0:
                shortfall = f"{decimal(target)} - {name}"
            if self.relative:
                shortfall = f"({shortfall})/{decimal(abs(target))}"
            terms.append(f"+ {weight}*max(0, {shortfall}){power}{decimal(self.exponent)}")
        return " ".join(terms).removeprefix("+ ")


def decimal(value: float) -> str:
    """Every digit that the number has, without an exponent, so that it reads back exactly."""
    return np.format_float_positional(value + 0.0, trim="-")
