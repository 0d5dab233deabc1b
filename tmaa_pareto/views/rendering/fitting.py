"""Making a drawn figure's words fit its page."""

import re
import textwrap
from itertools import pairwise
from typing import Any

_SMALLEST = 5.5  # In points.
_CLEARANCE = 4.0  # The gap between neighbouring labels, in points.


def fit_words(figure: Any, panels: list[Any]) -> None:
    """Each change moves the axes, so the page is laid out again until nothing changes."""
    for _ in range(5):
        figure.get_layout_engine().execute(figure)
        changed = sum(_break_heading(panel) | _thin_numbers(panel) for panel in panels) > 0
        for axes in (each for panel in panels for each in (panel, *panel.child_axes)):
            for guide in (axes.xaxis, axes.yaxis):
                changed |= _wrap_title(guide) | _part_ticks(guide)
        if not changed:
            return


def _span(guide: Any, artist: Any) -> tuple[float, float]:
    """The extent along the axis, in points."""
    box = artist.get_window_extent()
    low, high = (box.intervalx if guide.axis_name == "x" else box.intervaly) * 72 / guide.figure.dpi
    return low, high


def _break_heading(axes: Any) -> bool:
    """Give a heading that is wider than its panel two lines, and then smaller type."""
    heading = axes.title
    (start, end), (low, high) = _span(axes.xaxis, heading), _span(axes.xaxis, axes)
    if end - start <= high - low + _CLEARANCE or heading.get_fontsize() <= _SMALLEST:
        return False
    broken = re.sub(r"[:,] ", "\n", text := heading.get_text(), count=1)
    if "\n" in text or broken == text:
        heading.set_fontsize(max(heading.get_fontsize() - 1, _SMALLEST))
    else:
        heading.set_text(broken)
    return True


def _thin_numbers(axes: Any) -> bool:
    """Hide each of a drawing's own numbers that runs into a later one."""
    kept: list[Any] = []
    shown = [text for text in axes.texts if text.get_visible() and not text.get_clip_on()]
    for text in reversed(shown):
        box = text.get_window_extent()
        text.set_visible(not box.count_overlaps(kept))
        if text.get_visible():
            kept.append(box)
    return len(kept) < len(shown)


def _wrap_title(guide: Any) -> bool:
    title = guide.label.get_text()
    if " " not in title or not guide.get_visible():
        return False
    (start, end), (low, high) = _span(guide, guide.label), _span(guide, guide.axes)
    room = high - low + 16 * guide.axes.spines["left"].get_visible()  # A frame has margins.
    if end - start <= room:
        return False
    longest = max(map(len, title.split("\n")))
    width = min(longest - 1, int(longest * room / (end - start)))
    wrapped = textwrap.fill(title, max(width, 8), break_long_words=False)
    guide.label.set_text(wrapped)
    return wrapped != title


def _part_ticks(guide: Any) -> bool:
    """Part tick labels that collide: drop every other number, or break and then shrink names."""
    low, high = sorted(guide.get_view_interval())
    pairs = zip(guide.get_majorticklocs(), guide.get_majorticklabels(), strict=False)
    shown = [
        (position, label)
        for position, label in pairs
        if low <= position <= high and label.get_text()
    ]
    spans = sorted(_span(guide, label) for _, label in shown)
    clearance = _CLEARANCE if guide.axis_name == "x" else 0
    if all(after[0] - before[1] >= clearance for before, after in pairwise(spans)):
        return False
    shown.sort(key=lambda pair: pair[0])
    positions, texts = [position for position, _ in shown], [label.get_text() for _, label in shown]
    if guide.get_gid() != "names":
        first = int("0" in texts[1::2])
        guide.set_ticks(positions[first::2], texts[first::2])
    elif guide.axis_name == "x" and any(" " in text for text in texts):
        guide.set_ticks(positions, [text.replace(" ", "\n") for text in texts])
    elif (size := shown[0][1].get_fontsize()) > _SMALLEST:
        guide.set_tick_params(labelsize=max(size - 1, _SMALLEST))
    elif guide.axis_name == "x" and not shown[0][1].get_rotation():
        guide.set_tick_params(labelrotation=90)
    else:
        return False
    return True
