"""What the commands share: results go to standard output, and messages to standard error."""

import json
import math
import os
import re
import shlex
import subprocess
import sys
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

import click

from tmaa_pareto.errors import InputError

if TYPE_CHECKING:
    from tmaa_pareto.antenna.metric import Metric

# Control codes and direction overrides, with which a name could redraw the terminal.
_UNPRINTABLE = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")
_NUMBER = re.compile(r"[-+]?(\d|\.\d|inf|nan)[-+.\de%]*|-?", re.IGNORECASE)


def printable(text: str) -> str:
    return _UNPRINTABLE.sub(lambda match: ascii(match[0])[1:-1], text)


def print_text(text: str = "") -> None:
    """Print a result. Characters that the output's encoding lacks are escaped."""
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    click.echo(printable(text).encode(encoding, "backslashreplace").decode(encoding))


def say(text: str) -> None:
    print(printable(text), file=sys.stderr, flush=True)


def warn(text: str) -> None:
    say(f"Warning: {text}")


@contextmanager
def warnings_printed(kind: type[Warning], wanted: bool = True) -> Iterator[None]:
    """Turn Python's warnings of one kind into plain lines, or nothing. Others pass as usual."""
    usual = warnings.showwarning

    def show(message: Warning | str, category: type[Warning], *place: Any, **more: Any) -> None:
        if not issubclass(category, kind):
            usual(message, category, *place, **more)
        elif wanted:
            warn(str(message))

    with warnings.catch_warnings():
        warnings.simplefilter("always", kind)
        warnings.showwarning = show
        yield


def print_json(result: Any) -> None:
    """Print strict JSON. NumPy values become plain ones, and a number that is not finite null."""
    click.echo(json.dumps(_plain(result), indent=2, allow_nan=False))


def _plain(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    return None if isinstance(value, float) and not math.isfinite(value) else value


def print_table(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print aligned columns, numbers to the right. Nothing is cut to fit the terminal.

    A heading may have several lines. With no headings, only the rows are printed.
    """
    from rich.cells import cell_len

    body = [[" ".join(printable(str(cell)).split("\n")) for cell in row] for row in rows]
    stacks = [printable(heading).split("\n") for heading in headings]
    depth = max(map(len, stacks), default=0)
    head = [[(stack + [""] * depth)[line] for stack in stacks] for line in range(depth)]
    widths = [max(map(cell_len, column)) for column in zip(*head, *body, strict=True)]
    numeric = [all(_NUMBER.fullmatch(row[i]) for row in body) for i in range(len(widths))]

    def line(cells: Sequence[str]) -> str:
        gaps = (" " * (width - cell_len(cell)) for cell, width in zip(cells, widths, strict=True))
        padded = zip(cells, gaps, numeric, strict=True)
        return "  ".join(gap + cell if right else cell + gap for cell, gap, right in padded)

    rule = [["-" * width for width in widths]] if head else []
    print_text("\n".join(line(row).rstrip() for row in [*head, *rule, *body]))


def column_heading(entry: "Metric") -> str:
    return entry.name if entry.unit == "1" else f"{entry.name}\n({entry.unit})"


def shell_word(word: object) -> str:
    """Quote a word of a command that the user is invited to type."""
    return subprocess.list2cmdline([str(word)]) if os.name == "nt" else shlex.quote(str(word))


def parse_assignments(text: str) -> dict[str, float]:
    """Read `sll=2,sbl=1`."""
    values: dict[str, float] = {}
    for part in text.replace("\N{MINUS SIGN}", "-").strip(", ").split(","):
        name, _, number = (word.strip().lower() for word in part.partition("="))
        try:
            value = float(number)
        except ValueError:
            value = math.nan
        if not name or not math.isfinite(value):
            raise InputError(
                f"cannot read {part.strip()!r} in {text!r}: write metric=number, with commas "
                "between them, such as sll=-25,sbl=-30"
            )
        if name in values:
            raise InputError(f"{name} is given twice in {text!r}")
        values[name] = value
    return values
