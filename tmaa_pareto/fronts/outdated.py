"""Noticing stored figures that the present definitions of the metrics do not give.

A front records the revision of the definitions that measured it. Only a front of another revision
is measured again, so opening any other loads no kernel.
"""

import warnings
from collections.abc import Iterator

import numpy as np
import xarray as xr

from tmaa_pareto.antenna.metrics import metric, signs
from tmaa_pareto.errors import OutdatedWarning
from tmaa_pareto.fronts.records import baselines_of, runs_of
from tmaa_pareto.fronts.schema import (
    METRICS_REVISION,
    design_dataset,
    designs_of,
    held_metrics,
    study_of,
    values_of,
)

_ACCURACY = 0.01  # The accuracy that docs/model.md promises, in dB or degrees.
# The encoding follows a front into its selections, so each front is measured and warned of once.
_KEY = "tmaa_outdated"
_CAUSE = "The front was stored by a release that defined its metrics differently"
_REMEDY = (
    "`tmaa-pareto run FRONT --seed N`, with a new seed, measures the stored designs again and "
    "adds to them; `--force` searches afresh"
)


def is_current(front: xr.Dataset) -> bool:
    """Whether the present definitions measured it. The earliest fronts record no revision."""
    return np.array_equal(front.attrs.get("metrics_revision", 0), METRICS_REVISION)


def remeasured(designs: xr.Dataset) -> xr.Dataset:
    """The same designs, in their order, with today's metrics. One picked design becomes a row."""
    study, batch = study_of(designs), designs_of(designs)
    values = study.model.measure(batch, study.model.metrics)
    return design_dataset(study, batch, values)


def warn_if_outdated(front: xr.Dataset, name: object = None) -> str | None:
    """Warn, once for a front and its selections, of figures that do not hold. Returns which."""
    study_of(front)  # This refuses anything but a front.
    if _KEY not in front.encoding:
        front.encoding[_KEY] = found = outdated_in(front)
        if found:
            place = f"{name}: " if name else ""
            warnings.warn(f"{place}{found}. {_REMEDY}", OutdatedWarning, stacklevel=3)
    return front.encoding[_KEY]


def outdated_in(front: xr.Dataset) -> str | None:
    """The worst outdated figure among a front's solutions, or else among its records."""
    if is_current(front):
        return None
    for owner, designs in _parts(front):
        if found := outdated_figures(designs):
            return owner + found
    return None


def _parts(front: xr.Dataset) -> Iterator[tuple[str, xr.Dataset]]:
    yield "", front
    for run in runs_of(front):
        yield f"in the record of seed {run.seed}, ", run.front
    for record in baselines_of(front):
        yield f"in baseline {record.name!r}, seed {record.seed}, ", record.best


def outdated_figures(designs: xr.Dataset) -> str | None:
    """The worst difference, if some solutions or a picked design are not as they were stored."""
    rows = designs if "solution" in designs.dims else designs.expand_dims("solution")
    if is_current(designs) or not rows.sizes["solution"]:
        return None
    study, today = study_of(designs), remeasured(designs)
    names = [name for name in held_metrics(rows) if name in rows]
    errors = np.abs(values_of(today, names) - values_of(rows, names))
    # A constraint on a metric that is newer than the front was not applied to its designs.
    if newer := [name for name in study.constraints if name not in names]:
        limits = [study.constraints[name] for name in newer]
        errors = np.hstack([errors, (values_of(today, newer) - limits) * signs(newer)])
    if not (count := (errors > _ACCURACY).any(axis=1).sum()):
        return None

    # Metrics have different units, so those that the study asks about are quoted first.
    names += newer
    asked = errors * np.isin(names, [*study.objectives, *study.constraints])
    quoted = asked if asked.max() > _ACCURACY else errors
    row, column = np.unravel_index(quoted.argmax(), quoted.shape)
    name, shown = names[column], metric(names[column]).format
    fault = f"has {name} {shown(today[name].values[row])}"
    if name in newer:
        fault += f", which misses the constraint of {shown(study.constraints[name])}"
    else:
        fault += f", not the stored {shown(rows[name].values[row])}"
    if len(errors) == 1:
        return f"this design {fault}. {_CAUSE}"
    return (
        f"{count} of {len(errors)} solutions have outdated figures: "
        f"solution {rows['solution'].values[row]} {fault}. {_CAUSE}"
    )
