"""Problems with no goals and no published answer, for judging the search."""

from typing import Any

_VAS = {"strategy": "vas"}
_PENCIL = ["sll", "sbl", "fnbw"]
_ANY_PHASE = {"min": -180, "max": 180}

PROBLEMS: dict[str, dict[str, Any]] = {
    "vas-24": {
        "array": {"elements": 24, "spacing": 0.6},
        "switching": _VAS,
        "objectives": _PENCIL,
        "constraints": {"sll": -14, "sbl": -12, "fnbw": 16},
    },
    "vas-40-power": {
        "array": {"elements": 40, "spacing": 0.5},
        "switching": _VAS | {"on_time": {"min": 0.05, "max": 1}},
        "objectives": [*_PENCIL, "sideband_power"],
        "constraints": {"sll": -15, "sbl": -15, "fnbw": 10},
    },
    "vas-64": {
        "array": {"elements": 64, "spacing": 0.5},
        "switching": _VAS,
        "harmonics": 3,
        "objectives": ["sll", "sbl"],
        "constraints": {"fnbw": 5, "sll": -15},
    },
    "vas-20-unbounded": {
        "array": {"elements": 20, "spacing": 0.5},
        "switching": _VAS,
        "objectives": _PENCIL,
    },
    "tapered-48": {
        "array": {
            "elements": 48,
            "spacing": 0.55,
            "symmetric": True,
            "amplitude": {"min": 0.3, "max": 1},
        },
        "switching": _VAS,
        "objectives": _PENCIL,
        "constraints": {"sll": -20, "sbl": -15, "fnbw": 12},
    },
    "qas-32": {
        "array": {"elements": 32, "spacing": 0.65},
        "switching": {"strategy": "qas", "levels": 16},
        "objectives": ["sll", "sbl", "directivity"],
        "constraints": {"sll": -15, "directivity": 13},
    },
    "shifting-20": {
        "array": {"elements": 20, "spacing": 0.6},
        "switching": {"strategy": "pulse_shifting"},
        "harmonics": 3,
        "beam": {"direction": 75},
        "objectives": ["sll", "sbl", "sideband_power"],
        "constraints": {"sll": -15, "fnbw": 16},
    },
    "bots-16": {
        "array": {"elements": 16, "spacing": 0.5},
        "switching": {"strategy": "bots", "levels": 8},
        "objectives": ["sll", "sbl"],
        "constraints": {"sll": -14, "fnbw": 24},
    },
    "sots-16": {
        "array": {"elements": 16, "spacing": 0.5, "symmetric": True},
        "switching": {"strategy": "sots", "levels": 3},
        "objectives": _PENCIL,
        "constraints": {"sll": -14, "fnbw": 26},
    },
    "npm-16": {
        "array": {"elements": 16, "spacing": 0.5},
        "switching": {"strategy": "npm", "frequency": {"min": 4, "max": 9}},
        "harmonics": 3,
        "objectives": ["sll", "sbl"],
        "constraints": {"sll": -14, "fnbw": 24},
    },
    "uneven-18": {
        "array": {"elements": 18, "spacing": {"min": 0.4, "max": 0.9, "uniform": False}},
        "switching": _VAS,
        "harmonics": 2,
        "objectives": ["sll", "sbl", "hpbw"],
        "constraints": {"sll": -14, "hpbw": 7},
    },
    "difference-32": {
        "array": {"elements": 32, "spacing": 0.6},
        "switching": _VAS,
        "beam": {"shape": "difference"},
        "objectives": _PENCIL,
        "constraints": {"sll": -11, "fnbw": 16},
    },
    "flat-top-24": {
        "array": {
            "elements": 24,
            "spacing": 0.5,
            "symmetric": True,
            "amplitude": {"min": 0.3, "max": 1},
            "phase": _ANY_PHASE,
        },
        "switching": _VAS,
        "beam": {"shape": "flat_top", "region": [70, 110], "transition": 7},
        "objectives": ["sll", "sbl", "ripple"],
        "constraints": {"sll": -18, "ripple": 2.5},
    },
    "cosecant-16": {
        "array": {
            "elements": 16,
            "spacing": 0.5,
            "amplitude": {"min": 0.3, "max": 1},
            "phase": _ANY_PHASE,
        },
        "switching": _VAS,
        "harmonics": 3,
        "beam": {"shape": "cosecant_squared", "region": [100, 130], "transition": 10},
        "objectives": ["sll", "sbl", "ripple"],
        "constraints": {"sll": -15, "ripple": 3},
    },
    "switches-28": {
        "array": {"elements": 28, "spacing": 0.6, "amplitude": {"min": 0.4, "max": 1}},
        "switching": _VAS | {"on_time": {"min": 0.1, "max": 1}},
        "objectives": ["sll", "switches", "drr"],
        "constraints": {"fnbw": 11, "sbl": -22, "sll": -14},
    },
}

LARGE = {
    "array": {"elements": 128, "spacing": 0.5},
    "switching": _VAS,
    "objectives": [*_PENCIL, "sideband_power"],
    "constraints": {"sll": -15, "sbl": -15, "fnbw": 3.5},
}


def _sized(array: dict[str, Any], **keys: Any) -> dict[str, Any]:
    return {"array": array, "switching": _VAS, "harmonics": 2, "objectives": _PENCIL} | keys


def _grid(side: int, **keys: Any) -> dict[str, Any]:
    return {"grid": {"columns": side, "rows": side, "spacing": 0.5}} | keys


_RINGS = {"rings": {"counts": [1, 6, 12, 18, 24, 30], "radii": [0, 0.5, 1, 1.5, 2, 2.5]}}

# For how costs grow, and not for the quality of fronts.
SIZES = {
    "vas-128-power": LARGE,
    **{f"vas-{n}": _sized({"elements": n, "spacing": 0.5}) for n in (256, 1024, 4096)},
    "uneven-256": _sized({"elements": 256, "spacing": [0.5, 0.6, 0.55] * 85}),
    **{f"grid-{side}": _sized(_grid(side)) for side in (8, 16, 32, 64)},
    "grid-16-symmetric": _sized(_grid(16, symmetric=True)),
    "grid-16-steered": _sized(_grid(16), element={"cosine": 1}, beam={"direction": {"theta": 20}}),
    "rings-91": _sized(_RINGS),
}
