"""Weight sliders: from weights to the design that wins."""

from collections.abc import Callable
from functools import partial
from html import escape
from typing import Any

import numpy as np
import panel as pn

from tmaa_pareto.antenna.metrics import metric
from tmaa_pareto.views.explorer import parts
from tmaa_pareto.views.explorer.session import Session

_MIDDLE = 0.5  # Sliders start here, so that they can move either way.
_PER = {"1": "per unit", "%": "per %", "dBi": "per dB"}


def per_unit(name: str) -> str:
    """The unit of a metric's weight."""
    return _PER.get(metric(name).unit, f"per {metric(name).unit}")


class Weights:
    """Level sliders make the objectives count equally, whatever their units.

    The numbers beside them are the weights in those units, as `pick` and a baseline take them.
    """

    def __init__(self, session: Session, explain: Callable[[], None]) -> None:
        self._session, self._syncing = session, parts.During()
        names = session.front_set.objectives
        spans = {name: float(np.ptp(session.front_set.scale(name).linear)) for name in names}
        self._full = {name: spans[names[0]] / span / _MIDDLE for name, span in spans.items()}
        self._sliders, self._numbers, rows = {}, {}, []
        self._drawn: dict[str, float] | None = None
        self._stretch = 1.0
        for name in names:
            slider = parts.slider(pn.widgets.FloatSlider, f"weight-{name}", end=1, step=0.01)
            number = parts.control(pn.widgets.FloatInput, f"factor-{name}", width=64, height=20)
            slider.param.watch(partial(self._slid, name), "value")
            number.param.watch(partial(self._typed, name), "value")
            self._sliders[name], self._numbers[name] = slider, number
            label = parts.text(f'{metric(name).label} <span class="hint">{per_unit(name)}</span>')
            rows.append(parts.stack(parts.row(label, number), slider, gap=1))
        self._heading = parts.text(name="winner")
        self._clear = parts.button("Clear", partial(session.weigh, {}), "clear-weights")
        reverse = parts.button("Find the weights for this design", explain, "find-weights")
        reverse.param.update(sizing_mode="stretch_width", styles={"flex": "none"})
        heading = parts.row(self._heading, self._clear)
        self.view = parts.card(heading, parts.stack(*rows, gap=3), reverse)

    def refresh(self) -> None:
        session = self._session
        status = "no winner" if session.weights else "move a slider"
        if session.winner is not None:
            status = escape(f"{session.front_set.labels[session.winner]} wins")
        self._heading.object = f'<h2>Weigh<small title="{status}">{status}</small></h2>'
        self._clear.disabled = not session.weights
        weights = self._current()
        # The weights were typed or found, and may lie beyond the sliders' ends.
        if weights != self._drawn:
            farthest = max(weights[name] / full for name, full in self._full.items())
            self._stretch = farthest / 0.8 if farthest > 1 or 0 < farthest < 0.4 else 1.0
        with self._syncing:
            for name, weight in weights.items():
                self._numbers[name].value = weight
                if weights != self._drawn:
                    self._sliders[name].value = weight / self._full[name] / self._stretch
            self._drawn = weights

    def _current(self) -> dict[str, float]:
        level = {name: _tidy(_MIDDLE * full) for name, full in self._full.items()}
        given = self._session.weights
        return {name: given.get(name, 0.0) for name in level} if given else level

    def _slid(self, name: str, event: Any) -> None:
        if not self._syncing.active:
            weight = _tidy(event.new * self._full[name] * self._stretch)
            self._drawn = self._current() | {name: weight}
            self._session.weigh(self._drawn)

    def _typed(self, name: str, event: Any) -> None:
        if not self._syncing.active:
            self._session.weigh(self._current() | {name: max(float(event.new or 0), 0.0)})


def _tidy(weight: float) -> float:
    return float(f"{weight:.3g}")
