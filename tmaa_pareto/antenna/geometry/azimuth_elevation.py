"""The error for a direction or region that is given in azimuth and elevation.

Those angles are not accepted, because two conventions are common and they point a beam in
different directions. Either both count from boresight, or azimuth lies in the array's plane and
elevation counts up from it. The error gives the user's numbers as theta and phi for each reading.
"""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from tmaa_pareto.errors import InputError
from tmaa_pareto.spelling import find_name

_SYNONYMS = {"az": "azimuth", "azi": "azimuth", "el": "elevation", "elev": "elevation"}
_NAMED_NUMBER = re.compile(r"([a-z]+)[^a-z\d.+-]*([-+.\d]+)")  # It matches text such as az=20.
_SAMPLES_PER_SIDE = 181  # A region is converted at a grid of so many azimuths and elevations.


def angle_name(key: object) -> str | None:
    """The angle that a key names, allowing for abbreviations, or None if it names none."""
    return find_name(key, ("azimuth", "elevation", "theta", "phi"), _SYNONYMS)


def refuse_azimuth_elevation(written: Mapping[Any, Any] | str) -> None:
    """Raise, with the conversion, if a direction or a region is given in those angles."""
    if isinstance(written, str):
        written = dict(_NAMED_NUMBER.findall(written.lower().replace("\N{MINUS SIGN}", "-")))
    angles = {angle_name(key): value for key, value in written.items()}
    if not angles.keys() & {"azimuth", "elevation"}:
        return
    text = "give theta, from broadside, and phi, from x towards y, not azimuth and elevation"
    if "theta" in angles or "phi" in angles:
        raise InputError(
            f"{text}. An azimuth in the array's plane is phi, and an elevation above that plane "
            "is 90 - theta"
        )
    azimuth, elevation = (_as_interval(angles.get(name, 0)) for name in ("azimuth", "elevation"))
    text += (
        ". If they count from boresight, with azimuth towards x and elevation towards y, "
        "cos(theta) = cos(az) cos(el) and tan(phi) = tan(el) / sin(az)"
    )
    if azimuth is None or elevation is None:
        raise InputError(text)
    text += f": {_from_boresight(azimuth, elevation)}"
    if "elevation" in angles and elevation.min() >= 0 and elevation.max() <= 90:
        from_plane = _as_study_text(np.sort(90 - elevation), azimuth)
        text += f". If elevation counts up from the array's plane, write {from_plane}"
    raise InputError(f"{text}. A linear array takes plain angles, with no names")


def _as_interval(written: Any) -> np.ndarray | None:
    """The two ends of an interval, which are equal for one angle; None for anything else."""
    try:
        ends = np.array(written, dtype=float, ndmin=1)
    except (TypeError, ValueError, OverflowError):
        return None
    is_valid = ends.shape in ((1,), (2,)) and (np.abs(ends) <= 360).all()
    return ends[[0, -1]] if is_valid else None


def _from_boresight(azimuth: np.ndarray, elevation: np.ndarray) -> str:
    """Words for the direction in theta and phi, or for the least such region around this one."""
    sides = [np.linspace(first, last, _SAMPLES_PER_SIDE) for first, last in (azimuth, elevation)]
    az, el = np.radians(np.meshgrid(*sides))
    uv = np.cos(el) * np.sin(az) + 1j * np.sin(el)  # This is u + j v, whose argument is phi.
    cos_theta = np.cos(el) * np.cos(az)
    if cos_theta.min() < -1e-9:
        return "that reaches behind the array"
    theta = np.degrees(np.arccos(cos_theta))
    # Counting phi from the middle keeps a region whole where it crosses 180 degrees.
    middle = np.angle(uv.mean())
    off_boresight = uv[uv != 0] if uv.any() else np.ones(1)
    phi = np.degrees(middle + np.angle(off_boresight * np.exp(-1j * middle)))
    theta_range, phi_range = (np.array([each.min(), each.max()]) for each in (theta, phi))
    if np.ptp(phi_range) > 180:  # The region surrounds boresight.
        theta_range[0] = 0
        phi_range = np.array([0, 360])
    is_region = np.ptp(azimuth) > 0 or np.ptp(elevation) > 0
    return ("the region lies within " if is_region else "write ") + _as_study_text(
        theta_range, phi_range
    )


def _as_study_text(theta: np.ndarray, phi: np.ndarray) -> str:
    def shown(ends: np.ndarray) -> str:
        low, high = ends.round(2) + 0.0
        return f"{low:g}" if low == high else f"[{low:g}, {high:g}]"

    return f"{{theta: {shown(theta)}, phi: {shown(phi)}}}"
