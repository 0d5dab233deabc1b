"""From a study's `element` section to an element, with what was read and what looks wrong."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from tmaa_pareto.antenna.elements.element import NEEDS_HEMISPHERE, Tabulated
from tmaa_pareto.antenna.geometry.angles import Angles
from tmaa_pareto.antenna.groups import SAME_PLACE
from tmaa_pareto.errors import InputError
from tmaa_pareto.files import PathLike
from tmaa_pareto.formats.patterns.cautions import cautions
from tmaa_pareto.formats.patterns.far_field import IMPEDANCE, SAME_FREQUENCY, FarField, hertz_text
from tmaa_pareto.formats.patterns.finding import find_files, match_ports
from tmaa_pareto.formats.patterns.gridding import SphereGrid, gridded
from tmaa_pareto.formats.patterns.hfss_index import Port, power_at, read_index
from tmaa_pareto.formats.patterns.phase_reference import common_centre, settle
from tmaa_pareto.formats.patterns.reading import read_far_field
from tmaa_pareto.formats.patterns.source import Source, fault
from tmaa_pareto.spelling import known_name, quoted

# The limit on directions times files. 256 one-degree spheres take 17 million.
MAX_SAMPLES = 20_000_000
AXES = ("x", "y", "z", "-x", "-y", "-z")
PHASE_REFERENCES = ("origin", "element")
_ORIGIN_REACH = 20.0  # A solver's origin is sought within this many wavelengths of the array.
_POWER_MISMATCH = 1.3


@dataclass(frozen=True)
class LoadedElement:
    element: Tabulated
    # The format, frequency, grid, peak and phase reference, and perhaps the ports.
    facts: Mapping[str, str]
    warnings: tuple[str, ...]
    paths: tuple[Path, ...]  # The files, in the elements' order.
    frequency: float | None  # The frequency in hertz, if the files state it.


def load_element(
    position: np.ndarray,
    *,
    file: PathLike | None = None,
    files: PathLike | Sequence[PathLike] | None = None,
    phase_reference: str | None = None,
    axis: str = "x",
    broadside: str = "z",
    carrier: float | None = None,
    folder: PathLike = ".",
    angles: Angles = Angles.AXIS,
) -> LoadedElement:
    """Read one pattern for all elements (`file`), or an embedded pattern for each (`files`).

    `position` is (N, 2) in wavelengths. `files` is a list, a glob or an HFSS index, from `folder`.
    `axis` and `broadside` are the files' axes that lie along the array and at its broadside.
    """
    position, frame = np.asarray(position, float), solver_frame(axis, broadside)
    if phase_reference is not None:
        phase_reference = known_name("phase reference", phase_reference, PHASE_REFERENCES)
    if file is not None and files is None:
        paths, ports = [Path(folder) / file], list[Port]()
    elif files is not None and file is None:
        paths, ports = find_files(files, Path(folder), len(position))
    else:
        raise InputError("an element needs `file` or `files`, and not both")
    is_planar = bool(np.ptp(position[:, 1]) > SAME_PLACE)
    far_fields = _read_all(paths, carrier, angles, is_planar)
    first = far_fields[0]
    warnings: list[str] = []
    if first.is_array_cut and not np.array_equal(frame, np.eye(3)):
        raise fault(paths[0], "its angles are the array's own: leave out `axis` and `broadside`")
    if ports and (frequency := first.frequency or carrier):
        order, warnings = match_ports(ports, position, frame, frequency)
        paths, ports = [paths[at] for at in order], [ports[at] for at in order]
        far_fields = [far_fields[at] for at in order]

    grid = gridded(paths, far_fields, frame, is_planar)
    if not grid.mean_power.all():
        raise fault(paths[grid.mean_power.argmin()], "it has no field in front of the array")
    reference = "not needed: all elements share the pattern"
    if len(paths) > 1:
        reference, doubts = settle(grid, position, phase_reference or first.phase_reference)
        warnings += doubts
        grid = grid.without_phase_of(position) if reference == "origin" else grid
        told = "as the format has it" if first.phase_reference else "told from the data"
        reference += f" ({'as the study says' if phase_reference else told})"
    if first.has_phase:
        reach = _ORIGIN_REACH + (2 * np.abs(position).max() if len(paths) > 1 else 0)
        if (centre := common_centre(grid, reach)).any():
            grid = grid.without_phase_of(centre[None])
            offset = ", ".join(f"{each:g}" for each in centre)
            reference += f"; moved by ({offset}) wavelengths, which changes no level"
    names = tuple(port.name for port in ports)
    element = Tabulated(grid.samples(), position if len(paths) > 1 else None, names)
    try:
        element.check_positions(position)
    except InputError as error:
        raise fault(paths[0], str(error)) from None

    warnings += cautions(element, grid, position, [path.name for path in paths])
    warnings += _file_cautions(grid, far_fields, ports)
    facts = {
        "format": first.format + ("" if first.has_phase else ", without phase"),
        "frequency": hertz_text(first.frequency) if first.frequency else "not stated",
        "grid": _grid_text(first, angles),
        "peak": _peak_text(paths, far_fields, ports, angles),
        "phase reference": reference,
    }
    if len(paths) > 1:
        facts["ports"] = ", ".join(map(quoted, names) if names else (path.name for path in paths))
    return LoadedElement(element, facts, tuple(warnings), tuple(paths), first.frequency)


def axis_name(written: object) -> str:
    name = str(written).strip().lower().removeprefix("+").replace("\u2212", "-")
    if name not in AXES:
        raise InputError(f"must be one of {', '.join(AXES)}, not {quoted(written)}")
    return name


def solver_frame(axis: str = "x", broadside: str = "z") -> np.ndarray:
    """Rows: the array's x, y and z in the file's frame."""
    vectors = []
    for key, written in (("axis", axis), ("broadside", broadside)):
        try:
            name = axis_name(written)
        except InputError as error:
            raise InputError(f"`{key}` {error}") from None
        vectors.append(np.vstack([np.eye(3), -np.eye(3)])[AXES.index(name)])
    x, z = vectors
    if x @ z:
        raise InputError(f"`axis` ({axis}) and `broadside` ({broadside}) must be at right angles")
    return np.array([x, np.cross(z, x), z]) + 0.0


def _read_for_plane(source: Source, carrier: float | None, angles: Angles) -> FarField:
    """A table of one cut is refused as such, wherever its angles count from."""
    try:
        far_field = read_far_field(source, carrier, angles)
    except InputError as error:
        try:
            far_field = read_far_field(source, carrier, angles.other)
        except InputError:
            raise error from None
    if far_field.is_array_cut:
        raise source.fault(NEEDS_HEMISPHERE)
    return far_field


def _read_all(
    paths: Sequence[Path], carrier: float | None, angles: Angles, is_planar: bool
) -> list[FarField]:
    read = _read_for_plane if is_planar else read_far_field
    far_fields: list[FarField] = []
    for path in paths:
        source = Source(path)
        if read_index(source):
            raise source.fault("it is an HFSS index of patterns: name it alone, as `files`")
        far_fields.append(each := read(source, carrier, angles))
        if len(each.theta) * len(paths) > MAX_SAMPLES:
            raise source.fault(
                f"{len(paths)} patterns of {len(each.theta):,} directions are over the limit of "
                f"{MAX_SAMPLES:,} samples: export with a wider step"
            )
        if len(paths) > 1 and not each.has_phase:
            raise source.fault(
                "it has no phase, without which embedded patterns cannot be added: export the "
                "complex field, or use one pattern for all elements with `file`"
            )
        if difference := _difference(each, far_fields[0]):
            raise source.fault(f"it does not go with {paths[0].name}: {difference}")
    return far_fields


def _difference(one: FarField, other: FarField) -> str | None:
    if (one.format, one.quantity) != (other.format, other.quantity):
        return f"it is {one.format} of {one.quantity}, not {other.format} of {other.quantity}"
    if not math.isclose(one.frequency or 0, other.frequency or 0, rel_tol=SAME_FREQUENCY):
        return "its frequency differs"
    if one.field.shape != other.field.shape or not np.allclose(
        [one.theta, one.phi], [other.theta, other.phi], rtol=0, atol=0.01
    ):
        return "its directions differ, or their order does"
    return None


def _file_cautions(
    grid: SphereGrid, far_fields: Sequence[FarField], ports: Sequence[Port]
) -> Iterator[str]:
    first = far_fields[0]
    for far_field in far_fields:
        yield from far_field.warnings
    if len(first.field) == 2 and not grid.is_vector:
        yield (
            "E theta and E phi do not turn with phi at the poles, as a real field's do, "
            "so each is taken as a scalar pattern"
        )
    if len(far_fields) > 1 and first.quantity.startswith(("directivity", "gain", "normalised")):
        yield (
            f"each file is scaled to its own {first.quantity}, which loses the ports' relative "
            "strengths: export fields or realised gain"
        )
    for port, mean in zip(ports, grid.mean_power, strict=False):
        declared, found = power_at(port.radiated, first.frequency), 2 * math.pi * mean / IMPEDANCE
        if declared and len(grid.angles) == 2 and found > _POWER_MISMATCH * declared:
            yield (
                f"{port.path.name} radiates {found:.3g} W, but the index says {declared:.3g} W: "
                "were other ports driven too?"
            )


def _grid_text(far_field: FarField, angles: Angles) -> str:
    def described(values: np.ndarray) -> str:
        values = np.unique(values.round(2)) + 0.0
        if len(values) == 1:
            return f"{values[0]:g}"
        return f"{values[0]:g} to {values[-1]:g} ({len(values)} samples)"

    if far_field.is_array_cut:
        return f"{described(angles.from_axis(90 - far_field.theta))} degrees from {angles.origin}"
    return f"theta {described(far_field.theta)}, phi {described(far_field.phi)}"


def _peak_text(
    paths: Sequence[Path], far_fields: Sequence[FarField], ports: Sequence[Port], angles: Angles
) -> str:
    """The highest sample of all, in the file's own angles."""
    strongest = int(np.argmax([each.power.max() for each in far_fields]))
    far_field = far_fields[strongest]
    row = int(np.argmax(far_field.power >= far_field.power.max() * (1 - 1e-9)))
    power, scale, name = far_field.power[row], far_field.gain_scale, far_field.gain_name
    if ports and (watts := power_at(ports[strongest].incident, far_field.frequency)):
        scale, name = 2 * math.pi / (IMPEDANCE * watts), "realised gain"
    levels = [f"{name} {10 * math.log10(power * scale):.2f} dBi"] if scale else []
    if far_field.is_volts:
        levels.append(f"r E {math.sqrt(power):.5g} V")
    where = f"theta {far_field.theta[row]:g}"
    if far_field.theta[row] % 180:  # At a pole, phi means nothing.
        where += f", phi {far_field.phi[row]:g}"
    if far_field.is_array_cut:
        where = angles.words(90 - float(far_field.theta[row]))
    level = " and ".join(levels) or f"{10 * math.log10(power):.2f} dB on the file's own scale"
    if len(paths) > 1:
        where += f", in {paths[strongest].name}"
    return f"{level} at {where}"
