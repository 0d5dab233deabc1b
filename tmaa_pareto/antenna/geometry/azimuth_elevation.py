"""Telling users who give an azimuth and an elevation what those are in theta and phi.

They are not accepted, because two conventions are common and aim a beam at different places.
"""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from tmaa_pareto.errors import InputError
from tmaa_pareto.spelling import find_name

_SYNONYMS = {"az": "azimuth", "azi": "azimuth", "el": "elevation", "elev": "elevation"}
_NAMED_NUMBER = re.compile(r"([a-z]+)[^a-z\d.+-]*([-+.\d]+)")  # as in az=20
_SAMPLES = 181  # along each side of a region


def angle_name(key: object) -> str | None:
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
    azimuth, elevation = (_ends(angles.get(name, 0)) for name in ("azimuth", "elevation"))
    text += (
        ". If they count from boresight, with azimuth towards x and elevation towards y, "
        "cos(theta) = cos(az) cos(el) and tan(phi) = tan(el) / sin(az)"
    )
    if azimuth is None or elevation is None:
        raise InputError(text)
    text += f": {_from_boresight(azimuth, elevation)}"
    if "elevation" in angles and elevation.min() >= 0 and elevation.max() <= 90:
        planar = _written(np.sort(90 - elevation), azimuth)
        text += f". If elevation counts up from the array's plane, write {planar}"
    raise InputError(f"{text}. A linear array takes plain angles, with no names")


def _ends(written: Any) -> np.ndarray | None:
    """One angle or two as a range, or None for anything else."""
    try:
        ends = np.array(written, dtype=float, ndmin=1)
    except (TypeError, ValueError, OverflowError):
        return None
    is_sound = ends.shape in ((1,), (2,)) and (np.abs(ends) <= 360).all()
    return ends[[0, -1]] if is_sound else None


def _from_boresight(azimuth: np.ndarray, elevation: np.ndarray) -> str:
    """The direction, or the smallest region in theta and phi that holds the given one."""
    sides = [np.linspace(first, last, _SAMPLES) for first, last in (azimuth, elevation)]
    az, el = np.radians(np.meshgrid(*sides))
    u, v, height = np.cos(el) * np.sin(az), np.sin(el), np.cos(el) * np.cos(az)
    if height.min() < -1e-9:
        return "that reaches behind the array"
    theta, across = np.degrees(np.arccos(height)), u + 1j * v
    # Counting phi from the middle keeps a region whole where it crosses 180 degrees.
    middle = np.angle(across.mean())
    off_axis = across[across != 0] if across.any() else np.ones(1)
    phi = np.degrees(middle + np.angle(off_axis * np.exp(-1j * middle)))
    thetas, phis = (np.array([each.min(), each.max()]) for each in (theta, phi))
    if np.ptp(phis) > 180:  # the region surrounds boresight
        thetas[0], phis = 0, np.array([0, 360])
    is_region = np.ptp(azimuth) or np.ptp(elevation)
    return ("the region lies within " if is_region else "write ") + _written(thetas, phis)


def _written(theta: np.ndarray, phi: np.ndarray) -> str:
    def shown(ends: np.ndarray) -> str:
        low, high = ends.round(2) + 0.0
        return f"{low:g}" if low == high else f"[{low:g}, {high:g}]"

    return f"{{theta: {shown(theta)}, phi: {shown(phi)}}}"
