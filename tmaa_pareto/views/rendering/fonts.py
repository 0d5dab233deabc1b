"""Fonts for names in any script."""

from contextlib import suppress
from functools import cache

import matplotlib as mpl
from matplotlib import font_manager
from matplotlib.ft2font import FT2Font


def families_for(text: str) -> list[str]:
    """The usual font, then installed ones that have the characters which it lacks."""
    found = filter(None, map(_family_with, _unusual(text)))
    return [*mpl.rcParams["font.family"], *dict.fromkeys(found)]


def undrawable(text: str) -> str:
    """The characters that no installed font has."""
    return "".join(character for character in _unusual(text) if not _family_with(character))


def _unusual(text: str) -> list[str]:
    usual = font_manager.get_font(font_manager.findfont(font_manager.FontProperties()))
    return [c for c in dict.fromkeys(text) if c.isprintable() and not usual.get_char_index(ord(c))]


@cache
def _family_with(character: str) -> str | None:
    for entry in _installed():
        with suppress(OSError, RuntimeError):  # A font may be damaged, or have been removed.
            if FT2Font(entry.fname).get_char_index(ord(character)):
                return entry.name
    return None


@cache
def _installed() -> list[font_manager.FontEntry]:
    """Upright sans-serif fonts first. Matplotlib's own list lacks any that came after it did."""
    manager = font_manager.fontManager
    for path in set(font_manager.findSystemFonts()) - {entry.fname for entry in manager.ttflist}:
        with suppress(OSError, RuntimeError, NotImplementedError):
            manager.addfont(path)
    # The Last Resort font has a box for every character.
    real = (entry for entry in manager.ttflist if "Last" not in entry.name)
    return sorted(real, key=lambda e: (e.style != "normal", "Sans" not in e.name, e.name, e.fname))
