"""The design that is shown: its metrics, its patterns and what feeds its elements."""

from collections.abc import Callable
from dataclasses import replace
from html import escape

import panel as pn

from tmaa_pareto.antenna.model import Model
from tmaa_pareto.hardware import Export
from tmaa_pareto.study.shortfalls import shortfalls
from tmaa_pareto.views import markup
from tmaa_pareto.views.charts.aperture import BEAM_QUANTITIES, QUANTITIES, aperture_chart
from tmaa_pareto.views.charts.chart import Chart
from tmaa_pareto.views.charts.design_patterns import DesignPatterns, harmonic_name
from tmaa_pareto.views.charts.disc import disc_charts, strongest_sideband
from tmaa_pareto.views.charts.feed import excitations_chart, switching_chart
from tmaa_pareto.views.charts.harmonics import harmonics_chart
from tmaa_pareto.views.charts.pattern import pattern_chart
from tmaa_pareto.views.charts.states import coding_chart, is_coded, with_cell_numbers
from tmaa_pareto.views.explorer import parts
from tmaa_pareto.views.explorer.exporting import LevelsChoice, quantising_status
from tmaa_pareto.views.explorer.session import Session
from tmaa_pareto.views.explorer.verdicts import quantised_verdict
from tmaa_pareto.views.rendering.live import LiveChart

_QUANTITIES = {title: name for name, title in (QUANTITIES | BEAM_QUANTITIES).items()}
_CODING = "Coding matrix"
_MOST_ORDERS = 10  # The highest order among the maps that the reader can choose.


def _is_planar(session: Session) -> bool:
    return session.front_set.studies[session.front].model.is_planar


def _on_show(session: Session) -> tuple[DesignPatterns, DesignPatterns | None]:
    """The shown design, and the pinned one if its figures can share axes with that one's."""
    patterns = session.front_set.patterns
    pinned = None if session.compared is None else patterns(session.compared)
    is_alike = pinned and pinned.design.is_planar == _is_planar(session)
    return patterns(session.shown), pinned if is_alike else None


class Summary:
    def __init__(self, session: Session) -> None:
        self._session = session
        self._heading = parts.text(name="design-heading")
        self._table = parts.text(
            name="design-metrics", styles={"overflow-x": "auto", "flex": "none"}
        )
        self._verdict = parts.text(name="quantised-verdict", styles={"flex": "none"})
        self._pin = parts.button("Pin to compare", session.toggle_pin, "pin", width=112)
        self.view = parts.card(parts.row(self._heading, self._pin), self._table, self._verdict)

    def refresh(self) -> None:
        session = self._session
        shown = session.front_set.patterns(session.shown)
        pinned = None if session.compared is None else session.front_set.patterns(session.compared)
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
    """A linear design's pattern; or a planar one's maps, with its two cuts behind tabs."""

    def __init__(self, session: Session, changed: Callable[[], None]) -> None:
        self._session = session
        self._curves = [LiveChart(name, zoomable=True) for name in ("pattern", "pattern_y")]
        self._maps = [LiveChart("carrier_map"), LiveChart("sideband_map")]
        pages = {"Maps": parts.filling(pn.Row, *(each.view for each in self._maps))}
        pages |= {f"Cut along {x}": live.view for x, live in zip("xy", self._curves, strict=True)}
        self.tabs = parts.Tabs(pages, changed)
        self._sidebands = _second_maps([study.model for study in session.front_set.studies])
        self.harmonic = parts.Choice("line", list(self._sidebands), changed)
        self.tabs.switch.styles = {"flex": "1 1 0", "min-width": "0"}
        self._choices = parts.row(self.tabs.switch, self.harmonic.view)
        self._lives: list[LiveChart] = []  # The charts that are on show.
        self._legend = parts.text(name="pattern-legend", styles={"flex": "none"})
        self._levels = LevelsChoice(session, "levels")
        self._heading = parts.text(name="pattern-heading")
        heading = parts.row(self._heading, *self._levels.items)
        self.view = parts.card(
            heading, self._choices, *pages.values(), self._legend, share=1.3, least=310
        )

    def refresh(self) -> None:
        self._levels.refresh()
        is_planar = _is_planar(self._session)
        maps, *cuts = self.tabs.items[1:]
        self._choices.visible = is_planar
        maps.visible = self.harmonic.view.visible = is_planar and self.tabs.is_open(maps)
        for index, page in enumerate(cuts):
            page.visible = self.tabs.is_open(page) if is_planar else index == 0
        self._lives = self._maps if maps.visible else [self._curves[cuts[1].visible]]
        charts = self._map_charts() if maps.visible else [self._cut_chart(cuts[1].visible)]
        for live, chart in zip(self._lives, charts, strict=True):
            live.show(chart)
        self._legend.object = markup.legend(*charts)
        self._heading.object = f"<h2>Patterns<small>{quantising_status(self._session)}</small></h2>"

    def on_show(self) -> list[Chart]:
        return [live.zoomed() for live in self._lives]

    def _realised(self) -> DesignPatterns | None:
        result = self._session.quantised
        return DesignPatterns.of_export(result) if isinstance(result, Export) else None

    def _cut_chart(self, along: int) -> Chart:
        designs = (*_on_show(self._session), self._realised())
        shown, pinned, realised = (each.cuts[along] if each else None for each in designs)
        assert shown is not None
        return pattern_chart(shown, pinned, realised)

    def _map_charts(self) -> list[Chart]:
        """The harmonics' maps. They show the quantised design, once there is one."""
        realised = self._realised()
        shown = realised or _on_show(self._session)[0]
        note = f", {realised.label}" if realised else ""
        chosen = self._sidebands[self.harmonic.title]
        second = strongest_sideband(shown) if chosen is None else chosen
        return disc_charts(shown, [shown.design.beam.harmonic, second], note)


