"""Range filters, and the `pick` command that repeats them."""

import os
import shlex
from functools import partial
from html import escape
from typing import Any

import numpy as np
import panel as pn

from tmaa_pareto.antenna.metrics import metric
from tmaa_pareto.views.explorer import parts
from tmaa_pareto.views.explorer.session import Range, Session

_ADD = "Add a filter…"
_STEPS = 500  # A slider has more steps than pixels.


class Filters:
    def __init__(self, session: Session) -> None:
        self._session = session
        self._ranges: dict[str, _Range] = {}
        self._heading = parts.text(name="matches")
        self._clear = parts.button("Clear", session.clear_filters, "clear-filters")
        self._rows = parts.stack(gap=3)
        self._add = parts.control(pn.widgets.Select, "add-filter", sizing_mode="stretch_width")
        self._add.styles = {"flex": "none"}
        self._add.param.watch(self._added, "value")
        self.view = parts.card(parts.row(self._heading, self._clear), self._rows, self._add)

    def refresh(self) -> None:
        session = self._session
        count, total = int(session.matching.sum()), len(session.matching)
        tally = f'<span class="{"" if count else "bad"}">{count:,} of {total:,} match</span>'
        self._heading.object = f"<h2>Filter<small>{tally}</small></h2>"
        self._clear.disabled = not session.where
        if list(self._ranges) != list(session.filters):
            known = self._ranges
            self._ranges = {n: known.get(n) or _Range(session, n) for n in session.filters}
            self._rows.objects = [each.view for each in self._ranges.values()]
            others = [name for name in session.front_set.metrics if name not in session.filters]
            options = {_ADD: _ADD} | {metric(name).heading: name for name in others}
            self._add.param.update(options=options, value=_ADD)
        for each in self._ranges.values():
            each.refresh()

    def _added(self, event: Any) -> None:
        if event.new not in (_ADD, None):
            self._session.filter({event.new: (None, None)})


class _Range:
    """Two numbers, and a slider that moves along the metric's axis, squeezed tails and all."""

    def __init__(self, session: Session, name: str) -> None:
        self._session, self._metric = session, metric(name)
        self._scale = session.front_set.scale(name)
        values = session.front_set.values[name][: session.front_set.solutions]
        self._ends = (values.min(), values.max())
        self._start, self._end = self._scale.shown(self._ends).tolist()
        self._syncing, self._sliding = parts.During(), parts.During()
        self._drawn: Range | None = None
        fixed = bool(np.ptp(values) == 0)
        number = {"width": 54, "height": 20, "format": f"{0:.{self._metric.decimals}f}"}
        self._inputs = [
            parts.control(
                pn.widgets.FloatInput, f"{end}-{name}", step=0.1**self._metric.decimals, **number
            )
            for end in ("low", "high")
        ]
        self._slider = parts.slider(
            pn.widgets.IntRangeSlider,
            f"filter-{name}",
            end=_STEPS,
            value=(0, _STEPS),
            disabled=fixed,
        )
        self._slider.param.watch(self._slid, "value")
        for side, widget in enumerate(self._inputs):
            widget.param.watch(partial(self._typed, side), "value")
        label = parts.text(f'<span title="{self._metric.long_name}">{self._metric.heading}</span>')
        self.view = parts.stack(parts.row(label, *self._inputs, gap=4), self._slider, gap=1)

    def refresh(self) -> None:
        limits = self._session.filters[self._metric.name]
        shown = [end if at is None else at for at, end in zip(limits, self._ends, strict=True)]
        with self._syncing:
            for widget, value, limit in zip(self._inputs, shown, limits, strict=True):
                widget.value = self._rounded(value) if limit is None else limit
            if limits != self._drawn and not self._sliding.active and self._end > self._start:
                fractions = (self._scale.shown(shown) - self._start) / (self._end - self._start)
                steps = np.rint(_STEPS * fractions.clip(0, 1)).astype(int)
                self._slider.value = tuple(sorted(steps.tolist()))
            self._drawn = limits

    def _slid(self, event: Any) -> None:
        if self._syncing.active:
            return
        limits = list(self._session.filters[self._metric.name])
        for side in (0, 1):  # A handle that stayed keeps its typed value.
            if event.new[side] != event.old[side]:
                position = self._start + (self._end - self._start) * event.new[side] / _STEPS
                at_its_end = event.new[side] == side * _STEPS
                limits[side] = None if at_its_end else self._rounded(self._scale.to_value(position))
        with self._sliding:
            self._session.filter({self._metric.name: (limits[0], limits[1])})

    def _typed(self, side: int, event: Any) -> None:
        if not self._syncing.active:
            low, high = self._session.filters[self._metric.name]
            limits = (low, event.new) if side else (event.new, high)
            self._session.filter({self._metric.name: limits})

    def _rounded(self, value: Any) -> float:
        return round(float(value), self._metric.decimals)


class Command:
    def __init__(self, session: Session) -> None:
        self._session = session
        self._text = parts.text(name="command")
        self._plain = pn.widgets.TextInput(visible=False)
        copy = parts.control(pn.widgets.Button, "copy-command", label="Copy")
        copy.js_on_click(
            args={"command": self._plain},
            code="""
            const button = cb_obj.origin
            const say = (label) => {
              button.label = label
              setTimeout(() => { button.label = "Copy" }, 1500)
            }
            const copied = navigator.clipboard?.writeText(command.value) ?? Promise.reject()
            copied.then(() => say("Copied"), () => say("Blocked"))
            """,
        )
        heading = parts.row(parts.text("<h2>As a command</h2>"), copy)
        self.view = parts.card(heading, self._text, self._plain)

    def refresh(self) -> None:
        words = pick_command(self._session)
        spans = " ".join(f"<span>{escape(word)}</span>" for word in words).replace(",", ",<wbr>")
        self._text.object, self._plain.value = f"<pre>{spans}</pre>", " ".join(words)


def pick_command(session: Session) -> list[str]:
    """The phrases of a command that picks the design that is shown."""
    front_set, row, where = session.front_set, session.shown, session.where
    if row in front_set.baselines:
        where, rule = [], f"--baseline {_quoted(front_set.baselines[row].name)}"
    elif session.rule == "knee":
        rule = "--knee"
    elif session.rule == "weights":
        rule = "--weights " + ",".join(f"{n}={w:.12g}" for n, w in session.weights.items())
    else:
        where, rule = where if session.matching[row] else [], f"--solution {front_set.ids[row]}"
    path = front_set.path(session.front)
    path = os.curdir + os.sep + path if path.startswith("-") else path
    return ["tmaa-pareto pick", _quoted(path), *(f"--where {_quoted(c)}" for c in where), rule]


def _quoted(word: str) -> str:
    quoted = shlex.quote(word)
    return f'"{word}"' if os.name == "nt" and quoted != word else quoted
