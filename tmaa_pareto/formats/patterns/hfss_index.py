"""The index of a set of HFSS patterns: the older text form, HFSS's XML, or PyAEDT's JSON."""

import json
import math
import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path, PureWindowsPath
from xml.etree import ElementTree

from tmaa_pareto.errors import InputError
from tmaa_pareto.formats.patterns.far_field import SAME_FREQUENCY
from tmaa_pareto.formats.patterns.source import Source
from tmaa_pareto.spelling import quoted
from tmaa_pareto.units import FREQUENCY

Powers = Mapping[float, float]  # The power in watts at each frequency.


@dataclass(frozen=True)
class Port:
    name: str
    path: Path
    location: tuple[float, ...]  # The port's x, y and z in metres.
    incident: Powers = field(default_factory=dict)
    radiated: Powers = field(default_factory=dict)


def power_at(powers: Powers, frequency: float | None) -> float | None:
    for held, watts in powers.items():
        if frequency and abs(held - frequency) <= SAME_FREQUENCY * frequency and watts > 0:
            return watts
    return None


def read_index(source: Source) -> list[Port] | None:
    """The ports that an index file lists, or None if the file is not an index."""
    first = source.lines[0][1]
    if re.match(r"source\s*name\s+file\s*name", first, re.IGNORECASE):
        reader = _from_text
    elif first.startswith(("<", "{")):
        reader = _from_xml if first[0] == "<" else _from_json
    else:
        return None
    try:
        ports = reader(source)
    except InputError:
        raise
    except KeyError as error:
        raise source.fault(f"it is not an HFSS index of patterns: it lacks {error}") from None
    except (ValueError, TypeError, AttributeError, RecursionError, SyntaxError) as error:
        raise source.fault(f"it is not a sound HFSS index of patterns: {error}") from None
    if not ports:
        raise source.fault("it is not an HFSS index of patterns: it lists no sources")
    for port in ports:
        if len(port.location) != 3 or not all(abs(each) < 1e6 for each in port.location):
            raise source.fault(f"the location of {quoted(port.name)} is not x, y and z in metres")
    paths = _located(source, [port.path for port in ports])
    return [replace(port, path=path) for port, path in zip(ports, paths, strict=True)]


def _listed(name: str) -> Path:
    """A file's name as a relative path that cannot lead out of the index's folder."""
    name = name.strip()
    written = PureWindowsPath(name if name.lower().endswith(".ffd") else f"{name}.ffd")
    return Path(*(part for part in written.parts if part not in (written.anchor, "..")))


def _located(source: Source, names: Sequence[Path]) -> list[Path]:
    """Find the listed files. All are sought in the same way, so that two exports never mix.

    An index may give their paths on the machine that wrote it, of which only the end holds here.
    It may also give bare names for files that lie in a subfolder.
    """
    folder = source.path.parent
    for depth in range(max(len(name.parts) for name in names), 0, -1):
        paths = [folder.joinpath(*name.parts[-depth:]) for name in names]
        if any(map(os.path.isfile, paths)):
            return paths
    bare_names = {path.name for path in paths}
    found = (path for pattern in ("*/*", "*/*/*") for path in folder.glob(pattern))
    holders = sorted({path.parent for path in found if path.name in bare_names})
    holders = [each for each in holders if each.name == source.path.stem] or holders
    if len(holders) > 1:
        first, second = (quoted(str(each.relative_to(folder))) for each in holders[:2])
        raise source.fault(
            f"files that it lists are in both {first} and {second}: "
            "move it into the folder that it describes"
        )
    return [holders[0] / path.name for path in paths] if holders else paths


def _from_text(source: Source) -> list[Port]:
    ports = []
    for line, text in source.lines[1:]:
        if len(cells := text.rsplit(maxsplit=4)) != 5:
            raise source.fault("expected a source's name, its file, and x, y and z", line)
        location = tuple(source.number(cell, line) for cell in cells[2:])
        ports.append(Port(cells[0], _listed(cells[1]), location))
    return ports


def _from_xml(source: Source) -> list[Port]:
    if "<!DOCTYPE" in source.text:  # XML entities could expand without limit.
        raise ValueError("it declares a document type")
    ports = []
    for node in ElementTree.fromstring(source.text.strip()).iter("Source"):
        texts = {child.tag: child.text or "" for child in node}
        powers = [
            {
                FREQUENCY.parse(power.attrib["Freq"]) or math.nan: float(power.findtext(tag) or 0)
                for power in node.iter("Power")
            }
            for tag in ("IncidentPower", "RadiatedPower")
        ]
        location = tuple(map(float, texts["ReferenceLocation"].split(",")))
        ports.append(Port(node.attrib["name"], _listed(texts["Filename"]), location, *powers))
    return ports


def _from_json(source: Source) -> list[Port]:
    ports = []
    for name, entry in json.loads(source.text)["element_pattern"].items():
        powers = [
            {
                FREQUENCY.parse(frequency) or math.nan: float(watts or 0)
                for frequency, watts in (entry.get(key) or {}).items()
            }
            for key in ("incident_power", "radiated_power")
        ]
        location = tuple(map(float, entry["location"]))
        ports.append(Port(name, _listed(entry["file_name"]), location, *powers))
    return ports
