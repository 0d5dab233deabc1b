"""A front as an xarray dataset: building one, and reading its parts."""

import json
from collections.abc import Sequence
from contextlib import suppress
from functools import cache, lru_cache
from importlib import metadata
from typing import Any

import numpy as np
import xarray as xr

from tmaa_pareto.antenna.arrays import FIELDS, DesignArrays, Designs
from tmaa_pareto.antenna.design import Design
from tmaa_pareto.antenna.metrics import METRICS, metric, metric_name, signs
from tmaa_pareto.antenna.provenance import Provenance
from tmaa_pareto.errors import InputError
from tmaa_pareto.fronts import patterns
from tmaa_pareto.study import Study
from tmaa_pareto.version import __version__

FORMAT_VERSION = 3
# Raise this whenever a change gives any metric of any design another value. Fronts that were stored
# under another revision are then checked by `outdated.py`.
METRICS_REVISION = 1
# Every front has these, where its beam does, and the numbered ones. An older one may lack others.
_FIRST_METRICS = "sll sbl fnbw hpbw ripple sideband_power directivity efficiency drr switches"
_LIBRARIES = ("numpy", "numba", "scipy", "pymoo", "moocore", "xarray", "h5netcdf")
_DIMENSIONS = {
    name: ("solution", "element", "pulse") if field.per_pulse else ("solution", "element")
    for name, field in FIELDS.items()
}


def held_metrics(designs: xr.Dataset, study: Study | None = None) -> tuple[str, ...]:
    """The study's metrics, less those that are newer than this front."""
    study = study or study_of(designs)
    held = {*_FIRST_METRICS.split(), *designs.variables, *study.objectives}
    held |= {n for n in study.model.metrics if n not in METRICS and not metric(n).needs_tolerances}
    return tuple(name for name in study.model.metrics if name in held)


def design_dataset(study: Study, designs: Designs, values: np.ndarray) -> xr.Dataset:
    """Designs as a front. `values` is (designs, `study.model.metrics`)."""
    variables: dict[str, tuple[Any, ...]] = {}
    for name, column in zip(study.model.metrics, np.asarray(values).T, strict=True):
        variables[name] = ("solution", column.astype(metric(name).dtype), metric_attributes(name))
    designs = designs.expanded()
    designs.start[designs.on_time == 0] = 0
    if designs.state is not None:
        designs.state[designs.on_time == 0] = 0
    for name, array in designs.arrays.items():
        described = {"units": FIELDS[name].unit, "long_name": FIELDS[name].long_name}
        variables[name] = (_DIMENSIONS[name], array, described)
    count, elements = designs.position.shape
    coordinates = {"solution": np.arange(count), "element": np.arange(1, elements + 1)}
    return xr.Dataset(
        variables, coordinates | patterns.pattern_coordinates(study), provenance(study)
    )


def metric_attributes(name: str) -> dict[str, str]:
    return {"units": metric(name).unit, "long_name": metric(name).long_name}


def provenance(study: Study) -> dict[str, Any]:
    """A front's attributes. netCDF has no mappings, and unwraps a list of one: hence JSON."""
    return {
        "format_version": FORMAT_VERSION,
        "metrics_revision": METRICS_REVISION,
        "objectives": json.dumps(list(study.objectives)),
        "study": json.dumps(study.to_mapping()),
        "versions": json.dumps(library_versions()),
        "partial": 0,
        **patterns.pattern_attributes(study),
    }


@cache
def library_versions() -> dict[str, str]:
    versions = {"tmaa-pareto": __version__}
    for library in _LIBRARIES:
        with suppress(metadata.PackageNotFoundError):
            versions[library] = metadata.version(library)
    return versions


def study_of(front: xr.Dataset) -> Study:
    if not isinstance(front, xr.Dataset):
        raise InputError(f"expected a front, from run or open_front, not {type(front).__name__}")
    check_format_version(front.attrs.get("format_version"))
    if not isinstance(front.attrs.get("study"), str):
        raise InputError("not a tmaa-pareto front: it has no study attribute")
    if patterns.ATTRIBUTE in front.attrs:
        return patterns.study_with_patterns(front)
    return _parse_study(front.attrs["study"])


def check_format_version(version: object) -> None:
    if not isinstance(version, int | np.integer) or version < 1:
        raise InputError("not a tmaa-pareto front: it has no valid format_version attribute")
    if version > FORMAT_VERSION:
        raise InputError(
            f"this front has format version {version}, which is newer than tmaa-pareto "
            f"{__version__} reads ({FORMAT_VERSION}). Upgrade tmaa-pareto to open it"
        )