def _second_maps(models: list[Model]) -> dict[str, int | None]:
    """What can stand beside the first beam's map, by title. The other beams come first."""
    beams = [harmonic for model in models for harmonic in model.wanted_harmonics[1:]]
    others = [h for model in models for h in model.sidebands if abs(h) <= _MOST_ORDERS]
    others += [harmonic for model in models for harmonic in model.ignored_harmonics]
    return {"Strongest" if h is None else harmonic_name(h): h for h in (*beams, None, *others)}


class Feed:
    """Three figures of a linear design. A planar one has two, the first of the reader's choice."""

    def __init__(self, session: Session, changed: Callable[[], None]) -> None:
        self._session = session
        studies, titles = session.front_set.studies, [*QUANTITIES.values()]
        if all(study.model.has_switched_beams for study in studies):
            titles += BEAM_QUANTITIES.values()
        # A coding matrix says more than its on-times, so it comes first.
        titles.insert(0 if is_coded(studies[0]) else len(titles), "Switching")
        self.choice = parts.Choice("quantity", titles, changed)
        self._switching = _Figure("switching", "Switching")
        self._excitations = _Figure("excitations", "Excitations")
        self._aperture = _Figure("aperture", "Elements", self.choice)
        self._harmonics = _Figure("harmonics", "Harmonics")
        self._others = parts.filling(pn.Column, self._excitations.view, self._harmonics.view)
        self.view = parts.filling(
            pn.Row, self._switching.view, self._aperture.view, self._others, gap=8
        )

    @property
    def titles(self) -> list[str]:
        fed = "Aperture" if _is_planar(self._session) else "Excitations"
        study = self._session.front_set.studies[self._session.front]
        spectrum = "Spectrum" if study.model.has_switched_beams else "SBL by harmonic"
        return ["Switching", *([_CODING] if is_coded(study) else []), fed, spectrum]

    def refresh(self) -> None:
        is_planar = self._aperture.view.visible = _is_planar(self._session)
        self._switching.view.visible = self._excitations.view.visible = not is_planar
        # The colour bar of the states needs some of the width.
        has_states = bool(_on_show(self._session)[0].design.model.switch.states)
        width = 0.8 if is_planar else 1.1 if has_states else 1.5
        self._others.styles = self._others.styles | {"flex": f"{width} 1 0"}
        # Only the switching diagram has room for a pinned design.
        is_matrix = _CODING in self.titles and self._session.compared is None
        timing = _CODING if is_matrix else "Switching"
        if is_planar:
            title = "Aperture" if self.choice.title in _QUANTITIES else timing
            self._aperture.show(self._chart(title))
        else:
            self._switching.show(self._chart(timing), timing)
            self._excitations.show(self._chart("Excitations"))
        self._harmonics.show(self._chart(self.titles[-1]))

    def on_show(self, title: str) -> list[Chart]:
        chart, design = self._chart(title), _on_show(self._session)[0].design
        return [with_cell_numbers(chart, design) if title == _CODING else chart]

    def _chart(self, title: str) -> Chart:
        shown, pinned = _on_show(self._session)
        if title == "Aperture":
            return aperture_chart(shown.design, _QUANTITIES.get(self.choice.title, "on_time"))
        if title == _CODING:
            return coding_chart(shown.design)
        if title == "Excitations":
            return excitations_chart(shown, pinned)
        return (switching_chart if title == "Switching" else harmonics_chart)(shown, pinned)


class _Figure:
    """A small figure under its heading. The legend shares that line, unless a choice does."""

    def __init__(self, name: str, title: str, choice: parts.Choice | None = None) -> None:
        self._live = LiveChart(name)
        room = "stretch_width" if choice else None
        self._legend = parts.text(sizing_mode=room, styles={"flex": "none"})
        self._title = parts.text(f"<h3>{title}</h3>")
        heading = parts.row(self._title, choice.view if choice else self._legend)
        below = [self._legend] if choice else []
        self.view = parts.filling(pn.Column, heading, self._live.view, *below, gap=0)

    def show(self, chart: Chart, title: str = "") -> None:
        if title:
            self._title.object = f"<h3>{title}</h3>"
        # The label is shortened to fit.
        across = replace(chart.x, label=chart.x.label.replace("fraction of ", ""))
        self._live.show(replace(chart, x=across, title=""))
        self._legend.object = markup.legend(chart, without=("pulses", "pinned", "counted"))
