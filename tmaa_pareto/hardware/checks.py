"""Refusing option values that no hardware could have, and files that cannot be written."""

import math
import os
from numbers import Integral, Real
from pathlib import Path

from tmaa_pareto.errors import InputError
from tmaa_pareto.files import PathLike


def require_whole(name: str, value: object, least: int, most: int) -> int:
    if (
        isinstance(value, bool)
        or not isinstance(value, Integral)
        or not least <= int(value) <= most
    ):
        raise InputError(f"{name} must be a whole number from {least} to {most}, not {value!r}")
    return int(value)


def require_between(name: str, value: object, least: float, most: float, unit: str = "") -> float:
    number = float(value) if isinstance(value, Real) and not isinstance(value, bool) else math.nan
    if not least <= number <= most:
        allowed = f"{least:g} to {most:g} {unit}".strip()
        raise InputError(f"{name} must be a number from {allowed}, not {value!r}")
    return number


def require_folder(path: PathLike) -> None:
    """Asked of every output before any is written."""
    if not os.path.isdir(Path(path).parent):  # noqa: PTH112 (Path.is_dir raises for a long name)
        raise InputError(f"cannot write {path}: there is no such folder")
