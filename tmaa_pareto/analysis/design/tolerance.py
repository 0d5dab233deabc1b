"""Monte Carlo of one design as built, held against its study's goals and constraints."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass
from numbers import Integral
from typing import Any

import numpy as np
import xarray as xr

from tmaa_pareto.advice.design import issue
from tmaa_pareto.analysis.design.evaluation import (
    StudySource,
    advice_on,
    design_under,
    measuring_study,
)
from tmaa_pareto.analysis.design.stuck_switches import StuckSwitch, worst_stuck_switches
from tmaa_pareto.analysis.front.picking import pick
from tmaa_pareto.antenna.design import Design, evaluate
from tmaa_pareto.antenna.metrics import metric
from tmaa_pareto.antenna.tolerances.errors import Tolerances
from tmaa_pareto.antenna.tolerances.monte_carlo import (
    built_batches,
    built_levels,
    levels_from_reference,
)
from tmaa_pareto.errors import InputError
from tmaa_pareto.files import PathLike

Limits = Mapping[str, float]

_TRIALS = (10, 1_000_000)
# The fewest arrays beyond a level. With fewer, their fraction is uncertain by over a fifth.
_FEWEST_BEYOND = 20
_BUILT = "_built"  # A level of this suffix is a quantile of the built arrays' plain metric.
_NO_TOLERANCES = (
    "there are no tolerances to try. Give the rms errors in a study, as in "
    "`tolerances: {amplitude: 0.25, phase: 2}` (dB and degrees), and name it with --study"
)
_NO_STUDY = (
    "this design carries no study, so it has no goals or constraints. For the share of built "
    "arrays that meet them, give --study (study= in Python) with its study or its front, or pick "
    "the design again"
)


@dataclass(frozen=True, eq=False)
class ToleranceResult:
    """`to_mapping` says what it holds."""

    design: Design
    tolerances: Tolerances
    seed: int
    designed: dict[str, float]  # Every metric, without errors.
    samples: dict[str, np.ndarray]  # Some metrics of each built array.
    stuck: list[StuckSwitch]
    goals: dict[str, Limits]
    constraints: Limits
    warnings: list[str]

    def __repr__(self) -> str:
        levels = f"sll_built={self.sll_built:.2f}, sbl_built={self.sbl_built:.2f}"
        required = self.tolerances.required_yield
        return f"ToleranceResult({levels}, trials={self.trials}, yield={required:g})"

    @property
    def trials(self) -> int:
        return len(self.samples["sll"])

    @property
    def built(self) -> dict[str, float]:
        """The value of each metric that a fraction `yield` of the built arrays meet."""
        rank = math.ceil(self.tolerances.required_yield * self.trials - 1e-9) - 1
        return {
            name: float(np.sort(values)[:: metric(name).sign][rank])
            for name, values in self.samples.items()
        }

    @property
    def sll_built(self) -> float:
        return self.built["sll"]

    @property
    def sbl_built(self) -> float:
        return self.built["sbl"]

    def to_mapping(self) -> dict[str, Any]:
        """Plain values, ready for JSON. A `share` is of the built arrays, from 0 to 1."""
        built, zones = self.built, self.design.model.zone_metrics
        levels = {name + _BUILT: built[name] for name in ("sll", "sbl", *zones)}
        return {
            **levels,
            "trials": self.trials,
            "seed": self.seed,
            "yield": self.tolerances.required_yield,
            "designed": {name: self.designed[name] for name in self.samples},
            "built": built,
            "estimated": {name: self.designed[name] for name in levels if name in self.designed},
            "goals": [{"name": name, **self._meeting(each)} for name, each in self.goals.items()],
            "constraints": self._meeting(self.constraints) if self.constraints else None,
            "stuck": [asdict(each) for each in self.stuck],
            "warnings": self.warnings,
        }

    def _meeting(self, limits: Limits) -> dict[str, Any]:
        """The share that meets all of these limits, and each alone."""
        met = {
            name: metric(name).sign * (self.samples[name.removesuffix(_BUILT)] - limit) <= 0
            for name, limit in limits.items()
        }
        return {
            "share": float(np.all(list(met.values()), axis=0).mean()),
            "limits": dict(limits),
            "shares": {name: float(each.mean()) for name, each in met.items()},
        }


def tolerance(
    source: Design | xr.Dataset | PathLike,
    study: StudySource | None = None,
    *,
    trials: int = 2000,
    seed: int = 1,
    carrier: float | str | None = None,
) -> ToleranceResult:
    """Build a design `trials` times with random errors, and try each switch stuck in each state.

    `source` is a front (its knee is taken), a picked solution, a Design or a design table's path.
    `study`, a study or a front or the path of one, gives the hardware, the goals and the
    constraints in place of the source's own. `carrier` is as in `evaluate`. The same `seed` gives
    the same result.

        result = tp.tolerance("design.csv", "real.yaml", trials=5000)
        result.sll_built, result.samples["sll"].max(), result.to_mapping()["goals"]
    """
    _require_whole("trials", trials, *_TRIALS)
    _require_whole("seed", seed, 0, 2**63 - 1)
    if isinstance(source, xr.Dataset) and "solution" in source.dims:
        source = pick(source)
    design = design_under(source, study, carrier=carrier)
    if (errors := design.model.tolerances) is None:
        raise InputError(_NO_TOLERANCES)
    own = measuring_study(design)
    designed, warnings = evaluate(design), [*advice_on(design), *_too_few(trials, errors)]

    def defined(title: str, limits: Limits) -> Limits:
        """A design may be measured with another beam, or fewer harmonics, than the study's."""
        for name in (name for name in limits if name not in designed):
            warnings.append(f"{design.model.why_undefined(name)}, so it is left out of {title}")
        return {name: limit for name, limit in limits.items() if name in designed}

    goals = {g.name: defined(f"goal {g.name!r}", g.limits) for g in (own.goals if own else ())}
    goals = {name: limits for name, limits in goals.items() if limits}
    constraints = defined("the constraints", own.constraints if own else {})
    wanted = set(own.objectives if own else ()).union(constraints, *goals.values())
    names = [name for name in designed if name in wanted.union(design.model.zone_metrics)]
    samples, stuck = _sampled(design, names, trials, seed), worst_stuck_switches(design)
    issue(warnings)
    if own is None:  # Nothing is wrong with the figures, so Python raises no warning for this.
        warnings.append(_NO_STUDY)
    return ToleranceResult(
        design, errors, int(seed), designed, samples, stuck, goals, constraints, warnings
    )


