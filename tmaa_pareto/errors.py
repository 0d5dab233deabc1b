"""The errors that users see."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """A study, design, file or argument is wrong. The message names the cause and the place."""


class NoResultError(RuntimeError):
    """The input was sound but gave nothing: no feasible design, or no match for a filter."""


def unknown_name(kind: str, name: object, known: Iterable[str]) -> str:
    """Word the refusal of a name, with the likeliest intended one and all that are allowed."""
    known = list(known)
    close = get_close_matches(str(name).lower(), known, n=1)
    hint = f"; did you mean '{close[0]}'?" if close else "."
    return f"unknown {kind} {name!r}{hint} Allowed: {', '.join(known)}"
