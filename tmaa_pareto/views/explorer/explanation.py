"""Why this design: where it stands, what it trades, and the weights that lead to it."""

from html import escape

import numpy as np

from tmaa_pareto.analysis.front.picking import matching
from tmaa_pareto.analysis.weights import Weighting, weights_for
from tmaa_pareto.antenna.metrics import metric
from tmaa_pareto.views import markup
from tmaa_pareto.views.explorer import parts
from tmaa_pareto.views.explorer.session import Session
from tmaa_pareto.views.explorer.verdicts import goal_sentences


class Explanation:
    def __init__(self, session: Session) -> None:
        self._session = session
        self._found: dict[tuple[int, tuple[str, ...]], Weighting] = {}
        self._standing, self._weights = (
            parts.text(name=name, styles={"flex": "none"}) for name in ("standing", "found-weights")
        )
        self._verdict = parts.text(name="weights-verdict")
        self._use = parts.button("Set the sliders", self.set_sliders, "use-weights")
        self._nearest = parts.button("Go to the nearest", self._show_nearest, "nearest")
        verdict = parts.row(self._verdict, self._use, self._nearest)
        self.view = parts.scrolling(self._standing, verdict, self._weights, gap=0)

    def refresh(self) -> None:
        found = self._current()
        if found is None:
            self._standing.object = self._ranks() + self._goals()
            self._verdict.object = f'<p class="hint">{self._no_weights() or "Finding weights…"}</p>'
            self._weights.object = ""
            self._use.visible = self._nearest.visible = False
            return
        rates = "; ".join(map(str, found.exchange_rates))
        sentences = ([f"Near here, {rates}."] if rates else []) + [*found.exchange_notes]
        trades = f"<p><b>Trades.</b> {escape(' '.join(sentences))}</p>" if sentences else ""
        self._standing.object = self._ranks() + self._goals() + trades
        title = "Weights, within the filter" if self._where() else "Weights"
        self._verdict.object = f"<p><b>{title}.</b> {escape(found.headline)}</p>"
        headings, rows = found.table()
        table = markup.text_table(headings, [[metric(r[0]).label, *r[1:]] for r in rows])
        entry = f"<summary>As a study's baseline</summary><pre>{escape(found.baseline_yaml)}</pre>"
        formula = f"<pre>cost = {escape(found.cost.formula())}</pre>"
        self._weights.object = f"{formula}{table}<details>{entry}</details>"
        self._use.visible = self._usable(found)
        self._nearest.param.update(
            visible=found.nearest is not None, label=f"Go to solution {found.nearest}"
        )

    def set_sliders(self) -> None:
        self.find()
        found = self._current()
        if found is not None and self._usable(found):
            self._session.weigh(found.weights, keep_shown=True)

    def _usable(self, found: Weighting) -> bool:
        return found.supported and set(found.weights) <= set(self._session.front_set.objectives)

    def _show_nearest(self) -> None:
        session, found = self._session, self._current()
        if found is not None and found.nearest is not None:
            session.show(session.front_set.row_of(session.front, found.nearest))

    def _where(self) -> tuple[str, ...]:
        session = self._session
        return tuple(session.where) if session.matching[session.shown] else ()

    def _no_weights(self) -> str:
        session = self._session
        record = session.front_set.baselines.get(session.shown)
        if record is not None:
            effort = f"{record.evaluations:,} evaluations"
            return escape(
                f"Found by {record.algorithm} in {effort}, at a cost of {record.cost:.6g}."
            )
        if len(session.front_set.studies[session.front].objectives) < 2:
            return "The study has one objective, so there is nothing to weigh."
        return ""

    def _current(self) -> Weighting | None:
        if self._no_weights():
            return None
        return self._found.get((self._session.shown, self._where()))

    def find(self) -> None:
        """Solve for the weights, which on a large front is too slow for every click."""
        session, front_set = self._session, self._session.front_set
        if not self._no_weights() and self._current() is None:
            others = matching(front_set.fronts[session.front], self._where())
            solution = int(front_set.ids[session.shown])
            self._found[session.shown, self._where()] = weights_for(others, solution)

    def _ranks(self) -> str:
        session, front_set = self._session, self._session.front_set
        others = np.union1d(np.flatnonzero(session.matching), session.shown)
        if len(others) < 2:
            return ""
        ranks = []
        for entry in map(metric, front_set.objectives):
            values = entry.sign * front_set.values[entry.name]
            rank = 1 + int(np.sum(values[others] < values[session.shown] - 1e-9))
            ranks.append(f"{_ordinal(rank)} in {entry.label}")
        return f"<p><b>Rank.</b> Of {len(others):,} designs it is {', '.join(ranks)}.</p>"

    def _goals(self) -> str:
        session = self._session
        study = session.front_set.studies[session.front]
        found = " ".join(goal_sentences(study, session.front_set.patterns(session.shown).metrics))
        title = "Goals, before quantising" if session.levels else "Goals"
        return f"<p><b>{title}.</b> {found}</p>" if found else ""


def _ordinal(rank: int) -> str:
    endings = {} if rank % 100 in (11, 12, 13) else {1: "st", 2: "nd", 3: "rd"}
    return f"{rank:,}{endings.get(rank % 10, 'th')}"
