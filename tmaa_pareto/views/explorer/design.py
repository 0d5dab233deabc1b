"""The design that is shown: its metrics, its patterns and what feeds its elements."""

from html import escape

import panel as pn

from tmaa_pareto.analysis.goals import shortfalls
from tmaa_pareto.hardware import Export
from tmaa_pareto.views import markup
from tmaa_pareto.views.charts.feed import excitations_chart, switching_chart
from tmaa_pareto.views.charts.pattern import DesignPatterns, harmonics_chart, pattern_chart
from tmaa_pareto.views.explorer import parts
from tmaa_pareto.views.explorer.exporting import LevelsChoice, quantising_status
from tmaa_pareto.views.explorer.session import Session
from tmaa_pareto.views.explorer.verdicts import quantised_verdict
from tmaa_pareto.views.rendering.live import LiveChart


def _on_show(session: Session) -> tuple[DesignPatterns, DesignPatterns | None]:
    patterns = session.front_set.patterns
    return patterns(session.shown), None if session.compared is None else patterns(session.compared)


class Summary:
    def __init__(self, session: Session) -> None:
        self._session = session
        self._heading = parts.text(name="design-heading")
        self._table = parts.text(
            name="design-metrics", styles={"overflow-x": "auto", "flex": "none"}
        )
        self._verdict = parts.text(name="quantised-verdict", styles={"flex": "none"})
        self._pin = parts.button("Pin to compare", session.toggle_pin, "pin", width=112)
        self.view = parts.card(parts.line(self._heading, self._pin), self._table, self._verdict)

    def refresh(self) -> None:
        session = self._session
        shown, pinned = _on_show(session)
        notes = escape(" · ".join(self._notes(shown)))
        self._heading.object = (
            f'<h2>{escape(shown.label)}<small title="{notes}">{notes}</small></h2>'
        )
        self._pin.label = "Pin to compare" if session.pinned is None else "Unpin"
        names = session.front_set.tabled_metrics
        rows = [("shown", "This design", shown.metrics)]
        if isinstance(result := session.quantised, Export):
            rows.append(("quantised", f"At Q = {result.levels}", result.after))
        if pinned:
            change = {name: shown.metrics[name] - pinned.metrics[name] for name in names}
            rows += [("pinned", pinned.label, pinned.metrics), ("change", "Difference", change)]
        self._table.object = markup.metrics_table(names, rows)
        self._verdict.object = verdict = quantised_verdict(session)
        self._verdict.visible = bool(verdict)

    def _notes(self, shown: DesignPatterns) -> list[str]:
        session, notes = self._session, []
        record = session.front_set.baselines.get(session.shown)
        if session.pinned == session.shown:
            return ["pinned: now click another design"]
        if record:
            notes.append("baseline result" if record.feasible else "infeasible baseline result")
        elif not session.matching[session.shown]:
            notes.append("outside the filter")
        if session.shown in session.knees:
            notes.append("knee of the matches" if session.where else "knee of the front")
        if session.shown == session.winner:
            notes.append("wins with your weights")
        goals = session.front_set.studies[session.front].goals
        met = [goal.name for goal in goals if not shortfalls(shown.metrics, goal.limits)]
        # Once a Q is chosen, the verdicts before and after it stand together under the table.
        return [*notes, "meets " + ", ".join(met)] if met and not session.levels else notes


class Patterns:
    def __init__(self, session: Session) -> None:
        self._session = session
        self.live = LiveChart("pattern", zoomable=True)
        self._legend = parts.text(name="pattern-legend", styles={"flex": "none"})
        self._levels = LevelsChoice(session, "levels")
        self._heading = parts.text(name="pattern-heading")
        heading = parts.line(self._heading, *self._levels.items)
        self.view = parts.card(heading, self.live.view, self._legend, share=1.3, least=310)

    def refresh(self) -> None:
        self._levels.refresh()
        result = self._session.quantised
        realised = DesignPatterns.of_export(result) if isinstance(result, Export) else None
        chart = pattern_chart(*_on_show(self._session), realised)
        self.live.show(chart)
        self._legend.object = markup.legend(chart)
        self._heading.object = f"<h2>Patterns<small>{quantising_status(self._session)}</small></h2>"


class Feed:
    def __init__(self, session: Session) -> None:
        self._session = session
        self._charts = {
            LiveChart("switching"): switching_chart,
            LiveChart("excitations"): excitations_chart,
            LiveChart("harmonics"): harmonics_chart,
        }
        titles = ("Switching", "Excitations", "SBL by harmonic")
        self.lives = dict(zip(titles, self._charts, strict=True))
        self._legends = [parts.text(sizing_mode=None, styles={"flex": "none"}) for _ in titles]
        switching, excitations, harmonics = (
            parts.filling(
                pn.Column, parts.line(parts.text(f"<h3>{title}</h3>"), key), chart.view, gap=0
            )
            for title, key, chart in zip(titles, self._legends, self._charts, strict=True)
        )
        others = parts.filling(pn.Column, excitations, harmonics, share=1.5)
        self.view = parts.filling(pn.Row, switching, others, gap=8)

    def refresh(self) -> None:
        for (live, build), legend in zip(self._charts.items(), self._legends, strict=True):
            chart = build(*_on_show(self._session))
            live.show(chart)
            legend.object = markup.legend(chart, without=("pulses", "pinned", "counted"))
