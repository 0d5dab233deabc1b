"""The explorer's page: its layout, and the order in which its parts are refreshed."""

from collections.abc import Callable
from functools import partial
from html import escape
from typing import Any

import panel as pn

from tmaa_pareto.analysis.front.goals import verdicts
from tmaa_pareto.views import markup
from tmaa_pareto.views.charts.chart import Chart, shortened
from tmaa_pareto.views.explorer import parts
from tmaa_pareto.views.explorer.address import Address, restore
from tmaa_pareto.views.explorer.design import Feed, Patterns, Summary
from tmaa_pareto.views.explorer.explanation import Explanation
from tmaa_pareto.views.explorer.exporting import Downloads
from tmaa_pareto.views.explorer.filters import Command, Filters
from tmaa_pareto.views.explorer.saving import Saving
from tmaa_pareto.views.explorer.session import Session
from tmaa_pareto.views.explorer.tradeoffs import Parallel, Scatter, Table
from tmaa_pareto.views.explorer.weights import Weights
from tmaa_pareto.views.front_set import FrontSet

_PAUSE = 120  # The slow parts are refreshed after this many milliseconds without a change.
_KNEE = "The most even compromise among the designs that match the filter"
_MOST_GOALS = 4  # The most goals in the header. The scatter and the explanation have them all.


class Page:
    """One reader's page."""

    def __init__(
        self, front_set: FrontSet, height: str = "100vh", query: str | None = None
    ) -> None:
        """`query` is that of the page's address. In a notebook, the address is not ours."""
        self.session = session = Session(front_set)
        self._changes, self._is_built = 0, False
        patterns, feed = Patterns(session, self.refresh), Feed(session, self.refresh)
        self._explanation, self._downloads = Explanation(session), Downloads(session)
        parallel, table = Parallel(session), Table(session)
        filters, weights = Filters(session), Weights(session, self._find_weights)
        command, scatter, summary = Command(session), Scatter(session), Summary(session)
        self._parts: list[Any] = [summary, scatter, patterns, feed, parallel, table]
        self._parts += [filters, weights, command, self._explanation, self._downloads]

        lists = {"Parallel coordinates": parallel.view, "Table": table.view}
        listings = parts.Tabs(lists, self.refresh)
        details = {
            "Design": feed.view,
            "Why this design": self._explanation.view,
            "Export": self._downloads.view,
        }
        self._details = parts.Tabs(details, self.refresh)

        def figures() -> dict[str, Callable[[], list[Chart]]]:
            return {
                "Trade-offs": partial(_on_show, scatter),
                "Patterns": patterns.on_show,
                "Parallel coordinates": partial(_on_show, parallel),
                **{title: partial(feed.on_show, title) for title in feed.titles},
            }

        saving = Saving(session, figures)
        self._parts.append(saving)

        self._address, unfit = None, []
        if query is not None:
            tabs: dict[str, Any] = {"list": listings, "details": self._details}
            tabs |= {"patterns": patterns.tabs, "line": patterns.harmonic, "elements": feed.choice}
            self._address, unfit = Address(session, tabs), restore(session, query, tabs)

        weighing = [weights.view] if len(front_set.objectives) > 1 else []
        sidebar = parts.scrolling(filters.view, *weighing, command.view, saving.view, gap=8)
        sidebar.styles = sidebar.styles | {"flex": "0 0 clamp(232px, 19vw, 310px)"}
        whole = [scatter.view, parts.card(*listings.items, share=1, least=200)]
        one = [summary.view, patterns.view, parts.card(*self._details.items, share=1.3, least=280)]
        columns = [parts.scrolling(*cards, gap=8) for cards in (whole, one)]
        body = parts.filling(pn.Row, sidebar, *columns, gap=8, styles={"padding": "8px"})
        page = {"height": height, "flex": "none", "min-height": "480px", "min-width": "1000px"}
        self.view = pn.Column(
            self._header(),
            *([_notice(unfit)] if unfit else []),
            *([self._address.carrier] if self._address else []),
            body,
            sizing_mode="stretch_both",
            margin=0,
            styles=page | {"background": "#eef1f4"},
        )
        session.on_change, self._is_built = self.refresh, True
        self.refresh()

    def _header(self) -> Any:
        session, front_set = self.session, self.session.front_set
        about = markup.description(front_set.fronts[0])
        if front_set.several:
            about = f"{len(front_set.fronts)} fronts · {front_set.solutions:,} solutions"
        name = escape(" / ".join(front_set.names))
        title = parts.text(f'<h1 title="{name}">{name}<small>{about}</small></h1>', name="title")
        jumps = [parts.button("★ Knee", session.show_knee, "knee", description=parts.tip(_KNEE))]
        goals = [(i, each) for i, front in enumerate(front_set.fronts) for each in verdicts(front)]
        for front, verdict in goals[:_MOST_GOALS]:
            owner = f" ({front_set.names[front]})" if front_set.several else ""
            mark, kind = ("✓", "good") if verdict.met else ("✗", "bad")
            about = f"{markup.limits_text(verdict.limits)}. {markup.verdict_text(verdict)}."
            jumps.append(
                parts.button(
                    f"{mark} Goal {verdict.name}{owner}",
                    partial(session.show, front_set.row_of(front, verdict.solution)),
                    "goal",
                    kind,
                    description=parts.tip(about),
                )
            )
        bar = {"background": "#fff", "border-bottom": "1px solid #d9dfe5", "padding": "7px 12px"}
        return parts.row(title, parts.caption("Go to"), *jumps, styles=bar)

    def refresh(self) -> None:
        """Draw at once what is quick. Quantising and finding weights follow after a pause."""
        if not self._is_built:
            return
        self._changes += 1
        self.session.exporting = self._details.is_open(self._downloads.view)
        self._draw()
        unquantised = self.session.levels and self.session.quantised is None
        if unquantised or self._details.is_open(self._explanation.view):
            _after_pause(partial(self._finish, self._changes))

    def _draw(self) -> None:
        with pn.io.hold():
            for part in self._parts:
                if part.view.visible:
                    part.refresh()
            if self._address:
                self._address.refresh()

    def _finish(self, change: int) -> None:
        if change == self._changes:
            self.session.quantise()
            if self._details.is_open(self._explanation.view):
                self._explanation.find()
            self._draw()

    def _find_weights(self) -> None:
        self._explanation.set_sliders()
        self._details.open(self._explanation.view)


def _on_show(part: Any) -> list[Chart]:
    part.refresh()  # A part behind a tab may be out of date.
    return [part.live.zoomed()]


def _notice(unfit: list[str]) -> Any:
    words = f"Left out of the address, as it does not fit these fronts: {', '.join(unfit)}"
    return parts.row(
        parts.text(f'<span class="bad">{escape(shortened(words, 300))}</span>', name="notice"),
        styles={"padding": "6px 12px 0"},
    )


def _after_pause(work: Any) -> None:
    document = pn.state.curdoc
    if document is not None and document.session_context:
        document.add_timeout_callback(work, _PAUSE)
    else:  # A notebook has no timers.
        work()