def errors_text(errors: Tolerances) -> str:
    """The tolerances in words, such as "0.25 dB, 2 deg, 0.1 % timing"."""
    sizes = {"dB": errors.amplitude, "deg": errors.phase, "% timing": 100 * errors.timing}
    return ", ".join(f"{size:g} {unit}" for unit, size in sizes.items() if size) or "0"


def _require_whole(name: str, value: object, least: int, most: int) -> None:
    whole = isinstance(value, Integral) and not isinstance(value, bool)
    if not whole or not least <= value <= most:  # type: ignore[operator]
        raise InputError(f"{name} must be a whole number from {least:,} to {most:,}, not {value!r}")


def _too_few(trials: int, errors: Tolerances) -> Iterator[str]:
    needed = math.ceil(
        _FEWEST_BEYOND / min(errors.required_yield, 1 - errors.required_yield) - 1e-6
    )
    if trials < needed:
        advice = f"use {needed:,} or more" if needed <= _TRIALS[1] else "lower the yield"
        yield f"{trials:,} trials are too few for a yield of {errors.required_yield:g}: {advice}"


def _sampled(design: Design, names: list[str], trials: int, seed: int) -> dict[str, np.ndarray]:
    """Each built array's `sll` and `sbl`, and these other metrics."""
    model, parts = design.model, []
    names = [name for name in names if name not in ("sll", "sbl") and not name.endswith(_BUILT)]
    for built in built_batches(design, trials, seed):
        values = model.measure(built, names).T if names else ()
        parts.append(built_levels(design, built) | dict(zip(names, values, strict=True)))
        if model.zones and model.has_switched_beams:  # Errors could make another peak the weakest.
            parts[-1] |= levels_from_reference(design, built, model.zone_metrics)
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
