"""Downloading a figure as it is on show, and the table of the matching solutions."""

import csv
import io
from collections.abc import Callable, Mapping
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import panel as pn

from tmaa_pareto.antenna.metrics import metric
from tmaa_pareto.formats.tables import safe_cell
from tmaa_pareto.formats.workbook import write_workbook
from tmaa_pareto.views.charts.chart import Chart
from tmaa_pareto.views.explorer import parts
from tmaa_pareto.views.explorer.session import Session
from tmaa_pareto.views.markup import file_stem
from tmaa_pareto.views.printing import printed
from tmaa_pareto.views.rendering.paper import FORMATS

_TABLE = "Table of the matches"
_TABLE_FORMATS = (".csv", ".xlsx")


class Saving:
    def __init__(
        self, session: Session, charts: Callable[[], Mapping[str, Callable[[], list[Chart]]]]
    ) -> None:
        """`charts` gives the figures that the design on show has, by title."""
        self._session, self._charts = session, charts
        self._what = parts.control(
            pn.widgets.Select, "save-what", options=[*charts(), _TABLE], sizing_mode="stretch_width"
        )
        self._format = parts.control(pn.widgets.Select, "save-format", options=[*FORMATS], width=64)
        self._download = parts.control(
            pn.widgets.FileDownload,
            "download-saved",
            label="↓ Save",
            filename="figure.png",
            callback=lambda: io.BytesIO(self.contents()),
            width=64,
        )
        for select in (self._what, self._format):
            select.param.watch(lambda event: self.refresh(), "value")
        heading = parts.row(parts.text("<h2>As a file</h2>"), self._download)
        self.view = parts.card(heading, parts.row(self._what, self._format))

    def refresh(self) -> None:
        if (titles := [*self._charts(), _TABLE]) != self._what.options:
            kept = self._what.value if self._what.value in titles else titles[0]
            self._what.param.update(options=titles, value=kept)
        formats = [*(_TABLE_FORMATS if self._what.value == _TABLE else FORMATS)]
        if formats != self._format.options:
            self._format.param.update(options=formats, value=formats[0])
        stem = file_stem(self._session.front_set.names[0], [self._what.value.lower()])
        self._download.filename = stem + self._format.value

    def contents(self) -> bytes:
        if self._what.value != _TABLE:
            return printed(self._charts()[self._what.value](), self._format.value[1:])
        rows = _matches(self._session)
        if self._format.value == ".csv":
            stream = io.StringIO()
            cells = ([safe_cell(c) if isinstance(c, str) else c for c in row] for row in rows)
            csv.writer(stream, lineterminator="\n").writerows(cells)
            return stream.getvalue().encode()
        with TemporaryDirectory() as folder:
            write_workbook(path := Path(folder, "matches.xlsx"), {"solutions": rows})
            return path.read_bytes()


def _matches(session: Session) -> list[list[Any]]:
    """Every metric, as `show -o` writes them. Overlaid fronts are named in a first column."""
    front_set, rows = session.front_set, np.flatnonzero(session.matching)
    columns: dict[str, list[Any]] = {}
    if front_set.several:
        columns["front"] = [front_set.names[index] for index in front_set.front_of[rows]]
    columns["solution"] = front_set.ids[rows].tolist()
    for name in front_set.metrics:
        columns[name] = [metric(name).dtype(value) for value in front_set.values[name][rows]]
    return [list(columns), *map(list, zip(*columns.values(), strict=True))]
