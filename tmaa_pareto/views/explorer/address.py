"""The reader's choices as the query of the page's address, which a reload or a link keeps."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import asdict, replace
from math import isfinite
from urllib.parse import parse_qsl, urlencode

import panel as pn

from tmaa_pareto.views.charts.front import projection
from tmaa_pareto.views.explorer.parts import Choice, Tabs
from tmaa_pareto.views.explorer.session import Session

_MOST_LEVELS = 2**16


class Address:
    def __init__(self, session: Session, tabs: Mapping[str, Tabs | Choice]) -> None:
        self._session, self._tabs = session, tabs
        # Panel's own Location would add to the browser's history at every step of a slider.
        self.carrier = pn.widgets.TextInput(visible=False)
        self.carrier.jscallback(
            value='history.replaceState(null, "", location.pathname + cb_obj.value)'
        )

    def refresh(self) -> None:
        query = query_of(self._session, self._tabs)
        self.carrier.value = f"?{query}" if query else ""


def query_of(session: Session, tabs: Mapping[str, Tabs | Choice]) -> str:
    """The address's query, which holds only what differs from a fresh page."""
    front_set, usual = session.front_set, asdict(projection(session.front_set))
    pairs = [item for item in asdict(session.projection).items() if item[1] != usual[item[0]]]
    for name, limits in session.filters.items():
        if limits != (None, None) or name not in front_set.objectives:
            ends = ":".join("" if limit is None else repr(float(limit)) for limit in limits)
            pairs.append(("filter", f"{name}:{ends}"))
    pairs += [("weight", f"{name}:{float(weight)!r}") for name, weight in session.weights.items()]
    if session.rule != "knee" or session.front or session.weights or not session.knees:
        pairs.append((session.rule, front_set.labels[session.shown]))
    if session.pinned is not None:
        pairs.append(("pinned", front_set.labels[session.pinned]))
    if session.chosen_levels:
        pairs.append(("levels", str(session.chosen_levels)))
    pairs += [(key, each.title) for key, each in tabs.items() if each.title != each.titles[0]]
    return urlencode(pairs, safe=":,")


def restore(session: Session, query: str, tabs: Mapping[str, Tabs | Choice]) -> list[str]:
    """Apply a query to a new session. Returns what does not fit these fronts, and is left out."""
    unfit, pairs = [], parse_qsl(query)
    for key, value in sorted(pairs, key=lambda pair: pair[0] in ("knee", "weights", "chosen")):
        with suppress(ValueError, KeyError):
            if key in tabs and value in tabs[key].titles:
                tabs[key].title = value
            else:
                _apply(session, key, value)
            continue
        unfit.append(f"{key}={value}")
    return unfit


def _apply(session: Session, key: str, value: str) -> None:
    front_set, (name, *numbers) = session.front_set, value.split(":")
    if key in ("x", "y", "color"):
        checked = getattr(projection(front_set, **{key: value}), key)
        session.project(replace(session.projection, **{key: checked}))
    elif key == "filter" and name in front_set.metrics:
        low, high = (_finite(number) if number else None for number in numbers)
        session.filter({name: (low, high)})
    elif key == "weight" and name in front_set.objectives:
        (weight,) = map(_finite, numbers)
        session.weigh(session.weights | {name: max(weight, 0.0)})
    elif key == "pinned":
        session.pinned = front_set.labels.tolist().index(value)
    elif key == "levels" and 2 <= int(value) <= _MOST_LEVELS:
        session.choose_levels(int(value))
    elif key in ("knee", "weights", "chosen"):
        session.show(front_set.labels.tolist().index(value))
        if key == "knee":
            session.show_knee()
        elif key == "weights":
            session.weigh(session.weights)
    else:
        raise KeyError(key)


def _finite(text: str) -> float:
    if not isfinite(number := float(text)):
        raise ValueError(text)
    return number
