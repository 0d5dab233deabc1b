"""Quantising the design that is shown, and downloading it."""

import io
import math
from functools import partial
from html import escape
from typing import Any

import panel as pn

from tmaa_pareto.formats.patterns.held import patterns_bytes, patterns_name
from tmaa_pareto.formats.tables import format_table
from tmaa_pareto.fronts.schema import design_of, origin_of
from tmaa_pareto.hardware import Export
from tmaa_pareto.hardware.chosen_design import ChosenDesign
from tmaa_pareto.hardware.summary import code_table
from tmaa_pareto.views import markup
from tmaa_pareto.views.explorer import parts
from tmaa_pareto.views.explorer.session import Session

_LEVELS = (2, 4, 5, 8, 10, 16, 20, 32, 64, 128, 256, 1024)
_FILES = {".csv": "CSV", ".json": "JSON", ".h": "C header", ".mem": "Memory", ".v": "Verilog"}
_OFF = 0


def quantising_status(session: Session) -> str:
    """Why the chosen Q has no result, if it has none."""
    result = session.quantised
    if not session.levels or isinstance(result, Export):
        return ""
    if result is None:
        return '<span class="hint">Searching for the codes that lose least…</span>'
    return f'<span class="bad" title="{escape(result)}">{escape(result)}</span>'


def _as_bytes(contents: str | bytes) -> bytes:
    return contents.encode() if isinstance(contents, str) else contents


class LevelsChoice:
    def __init__(self, session: Session, name: str) -> None:
        self._session = session
        self._select = parts.control(pn.widgets.Select, name, options={"Off": _OFF}, width=96)
        self._select.param.watch(self._chosen, "value")
        self.items = [parts.caption("Quantise"), self._select]

    def refresh(self) -> None:
        session = self._session
        stated = (study.switching.levels for study in session.front_set.studies)
        # The steps of a staircase or a coding matrix stay equal only on a multiple of them.
        slots = ChosenDesign(design_of(session.front_set.picked(session.shown))).slots
        suited = (math.ceil(levels / slots) * slots for levels in _LEVELS)
        choices = sorted({*suited, *(q for q in (*stated, session.levels) if q and q > 1)})
        options = {} if session.exporting else {"Off": _OFF}
        options |= {f"Q = {levels}": levels for levels in choices}
        self._select.param.update(options=options, value=session.levels or _OFF)

    def _chosen(self, event: Any) -> None:
        if (event.new or None) != self._session.levels:
            self._session.choose_levels(event.new or None)


class Downloads:
    def __init__(self, session: Session) -> None:
        self._session = session
        self._levels = LevelsChoice(session, "export-levels")
        self._result = parts.text(name="export-result", styles={"flex": "none"})
        self._table = self._download("Design table", "table", self._design_table)
        self._patterns = self._download("Patterns", "patterns", self._element_patterns)
        self._files = {
            suffix: self._download(label, suffix[1:], partial(self._codes, suffix), "strong")
            for suffix, label in _FILES.items()
        }
        exact = parts.text('<span class="hint">The design as found, with no quantising.</span>')
        self.view = parts.scrolling(
            parts.row(self._table, self._patterns, exact, *self._levels.items),
            parts.row(*self._files.values(), styles={"flex-wrap": "wrap"}),
            self._result,
        )

    def _download(self, label: str, name: str, contents: Any, *classes: str) -> Any:
        return parts.control(
            pn.widgets.FileDownload,
            f"download-{name}",
            *classes,
            label=f"↓ {label}",
            filename="design.csv",
            callback=lambda: io.BytesIO(_as_bytes(contents())),
            width=112 if name == "table" else 92,
        )

    def refresh(self) -> None:
        session, result = self._session, self._session.quantised
        self._levels.refresh()
        self._table.filename = f"{self._stem()}.csv"
        # A table with element patterns needs their file beside it.
        patterns = session.front_set.studies[session.front].patterns
        self._patterns.visible = patterns is not None
        if patterns:
            self._patterns.filename = patterns_name(patterns.element.digest)
        for suffix, download in self._files.items():
            name = f"{self._stem()}-q{session.levels}{suffix}"
            download.param.update(filename=name, disabled=not isinstance(result, Export))
        if not isinstance(result, Export):
            self._result.object = quantising_status(session)
            return
        rows = [("", "As found", result.before), ("shown", f"Q = {result.levels}", result.after)]
        html = [markup.metrics_table(session.front_set.tabled_metrics, rows), "<p></p>"]
        html += [f'<p class="bad">Warning: {escape(warning)}</p>' for warning in result.problems]
        if result.is_qtm:
            pairs = zip(result.codes, result.enabled, strict=True)
            codes = " ".join(str(code) if enabled else "off" for code, enabled in pairs)
            bits = markup.counted(result.select_bits, "bit")
            html.append(f'<p class="hint">QTM select codes of {bits}, from element 1:</p>')
            html.append(f'<pre class="codes">{codes}</pre>')
        else:
            headings, cells = code_table(result, result.patterns[0])
            lines = "\n".join(f"{row[0]:>4}  {row[-1]}" for row in cells)
            html.append(f'<p class="hint">A sequencer plays each element\'s {headings[-1]}:</p>')
            html.append(f'<pre class="codes">{lines}</pre>')
        self._result.object = "".join(html)

    def _stem(self) -> str:
        front_set, session = self._session.front_set, self._session
        origin = origin_of(front_set.picked(session.shown)).values()
        return markup.file_stem(front_set.studies[session.front].name, origin)

    def _design_table(self) -> str:
        return format_table(design_of(self._session.front_set.picked(self._session.shown)))

    def _element_patterns(self) -> bytes:
        patterns = self._session.front_set.studies[self._session.front].patterns
        assert patterns is not None  # The button is hidden otherwise.
        return patterns_bytes(patterns.element)

    def _codes(self, suffix: str) -> str:
        result = self._session.quantised
        assert isinstance(result, Export)  # The button is disabled otherwise.
        return result.text(suffix)
