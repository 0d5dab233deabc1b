"""Matching names as people write them, and wording the refusal of those that match nothing."""

import re
import unicodedata
from collections.abc import Iterable, Mapping
from difflib import get_close_matches

from tmaa_pareto.errors import InputError

_LONGEST_QUOTE = 60


def folded(name: object) -> str:
    """What is left of a name without its letter case and the marks between its words."""
    return re.sub(r"[\s_/\-\u2010-\u2015]", "", unicodedata.normalize("NFKC", str(name)).casefold())


def quoted(value: object) -> str:
    """A user's value for a message: short, on one line, and with no control characters."""
    text = repr(value)
    return text if len(text) <= _LONGEST_QUOTE else f"{text[: _LONGEST_QUOTE - 3]}..."


def plural(noun: str, count: int) -> str:
    return noun if count == 1 else f"{noun}s"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {plural(noun, count)}"


def _spellings(known: Iterable[str], synonyms: Mapping[str, str] | None) -> dict[str, str]:
    meanings = {**(synonyms or {}), **{name: name for name in known}}
    return {folded(spelling): name for spelling, name in meanings.items()}


def find_name(
    written: object, known: Iterable[str], synonyms: Mapping[str, str] | None = None
) -> str | None:
    """The known name that was meant, or None."""
    return _spellings(known, synonyms).get(folded(written)) if isinstance(written, str) else None


def unknown_name(
    kind: str, written: object, known: Iterable[str], synonyms: Mapping[str, str] | None = None
) -> str:
    """Word the refusal of a name. The suggestion also looks among the synonyms."""
    known = list(known)
    spellings = _spellings(known, synonyms)
    close = [spellings[s] for s in get_close_matches(folded(written)[:_LONGEST_QUOTE], spellings)]
    # Folding can leave too little of a short name to match.
    close = close or get_close_matches(str(written)[:_LONGEST_QUOTE], known)
    hint = f"; did you mean '{close[0]}'?" if close else "."
    return f"unknown {kind} {quoted(written)}{hint} Allowed: {', '.join(known)}"


def known_name(
    kind: str, written: object, known: Iterable[str], synonyms: Mapping[str, str] | None = None
) -> str:
    """The known name that was meant, or an InputError."""
    known = list(known)
    if name := find_name(written, known, synonyms):
        return name
    raise InputError(unknown_name(kind, written, known, synonyms))
