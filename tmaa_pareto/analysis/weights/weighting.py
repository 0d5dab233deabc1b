"""The answer to "which weights lead here?", as data and in words."""

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any

from tmaa_pareto.analysis.weights.cost import Cost, decimal
from tmaa_pareto.analysis.weights.exchange import Exchange
from tmaa_pareto.analysis.weights.support import WeightRange, significant
from tmaa_pareto.antenna.metrics import metric


@dataclass(frozen=True)
class Verification:
    """Where a baseline landed when it ran with the weights: the best of its seeds."""

    algorithm: str
    seeds: int
    evaluations: int  # The evaluations of each seed.
    feasible: bool
    cost: float
    solution_cost: float
    metrics: dict[str, float]
    solution_metrics: dict[str, float]
    nearest: int  # The solution of the front that is nearest to where it landed.
    verdict: str


@dataclass(frozen=True)
class Winner:
    """The solution that costs least when one weight is multiplied by a factor."""

    changed: str | None  # The metric whose weight is changed. None means that none is.
    factor: float
    solution: int
    metrics: dict[str, float]


@dataclass(frozen=True, repr=False)
class Weighting:
    """Weighting factors that lead to one solution of a front.

    `supported` says whether the cost that was asked about can single the solution out. If not,
    `reason` says why, `nearest` names a solution that it can, and `weights` go with `targets`
    that do lead to this one.
    """

    solution: int
    supported: bool
    weights: dict[str, float]
    targets: dict[str, float]
    exponent: float
    relative: bool
    ranges: dict[str, WeightRange]
    exchange_rates: tuple[Exchange, ...]
    exchange_notes: tuple[str, ...]
    algorithm: str  # The algorithm that `baseline` names.
    metrics: dict[str, float]  # The solution's values of the metrics in the cost asked about.
    winners: tuple[Winner, ...]  # For that cost, with the weights of this solution or the nearest.
    reason: str | None = None
    nearest: int | None = None
    nearest_cost: Cost | None = None
    verification: Verification | None = None

    @property
    def cost(self) -> Cost:
        return Cost(self.weights, self.targets, self.exponent, self.relative)

    @property
    def nearest_weights(self) -> dict[str, float]:
        return dict(self.nearest_cost.weights) if self.nearest_cost else {}

    @property
    def formula(self) -> dict[str, str]:
        """The cost as source code, by language."""
        return {"python": self.cost.formula("**"), "matlab": self.cost.formula("^")}

    @property
    def baseline(self) -> dict[str, Any]:
        """An entry for a study's `baselines` that minimises this cost."""
        entry: dict[str, Any] = {"algorithm": self.algorithm, "name": f"solution-{self.solution}"}
        entry["weights"] = dict(self.weights)
        if self.targets:
            entry |= {"targets": dict(self.targets), "exponent": self.exponent}
        return entry | ({"relative": True} if self.relative else {})

    @property
    def baseline_yaml(self) -> str:
        lines = [f"{key}: {_yaml(value)}" for key, value in self.baseline.items()]
        return "baselines:\n  - " + "\n    ".join(lines)

    def to_mapping(self) -> dict[str, Any]:
        mapping = asdict(self)
        del mapping["algorithm"], mapping["nearest_cost"]
        mapping |= {"nearest_weights": self.nearest_weights, "formula": self.formula}
        mapping["ranges"] = {name: each._asdict() for name, each in self.ranges.items()}
        mapping["exchange_rates"] = [asdict(r) | {"text": str(r)} for r in self.exchange_rates]
        return mapping | {"baseline": self.baseline}

    @property
    def headline(self) -> str:
        """What the weights mean, in a sentence or three."""
        if self.supported:
            cost = "shortfall cost" if self.targets else "weighted sum"
            return f"With these weights, solution {self.solution} has the front's lowest {cost}."
        nearest = "No solution of this front has such weights."
        if self.nearest is not None:
            weights = assignments(self.nearest_weights)
            nearest = f"The nearest solution that has weights is {self.nearest} ({weights})."
        return f"{self.reason}\n{nearest}\nThese targets and weights do reach {self.solution}:"

    def table(self) -> tuple[list[str], list[list[str]]]:
        """Headings, and a row for each term of the cost."""
        rows = []
        for name, weight in self.weights.items():
            entry, target = metric(name), self.targets.get(name)
            unit = "" if entry.unit == "1" else f" {entry.unit}"
            row = [name, decimal(weight), "-" if target is None else decimal(target) + unit]
            rows.append([*row, _range_in_words(self.ranges[name], weight)])
        headings = ["Metric", "Weight", "Target", "The choice holds while this weight alone is"]
        if not self.targets:
            return headings[:2] + headings[3:], [row[:2] + row[3:] for row in rows]
        return headings, rows

    def __repr__(self) -> str:
        lines = [self.headline, f"  cost = {self.cost.formula()}"]
        lines += [f"{rate}." for rate in self.exchange_rates] + [*self.exchange_notes]
        return "\n".join(lines + ([self.verification.verdict] if self.verification else []))


def assignments(numbers: Mapping[str, float]) -> str:
    """The values written as the commands take them, such as sll=2,sbl=1."""
    return ",".join(f"{name}={decimal(value)}" for name, value in numbers.items())


def _yaml(value: object) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key}: {_yaml(item)}" for key, item in value.items()) + "}"
    return decimal(value) if isinstance(value, float) else str(value).lower()


def _range_in_words(weight_range: WeightRange, weight: float) -> str:
    ends = [
        f"{side} {_towards(limit, weight)} (or solution {other} wins)"
        for side, limit, other in (
            ("above", weight_range.low, weight_range.below),
            ("below", weight_range.high, weight_range.above),
        )
        if other is not None
    ]
    return " and ".join(ends) or "anything above 0"


def _towards(limit: float, weight: float) -> str:
    """A limit in few digits, rounded towards the weight so that the printed range is safe."""
    decimals = 1 - math.floor(math.log10(min(abs(limit - weight), limit) or limit))
    rounding = math.ceil if limit < weight else math.floor
    return decimal(significant(rounding(limit * 10.0**decimals) / 10.0**decimals, 15))
