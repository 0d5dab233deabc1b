"""Which files a study's `element` section names, and which element each belongs to."""

import glob
import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import scipy  # SciPy loads each of its parts only when it is used.

from tmaa_pareto.errors import InputError
from tmaa_pareto.files import PathLike
from tmaa_pareto.formats.patterns.hfss_index import Port, read_index
from tmaa_pareto.formats.patterns.source import Source
from tmaa_pareto.spelling import plural, quoted
from tmaa_pareto.units import SPEED_OF_LIGHT

_SAME_POSITION = 0.01  # In wavelengths.


def find_files(
    files: PathLike | Sequence[PathLike], folder: Path, elements: int
) -> tuple[list[Path], list[Port]]:
    """A path for each element, and the ports if an index lists them."""
    ports: list[Port] = []
    if isinstance(files, Sequence) and not isinstance(files, str):
        paths, origin = [folder / name for name in files], "`files` lists"
    elif _is_file(folder / files) or not re.search(r"[*?\[]", str(files)):
        source = Source(folder / files)
        ports = read_index(source) or []
        if not ports:
            raise source.fault(
                "it is not an HFSS index. For one pattern that all elements share, say `file`"
            )
        paths, origin = [port.path for port in ports], f"{source.path} lists"
        if missing := [path.name for path in paths if not _is_file(path)]:
            raise source.fault(
                f"{len(missing)} of the {len(paths)} files that it lists are neither beside it nor "
                f"in a subfolder, such as {quoted(missing[0])}"
            )
    else:
        # CST puts port numbers in brackets, which a glob would take for a set of characters.
        for pattern in (str(files), str(files).replace("[", "[[]")):
            if found := glob.glob(pattern, root_dir=folder):  # noqa: PTH207 (it may be absolute)
                break
        paths = [folder / name for name in sorted(found, key=_natural)]
        origin = f"in {folder}, {quoted(str(files))} matches"
    if len(paths) != elements:
        raise InputError(
            f"{origin} {len(paths)} {plural('file', len(paths))}, "
            f"but the array has {elements} elements, and each needs one"
        )
    if len(set(paths)) < len(paths):
        twice = next(path for path in paths if paths.count(path) > 1)
        raise InputError(f"{origin} {twice.name} twice, but each element has a pattern of its own")
    return paths, ports


def match_ports(
    ports: Sequence[Port], position: np.ndarray, frame: np.ndarray, frequency: float
) -> tuple[list[int], list[str]]:
    """Each element's port, by its location if that can be done or else in order; and warnings."""
    located = np.array([port.location for port in ports]) @ frame.T * frequency / SPEED_OF_LIGHT
    wanted = np.column_stack([position, np.zeros(len(position))])
    located, wanted = located - located.mean(0), wanted - wanted.mean(0)
    distance, nearest = scipy.spatial.KDTree(located).query(wanted)
    is_one_each = len(set(nearest)) == len(ports)
    order = nearest.tolist() if is_one_each else list(range(len(ports)))
    distance = np.linalg.norm(located[order] - wanted, axis=1)
    if distance.max() <= _SAME_POSITION:
        return order, []
    worst = int(distance.argmax())
    there, here = (
        ", ".join(f"{each + 0.0:g}" for each in point.round(3))
        for point in (located[order[worst]], wanted[worst])
    )
    return order, [
        f"the index's locations disagree with the study's positions. From the array's centre, in "
        f"wavelengths, it has {quoted(ports[order[worst]].name)} at ({there}), but element "
        f"{worst + 1} is at ({here}): check the spacing, the carrier and `axis`"
    ]


def _is_file(path: Path) -> bool:
    try:
        return path.is_file()
    except OSError:
        return False


def _natural(name: str) -> tuple[list[str | int], str]:
    """port2 comes before port10."""
    parts = re.split("([0-9]+)", name.casefold())
    return [int(part) if index % 2 else part for index, part in enumerate(parts)], name