@lru_cache(maxsize=32)
def _parse_study(text: str) -> Study:
    try:
        return Study.with_patterns(json.loads(text), None)
    except (ValueError, TypeError, RecursionError) as error:
        raise InputError(f"the study stored in this front cannot be read: {error}") from None


def as_front(dataset: xr.Dataset) -> xr.Dataset:
    """Check that a dataset has a front's variables. One picked solution becomes a front of one."""
    study = study_of(dataset)
    if "solution" not in dataset.coords:
        raise InputError("not a front: it has no solution ids")
    if "solution" not in dataset.dims:
        dataset = dataset.expand_dims("solution")
    check_variables(dataset, study)
    ids = dataset.indexes["solution"]
    if ids.dtype.kind not in "iu" or not ids.is_unique:
        raise InputError("not a front: its solution ids are not distinct whole numbers")
    return dataset


def check_variables(designs: xr.Dataset, study: Study) -> None:
    wanted: dict[str, tuple[str, ...]] = dict.fromkeys(held_metrics(designs, study), ("solution",))
    wanted |= {name: _DIMENSIONS[name] for name in study.model.fields}
    for name, dimensions in wanted.items():
        found = designs.variables.get(name)
        if found is None or found.dims != dimensions or found.dtype.kind not in "iuf":
            raise InputError(f"not a whole front: it lacks {name} over ({', '.join(dimensions)})")
        if len(dimensions) == 1 and not np.isfinite(found.values).all():
            raise InputError(
                f"not a whole front: {name} has missing values. To filter a front, use "
                "front.tmaa.where, or xarray's where with drop=True"
            )


def objectives_of(front: xr.Dataset) -> tuple[str, ...]:
    return study_of(front).objectives


def is_partial(front: xr.Dataset) -> bool:
    """Whether the run that made this front was interrupted."""
    return bool(front.attrs.get("partial", 0))


def metric_named(front: xr.Dataset, name: object) -> str:
    """The front's own name for a metric that a user typed."""
    known, meant = held_metrics(front), metric_name(name)
    if meant not in known:
        raise InputError(f"this front has no {meant}. It has: {', '.join(known)}")
    return meant


def values_of(front: xr.Dataset, names: Sequence[str]) -> np.ndarray:
    """Metrics as users read them: (solutions, names), or (names,) for one picked solution."""
    return np.stack([front.variables[name].values for name in names], axis=-1).astype(float)


def minimised_of(front: xr.Dataset, names: Sequence[str]) -> np.ndarray:
    """As `values_of`, but negated where higher is better."""
    return values_of(front, names) * signs(names)


def solution_of(front: xr.Dataset, solution: int | None = None) -> xr.Dataset:
    """One solution, by its id. No id is needed if the dataset holds only one."""
    study_of(front)
    if solution is None and "solution" not in front.dims:
        return front
    front = as_front(front)
    ids = front["solution"].values
    if solution is None:
        if len(ids) != 1:
            raise InputError(f"this front has {len(ids)} solutions: pick one, or give its id")
        return front.isel(solution=0)
    wanted = np.asarray(solution)
    if wanted.ndim or wanted.dtype.kind not in "iu" or wanted.item() not in ids.tolist():
        held = f"ids run from {ids.min()} to {ids.max()}" if len(ids) else "front is empty"
        gaps = ", with gaps" if len(ids) and np.ptp(ids) >= len(ids) else ""
        raise InputError(f"there is no solution {solution!r}: the {held}{gaps}")
    return front.sel(solution=wanted.item())


def design_of(front: xr.Dataset, solution: int | None = None) -> Design:
    """The design of a solution, of one picked solution, or of a picked baseline result."""
    study, picked = study_of(front), solution_of(front, solution)
    for name in study.model.fields:
        if name not in picked.variables:
            raise InputError(f"not a whole design: it lacks {name}")
    arrays = DesignArrays(
        **{name: picked.variables[name].values for name in FIELDS if name in picked}
    )
    return Design.of(arrays, study.model).with_provenance(Provenance(study, origin_of(picked)))


def designs_of(front: xr.Dataset) -> Designs:
    """The designs of a front, or of one picked design, as a batch."""
    rows = front if "solution" in front.dims else front.expand_dims("solution")
    return Designs(**{name: rows[name].values for name in FIELDS if name in rows})


def metrics_of(picked: xr.Dataset) -> dict[str, float]:
    """Every metric of one picked solution."""
    picked = solution_of(picked)
    return {name: picked.variables[name].values.item() for name in held_metrics(picked)}


def origin_of(picked: xr.Dataset) -> dict[str, Any]:
    """Where a picked design is from: {"solution": id}, or {"baseline": name, "seed": seed}."""
    names = ("solution", "baseline", "seed")
    return {name: picked[name].item() for name in names if name in picked.coords}
