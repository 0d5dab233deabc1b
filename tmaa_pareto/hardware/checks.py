"""Refusing option values that no hardware could have."""

import math
from numbers import Integral, Real

from tmaa_pareto.errors import InputError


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
