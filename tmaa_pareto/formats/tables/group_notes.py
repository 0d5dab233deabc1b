"""The elements behind each switch, counted from 1: `# groups: 1 to 4; 5 7`."""

import re
from collections.abc import Sequence
from itertools import groupby

from tmaa_pareto.antenna.limits import MAX_ELEMENTS
from tmaa_pareto.errors import InputError
from tmaa_pareto.spelling import quoted

_RUN = re.compile(r"([0-9]{1,9})(?: *(?:to|[-\u2013]) *([0-9]{1,9}))?(?![0-9])")
_SEPARATORS = " \t,;[]\"'"


def members_text(members: Sequence[int]) -> str:
    """A group's members as a note lists them, such as `1 to 4 7 9`."""
    steps = groupby(enumerate(members), lambda pair: pair[1] - pair[0])
    runs = ([member for _, member in run] for _, run in steps)
    return " ".join(f"{r[0]} to {r[-1]}" if len(r) > 2 else " ".join(map(str, r)) for r in runs)


def read_groups(text: str) -> list[list[int]] | None:
    """The groups in a note, or None if it is only a remark, such as `# groups: 4 rings`."""
    if not re.match(r"\[*[0-9]", text) or re.search(r"[^\W\d]", text.replace("to", "")):
        return None
    if _RUN.sub("", text).strip(_SEPARATORS):
        raise InputError(f"groups are written as `1 to 4; 5 7`, not {quoted(text)}")
    # A spreadsheet may have turned each semicolon into the end of a cell.
    by_commas = not re.search(r"[;\t\]]", text) and re.search("[0-9]( +[0-9]| *[-\u2013t])", text)
    ends = "," if by_commas else r"[;\t\]]"
    groups, count = [], 0
    for entry in re.split(ends, text):
        runs = [range(int(first), int(last or first) + 1) for first, last in _RUN.findall(entry)]
        if not all(runs) or (count := count + sum(map(len, runs))) > MAX_ELEMENTS:
            raise InputError(f"groups must rise, and list an element once: {quoted(entry.strip())}")
        groups.append([element for run in runs for element in run])
    return [group for group in groups if group]
