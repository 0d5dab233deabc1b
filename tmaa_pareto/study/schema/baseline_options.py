"""The control parameters that each baseline algorithm takes."""

from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Real
from typing import Any

from tmaa_pareto.errors import InputError
from tmaa_pareto.spelling import find_name, quoted, unknown_name

_HUGE = 1e12


@dataclass(frozen=True)
class Option:
    # With no default, the option is off, or its value is worked out from the study.
    default: float | None
    low: float
    high: float = _HUGE
    whole: bool = False

    def checked(self, name: str, value: Any) -> float:
        is_number = isinstance(value, Real) and not isinstance(value, bool)
        if not (is_number and self.low <= value <= self.high) or (self.whole and value % 1):
            kind = "whole number" if self.whole else "number"
            wanted = f"a {kind} from {self.low:g} to {self.high:g}"
            raise InputError(f"{name} must be {wanted}, not {value!r}")
        return int(value) if self.whole else float(value)


_EVERY = {"stop_at": Option(None, -_HUGE)}
_DIFFERENTIAL = {"F": Option(0.5, 0, 2), "CR": Option(0.9, 0, 1)}

OPTIONS: dict[str, dict[str, Option]] = {
    "abc": {"limit": Option(None, 1, whole=True), **_EVERY},
    "de": {**_DIFFERENTIAL, **_EVERY},
    "dewm": {
        **_DIFFERENTIAL,
        "mutation_rate": Option(None, 0, 1),
        "g": Option(1000.0, 1),
        "zeta": Option(1.0, 0.01, 100),
        **_EVERY,
    },
    "pso": {
        "w": Option(0.4, 0, 2),
        "c1": Option(2.0, 0, 10),
        "c2": Option(2.0, 0, 10),
        "max_velocity": Option(0.5, 1e-6, 1),
        "window": Option(None, 1, 1e6, whole=True),
        "threshold": Option(None, 0),
        **_EVERY,
    },
    "ga": {
        "crossover_rate": Option(0.9, 0, 1),
        "crossover_eta": Option(15.0, 0, 1000),
        "mutation_rate": Option(None, 0, 1),
        "mutation_eta": Option(20.0, 0, 1000),
        **_EVERY,
    },
    "sa": {"temperature": Option(None, 1e-12), "cooling": Option(1e-5, 1e-30, 1), **_EVERY},
}

# A bee needs a partner, a child two parents, and a trial vector three others.
SMALLEST_POPULATION = {"abc": 2, "de": 4, "dewm": 4, "pso": 1, "ga": 2, "sa": 1}


def check_options(algorithm: str, options: Mapping[str, object]) -> dict[str, float]:
    """The given options as plain numbers, under their own names whatever the letter case."""
    known = OPTIONS[algorithm]
    checked = {}
    names = [find_name(key, known) or key for key in options]
    for index, name in enumerate(names):
        if name in known and names.index(name) < index:
            raise InputError(f"{quoted(name)} is given twice")
    for name, value in zip(names, options.values(), strict=True):
        if name not in known:
            raise InputError(unknown_name(f"{algorithm} option", name, known))
        checked[name] = known[name].checked(f"{algorithm} option {name}", value)
    return checked


def with_defaults(algorithm: str, options: Mapping[str, float]) -> dict[str, float | None]:
    return {name: options.get(name, entry.default) for name, entry in OPTIONS[algorithm].items()}
